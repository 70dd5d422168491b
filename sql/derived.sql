-- The side tables and text indexes that each commit keeps current. A reader ignores JSON members
-- that it does not know, and a writer refuses a file with a kind that it does not know.
--
-- kind          name       definition                                       held in
-- 'table'       its name   {"rows": path, "columns": [[name, expr], ...],   the table `name`
--                           "namespaces": {prefix: uri, ...}}
-- 'text index'  its path   {"namespaces": {prefix: uri, ...}}               the FTS5 table xml_text_<id>
CREATE TABLE xml_derived (
    id         INTEGER PRIMARY KEY,
    kind       TEXT NOT NULL,
    name       TEXT NOT NULL,
    definition TEXT NOT NULL
);
