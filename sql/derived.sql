-- The side tables and text indexes that each commit keeps current.
CREATE TABLE xml_derived (
    id         INTEGER PRIMARY KEY,
    kind       TEXT NOT NULL,
    name       TEXT NOT NULL,
    definition TEXT NOT NULL
);
