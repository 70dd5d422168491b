-- The documented views. Programs may rely on these and on pg_off; the other tables are private.

CREATE VIEW rid_size_level (rid, size, level, node) AS
SELECT s.rid, s.size, s.level, coalesce(s.id, s.rid)
FROM page_slot s
JOIN pg_off p ON p.page = s.rid >> (SELECT page_bits FROM xml_state)
JOIN xml_name n ON n.id = s.name
WHERE n.kind NOT IN ('attribute', 'namespace');

-- Two branches, so that a lookup by node is an index search in each.
CREATE VIEW node_rid (node, rid) AS
SELECT s.id, s.rid FROM page_slot s JOIN rid_size_level USING (rid) WHERE s.id IS NOT NULL
UNION ALL
SELECT s.rid, s.rid FROM page_slot s JOIN rid_size_level USING (rid) WHERE s.id IS NULL;

CREATE VIEW pre_size_level (doc, pre, size, level, kind, name, node, text, tail, uri, parent) AS
SELECT
    d.name,
    s.rid + ((p.off - p.page) << (SELECT page_bits FROM xml_state)),
    s.size,
    s.level,
    n.kind,
    nullif(iif(n.prefix = '', '', n.prefix || ':') || n.local, ''),
    coalesce(s.id, s.rid),
    s.text,
    s.tail,
    n.uri,
    iif(s.level = 0, NULL, coalesce(s.id, s.rid) - s.up)
FROM page_slot s
JOIN pg_off p ON p.page = s.rid >> (SELECT page_bits FROM xml_state)
JOIN xml_document d ON d.node = p.document
JOIN xml_name n ON n.id = s.name
WHERE n.kind NOT IN ('attribute', 'namespace');

CREATE VIEW attributes (node, name, value, uri) AS
SELECT
    coalesce(s.id, s.rid) - s.up,
    iif(n.prefix = '', '', n.prefix || ':') || n.local,
    s.text,
    n.uri
FROM page_slot s
JOIN pg_off p ON p.page = s.rid >> (SELECT page_bits FROM xml_state)
JOIN xml_name n ON n.id = s.name
WHERE n.kind = 'attribute';
