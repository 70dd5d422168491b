"""Opening a database, its documents, and the options of a statement."""

import gzip
import io
import os

import apsw
import pytest
from lxml import etree

import relxml


@pytest.mark.parametrize("content", [b"x", b"<a/>" * 1000, None])
def test_another_kind_of_file_is_refused_and_left_alone(tmp_path, content):
    path = tmp_path / "other"
    if content is None:
        apsw.Connection(str(path)).execute("CREATE TABLE t (a)").connection.close()
    else:
        path.write_bytes(content)
    before = path.read_bytes()
    with pytest.raises(relxml.StorageError, match="not a relxml database"):
        relxml.connect(path)
    assert (os.listdir(tmp_path), path.read_bytes()) == (["other"], before)


def test_a_newer_format_is_refused(tmp_path):
    relxml.connect(tmp_path / "a.db").close()
    apsw.Connection(str(tmp_path / "a.db")).pragma("user_version", 1000)
    with pytest.raises(relxml.StorageError, match="upgrade relxml"):
        relxml.connect(tmp_path / "a.db")


def test_a_closed_database_is_one_file(tmp_path):
    with relxml.connect(tmp_path / "a.db") as db:
        db.loads("<a/>", "a")
        kept = db.query("/a")
        db.update("insert node <b/> into $a", variables={"a": kept})
    assert os.listdir(tmp_path) == ["a.db"]
    with relxml.connect(tmp_path / "a.db", readonly=True) as db:
        assert db.dumps("a") == "<a><b/></a>"
        with pytest.raises(relxml.StorageError, match="read-only"):
            db.drop("a")


def test_each_kind_of_source_and_target(db, tmp_path):
    (tmp_path / "path.xml").write_text("<a/>")
    assert db.load(tmp_path / "path.xml") == "path.xml"
    db.load(io.BytesIO(b"<b/>"), "file")
    db.load(etree.fromstring("<c>é</c>"), "tree")
    assert db.documents() == ["path.xml", "file", "tree"]
    db.export("tree", target := io.BytesIO())
    db.export("tree", tmp_path / "out.xml.gz")
    assert target.getvalue() == gzip.decompress((tmp_path / "out.xml.gz").read_bytes())
    assert target.getvalue().decode() == "<c>é</c>"


def test_a_name_is_taken_until_it_is_replaced_or_dropped(db):
    db.loads("<a/>", "one")
    with pytest.raises(relxml.DocumentError, match="stored already"):
        db.loads("<b/>", "one")
    db.loads("<c/>", "one", replace=True)
    assert db.dumps("one") == "<c/>"
    db.drop("one")
    with pytest.raises(relxml.Error, match="no document is stored as 'one'"):
        db.dumps("one")


@pytest.mark.parametrize("failure", [b"</b>", KeyboardInterrupt])
def test_a_load_that_fails_late_leaves_the_database_as_it_was(db, failure):
    blocks = [b"<a>", *[b"<b c='d'>e</b>" * 5000] * 8, failure]

    class Source:
        def read(self, _):
            block = blocks.pop(0) if blocks else b""
            if block is KeyboardInterrupt:
                raise KeyboardInterrupt
            return block

    db.loads("<old k='v'/>", "one")
    with pytest.raises((relxml.DocumentError, KeyboardInterrupt)):
        db.load(Source(), "one", replace=True)
    assert (db.dumps("one"), db.check()) == ('<old k="v"/>', [])
    assert db.query("count(/old[@k = 'v'])").one() == 1


def test_an_export_never_overwrites_the_database(tmp_path):
    with relxml.connect(tmp_path / "a.db") as db:
        db.loads("<a/>", "a")
        with pytest.raises(relxml.StorageError, match="the database itself"):
            db.export("a", tmp_path / "a.db")


def test_the_context_is_the_only_document_or_all_or_none(db):
    with pytest.raises(relxml.QueryError, match="XPDY0002"):
        db.query("/")
    db.loads("<a><n>1</n></a>", "in/one")
    assert db.query("a/n/string()").one() == "1"
    db.loads("<a><n>2</n></a>", "two")
    assert list(db.query("//n/string()")) == ["1", "2"]
    assert list(db.query("//n[. = /a/n]/string()")) == ["1", "2"]
    assert list(db.query("//n/string()", doc="two")) == ["2"]
    assert list(db.query("collection('in/')//n/string(), doc('two')/string()")) == ["1", "2"]


def test_a_query_never_writes(db):
    db.loads("<a><b/></a>", "a")
    with pytest.raises(relxml.QueryError, match="XUST0001"):
        db.query("delete node //b")
    assert len(db.execute("delete node //b")) == 0
    assert db.dumps("a") == "<a/>"


def test_variables_and_namespaces(db):
    db.loads("<a xmlns='urn:a'>1</a>", "a")
    variables = {"plain": "'), error(", "p:in": 2, "{urn:b}far": [3, 4]}
    text = "$plain, $p:in + /a, sum($Q{urn:b}far)"
    result = db.query(text, variables=variables, namespaces={"": "urn:a", "p": "urn:p"})
    assert list(result) == ["'), error(", 3, 7]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variable": {}}, "not an option"),
        ({"timeout": "1"}, "cannot be of type str"),
        ({"variables": {"a b": 1}}, "not the name of a variable"),
        ({"variables": {"a": object()}}, "cannot be a value"),
    ],
)
def test_a_wrong_option_is_named(db, options, message):
    with pytest.raises(relxml.Error, match=message):
        db.query("1", **options)
