"""Regular expressions mean what XPath says, not what Python says."""

import pytest

import relxml
from tests.outcomes import outcome


def matches(db, text, pattern, flags=""):
    return outcome(db, "matches($t, $p, $f)", variables={"t": text, "p": pattern, "f": flags})


@pytest.mark.parametrize(
    ("text", "pattern", "flags", "expected"),
    [
        ("_", r"\w", "", False),
        ("+", r"\w", "", True),
        ("\xa0", r"\s", "", False),
        ("٣", r"^\d$", "", True),
        ("x:y-1", r"^\i\c*$", "", True),
        ("1", r"[^\I]", "", False),
        ("a\n", "a$", "", False),
        ("a\nb", "^b$", "m", True),
        ("a\n", "^$", "m", False),
        ("\r", ".", "", False),
        ("\r", ".", "s", True),
        ("e", "[a-z-[aeiou]]", "", False),
        ("e", "[a-z-[aeiou-[e]]]", "", True),
        ("&", "[a&&b]", "", True),
        ("α", r"\p{IsGreek}", "", True),
        ("a", r"\p{Lu}", "i", False),
        ("a", r"[\p{Lu}b]", "i", False),
        ("B", r"[\p{Nd}b]", "i", True),
        ("ss", "ß", "i", False),
        ("ab c", "a b[ ]c", "x", True),
        ("a.b", "A.B", "qi", True),
        ("axb", "a.b", "q", False),
        ("b", r"^(a)?b\1$", "", True),
        ("aa1", r"^(a)\11$", "", True),
        ("aaa", "a{2147483647}", "", False),
        ("a" * 20_000, "^a{20000}$", "", True),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_matches(db, text, pattern, flags, expected):
    assert matches(db, text, pattern, flags) == ("true()" if expected else "false()")


@pytest.mark.parametrize(
    "pattern",
    [
        *("(", ")", "[", "]", "[]", "[^]", "a**", "a{2,1}", "a{,2}", "a++", "(?=a)", "(?i)a"),
        *("\\", r"\b", r"\x41", r"\1", r"(a\1)", "[z-a]", r"[a-\d]", r"\p{Foo}", r"\p{IsFoo}"),
    ],
)
def test_invalid_pattern(db, pattern):
    assert matches(db, "a", pattern) == "FORX0002"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("matches('a', 'a', 'g')", "FORX0001"),
        ("replace('abc', '(a)(x)?', '[$1$2$3$0$12]')", '"[aaa2]bc"'),
        (r"replace('a', 'a', '\$\\n')", r'"$\n"'),
        (r"replace('a.a', '.', '$1\', 'q')", r'"a$1\a"'),
        ("replace('a', 'a', '$')", "FORX0004"),
        (r"replace('a', 'a', '\n')", "FORX0004"),
        ("replace('a', 'x*', '')", "FORX0003"),
        ("tokenize(',a,,b', '(,)')", '"", "a", "", "b"'),
        ("tokenize(' a  b ')", '"a", "b"'),
        ("tokenize('', ',')", ""),
        ("analyze-string('a1b', '[0-9]')/* ! local-name()", '"non-match", "match", "non-match"'),
        ("analyze-string('abc', '(a(b))c')//*:group/concat(@nr, .)", '"1ab", "2b"'),
        ("analyze-string('ab', '((a)|b)+') ! (string(), .//*:group/string())", '"ab", "b"'),
    ],
)
def test_function(db, query, expected):
    assert outcome(db, query) == expected


@pytest.mark.parametrize("call", ["matches($t, $p)", "replace($t, $p, '')", "tokenize($t, $p)"])
def test_timeout_stops_a_catastrophic_pattern(db, call):
    with pytest.raises(relxml.LimitError, match="timeout"):
        list(db.query(call, variables={"t": "a" * 200 + "!", "p": "^(a|aa)+$"}, timeout=0.1))


def test_counts_that_multiply_are_refused(db):
    with pytest.raises(relxml.LimitError, match="multiply"):
        matches(db, "a" * 1000, "((a{1000}){1000}){1000}")
