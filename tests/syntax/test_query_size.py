"""Deep queries stop at the stated limit, and long flat ones just work."""

import pytest

import relxml

NESTINGS = [
    ("(", "1", ")"),
    ("abs(", "1", ")"),
    ("0 + (", "1", ")"),
    ("if (0) then 0 else ", "1", ""),
    ("let $a := 1 return ", "$a", ""),
    ("<a>", "1", "</a>"),
    ("<a b='{", "1", "}' xmlns:p='u'/>/@b"),
    ("1[", "1", "]"),
]


@pytest.mark.parametrize(("opening", "innermost", "closing"), NESTINGS)
def test_nesting(db, opening, innermost, closing):
    def nested(depth):
        return f"string({opening * depth}{innermost}{closing * depth})"

    assert db.query(nested(999)).one() == "1"
    with pytest.raises(relxml.LimitError, match="query_nesting = 1000"):
        db.query(nested(5000))


def test_nested_types_count_too(db):
    with pytest.raises(relxml.LimitError, match="query_nesting"):
        db.query("1 instance of " + "array(" * 5000)


def test_the_limit_can_be_raised():
    with relxml.connect(":memory:", limits=relxml.Limits(query_nesting=3000)) as db:
        assert db.query("(" * 3000 + "1" + ")" * 3000).one() == 1


@pytest.mark.parametrize(
    ("first", "repeated", "last", "expected"),
    [
        ("0", " + 1", "", 10_000),
        ("0", " or 0", "", False),
        ("count((0", ", 1", "))", 10_001),
        ("count(<a/>", "/.", ")", 1),
        ("count(<a/>", "/b", ")", 0),
        ("count(<a/>", " | ()", ")", 1),
        ("0", " ! (. + 1)", "", 10_000),
        ("-1", " => abs()", "", 1),
        ("(7)", "[1]", "", 7),
        ("", "-", "1", 1),
        ("let $a := 0", " let $a := $a + 1", " return $a", 10_000),
    ],
)
def test_flat_chains(db, first, repeated, last, expected):
    assert db.query(first + repeated * 10_000 + last).one() == expected
