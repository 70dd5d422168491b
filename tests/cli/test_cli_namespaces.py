"""The root's prefixes work without --ns, and a default namespace does not fail in silence."""

import pytest

FEED = '<feed xmlns="urn:feed" xmlns:dc="urn:dc"><title>T</title><dc:creator>C</dc:creator></feed>'


@pytest.fixture(params=["feed.db", "feed.xml"])
def source(request, run, shop):
    (shop / "feed.xml").write_text(FEED)
    run("load", "feed.db", "feed.xml")
    return request.param


def test_prefixes_of_the_root(run, source):
    assert run("query", source, "string(//dc:creator)").stdout == "C\n"
    assert run("query", source, "count(//dc:creator)", "--ns", "dc=urn:other").stdout == "0\n"
    assert "XPST0081" in run("query", source, "//other:creator", status=1).stderr


def test_a_prefix_that_xquery_has_too(run, shop):
    (shop / "m.xml").write_text('<a xmlns:math="urn:mathml"><math:mi>x</math:mi></a>')
    assert run("query", "m.xml", "string(//math:mi)").stdout == "x\n"
    assert run("query", "m.xml", "math:sqrt(4)").stdout == "2\n"


@pytest.mark.parametrize(
    "query", ["//title", "count(//title)", "/*/child::title/text()", "element a {//title}"]
)
def test_the_hint_shows_a_fix_that_works(run, source, query):
    assert "--ns '=urn:feed' or write *:title" in run("query", source, query).stderr
    fixed = run("query", source, query, "--ns", "=urn:feed")
    assert fixed.stdout not in ("", "0\n")
    assert fixed.stderr == ""


@pytest.mark.parametrize("query", ["//absent", "//*:title[. = 'title']", "//@title", "//*:title"])
def test_no_hint_where_the_namespace_is_not_the_cause(run, source, query):
    assert run("query", source, query).stderr == ""


def test_updates_get_prefixes_and_the_hint(run, source):
    command = ["update", source] if source.endswith("db") else ["edit", source, "--in-place", "-e"]
    assert "urn:feed" in run(*command, "delete node //title").stderr
    assert run(*command, "delete node //dc:creator").stderr == ""
    assert run("query", source, "string(/*)").stdout == "T\n"
