-- The tables of a relxml database. docs/storage.md explains the encoding.
-- Nothing here may need an extension or a SQLite newer than 3.40.

-- One row: the page size, and the counters that only ever rise.
CREATE TABLE xml_state (
    page_bits      INTEGER NOT NULL,            -- a page has 1 << page_bits slots
    next_page      INTEGER NOT NULL DEFAULT 0,  -- page numbers are never used twice
    next_id        INTEGER NOT NULL DEFAULT 1,  -- inserted nodes take the ids -1, -2, ...
    commit_number  INTEGER NOT NULL DEFAULT 0,
    layout_version INTEGER NOT NULL DEFAULT 0,  -- rises when pg_run changes
    guide_epoch    INTEGER NOT NULL DEFAULT 0   -- rises when xml_path loses rows
);

-- Each kind and name that a row can have. A namespace declaration's prefix is in `local`.
CREATE TABLE xml_name (
    id     INTEGER PRIMARY KEY,
    kind   TEXT NOT NULL,
    uri    TEXT NOT NULL,
    local  TEXT NOT NULL,
    prefix TEXT NOT NULL
);
INSERT INTO xml_name VALUES (0, 'document', '', '', '');

-- The DataGuide: every path of names that occurs, and until a vacuum some that no longer do.
CREATE TABLE xml_path (
    id     INTEGER PRIMARY KEY,
    parent INTEGER,
    name   INTEGER NOT NULL
);
INSERT INTO xml_path VALUES (0, NULL, 0);

CREATE TABLE xml_document (
    node             INTEGER PRIMARY KEY,
    name             TEXT NOT NULL UNIQUE,
    base_uri         TEXT,
    doctype          TEXT,
    doctype_position INTEGER NOT NULL,
    attribute_types  TEXT  -- JSON: [[element, attribute, "ID" | "IDREF" | "IDREFS"], ...]
);

-- The pages. An unused slot is an absent row. An element's namespace declarations and attributes
-- are the rows right after it; text nodes are folded into `text` and `tail`.
CREATE TABLE page_slot (
    rid     INTEGER PRIMARY KEY,  -- page << page_bits | slot
    size    INTEGER NOT NULL,     -- slots up to the last row below this one
    head    INTEGER NOT NULL,     -- slots up to the last declaration or attribute
    level   INTEGER NOT NULL,
    name    INTEGER NOT NULL,
    up      INTEGER NOT NULL,     -- the node's id minus its parent's: small, and constant
    id      INTEGER,              -- NULL while the id is the rid that the row was loaded at
    text_id INTEGER,              -- NULL while the text node is the one that came with the row
    tail_id INTEGER,
    tail    TEXT,                 -- the text node after this node
    text    TEXT                  -- an element's first text node; any other node's value
);
CREATE INDEX slot_name ON page_slot (name, level, rid, size, head);
CREATE UNIQUE INDEX slot_id ON page_slot (id) WHERE id IS NOT NULL;
CREATE INDEX slot_text_id ON page_slot (text_id) WHERE text_id IS NOT NULL;
CREATE INDEX slot_tail_id ON page_slot (tail_id) WHERE tail_id IS NOT NULL;

-- How many rows of page_slot have each name and level, those on unlinked pages too.
CREATE TABLE xml_total (
    key   INTEGER PRIMARY KEY,  -- name << 32 | level
    total INTEGER NOT NULL
);

-- The logical order of the pages: pre = off << page_bits | slot.
CREATE TABLE pg_off (
    page     INTEGER NOT NULL UNIQUE,
    off      INTEGER PRIMARY KEY,
    document INTEGER NOT NULL
);

-- pg_off, run-length encoded: each pre from `first` to `last` is at rid = pre - shift.
CREATE TABLE pg_run (
    first INTEGER PRIMARY KEY,
    last  INTEGER NOT NULL,
    shift INTEGER NOT NULL
);

-- Rid ranges of pages that a large delete took out of pg_off. Their rows are removed later.
CREATE TABLE pg_dead (
    first INTEGER PRIMARY KEY,
    last  INTEGER NOT NULL
);

-- The tokens of updates that must not be applied twice.
CREATE TABLE xml_once (token TEXT PRIMARY KEY) WITHOUT ROWID;
