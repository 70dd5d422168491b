-- The value of every attribute and of every element without child rows. A number in plain notation
-- is filed under its integer part, which every SQLite computes alike; long text under its first
-- twelve and last eight characters. A lookup therefore gives candidates, which are then compared.
--
-- Long text that begins with white space is running prose, which nobody looks up whole. It has one
-- key, so its entries are in the order of the rows, and a change to neighbours touches few pages.
CREATE INDEX slot_value ON page_slot (name, (
    CASE
        WHEN text IS NULL THEN ''
        WHEN length(text) > 20 THEN iif(text < '!', ' ', substr(text, 1, 12) || substr(text, -8))
        WHEN CAST(text AS REAL) = text AND text NOT GLOB '*[eE]*' THEN CAST(text AS INTEGER)
        ELSE text
    END
)) WHERE size = head;
