-- Each path of element names, and how many elements are on it.
WITH RECURSIVE
    element AS MATERIALIZED (
        SELECT node, parent, level, name FROM pre_size_level WHERE kind = 'element'
    ),
    walk (node, path) AS (
        SELECT node, '/' || name FROM element WHERE level = 1
        UNION ALL
        SELECT e.node, w.path || '/' || e.name FROM walk w JOIN element e ON e.parent = w.node
    )
SELECT path, count(*) AS elements FROM walk GROUP BY path ORDER BY path;
