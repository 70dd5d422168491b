-- Every element in document order, indented by its level, with its first text.
SELECT doc, printf('%*s%s', 2 * (level - 1), '', name) AS element, text
FROM pre_size_level
WHERE kind = 'element'
ORDER BY pre;
