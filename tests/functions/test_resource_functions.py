"""Documents, collections and text, from the database, from files and from strings."""

import pytest

import relxml
from tests.outcomes import outcome


@pytest.fixture
def run(tmp_path):
    root = tmp_path / "open"
    (root / "folder").mkdir(parents=True)
    files = {
        "a.xml": b"<file/>",
        "stored.xml": b"<shadowed/>",
        "broken.xml": b"<a>",
        "folder/1.xml": b"<one/>",
        "folder/2.xml": b"<two/>",
        "lines.txt": b"a\r\nb\rc\n\n",
        "latin.txt": b"caf\xe9",
        "wide.txt": "é".encode("utf-16"),
        "null.txt": b"a\0b" * 3,
        "data.json": b'{"a": "b"}',
        "../secret.xml": b"<secret/>",
    }
    for name, content in files.items():
        (root / name).write_bytes(content)
    (root / "link.xml").symlink_to(tmp_path / "secret.xml")
    with relxml.connect(":memory:", file_roots=[root]) as db:
        for name in ("stored.xml", "box/x.xml", "boxes/y.xml"):
            db.loads("<stored/>", name)
        yield lambda query: outcome(db, query, base_uri=root.as_uri() + "/")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("doc('stored.xml'), doc('a.xml')", "<stored/>, <file/>"),
        ("doc('a.xml') is doc('folder/../a.xml')", "true()"),
        ("doc(document-uri(doc('a.xml'))) is doc('a.xml')", "true()"),
        ("doc('missing.xml')", "FODC0002"),
        ("doc('broken.xml')", "FODC0002"),
        ("doc('../secret.xml')", "FODC0002"),
        ("doc('link.xml')", "FODC0002"),
        ("doc(':/')", "FODC0005"),
        ("('a.xml', 'broken.xml', 'link.xml') ! doc-available(.)", "true(), false(), false()"),
        ("count(collection()), count(collection('box')), count(collection('box/'))", "3, 1, 1"),
        ("collection('folder')", "<one/>, <two/>"),
        ("uri-collection('box') ! doc(.)", "<stored/>"),
        ("collection('nothing')", "FODC0002"),
        ("collection('..')", "FODC0002"),
        ("unparsed-text-lines('lines.txt')", '"a", "b", "c", ""'),
        ("unparsed-text('latin.txt', 'iso-8859-1'), unparsed-text('wide.txt')", '"café", "é"'),
        ("unparsed-text('latin.txt')", "FOUT1190"),
        ("json-doc('latin.txt')", "FOUT1200"),
        ("load-xquery-module(0)", "FOQM0006"),
        ("unparsed-text('latin.txt', 'utf-8')", "FOUT1190"),
        ("unparsed-text('latin.txt', 'base64')", "FOUT1190"),
        ("unparsed-text('null.txt')", "FOUT1190"),
        ("unparsed-text('../secret.xml')", "FOUT1170"),
        ("unparsed-text-available('folder')", "false()"),
        ("json-doc('data.json')?a", '"b"'),
        ("environment-variable('PATH'), available-environment-variables()", ""),
        ("parse-xml('<a>1</a>')/a", "<a>1</a>"),
        ("parse-xml('<a>')", "FODC0006"),
        ("""parse-xml('<!DOCTYPE a [<!ENTITY e SYSTEM "a.xml">]><a>&amp;e;</a>')""", "FODC0006"),
        ("parse-xml-fragment('x<a/><b/>')/node()", "x, <a/>, <b/>"),
        ("parse-xml-fragment('</fragment><fragment>')", "FODC0006"),
    ],
)
def test_function(run, query, expected):
    assert run(query) == expected
