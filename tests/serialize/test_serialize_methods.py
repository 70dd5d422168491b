"""The output methods: query, parameters, expected text."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import relxml
from relxml.xmlio.serialize import write

XHTML = "http://www.w3.org/1999/xhtml"
HTML = {"method": "html"}
JSON = {"method": "json"}
ADAPTIVE = {"method": "adaptive"}
INDENT = {"indent": True}

XML_CASES = [
    ("1, 2, <a/>, 'x', text {'y'}, 'z', [3, [4]]", {}, "1 2<a/>xyz 3 4"),
    ("'', '', 1", {}, "  1"),
    ("1, <a/>, [2, 3], text {'x'}", {"item_separator": "|"}, "1|<a/>|2|3|x"),
    ("1, 2", {"item_separator": ""}, "12"),
    ("<a b='&lt;&quot;&#9;&#10;'>&amp;&gt;&#13;</a>", {},
     '<a b="&lt;&quot;&#x9;&#xA;">&amp;&gt;&#xD;</a>'),
    ("'&#x7F;&#x85;&#x2028;é'", {}, "&#x7F;&#x85;&#x2028;é"),
    ("document {<!--c-->, <?p?>, <?q r?>}", {}, "<!--c--><?p?><?q r?>"),
    ("<a xmlns='u' xmlns:p='v'><p:b xmlns:p='v'><c xmlns=''/></p:b></a>/*", {"encoding": "ascii"},
     '<p:b xmlns="u" xmlns:p="v"><c xmlns=""/></p:b>'),
    ("<a b='é'>€</a>", {"encoding": "US-ASCII"}, '<a b="&#xE9;">&#x20AC;</a>'),
    ("<a>é€</a>", {"encoding": "ISO-8859-1"},
     '<?xml version="1.0" encoding="ISO-8859-1"?><a>é&#x20AC;</a>'),
    ("<a/>", {"standalone": True}, '<?xml version="1.0" encoding="UTF-8" standalone="yes"?><a/>'),
    ("<!--c-->, <a/>", {"doctype_system": 'a".dtd'}, "<!--c--><!DOCTYPE a SYSTEM 'a\".dtd'><a/>"),
    ("<a/>", {"doctype_system": "s", "doctype_public": "p"}, '<!DOCTYPE a PUBLIC "p" "s"><a/>'),
    ("<a>{'x]]>y'}<b>&lt;</b></a>", {"cdata_section_elements": ["a"]},
     "<a><![CDATA[x]]]]><![CDATA[>y]]><b>&lt;</b></a>"),
    ("<a xmlns='u'>x€</a>", {"cdata_section_elements": "{u}a", "encoding": "ascii"},
     '<a xmlns="u"><![CDATA[x]]>&#x20AC;</a>'),
    ("<a b='$'>$&lt;</a>", {"use_character_maps": {"$": "<%"}}, '<a b="<%"><%&lt;</a>'),
    ("'e&#x301;'", {"normalization_form": "NFC"}, "é"),
]  # fmt: skip

INDENTATION_CASES = [
    ("<a><b><c/></b><!--x--></a>", INDENT, "<a>\n  <b>\n    <c/>\n  </b>\n  <!--x-->\n</a>"),
    ("<a>{' '}<b>{' '}</b>{'&#10;'}</a>", INDENT, "<a>\n  <b> </b>\n</a>"),
    ("<a><p><b><i/></b> late</p></a>", INDENT, "<a>\n  <p><b><i/></b> late</p>\n</a>"),
    ("<a xml:space='preserve'><b><c/></b></a>", INDENT, '<a xml:space="preserve"><b><c/></b></a>'),
    ("<a><b><c/></b></a>", {**INDENT, "suppress_indentation": "b"}, "<a>\n  <b><c/></b>\n</a>"),
    ("<a/>, <b/>, 'x', <c/>", INDENT, "<a/>\n<b/>x<c/>"),
    ("<div><p><b>x</b><i>y</i></p><pre><p/></pre></div>", HTML | INDENT,
     "<div>\n  <p><b>x</b><i>y</i></p>\n  <pre><p></p></pre>\n</div>"),
    ("map {'a': [1, []]}", JSON | INDENT, '{\n  "a": [\n    1,\n    []\n  ]\n}'),
]  # fmt: skip

HTML_CASES = [
    ("<html><BR/><p/></html>", HTML, "<!DOCTYPE html><html><BR><p></p></html>"),
    ("<script a='&amp;'>&amp;<p b='&amp;'>&lt;</p></script>", HTML,
     '<script a="&amp;">&<p b="&"><</p></script>'),
    ("<html><wbr/></html>", {**HTML, "version": "4.01"}, "<html><wbr></wbr></html>"),
    ("<head><meta charset='x'/><title/></head>", HTML,
     '<head><meta http-equiv="Content-Type" content="text/html; charset=UTF-8">'
     "<title></title></head>"),
    ("<head/>", {**HTML, "include_content_type": False}, "<head></head>"),
    ("<script>a &lt; b &amp;&amp; c</script>", HTML, "<script>a < b && c</script>"),
    ("<input checked='checked' value='value'/>", HTML, '<input checked value="value">'),
    ("<a href='é x?a&amp;b' title='é&lt;'/>", HTML, '<a href="%C3%A9 x?a&amp;b" title="é<"></a>'),
    ("<p><x xmlns='u'/><?a b?></p>", HTML, '<p><x xmlns="u"/><?a b></p>'),
    (f"<h:p xmlns:h='{XHTML}'><h:br/><h:b/></h:p>", {"method": "xhtml"},
     f'<p xmlns="{XHTML}"><br /><b></b></p>'),
    ("<br/>", {"method": "xhtml", "html_version": 4}, "<br></br>"),
]  # fmt: skip

OTHER_CASES = [
    ("<a b='c'>&lt;<!--x-->y</a>, 1, 2", {"method": "text"}, "<y1 2"),
    ("()", JSON, "null"),
    ("[1, 2.5, 1e20, true(), (), xs:date('2020-01-02')]", JSON,
     '[1,2.5,1.0E20,true,null,"2020-01-02"]'),
    ("'\"\\/&#10;&#x80;'", JSON, r'"\"\\\/\n\u0080"'),
    ("'&#x1D11E;'", {**JSON, "encoding": "ascii"}, r'"\uD834\uDD1E"'),
    ("<a>b</a>", JSON, r'"<a>b<\/a>"'),
    ("<a>b</a>", {**JSON, "json_node_output_method": "text"}, '"b"'),
    ("map {1: 1, '1': 2}", {**JSON, "allow_duplicate_names": True}, '{"1":1,"1":2}'),
    ("'a\"b', 1.50, 1200e0, -0e0, false()", ADAPTIVE, '"a""b"\n1.5\n1.2e3\n-0.0e0\nfalse()'),
    ("map {'k': (attribute a {'<'}, [xs:dayTimeDuration('PT1S'), ()])}", ADAPTIVE,
     'map{"k":(a="&lt;",[xs:duration("PT1S"),()])}'),
    ("count#1, function() {1}, QName('u', 'n'), namespace p {'u'}", ADAPTIVE,
     'fn:count#1\n(anonymous-function)#0\nQ{u}n\nxmlns:p="u"'),
]  # fmt: skip


@pytest.mark.parametrize(
    ("query", "parameters", "expected"), XML_CASES + INDENTATION_CASES + HTML_CASES + OTHER_CASES
)
def test_output(db, query, parameters, expected):
    assert db.query(query).serialize(**parameters) == expected


@pytest.mark.parametrize(
    ("query", "parameters", "code"),
    [
        ("<a/>, attribute b {1}", {}, "SENR0001"),
        ("[map {}]", {"method": "text"}, "SENR0001"),
        ("<a/>, <b/>", {"doctype_system": "s"}, "SEPM0004"),
        ("<a/>", {"standalone": True, "omit_xml_declaration": True}, "SEPM0009"),
        ("<a/>", {"undeclare_prefixes": True}, "SEPM0010"),
        ("1", {"indent": "perhaps"}, "SEPM0016"),
        ("1", {"method": "yaml"}, "SEPM0016"),
        ("1", {"cdata_section_elements": 3}, "SEPM0016"),
        ("1", {"idnent": True}, "SEPM0017"),
        ("<é/>", {"encoding": "ascii"}, "SERE0008"),
        ("'é'", {"method": "text", "encoding": "ascii"}, "SERE0008"),
        ("<p>&#x80;</p>", {**HTML, "html_version": 4}, "SERE0014"),
        ("<?a b>c?>", HTML, "SERE0015"),
        ("xs:double('NaN')", JSON, "SERE0020"),
        ("count#1", JSON, "SERE0021"),
        ("map {1: 1, '1': 2}", JSON, "SERE0022"),
        ("[(1, 2)]", JSON, "SERE0023"),
        ("1", {"encoding": "rot13"}, "SESU0007"),
        ("1", {"normalization_form": "fully-normalized"}, "SESU0011"),
        ("1", {"version": "2.0"}, "SESU0013"),
    ],
)
def test_error(db, query, parameters, code):
    result = db.query(query)
    with pytest.raises(relxml.QueryError) as raised:
        result.serialize(**parameters)
    assert raised.value.code == code


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({}, "é".encode()),
        ({"byte_order_mark": True}, "\ufeffé".encode()),
        ({"encoding": "UTF-16"}, b"\xfe\xff\x00\xe9"),
        ({"encoding": "UTF-16", "byte_order_mark": False}, b"\x00\xe9"),
        ({"encoding": "ISO-8859-1", "method": "text"}, b"\xe9"),
    ],
)
def test_bytes(parameters, expected):
    file = io.BytesIO()
    write(["é"], parameters, file)
    assert file.getvalue() == expected


@pytest.mark.parametrize("parameters", [{}, INDENT, HTML], ids=str)
def test_a_deep_document_is_written_without_recursion(db, parameters):
    db.loads("<div>" * 3000 + "x" + "</div>" * 3000, "deep")
    written = db.query("/").serialize(**parameters)
    assert "".join(written.split()) == "<div>" * 3000 + "x" + "</div>" * 3000


@pytest.mark.parametrize("parameters", [JSON, ADAPTIVE], ids=str)
def test_deep_arrays_are_written_without_recursion(db, parameters):
    nested = db.query("fold-left(1 to 3000, 0, function($inner, $_) { [$inner] })")
    assert nested.serialize(**parameters) == "[" * 3000 + "0" + "]" * 3000


def test_text_beyond_the_look_ahead_gets_no_whitespace_beside_it(db):
    written = db.query("<a>{(1 to 5000) ! <b/>}text<b/></a>").serialize(indent=True)
    assert written.endswith("<b/><b/>text<b/></a>")


@given(
    text=st.text("a<>&]\"'\r\n\t\x85\u2028é\U0001d11e", min_size=1),
    encoding=st.sampled_from(["UTF-8", "US-ASCII", "ISO-8859-1"]),
    cdata=st.sampled_from(["", "a"]),
)
def test_a_parser_reads_back_the_same_characters(db, text, encoding, cdata):
    result = db.query("<a b='{$text}'>{$text}</a>", variables={"text": text})
    written = result.serialize(encoding=encoding, cdata_section_elements=cdata)
    parsed = etree.fromstring(written.encode(encoding))
    assert (parsed.text, parsed.get("b")) == (text, text)
