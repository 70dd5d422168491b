"""Where serialization parameters come from: the prolog, a parameter document, `fn:serialize`."""

import pytest

import relxml

OUTPUT = "http://www.w3.org/2010/xslt-xquery-serialization"
PROLOG = f"declare namespace output = '{OUTPUT}';"


def element(content):
    name = "output:serialization-parameters"
    return f"<{name} xmlns:output='{OUTPUT}' xmlns:p='u'>{content}</{name}>"


def test_keywords_override_the_prolog(db):
    options = "declare option output:method 'text'; declare option output:item-separator '|';"
    result = db.query(f"{PROLOG} {options} <a>1</a>, 2")
    assert result.serialize() == "1|2"
    assert result.serialize(item_separator=";") == "1;2"
    assert result.serialize(method="xml") == "<a>1</a>|2"


def test_the_prolog_overrides_its_parameter_document_which_obeys_file_roots(tmp_path):
    document = tmp_path / "output.xml"
    document.write_text(element("<output:method value='text'/><output:item-separator value='|'/>"))
    query = f"""{PROLOG} declare option output:parameter-document '{document.as_uri()}';
        declare option output:item-separator '+'; <a>1</a>, 2"""
    with relxml.connect(":memory:", file_roots=[tmp_path]) as db:
        assert db.query(query).serialize() == "1+2"
    with relxml.connect(":memory:") as db, pytest.raises(relxml.QueryError, match="XQST0119"):
        db.query(query).serialize()


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("()", '<a xmlns="u">x</a>'),
        ("map {'method': 'text', 'indent': (), 'unknown': 1}", "x"),
        ("map {'method': QName('', 'text'), 'use-character-maps': map {'x': 'y'}}", "y"),
        ("map {'cdata-section-elements': QName('u', 'a')}", '<a xmlns="u"><![CDATA[x]]></a>'),
        (element("<output:cdata-section-elements value='p:a'/>"), '<a xmlns="u"><![CDATA[x]]></a>'),
        (element("<output:method value='text'/><p:extension/>"), "x"),
    ],
)
def test_fn_serialize(db, options, expected):
    assert db.query(f"serialize(<a xmlns='u'>x</a>, {options})").one() == expected


MAPPED = "<output:character-map character='a' map-string='b'/>"


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ("'text'", "XPTY0004"),
        ("map {'indent': 'yes'}", "XPTY0004"),
        ("map {'use-character-maps': map {'ab': 'c'}}", "SEPM0016"),
        (element("<output:indent value='perhaps'/>"), "SEPM0017"),
        (element("<output:outdent value='yes'/>"), "SEPM0017"),
        (
            element(f"<output:use-character-maps>{MAPPED * 2}</output:use-character-maps>"),
            "SEPM0018",
        ),
        (element("<output:indent value='no'/>" * 2), "SEPM0019"),
    ],
)
def test_fn_serialize_refuses(db, options, code):
    with pytest.raises(relxml.QueryError, match=code):
        db.query(f"serialize(1, {options})").one()
