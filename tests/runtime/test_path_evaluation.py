"""Paths give the same nodes on stored and constructed trees."""

import pytest
from lxml import etree

import relxml

XML = (
    '<r n="0"><a n="1"><b n="2"/>t<b n="3"><a n="4"><b n="5"/></a></b></a>'
    '<!--c--><c n="6"/><a n="7"><c n="8"/><b n="9"/></a></r>'
)
AXES = [
    *("child", "descendant", "descendant-or-self", "self", "parent", "ancestor"),
    *("ancestor-or-self", "following", "following-sibling", "preceding", "preceding-sibling"),
]


@pytest.fixture(scope="module", params=["/", "document { / }"], ids=["stored", "constructed"])
def on_tree(request):
    with relxml.connect(":memory:") as db:
        db.loads(XML, "tree")
        yield lambda path: db.query(f"({request.param}) ! ({path})", optimize=False)


@pytest.mark.parametrize("axis", AXES)
@pytest.mark.parametrize("rest", ["*", "b", "*[1]", "*[last()]", "*[@n > 2][2]"])
def test_axes_agree_with_lxml(on_tree, axis, rest):
    for start in ("//b", "/r/a[1]/b[2]", "//*"):
        path = f"{start}/{axis}::{rest}/@n"
        assert on_tree(f"{path} ! string()").serialize().split() == etree.XML(XML).xpath(path)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("//b[1]", "2 5 9"),
        ("(//b)[1]", "2"),
        ("(//b)[position() = 2 to 3]", "3 5"),
        ("(//b)[position() > 2]", "5 9"),
        ("(//b)[position() = reverse((0, 1, 3, 3, 9)) ! .]", "2 5"),
        ("for $n in (2, 0, -1, 1.0, 99) return /r/a[1]/following::*[$n]", "7 6"),
        ("for $n in ('x', '') return /r/c/following::*[$n]", "7 8 9"),
        ("let $n := 3 return /r/c/preceding::*[position() < $n][last()]", "4"),
        ("/r/c/preceding::*[position() <= 2], /r/c/preceding::*[position() = 3]", "4 5 3"),
        ("(//b)[2.0], (//b)[2.5], (//b)[0]", "3"),
        ("//*[xs:integer(@n)]", "1"),
        ("//c | //a/b[2]", "3 6 8"),
        ("//* except //*[b]", "0 2 3 5 6 8 9"),
        ("reverse(//b) intersect //a/a/b", ""),
        ("reverse(//c)/.", "6 8"),
        ("//@n[. = 7]/following::*", "8 9"),
        ("//@n[. = 3]/preceding::*", "2"),
        ("(<x><c n='x'/></x>, /r)/c[@n = 'x']", "x"),
    ],
)
def test_predicates_and_order(on_tree, path, expected):
    assert on_tree(f"({path}) ! string(@n)").serialize() == expected


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("1/a", "XPTY0019"),
        ("1 ! a", "XPTY0020"),
        ("<a/>/(., 1)", "XPTY0018"),
        ("<a/>/(/)", "XPDY0050"),
        ("a", "XPDY0002"),
        ("<a/> | 1", "XPTY0004"),
    ],
)
def test_errors(evaluate, query, code):
    assert evaluate(query) == code
