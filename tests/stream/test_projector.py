"""What a statement keeps of a file, as `explain_file` shows it."""

import re

import pytest

import relxml
from relxml.files import explain_file

NODE, LEVEL, ALL = "the node alone", "one level below", "everything below"


def needs(path, statement, **options):
    rows = re.findall(r"(?m)^ *(/\S*) +(.+)$", explain_file(path, statement, **options))
    return dict(rows)


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("1 + 1", {"/": NODE}),
        ("/a/b", {"/a/b": ALL}),
        ("count(//b)", {"//b": NODE}),
        ("/a/b/@id/string()", {"/a/b": NODE}),
        ("/a/b/text()", {"/a/b": LEVEL}),
        ("/a/b[c = 1]/name()", {"/a/b": NODE, "/a/b/c": ALL}),
        ("count(//b/..)", {"//b": NODE}),
        ("count(//(b | c/d))", {"/b": NODE, "//*/b": NODE, "/c/d": NODE, "//*/c/d": NODE}),
        ("count(/a//(b, c)[@k])", dict.fromkeys(["/a/b", "/a/c", "/a//*/b", "/a//*/c"], NODE)),
        ("count(//@id)", {"//*": NODE}),
        ("count(/a/b/following-sibling::c)", {"/a/b": NODE, "/a/c": NODE}),
        ("count(/a/b/preceding::c)", {"/a/b": NODE, "//c": NODE}),
        ("/a/b/ancestor::a/c", {"/a/b": NODE, "/a": NODE, "/a/c": ALL}),
        ("count(//comment())", {"//comment()": NODE}),
        ("has-children(/a/b)", {"/a/b": LEVEL}),
        ("head(reverse(/a/b))/c", {"/a/b": NODE, "/a/b/c": ALL}),
        ("map {1: /a/b}?1/c", {"/a/b": NODE, "/a/b/c": ALL}),
        ("for-each(/a/b, function($b) { $b/../c })", {"/a": NODE, "/a/b": ALL, "/a/c": ALL}),
        ("declare function local:f($b) { $b/c }; local:f(/a/b)", {"/a/b": NODE, "/a/b/c": ALL}),
        ("function-lookup(xs:QName('fn:root'), 0)()", {"/": ALL}),
        ("delete nodes /a//b", {"/a//b": NODE}),
        ("insert node /a/b into /a/c", {"/a/b": ALL, "/a/c": NODE}),
        ("rename node /a/b as 'c'", {"/a/b": NODE}),
        ("rename node /a/b as QName('u', 'c')", {"/a/b": NODE, "/a/b/*": NODE}),
        ("replace value of node //b[text() = 'x'] with 'y'", {"//b": LEVEL}),
    ],
)
def test_levels(tmp_path, statement, expected):
    (tmp_path / "a.xml").write_text("<a/>")
    assert needs(tmp_path / "a.xml", statement) == expected


DTD = "<!DOCTYPE a [<!ELEMENT a (b|c)*><!ELEMENT b (d)><!ELEMENT c (e)><!ELEMENT d EMPTY>{}]>"


def test_a_dtd_narrows_the_search(tmp_path):
    (tmp_path / "a.xml").write_text(DTD.format("<!ELEMENT e (#PCDATA)>") + "<a/>")
    assert "does not look inside: c, d, e" in explain_file(tmp_path / "a.xml", "//d")


@pytest.mark.parametrize("padding", [0, 80_000], ids=["small", "many-blocks"])
def test_a_document_that_breaks_its_dtd_gives_the_right_answer(tmp_path, padding):
    body = f"<a><b><d/></b><c>{'<e/>' * padding}<e><d/></e>{'<e/>' * padding}</c></a>"
    (tmp_path / "a.xml").write_text(DTD.format("<!ELEMENT e EMPTY>") + body)
    assert relxml.query_file(tmp_path / "a.xml", "count(//d)").one() == 2
    with (tmp_path / "a.xml").open("rb") as file:
        assert relxml.query_file(file, "count(//d)").one() == 2


def test_skipped_parts_are_still_checked(tmp_path):
    (tmp_path / "a.xml").write_text(
        f"<a><b/><c>{'<e/>' * 80_000}\n<e></f>{'<e/>' * 80_000}</c></a>"
    )
    with pytest.raises(relxml.DocumentError, match="line 2.*mismatched"):
        relxml.query_file(tmp_path / "a.xml", "/a/b")
