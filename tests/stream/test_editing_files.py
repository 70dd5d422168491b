"""An edit changes what it names, and every other byte stays."""

import bz2
import codecs
import gzip
import io
import lzma
import os

import pytest

import relxml
from relxml.xmlio.source import BLOCK_SIZE


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xml"


def edited(path, data, updates, **options):
    path.write_bytes(data)
    relxml.edit_file(path, updates, **options)
    return path.read_bytes()


MARKUP_ENTITY = "<!DOCTYPE a [<!ENTITY e 'x<b>&f;</b>y'><!ENTITY f '<c/>'><!ENTITY t 'T'>]>"
DEFAULTS = "<!DOCTYPE a [<!ATTLIST b k CDATA 'v'>]>"


@pytest.mark.parametrize(
    ("before", "updates", "after"),
    [
        (
            "<a  x = '1'\n y=\"2\" />",
            'replace value of node /a/@x with "\'"',
            "<a  x = '&apos;'\n y=\"2\" />",
        ),
        ("<a  x = '&#49;' y='2'/>", "rename node /a/@x as 'z'", "<a  z = '&#49;' y='2'/>"),
        ("<a x='>'\n   y='2' />", "delete node /a/@y", "<a x='>' />"),
        ("<a x='1' ></a >", "insert node attribute y {2} into /a", "<a x='1' y='2' ></a >"),
        (
            "<a x='1' y='2'/>",
            "replace node /a/@x with (attribute p {1}, attribute q {2})",
            "<a p='1' q='2' y='2'/>",
        ),
        ("<a\n>&#65;</a\n>", "rename node /a as 'bb'", "<bb\n>&#65;</bb\n>"),
        ("<a><b /></a>", "insert node <c/> into //b", "<a><b><c/></b></a>"),
        ("<a><![CDATA[<]]><b>x</b>&lt;</a>", "delete node //b", "<a><![CDATA[<]]>&lt;</a>"),
        (
            "<a>x<![CDATA[<b>]]>y<b/>&#65;</a>",
            "replace node /a/text()[1] with 'z'",
            "<a>z<b/>&#65;</a>",
        ),
        ("<a><b/>&#65;<b/></a>", "insert node <c/> after /a/text()", "<a><b/>&#65;<c/><b/></a>"),
        (
            "<a>\r\n<b/></a>\r\n",
            "replace value of node //b with 'x&#10;y'",
            "<a>\r\n<b>x\r\ny</b></a>\r\n",
        ),
        ("<a>]]<b/>></a>", "delete node //b", "<a>]]<![CDATA[]]>></a>"),
        ("<a>\r<b/>\n</a>", "delete node //b", "<a>\r<![CDATA[]]>\n</a>"),
        (
            "<a><!--x--><?p  y?></a>",
            "replace value of node //comment() with 'z'",
            "<a><!--z--><?p  y?></a>",
        ),
        ("<a><?p y?></a>", "rename node //processing-instruction() as 'q'", "<a><?q y?></a>"),
        (
            "\n<?xml version='1.0'?>\n<a/>\n",
            "insert node <!--c--> as first into /",
            "\n<?xml version='1.0'?>\n<!--c--><a/>\n",
        ),
        ("<a/>\n", "replace node /a with <b/>", "<b/>\n"),
        (
            "<a xmlns='u'/>",
            "insert node (<b/>, <c xmlns='u'/>) into /*",
            "<a xmlns='u'><b xmlns=\"\"/><c/></a>",
        ),
        ("<a><b/></a>", "rename node //b as QName('u', 'p:b')", '<a><p:b xmlns:p="u"/></a>'),
        (
            "<a><b xmlns=''/><c/></a>",
            "for $e in //* return rename node $e as QName('u', name($e))",
            "<a xmlns=\"u\"><b xmlns='u'/><c/></a>",
        ),
        ("<ሀ>€<😀 €='1'/><b/></ሀ>", "delete node //b, delete node //@*", "<ሀ>€<😀/></ሀ>"),
        (MARKUP_ENTITY + "<a>&e;&t;<d/></a>", "delete node //d", MARKUP_ENTITY + "<a>&e;&t;</a>"),
        (
            MARKUP_ENTITY + "<a>&e;&t;&e;</a>",
            "delete node (//c)[2]",
            MARKUP_ENTITY + "<a>&e;&t;x<b></b>y</a>",
        ),
        (
            MARKUP_ENTITY + "<a>w&e;</a>",
            "delete node /a/text()[1]",
            MARKUP_ENTITY + "<a><b>&f;</b>y</a>",
        ),
        (
            DEFAULTS + "<a><b/></a>",
            "replace value of node //@k with 'w'",
            DEFAULTS + '<a><b k="w"/></a>',
        ),
        (DEFAULTS + "<a><b/></a>", "rename node //b as 'c'", DEFAULTS + '<a><c k="v"/></a>'),
        (
            "<a><b/></a>",
            ["insert node <c/> after //b", "insert node <d/> after //b"],
            "<a><b/><d/><c/></a>",
        ),
        (
            "<a><b/></a>",
            ["insert node <c/> after //b", "insert node <d/> into //c"],
            "<a><b/><c><d/></c></a>",
        ),
        ("<a><b><c/></b></a>", ["rename node //b as 'x'", "delete node /a/x/c"], "<a><x></x></a>"),
        ("<a>x<b/>y</a>", ["delete node //b", "replace node /a/text() with 'z'"], "<a>z</a>"),
    ],
)
def test_bytes(path, before, updates, after):
    assert edited(path, before.encode(), updates).decode() == after


@pytest.mark.parametrize(
    ("name", "codec", "mark", "old", "new"),
    [
        ("UTF-8", "utf-8", codecs.BOM_UTF8, "é", "é日"),
        ("UTF-16", "utf-16-le", codecs.BOM_UTF16_LE, "é😀", "é日"),
        ("UTF-32", "utf-32-be", b"", "é😀", "é日"),
        ("ISO-8859-1", "latin-1", b"", "é", "é&#x65E5;"),
        ("Shift_JIS", "cp932", b"", "表髙", "&#xE9;日"),
        ("ISO-2022-JP", "iso-2022-jp", b"", "表", "&#xE9;日"),
    ],
)
def test_the_encoding_stays(path, name, codec, mark, old, new):
    padding = old * (BLOCK_SIZE // len(old.encode(codec)))
    document = f"<?xml version='1.0' encoding='{name}'?><a>{padding}<b>{{}}</b>{old}</a>"
    before, after = (mark + document.format(text).encode(codec) for text in (old, new))
    assert edited(path, before, "replace value of node //b with 'é日'") == after


def test_a_character_with_two_codes_keeps_the_one_it_had(path):
    document = b"<?xml version='1.0' encoding='windows-31j'?><a>\x87\x90%b\x81\xe0</a>"
    assert edited(path, document % b"<b/>", "delete node //b") == document % b""


def test_offsets_after_a_huge_comment(path):
    document = b"<a><!--" + b"line\n" * BLOCK_SIZE + b"-->%b</a>"
    assert edited(path, document % b"<b/>", "delete node //b") == document % b""


@pytest.mark.parametrize(("module", "suffix"), [(gzip, "gz"), (bz2, "bz2"), (lzma, "xz")])
def test_compressed_files_both_ways(path, module, suffix):
    data = edited(path, module.compress(b"<a><b/><c/><d/></a>"), "delete node //b")
    assert module.decompress(data) == b"<a><c/><d/></a>"
    relxml.edit_file(path, "delete node //c", path.with_name("plain.xml"))
    relxml.edit_file(path.with_name("plain.xml"), "delete node //d", path.with_suffix(f".{suffix}"))
    assert path.with_name("plain.xml").read_bytes() == b"<a><d/></a>"
    assert module.decompress(path.with_suffix(f".{suffix}").read_bytes()) == b"<a></a>"


def test_the_output_may_be_a_binary_file(path):
    output = io.BytesIO()
    assert edited(path, b"<a><b/></a>", "delete node //b", output=output) == b"<a><b/></a>"
    assert output.getvalue() == b"<a></a>"


@pytest.mark.parametrize(
    "update",
    [
        "delete nodes //none",
        "replace value of node //b with 'A'",
        "replace value of node //b/text() with 'A'",
        "replace value of node //@k with 'A'",
        "for $n in (//d, //@e) return replace value of node $n with normalize-space($n)",
        "rename node //b as 'b'",
        "replace node //c with <c/>",
    ],
)
def test_an_edit_that_changes_nothing_does_not_touch_the_file(path, update):
    path.write_text(
        "<!DOCTYPE a [<!ENTITY u '&#252;'><!ENTITY m 'M&u;&#37;&amp;'>]>"
        "<a k='&#65;'><b><![CDATA[A]]></b><c/><d e='&m;'>&m;</d></a>"
    )
    before = path.stat()
    assert relxml.edit_file(path, update) is False
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)
    assert os.listdir(path.parent) == [path.name]


def test_permissions_and_links_stay(path):
    path.write_text("<a><b/></a>")
    path.chmod(0o640)
    link = path.with_name("link.xml")
    link.symlink_to(path)
    assert relxml.edit_file(link, "delete node //b") is True
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("<a></a>", 0o640)


def test_a_name_that_the_encoding_lacks(path):
    data = b"<?xml version='1.0' encoding='US-ASCII'?><a><b/></a>"
    with pytest.raises(relxml.QueryError, match="SERE0008"):
        edited(path, data, "rename node //b as '日'")
    assert path.read_bytes() == data


@pytest.mark.parametrize(
    ("updates", "readings"),
    [
        (["delete nodes //b", "insert node <d/> into /a", "delete nodes //c[not(b)]"], 2),
        (["rename node //c as 'd'", "delete nodes //d"], 4),
    ],
)
def test_statements_share_a_pass_where_that_is_safe(path, updates, readings):
    reports = []
    edited(path, b"<a><c><b/></c></a>", updates, progress=lambda *report: reports.append(report))
    assert len(reports) == readings


def test_an_output_gets_a_copy_even_if_nothing_changes(path):
    path.write_bytes(b"<a >\r\n</a>")
    for updates in ([], "delete nodes //none", "rename node /a as 'a'"):
        output = io.BytesIO()
        assert relxml.edit_file(path, updates, output) is False
        assert output.getvalue() == b"<a >\r\n</a>"


def test_put_writes_only_if_the_edit_is_made(path):
    options = {"file_roots": [path.parent], "base_uri": path.as_uri()}
    update = "put(//b, 'b.xml'), rename node //b/c as 'd'"
    with pytest.raises(relxml.QueryError):
        edited(path, b"<a><b><c/></b></a>", [update, "error()"], **options)
    assert os.listdir(path.parent) == [path.name]
    relxml.edit_file(path, update, **options)
    assert path.with_name("b.xml").read_text().endswith("<b><d/></b>")


def test_a_node_in_an_external_entity(path):
    path.with_name("part.xml").write_text("<b/>")
    data = b"<!DOCTYPE a [<!ENTITY e SYSTEM 'part.xml'>]><a>&e;<c/></a>"
    after = edited(path, data, "delete node //b/following-sibling::c", external_entities=True)
    assert after == data.replace(b"<c/>", b"")
    with pytest.raises(relxml.DocumentError, match="external entity &e;"):
        relxml.edit_file(path, "delete node //b", external_entities=True)


def test_a_draft_finds_the_dtd_beside_the_file(path):
    path.with_name("a.dtd").write_text("<!ENTITY e 'x'>")
    data = b"<!DOCTYPE a SYSTEM 'a.dtd'><a><b>&e;</b></a>"
    after = edited(path, data, ["rename node //b as 'c'", "rename node //c[. = 'x'] as 'd'"])
    assert after == data.replace(b"b>", b"d>")


def test_a_deep_document(path):
    data = b"<a>" * 20_000 + b"<b/>" + b"</a>" * 20_000
    assert edited(path, data, "delete node //b") == data.replace(b"<b/>", b"")


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["missing.xml", "()"], {}, "no such file"),
        ([os.devnull, "()"], {}, "regular file"),
        (["a.xml", "()", io.StringIO()], {}, "binary file"),
        (["a.xml", "()", "missing/out.xml"], {}, "cannot write missing/out.xml"),
        ([io.BytesIO(b"<a/>"), "()"], {}, "by its path"),
        (["a.xml", "()"], {"timeout": 1e-9}, "timeout"),
        (["a.xml", "()"], {"doc": "a"}, "doc"),
        (["a.xml", "()"], {"varaibles": {}}, "not an option"),
    ],
)
def test_mistakes(path, monkeypatch, arguments, options, message):
    path.write_text("<a/>")
    monkeypatch.chdir(path.parent)
    with pytest.raises(relxml.Error, match=message):
        relxml.edit_file(*arguments, **options)
