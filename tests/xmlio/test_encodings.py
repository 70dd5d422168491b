"""A document gives the same answers however it was saved, or a message that names the cause."""

import bz2
import codecs
import gzip
import io
import lzma

import pytest
from lxml import etree

import relxml
from relxml.xmlio.source import BLOCK_SIZE


def declared(encoding, body):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{body}'


@pytest.mark.parametrize(
    ("name", "codec", "mark", "word"),
    [
        ("UTF-8", "utf-8", b"", "grüße𐌀"),
        ("UTF-8", "utf-8", codecs.BOM_UTF8, "grüße"),
        ("UTF-16", "utf-16-le", codecs.BOM_UTF16_LE, "grüße𐌀"),
        ("UTF-16", "utf-16-be", codecs.BOM_UTF16_BE, "grüße"),
        ("UTF-16LE", "utf-16-le", b"", "grüße"),
        ("UTF-32", "utf-32-le", codecs.BOM_UTF32_LE, "grüße"),
        ("UTF-32", "utf-32-be", b"", "grüße"),
        ("UTF-8", "utf-16-le", codecs.BOM_UTF16_LE, "notepad"),
        ("ISO-8859-1", "latin-1", b"", "grüße"),
        ("ISO-8859-7", "iso-8859-7", b"", "λέξη"),
        ("windows-1252", "cp1252", b"", "œuf€"),
        ("windows-1251", "cp1251", b"", "слово"),
        ("KOI8-R", "koi8-r", b"", "слово"),
        ("Shift_JIS", "shift_jis", b"", "表ソ"),
        ("Shift_JIS", "cp932", b"", "髙橋"),
        ("EUC-JP", "euc-jp", b"", "日本"),
        ("ISO-2022-JP", "iso-2022-jp", b"", "日本"),
        ("GB18030", "gb18030", b"", "汉字𠀀"),
        ("GB2312", "gbk", b"", "漢字"),
        ("Big5", "big5", b"", "漢字"),
        ("EUC-KR", "cp949", b"", "똠방"),
        ("x-windows-949", "cp949", b"", "똠방"),
        ("windows-874", "cp874", b"", "ไทย"),
        ("x-sjis", "cp932", b"", "髙橋"),
        ("IBM037", "cp037", b"", "grüße"),
    ],
)
def test_encoding(db, name, codec, mark, word):
    body = f'<{word} {word}="{word}">{word}</{word}>'
    db.loads(mark + declared(name, body).encode(codec), "a")
    assert db.query("/*").serialize() == body


@pytest.mark.parametrize("codec", ["utf-8", "utf-16", "shift_jis"])
def test_characters_that_straddle_blocks(db, codec):
    text = "x" + "日本語" * BLOCK_SIZE
    db.loads(declared(codec, f"<a>{text}</a>").encode(codec), "a")
    assert db.query("string(/a)").one() == text


def test_a_string_is_not_decoded_again(db):
    db.loads(declared("windows-1251", "<a>é</a>"), "a")
    assert db.query("string(/a)").one() == "é"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_line_ends_and_blank_lines_before_the_declaration(db, line_end):
    text = "\n\n" + declared("latin1", '<a b="1\n2">é\ny</a>\n')
    db.loads(text.replace("\n", line_end).encode("latin-1"), "a")
    assert db.query("/a").serialize() == '<a b="1 2">é\ny</a>'


@pytest.mark.parametrize(
    "xml",
    [
        "<ሰላም/>",
        "<a €='1'/>",
        "<ꙮ:a xmlns:ꙮ='urn:€' ꙮ:b='€'>€<!--€--><?Ĳ €?></ꙮ:a>",
        "<a>" + "<b/>" * BLOCK_SIZE + "<😀 a‿b='😀'>😀</😀></a>",
    ],
    ids=["element", "attribute", "prefix", "late"],
)
def test_fifth_edition_names(db, xml):
    db.loads(xml, "a")
    assert db.query("/*").serialize() == xml.replace("'", '"')


@pytest.mark.parametrize(
    ("data", "line", "column", "cause"),
    [
        (b"<a>\n caf\xe9</a>", 2, 5, "0xE9 are not valid in the encoding UTF-8; declare"),
        (declared("US-ASCII", "<a>é</a>").encode(), 2, 4, "0xC3 .* US-ASCII"),
        (declared("windows-1252", "<a>\x81</a>").encode("latin-1"), 2, 4, "0x81 .* windows-1252"),
        (declared("EUC-KR", "<a>x\xb0</a>").encode("latin-1"), 2, 5, "0xB0 .* EUC-KR"),
        (declared("UTF-16", "<a/>").encode(), 1, 31, "says UTF-16, but"),
        (declared("klingon", "<a/>").encode(), 1, None, "klingon is unknown"),
        (declared("base64", "<a/>").encode(), 1, None, "base64 is unknown"),
        (b"", 1, 1, "empty"),
        (b'{"a": 1}', 1, 1, "not XML"),
        (b"<a><b>", 1, 7, "cut short"),
        (b"<a>R&D dept</a>", 1, 7, "write &amp;"),
        (b"<a>1 < 2</a>", 1, 7, "write &lt;"),
        (b"<a>\x1b[0m</a>", 1, 4, "U\\+001B"),
        (b"\n\n<?xml version='1.0'?>\n<a></b>", 4, 6, "mismatched"),
        (b"<a/><a/>", 1, 5, "one root"),
        (b"<p:a/>", 1, 1, "xmlns"),
        ("<ሰ>ሰ</b>".encode(), 1, 7, "near: <ሰ>ሰ</b>"),
        ("<‿a/>".encode(), 1, 2, "<"),
    ],
)
def test_a_refusal_names_place_and_cause(db, data, line, column, cause):
    with pytest.raises(relxml.DocumentError, match=cause) as refusal:
        db.loads(data, "a.xml")
    assert (refusal.value.file, refusal.value.line, refusal.value.column) == ("a.xml", line, column)
    assert db.documents() == []


class Pipe(io.RawIOBase):
    """Gives a few bytes at a time, and cannot seek."""

    def __init__(self, data):
        self.data = io.BytesIO(data)

    def read(self, size=-1):
        return self.data.read(min(size, 3))


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_compressed_files_and_pipes(db, tmp_path, compress):
    data = compress(declared("UTF-16", "<a>é</a>").encode("utf-16"))
    (tmp_path / "any name").write_bytes(data)
    db.load(tmp_path / "any name")
    db.load(Pipe(data), "pipe")
    assert list(db.query("/a/string()")) == ["é", "é"]


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_a_truncated_compressed_file(db, compress):
    with pytest.raises(relxml.DocumentError, match="cannot be read"):
        db.load(io.BytesIO(compress(b"<a>text</a>")[:-9]), "a")


def test_an_lxml_tree_and_an_element_of_it(db):
    tree = etree.parse(io.BytesIO(b"<!--c--><a xmlns:p='u'><p:b/>tail</a>"))
    db.load(tree, "tree")
    db.load(tree.getroot()[0], "element")
    assert db.query("/", doc="tree").serialize() == '<!--c--><a xmlns:p="u"><p:b/>tail</a>'
    assert db.query("/", doc="element").serialize() == '<p:b xmlns:p="u"/>'


def test_progress_ends_at_the_size_of_the_file(db, tmp_path):
    size = (tmp_path / "a.xml").write_text("<a>" + "x" * 3 * BLOCK_SIZE + "</a>")
    reports = []
    db.load(tmp_path / "a.xml", progress=lambda *report: reports.append(report))
    assert len(reports) > 2
    assert reports[-1] == (size, size)
