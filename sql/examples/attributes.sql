-- Each attribute beside the element that has it.
SELECT e.doc, e.name AS element, a.name AS attribute, a.value
FROM pre_size_level e
JOIN attributes a ON a.node = e.node
ORDER BY e.pre, a.name;
