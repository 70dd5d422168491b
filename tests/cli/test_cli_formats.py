"""Records, and the formats that write them."""

import csv
import io
from decimal import Decimal

import pytest

import relxml


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('<p id="1"> <a>x</a> <b/> </p>', {"id": "1", "a": "x", "b": ""}),
        ("<p><a>1</a><b>2</b><a>3</a></p>", {"a": ["1", "3"], "b": "2"}),
        ('<p><a k="v"><b>1</b></a><c k="w"/></p>', {"a.k": "v", "a.b": "1", "c.k": "w"}),
        ('<p><a unit="kg">5</a></p>', {"a.unit": "kg", "a": "5"}),
        ('<p a="1"><a>2</a></p>', {"@a": "1", "a": "2"}),
        ('<p><a>x <i k="v">y</i><!--c--> z</a></p>', {"a": "x y z"}),
        ('<p k="v">x</p>', {"k": "v", "p": "x"}),
        ("<p>x<a>y</a></p>", {"a": "y", "p": "xy"}),
        ("document {<p><a>x</a></p>}", {"a": "x"}),
        ("attribute id {1}", {"id": "1"}),
        ("1.5", {"value": Decimal("1.5")}),
        ("['a', ()]", {"1": "a", "2": None}),
        (
            "map {1: <a>x</a>, 'b': (1, 2), 'c': map {'d': ()}}",
            {"1": "x", "b": [1, 2], "c": {"d": None}},
        ),
    ],
)
def test_record(db, query, expected):
    assert list(db.query(query).records()) == [expected]


def test_stored_elements_give_the_records_of_their_copies(db):
    rows = "".join(
        f'<r n="{n}">{n % 2 * "x"}<a><b>{n}</b></a><!--c--><a/></r>t' for n in range(600)
    )
    db.loads(f"<all>{rows}</all>", "rows")
    for path in ("//r", "//*", "/", "//r/(@n, a)"):
        copies = f"({path}) ! (copy $copy := . modify () return $copy)"
        assert list(db.query(path).records()) == list(db.query(copies).records())


def test_a_deep_element_needs_no_recursion(db):
    db.loads("<a>" * 5000 + "x" + "</a>" * 5000, "deep")
    assert list(db.query("/a").records()) == [{".".join("a" * 4999): "x"}]


def test_data_frame(db):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(db.query("(1 to 3) ! map {'n': ., 'square': . * .}").records())
    assert frame.sum().to_dict() == {"n": 6, "square": 14}


ROWS = "map {'a': 1, 'b': ('x', 'y')}, map {'a': 10.50, 'c': true()}"


@pytest.mark.parametrize(
    ("query", "format_name", "expected"),
    [
        (ROWS, "csv", "a,b,c\r\n1,x; y,\r\n10.5,,true\r\n"),
        (ROWS, "jsonl", '{"a": 1, "b": ["x", "y"]}\n{"a": 10.5, "c": true}\n'),
        (ROWS, "json", '[{"a": 1, "b": ["x", "y"]},\n {"a": 10.5, "c": true}]\n'),
        (ROWS, "table", "   a  b     c\n----  ----  ----\n   1  x; y\n10.5        true\n"),
        ("()", "json", "[]\n"),
        ("()", "csv", ""),
        (
            "1e0 div 0, xs:date('2020-01-02Z')",
            "jsonl",
            '{"value": "INF"}\n{"value": "2020-01-02Z"}\n',
        ),
        ("map {'a': map {'b': [1]}}", "csv", 'a\r\n"{""b"": [1]}"\r\n'),
        ("'a&#10;b&#x9B;'", "table", "value\n--------\na\\nb\\x9b\n"),
        ("['日本', 'x'], ['a', 'y']", "table", "1     2\n----  -\n日本  x\na     y\n"),
    ],
)
def test_format(run, query, format_name, expected):
    assert run("query", "shop.db", query, "--format", format_name).stdout == expected


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        *((text, "'" + text) for text in ("=1+1", "+A1", "-1+2", "@SUM(A1)", " =1", "\tx")),
        *((text, text) for text in ("-5", "+1.5e3", "a=b", 'say "x",\ny')),
    ],
)
def test_csv_is_safe_in_a_spreadsheet(run, text, cell):
    written = run("query", "shop.db", "map {$t: $t}", "--var", f"t={text}", "--format", "csv")
    assert list(csv.reader(io.StringIO(written.stdout))) == [[cell], [cell]]


@pytest.mark.parametrize("path", ["/", "//r", "//node()", "//r/(@n, b, text())"])
def test_a_column_of_nodes_is_written_as_each_node_would_be(run, shop, path):
    rows = "".join(f'<r n="&lt;{n}">a&amp;<b>{n}</b><!--c--></r>' for n in range(70))
    with relxml.connect("rows.db") as db:
        db.loads(f'<all xmlns:p="urn:p">{rows}</all>', "rows")
        nodes = list(db.query(path))
        xml = "".join(node.serialize() + "\n" for node in nodes)
        text = "".join(node.text + "\n" for node in nodes)
    assert run("query", "rows.db", path).stdout == xml
    assert run("query", "rows.db", path, "--format", "text").stdout == text
