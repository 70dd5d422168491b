"""Updates that reach a row only by some indirect way, each of which must be noticed."""

import pytest

from tests.derived.sql_reader import sql

DOCUMENT = '<r><s k="1">x<a k="2">y<b><c m="3">z</c></b></a>w<a><b/></a></s></r>'
FIRST = "/r/s/a[1]"


@pytest.mark.parametrize(
    "rows, column, update, values",
    [
        ("//a", "count(.//c)", f"delete node {FIRST}/b", [0, 0]),
        ("//a", "count(.//@m)", f"replace value of node {FIRST} with ''", [0, 0]),
        ("//a", "count(b)", f"rename node {FIRST}/b as 'd'", [0, 1]),
        ("//s", "count(text())", f"delete node {FIRST}", [1]),
        ("//s", "text()[2]", f"insert node 'v' after {FIRST}", ["vw"]),
        ("//c", "../../@k", f"replace value of node {FIRST}/@k with 9", ["9"]),
        ("//c", "ancestor::s/@k", "rename node /r/s as 't'", [None]),
        ("//b", "string(..)", "delete node //c/text()", ["y", ""]),
        ("//a", "count(preceding-sibling::*)", f"insert node <d/> after {FIRST}", [0, 2]),
        ("//c", "lang('de')", "insert node attribute xml:lang { 'de' } into /r", [1]),
        ("//c", "base-uri()", "insert node attribute xml:base { 'urn:b' } into /r", ["urn:b"]),
        ("//c", "contains(serialize(.), 'xmlns')", "rename node /r as QName('u', 'p:r')", [1]),
        ("//a[1]", "count(@k)", f"delete node {FIRST}", [0]),
        ("//a[last()]/b", "count(c)", "delete node /r/s/a[2]", [1]),
        ("//s[@k = 1]//b", "1", "replace value of node /r/s/@k with 2", []),
        ("/r/t/a", "count(@k)", "rename node /r/s as 't'", [1, 0]),
        ("/r/s/a", "1", "rename node /r/s as 't'", []),
        ("//@*", ".", f"replace value of node {FIRST} with ''", ["1", "2"]),
        ("//@*", ".", f"delete node {FIRST}", ["1"]),
    ],
)
def test_the_table_follows(db, rows, column, update, values):
    db.loads(DOCUMENT, "d")
    db.create_table("t", rows, {"v": column})
    expected = [(value,) for value in values]
    assert sql(db, "SELECT v FROM t") != expected
    db.update(update)
    assert sql(db, "SELECT v FROM t") == expected
