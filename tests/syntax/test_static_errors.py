"""Static errors: their codes, their places and their advice."""

import pytest

import relxml
from tests.outcomes import outcome


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "XPST0003"),
        ("$missing, (", "XPST0003"),
        ("p:a, (", "XPST0003"),
        ("declare variable $a := 1; declare namespace p = 'u'; 1", "XPST0003"),
        ("module namespace m = 'u';", "XPST0003"),
        ("if (true()) then 1 else $missing", "XPST0008"),
        ("declare variable $a := $a; 1", "XPST0008"),
        ("for tumbling window $w in 1 start when $w return 1", "XPST0008"),
        ("1 instance of schema-element(a)", "XPST0008"),
        ("count(1, 2)", "XPST0017"),
        ("xs:NOTATION('a')", "XPST0017"),
        ("declare function local:f() external; local:f()", "XPST0017"),
        ("1 instance of xs:untyped", "XPST0051"),
        ("1 cast as xs:anyAtomicType", "XPST0080"),
        ("<p:a/>", "XPST0081"),
        ("declare namespace fn = ''; fn:true()", "XPST0081"),
        ("import schema 'u'; 1", "XQST0009"),
        ("<a xmlns:p='{1}'/>", "XQST0022"),
        ("xquery version '9'; 1", "XQST0031"),
        ("declare base-uri 'a'; declare base-uri 'b'; 1", "XQST0032"),
        ("declare namespace p = 'a'; declare namespace p = 'b'; 1", "XQST0033"),
        ("declare function local:f() {}; declare function local:f() {}; 1", "XQST0034"),
        ("declare default collation 'urn:none'; 1", "XQST0038"),
        ("function($a, $a) {}", "XQST0039"),
        ("<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", "XQST0040"),
        ("declare function f() {}; 1", "XQST0045"),
        ("declare %fn:x variable $a := 1; 1", "XQST0045"),
        ("declare variable $a := 1; declare variable $a := 1; 1", "XQST0049"),
        ("1 cast as xs:nothing", "XQST0052"),
        ("import module 'urn:none'; 1", "XQST0059"),
        ("declare function Q{}f() {}; 1", "XQST0060"),
        ("declare namespace xml = 'u'; 1", "XQST0070"),
        ("<a xmlns='u' xmlns='u'/>", "XQST0071"),
        ("validate { <a/> }", "XQST0075"),
        ("for $a in 1 order by $a collation 'urn:none' return 1", "XQST0076"),
        ("(# local:p #) {}", "XQST0079"),
        ("<a xmlns:p=''/>", "XQST0085"),
        ("xquery encoding '8'; 1", "XQST0087"),
        ("for $a at $a in 1 return 1", "XQST0089"),
        ("let $a := 1 return for $b in 1 group by $a return 1", "XQST0094"),
        ("declare default decimal-format zero-digit = '1'; 1", "XQST0097"),
        ("declare default decimal-format digit = '5'; 1", "XQST0098"),
        ("declare context item := 1; declare context item := 1; 1", "XQST0099"),
        ("for sliding window $w in 1 start $w when 1 end when 1 return 1", "XQST0103"),
        ("declare %public %private function local:f() {}; 1", "XQST0106"),
        ("declare option output:colour 'red'; 1", "XQST0109"),
        ("declare option output:indent 'no'; declare option output:indent 'no'; 1", "XQST0110"),
        ("declare decimal-format f; declare decimal-format f; 1", "XQST0111"),
        ("declare decimal-format f NaN = 'a' NaN = 'b'; 1", "XQST0114"),
        ("declare %public %public variable $a := 1; 1", "XQST0116"),
        ("<a></b>", "XQST0118"),
        ("%private function() {}", "XQST0125"),
        ("namespace-node()", "XQST0134"),
        ("declare revalidation skip; declare revalidation skip; 1", "XUST0003"),
        ("declare revalidation strict; 1", "XUST0026"),
    ],
)
def test_code(db, query, code):
    assert outcome(db, query) == code


def error_of(db, query):
    with pytest.raises(relxml.QueryError) as raised:
        db.query(query)
    return raised.value


def test_a_syntax_error_shows_the_line_a_caret_and_what_was_expected(db):
    error = error_of(db, "for $a in 1\r\n  retrun $a")
    assert (error.line, error.column) == (2, 3)
    assert str(error).splitlines() == [
        "XPST0003 at line 2, column 3: expected 'return' or another clause, found 'retrun'",
        "    retrun $a",
        "    ^",
    ]


@pytest.mark.parametrize(
    ("query", "advice"),
    [
        ("(1, 2", "expected ')' or an operator, found the end of the query"),
        ("if (1) then 2", "expected 'else'"),
        ("'open", "this string is not closed"),
        ("1 (: open", "this comment is not closed"),
        ("<a><b></a>", "expected the end tag </b>, found </a>"),
        ("<a>", "expected the end tag </a>"),
        ("cuont(1)", "did you mean fn:count?"),
        ("sqrt(4)", "did you mean math:sqrt?"),
        ("declare function local:total() {}; total()", "did you mean local:total?"),
        ("count()", "does not take 0 arguments"),
        ("let $price := 1 return $prize", "did you mean $price?"),
    ],
)
def test_advice(db, query, advice):
    assert advice in error_of(db, query).description


def test_the_caller_cannot_rebind_the_xml_prefix(db):
    assert outcome(db, "1", namespaces={"xml": "urn:other"}) == "XQST0070"
