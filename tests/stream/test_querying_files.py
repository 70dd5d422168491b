"""The result of a query on a file, and what its nodes can be asked."""

import gc
import gzip
import io
import os

import pytest

import relxml


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xml"


def test_a_compressed_stream():
    assert relxml.query_file(io.BytesIO(gzip.compress(b"<a><b/></a>")), "count(//b)").one() == 1


def test_an_update_is_refused_before_the_file_is_read(path):
    with pytest.raises(relxml.QueryError, match="XUST0001"):
        relxml.query_file(path, "delete node //b")


def test_options_of_a_query(path):
    path.write_text("<a xmlns='u'><b>1</b><b>2</b></a>")
    options = {"namespaces": {"": "u"}, "variables": {"n": 2}}
    (node,) = relxml.query_file(path, "//b[. = $n]", **options)
    assert (node.text, node.query("string(text())").one()) == ("2", "2")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("name(..) || ../@k", "a1"),
        ("count(b/b/b/ancestor::b)", 3),
        ("b/../c = 'x'", True),
        ("count(../c)", None),
        ("count(following-sibling::*)", None),
        ("count(//c)", None),
        ("string(..)", None),
        ("count(collection()//c)", None),
    ],
)
def test_a_node_of_a_result_answers_only_for_what_was_kept(path, query, expected):
    path.write_text("<a k='1'><b><b><b><b/></b></b><c>x</c></b><c/></a>")
    node = relxml.query_file(path, "/a/b").one()
    if expected is None:
        with pytest.raises(relxml.Error, match="query_file"):
            node.query(query)
    else:
        assert node.query(query).one() == expected


def test_what_was_kept_around_a_node_can_be_reached(path):
    path.write_text("<a><b><c/><d>x</d></b><e/></a>")
    inner = relxml.query_file(path, "/a/b").one().query("c").one()
    assert inner.query("string(../d)").one() == "x"
    assert relxml.query_file(path, "/").one().query("//c").one().query("count(//e)").one() == 1
    outer = inner.query("..").one()
    assert inner.query(".. is $b", variables={"b": outer}).one() is True
    with pytest.raises(relxml.Error, match="query_file"):
        inner.query("count($b/../e)", variables={"b": outer})


def test_another_statement_gets_a_copy_of_a_node(path, db):
    path.write_text("<a><b>x</b><c/></a>")
    variables = {"b": relxml.query_file(path, "//b")}
    assert list(db.query("string($b), count($b/..)", variables=variables)) == ["x", 0]
    relxml.edit_file(path, "insert node $b into //c", variables=variables)
    assert path.read_text() == "<a><b>x</b><c><b>x</b></c></a>"


def test_the_temporary_store_goes_with_the_result(path, monkeypatch):
    path.write_text("<a><b>x</b></a>")
    monkeypatch.setattr("tempfile.tempdir", str(path.parent))
    node = relxml.query_file(path, "//b").one()
    gc.collect()
    assert (node.text, len(os.listdir(path.parent))) == ("x", 2)
    del node
    gc.collect()
    assert os.listdir(path.parent) == [path.name]
