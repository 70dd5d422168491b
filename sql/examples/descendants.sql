-- The descendant axis: for each element that has any, how many elements are below it.
SELECT a.doc, a.name, count(*) AS descendants
FROM pre_size_level a
JOIN pre_size_level d ON d.pre BETWEEN a.pre + 1 AND a.pre + a.size
WHERE a.kind = 'element' AND d.kind = 'element'
GROUP BY a.pre
ORDER BY a.pre;
