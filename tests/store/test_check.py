"""`check` notices each kind of damage."""

import pytest

import relxml

DOCUMENT = """<!--lead--><!DOCTYPE r>
<r xmlns:p="u" j="0" k="1"><a>x</a>y<p:b><c/></p:b><gone/>z<big>{}</big><end>w</end></r>"""


def row(name):
    return f"name = (SELECT id FROM xml_name WHERE local = '{name}')"


def slot(change, name):
    return f"UPDATE page_slot SET {change} WHERE {row(name)}"


def renamed(name, to):
    return slot(row(to), name)


@pytest.fixture
def sound(paged):
    paged.loads(DOCUMENT.format("<f/>" * 20), "d")
    paged.loads("<other/>", "e")
    paged.update("insert nodes ((1 to 12) ! <n/>, <last/>) into //c")
    paged.update("delete nodes (//big, //gone), replace value of node //end with 'v'")
    assert paged.check() == []
    return paged


@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        (slot("size = size + 1", "r"), "has the size"),
        (slot("size = 0", "b"), "has the size"),
        (slot("head = head - 1", "r"), "has the head"),
        (slot("size = 1", "k"), "is a leaf but"),
        (slot("size = 'x'", "a"), "wrong type"),
        (slot("level = 7", "a"), "cannot be on level 7"),
        (slot("level = -1", "a"), "cannot be on level -1"),
        (slot("up = up + 1", "a"), "as its parent"),
        (slot("name = 999", "a"), "unknown name"),
        (renamed("a", "c"), "the guide lacks"),
        (renamed("j", "k"), "repeats the attribute"),
        (slot(f"{row('k')}, text_id = NULL", "end"), "out of place"),
        (slot("text = ''", "a"), "empty text node"),
        (slot("text = char(1)", "a"), "XML does not allow"),
        (slot("text = CAST(x'ff' AS TEXT)", "a"), "not valid UTF-8"),
        (slot("text = NULL", "k"), "lacks a plain value"),
        (slot("tail = 't'", "k"), "cannot have a tail"),
        (slot("text = NULL", "end"), "text node that is not there"),
        (slot("text = 'other'", "p"), "needs a declaration"),
        (slot("id = 0", "last"), "two rows have the id 0"),
        (slot("id = -5000", "last"), "row id -5000 has not been handed out"),
        (slot("text_id = -5003", "end"), "text id -5003 has not been handed out"),
        (slot("tail_id = (SELECT max(text_id) FROM page_slot)", "a"), "two text nodes"),
        (
            slot(f"text_id = (SELECT rid * 4 + 1 FROM page_slot WHERE {row('a')})", "end"),
            "two text",
        ),
        (f"DELETE FROM page_slot WHERE {row('last')}", "has the size"),
        (f"DELETE FROM page_slot WHERE {row('n')}", "is empty"),
        ("DELETE FROM page_slot WHERE rid = 0", "'d' has no row"),
        ("DELETE FROM xml_document WHERE name = 'e'", "belongs to no document"),
        ("UPDATE xml_document SET doctype_position = 2", "before the document type"),
        ("UPDATE pg_off SET document = 0", "page of another document"),
        ("UPDATE pg_off SET off = off + 1000 WHERE page = 4", "does not agree with pg_off"),
        ("DELETE FROM pg_off WHERE page = 4", "neither in pg_off nor unlinked"),
        ("UPDATE xml_total SET total = total + 1 WHERE key = 0", "miscounts the rows"),
        ("DELETE FROM xml_total WHERE key = 0", "miscounts the rows"),
        ("DELETE FROM pg_dead", "neither in pg_off nor unlinked"),
        ("INSERT INTO pg_dead VALUES (0, 7)", "overlap"),
        ("DELETE FROM pg_run WHERE shift <> 0", "does not agree with pg_off"),
        ("UPDATE pg_run SET last = last + 8000 WHERE first = 0", "overlaps the next"),
        ("UPDATE pg_run SET last = last - 1", "does not begin and end with a page"),
        ("UPDATE xml_state SET next_page = 2", "not below next_page"),
        ("UPDATE xml_state SET next_id = 1", "has not been handed out"),
        ("DELETE FROM xml_path WHERE id = 3", "is out of place"),
        ("UPDATE xml_name SET local = 'a' WHERE local = 'c'", "repeats the name"),
    ],
)
def test_damage_is_noticed(sound, sql, damage, problem):
    sql(damage)
    assert problem in "\n".join(sound.check())


def test_a_damaged_index_is_noticed(sound, path, sql):
    [(page,)] = sql("SELECT rootpage FROM sqlite_schema WHERE name = 'slot_name'")
    [(size,)] = sql("PRAGMA page_size")
    sound.close()
    with path.open("r+b") as file:
        file.seek(page * size - 40)
        file.write(b"\x01" * 40)
    with relxml.connect(path) as db:
        assert db.check() != []


def test_the_list_of_problems_is_bounded(paged, sql):
    paged.loads(f"<a>{'<b/>' * 300}</a>", "d")
    sql("UPDATE page_slot SET up = 0")
    problems = paged.check()
    assert len(problems) == 101
    assert problems[0].startswith("in 'd', the row at pre 2 ")
    assert problems[-1] == "the check stopped after 100 problems"
