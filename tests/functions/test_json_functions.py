"""Reading JSON into maps and into XML, and writing it back."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.outcomes import outcome

FN = 'xmlns="http://www.w3.org/2005/xpath-functions"'


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("""parse-json('{"a": [1, null, true, {}]}')""", 'map{"a":[1.0e0,(),true(),map{}]}'),
        ("parse-json('null'), parse-json(())", ""),
        (r"""parse-json('"\ud83d\ude00\ud83d\u0000"')""", '"😀\ufffd\ufffd"'),
        (r"""parse-json('"\u0041\u000a\\"', map{'escape': true()})""", r'"A\n\\"'),
        (r"""parse-json('"\b"', map{'fallback': upper-case#1})""", r'"\B"'),
        ("""parse-json('{"a": "x", "a": "y"}')?a""", '"x"'),
        ("""parse-json('{"a": "x", "a": "y"}', map{'duplicates': 'use-last'})?a""", '"y"'),
        ("""parse-json('{"a": 1, "a": 2}', map{'duplicates': 'reject'})""", "FOJS0003"),
        ("parse-json('1', map{'duplicates': 'retain'})", "FOJS0005"),
        ("parse-json('1', map{'escape': 'yes'})", "XPTY0004"),
        ("""json-to-xml('{"a": 1.0}')""", f'<map {FN}><number key="a">1.0</number></map>'),
        ("""count(json-to-xml('{"a": 1, "a": [[]]}', map{'duplicates': 'use-first'})//*)""", "2"),
        ("json-to-xml('1', map{'validate': true()})", "FOJS0004"),
        (f"xml-to-json(<array {FN}><boolean>1</boolean> <null/></array>)", '"[true,null]"'),
        (f"xml-to-json(<array {FN}><null/></array>, map{{'indent': true()}})", '"[\n  null\n]"'),
        ("xml-to-json(<map/>)", "FOJS0006"),
        (f"xml-to-json(<map {FN}><null/></map>)", "FOJS0006"),
        (f"xml-to-json(<number {FN}>INF</number>)", "FOJS0006"),
        (rf"xml-to-json(<string {FN} escaped='true'>\x</string>)", "FOJS0007"),
    ],
)
def test_function(db, query, expected):
    assert outcome(db, query) == expected


@pytest.mark.parametrize(
    "text", ["", "[1,]", "[,1]", "[1 2]", "[}", "{1: 2}", '{"a"}', '{"a": 1,}', "01", "NaN", "1 1"]
)
def test_invalid_json(db, text):
    assert outcome(db, "parse-json($text)", variables={"text": text}) == "FOJS0001"


def test_depth_needs_no_recursion(db):
    text = "[" * 20_000 + "]" * 20_000
    assert db.query("xml-to-json(json-to-xml($text))", variables={"text": text}).one() == text


TEXT = st.text(st.sampled_from('ab"\\/\n\x7f😀'), max_size=4)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-99, 99) | TEXT,
    lambda members: st.lists(members, max_size=3) | st.dictionaries(TEXT, members, max_size=3),
    max_leaves=8,
)


@given(value=VALUES)
def test_agrees_with_the_standard_library(db, value):
    query = "parse-json($text), xml-to-json(json-to-xml($text))"
    parsed, written = db.query(query, variables={"text": json.dumps([value])})
    assert parsed == json.loads(written) == [value]
