"""Node constructors, their namespace rules, and the functions on nodes."""

import pytest


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('<a>{1, 2}{3}x{[4, [5]], text { "" }, 6}</a>', "<a>1 23x4 56</a>"),
        ('count(<a>x{document { "y" }}{"z"}</a>/node())', "1"),
        (
            '<a b="{1, 2}{3}">{attribute c { 4 }, comment { 5 }}<?p q?></a>',
            '<a b="1 23" c="4"><!--5--><?p q?></a>',
        ),
        (
            "let $b := <b/> let $a := <a>{$b, $b}</a> return (count($a/b), $a/b[1] is $b, "
            "exists($b/..))",
            "2 false false",
        ),
        (
            "declare function local:same($x) { $x }; let $b := <b/> return "
            "(<a>{local:same($b)}</a>, $b/..)",
            "<a><b/></a>",
        ),
        ('count(text { () }), string(<a xml:id=" x "/>/@xml:id)', "0 x"),
        ("``[a`{1, 2}`b]``", "a1 2b"),
        ("<a>x{attribute b { 1 }}</a>", "XQTY0024"),
        ('<a b="1">{attribute b { 2 }}</a>', "XQDY0025"),
        ("<a>{abs#1}</a>", "XQTY0105"),
        ("document { attribute b { 1 } }", "XPTY0004"),
        ('comment { "a--b" }', "XQDY0072"),
        ('processing-instruction { "XML" } { }', "XQDY0064"),
        ('element { "p:a" } { }', "XQDY0074"),
        ("attribute xmlns { }", "XQDY0044"),
    ],
)
def test_content(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('let $b := <b/> return <a xmlns="u">{$b}</a>', '<a xmlns="u"><b xmlns=""/></a>'),
        (
            '<a xmlns:p="u">{attribute { QName("v", "p:b") } { }}</a>',
            '<a xmlns:p="u" xmlns:p_1="v" p_1:b=""/>',
        ),
        ('element a { namespace p { "u" } }', '<a xmlns:p="u"/>'),
        ('element a { namespace p { "u" }, namespace p { "v" } }', "XQDY0102"),
        ('namespace xml { "u" }', "XQDY0101"),
        (
            'let $b := <b xmlns:q="v"/> return sort(in-scope-prefixes(<a xmlns:p="u">{$b}</a>/b))',
            "p q xml",
        ),
        (
            'declare copy-namespaces no-preserve, inherit; let $b := <b xmlns:q="v"/> return '
            'sort(in-scope-prefixes(<a xmlns:p="u">{$b}</a>/b))',
            "p xml",
        ),
        (
            'declare copy-namespaces preserve, no-inherit; let $b := <b xmlns:q="v"/> return '
            'sort(in-scope-prefixes(<a xmlns:p="u">{$b}</a>/b))',
            "q xml",
        ),
    ],
)
def test_namespaces(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            '<p:a xmlns:p="u"/> ! (name(), local-name(), namespace-uri(), has-children())',
            "p:a a u false",
        ),
        (
            'document { <a><b/>x<b c=""/></a> }//(@c, text()) ! path()',
            "/Q{}a[1]/text()[1] /Q{}a[1]/Q{}b[2]/@c",
        ),
        (
            'declare base-uri "urn:x/y/z"; base-uri(<a xml:base="b/"><c xml:base="../d"/></a>/c)',
            "urn:x/y/d",
        ),
        ('<a xml:lang="en-GB"><b/></a>/b ! (lang("EN"), lang("e"))', "true false"),
        ('document { <a><b xml:id="x"/><c xml:id="y"/></a> }/id("y x z") ! name()', "b c"),
        ('id("x", <a/>)', "FODC0001"),
        (
            "let $n := <a><b><c/></b><d/></a>//* return (innermost($n), outermost($n)) ! name()",
            "c d b d",
        ),
        ('count(distinct-values(<a b="" c="">x</a>/(., @*, node()) ! generate-id()))', "4"),
        ("1 ! name()", "XPTY0004"),
        ("position()", "XPDY0002"),
    ],
)
def test_functions_on_nodes(evaluate, query, expected):
    assert evaluate(query) == expected
