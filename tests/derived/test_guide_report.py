"""`Database.guide`: the paths that occur, their counts and their samples."""

import random
from collections import Counter

import pytest
from lxml import etree

import relxml
from relxml.store import census


@pytest.fixture(params=[0, 10**9], ids=["by the index", "by walking"])
def db(request, monkeypatch):
    monkeypatch.setattr(census, "_ROWS_PER_PATH", request.param)
    with relxml.connect(":memory:", page_slots=8) as database:
        yield database


def counts(db, doc=None):
    return {entry.path: entry.count for entry in db.guide(doc)}


def test_entries_are_a_tree_in_order_of_first_occurrence(db):
    db.loads('<a><c>1</c><!--x--><b><c> </c></b><b k="v"/><c>2</c><c>1</c><?p q?></a>', "d")
    assert [(e.depth, e.kind, e.name, e.path, e.count, e.samples) for e in db.guide()] == [
        (1, "element", "a", "/a", 1, ()),
        (2, "element", "c", "/a/c", 3, ("1", "2")),
        (2, "element", "b", "/a/b", 2, ()),
        (3, "attribute", "k", "/a/b/@k", 1, ("v",)),
        (3, "element", "c", "/a/b/c", 1, ()),
    ]


def test_samples_are_few_and_short(db):
    db.loads(f"<a><b>{'x' * 5000}</b>{''.join(f'<b>{n}</b>' for n in range(99))}</a>", "d")
    assert db.guide()[1].samples == ("x" * 200, "0", "1")


def test_one_document_or_all(db):
    assert db.guide() == []
    db.loads("<a><b/></a>", "one")
    db.loads("<a><b/><b/><c/></a>", "two")
    db.loads("<z/>", "three")
    assert counts(db) == {"/a": 2, "/a/b": 3, "/a/c": 1, "/z": 1}
    assert counts(db, "two") == {"/a": 1, "/a/b": 2, "/a/c": 1}
    db.drop("two")
    assert counts(db) == {"/a": 1, "/a/b": 1, "/z": 1}
    with pytest.raises(relxml.QueryError, match="no document is stored as 'two'"):
        db.guide("two")


def test_paths_with_namespaces_select_what_they_count(db):
    db.loads(
        """<a xmlns="urn:a" xmlns:p="urn:p" xmlns:q="urn:p" xml:lang="en" p:k="1" k="2">
        <p:b><c/></p:b><q:b><c/></q:b><b/><b xmlns=""/><b xmlns="x{&amp;&quot;  y}"/></a>""",
        "d",
    )
    entries = db.guide()
    assert [(e.name, e.namespace, e.count) for e in entries if e.depth == 2][:4] == [
        ("xml:lang", "http://www.w3.org/XML/1998/namespace", 1),
        ("p:k", "urn:p", 1),
        ("k", "", 1),
        ("p:b", "urn:p", 2),
    ]
    assert len(entries) == 9
    assert [len(db.query(entry.path)) for entry in entries] == [entry.count for entry in entries]
    assert entries[5].path == "/*:a/Q{urn:p}b/*:c"


def random_element(chance, depth):
    children = (random_element(chance, depth - 1) for _ in range(chance.randint(0, depth)))
    name = chance.choice("abc")
    attribute = chance.choice(["", " k='1'"])
    return f"<{name}{attribute}>{''.join(children)}</{name}>"


@pytest.mark.parametrize("seed", range(4))
def test_counts_equal_those_of_lxml_after_updates(db, seed):
    chance = random.Random(seed)
    db.loads(f"<r>{''.join(random_element(chance, 5) for _ in range(12))}</r>", "d")
    db.update("delete nodes (/r/a/b, /r/*[2]), for $c in /r/*/c return rename node $c as 'd'")
    db.update(f"for $b in /r/b return insert node {random_element(chance, 4)} into $b")
    expected = Counter()
    for element in etree.fromstring(db.dumps("d")).iter():
        path = "".join(f"/{each.tag}" for each in [element, *element.iterancestors()][::-1])
        expected.update([path, *(f"{path}/@{name}" for name in element.attrib)])
    assert counts(db) == expected


def test_a_very_deep_document(db):
    db.loads("<a>" * 5000 + "x" + "</a>" * 5000, "d")
    entries = db.guide()
    assert [entry.depth for entry in entries] == list(range(1, 5001))
    assert (entries[-1].path, entries[-1].samples) == ("/a" * 5000, ("x",))
