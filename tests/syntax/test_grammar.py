"""The places where XQuery's grammar is easy to get wrong."""

import pytest

from tests.outcomes import outcome, strings


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("1 + 2 * 3 - 4", "3"),
        ("10 - 3 - 2", "5"),
        ("- - 2, -+-+-2, 2--2", "2 -2 4"),
        ("1 to 2 + 1", "1 2 3"),
        ("1 || 2 + 3 = '15'", "true"),
        ("1 = 2 and 1 = 2 or 1 = 1", "true"),
        ("-1 => abs()", "1"),
        ("'a' => upper-case() => concat('b') => (string-length#1)()", "2"),
        ("-2 ! (. + 1)", "-3"),
        ("'4' cast as xs:integer + 1", "5"),
        ("4 treat as item() + - 5", "-1"),
        ("1 instance of (xs:integer)? and () instance of empty-sequence()", "true"),
        ("1 = 2 = 3", "XPST0003"),
        ("1 or 1 = 2 = 3", "XPST0003"),
        ("1 to 2 to 3", "XPST0003"),
        ("1 + if (1) then 2 else 3", "XPST0003"),
    ],
)
def test_precedence(db, query, expected):
    assert strings(db, query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("1 (: a (: nested :) comment :) + (::) 1", "2"),
        ("'(: not a comment :)'", "(: not a comment :)"),
        ("""'it''s', "a ""b"" &amp; &#x41;&#66;" """, 'it\'s a "b" & AB'),
        ("1., .5, 1.5e1, 007", "1 0.5 15 7"),
        ("string-length('a\r\nb\rc')", "5"),
        ("let $é·1 := 2 return $é·1", "2"),
        ("let $a-b := 3, $a := 2, $b := 1 return ($a-b, $a - $b, $a -$b)", "3 1 1"),
        ("Q{http://www.w3.org/2005/xpath-functions}abs(-1)", "1"),
        ("let $m := map{'a':1} return map{$m?a:true()}?1", "true"),
        ("``[a `{1 to 2}` {b} `{}`c]``", "a 1 2 {b} c"),
        ("(# local:hint anything ' #) { 5 }", "5"),
        ("10div 3", "XPST0003"),
        ("'a & b'", "XPST0003"),
        ("'&#0;'", "XQST0090"),
        ("'&#" + "9" * 5000 + ";'", "XQST0090"),
        ("'\x01'", "XPST0003"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_tokens(db, query, expected):
    assert strings(db, query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("/r/(div div div)", "1"),
        ("/r/(for $for in for return return)", "3"),
        ("/r/(if (if) then then else else)", "5"),
        ("/r/(element, element element { element })", "7 7"),
        ("/r/(delete, copy, text)", "8 9 10"),
        ("/r/(*[1] * *[1])", "4"),
        ("count(/), count(/*), count(//*:if)", "1 1 1"),
        ("/ * 5", "XPST0003"),
        ("/r/namespace::*", "XPST0003"),
    ],
)
def test_no_word_is_reserved(db, query, expected):
    names = ["div", "return", "for", "then", "if", "element", "delete", "copy", "text"]
    db.loads(f"<r>{''.join(f'<{n}>{i}</{n}>' for i, n in enumerate(names, 2))}</r>", "r")
    assert strings(db, query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("<a> <b/> {1} </a>", "<a><b/>1</a>"),
        ("declare boundary-space preserve; <a> {1} </a>", "<a> 1 </a>"),
        ("<a> &#32; </a>", "<a>   </a>"),
        ("<a> <![CDATA[]]> </a>", "<a>  </a>"),
        ("<a>{{'\"}}(:x:)<![CDATA[<{]]></a>", "<a>{'\"}(:x:)&lt;{</a>"),
        ("<a b='x\n{1, 2}''{{&#10;'/>", '<a b="x 1 2\'{&#xA;"/>'),
        ("<a><!-- - --><?p  x ?></a>", "<a><!-- - --><?p x ?></a>"),
        ("<a b='{namespace-uri(<p:c/>)}' xmlns:p='u'/>", '<a xmlns:p="u" b="u"/>'),
        ("<a b='{<c d='{namespace-uri(<e/>)}'/>/@d}' xmlns='u'/>/string(@b)", '"u"'),
        ("<a>}</a>", "XPST0003"),
        ("<a b='<'/>", "XPST0003"),
        ("<a b='1'c='2'/>", "XPST0003"),
        ("<!-- -- -->", "XPST0003"),
        ("<?xml x?>", "XPST0003"),
    ],
)
def test_direct_constructors(db, query, expected):
    assert outcome(db, query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("let $x := 1 let $x := $x + 1 return $x", "2"),
        ("declare variable $a := $b; declare variable $b := 2; $a", "2"),
        ("declare variable $x := 1; (let $x := 2 return $x), $x", "2, 1"),
        (
            "declare function local:a() { local:b() }; declare function local:b() {3}; local:a()",
            "3",
        ),
        ("for $x in 1 to 4 let $y := $x group by $k := $x mod 2 return sum($y)", "4, 6"),
        ("try { error() } catch * { local-name-from-QName($err:code) }", '"FOER0000"'),
    ],
)
def test_scopes(db, query, expected):
    assert outcome(db, query) == expected
