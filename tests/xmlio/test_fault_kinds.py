"""Kinds of fault that XML tools have had, in model-written cases that need no outside data."""

import pytest

import relxml

LONG = "x" * 300
NAMES = "parse-xml(serialize(.))//* ! ('{' || namespace-uri() || '}' || local-name())"

CASES = {
    "no namespace under a default one": (
        '<a xmlns="urn:a"><b/></a>',
        ["replace node /*/* with <c><d xmlns='urn:a'/></c>", "insert node <e/> into //*:d"],
        NAMES,
        "{urn:a}a {}c {urn:a}d {}e",
    ),
    "a rename leaves the children's names": (
        "<a><b/></a>",
        ["rename node /a as QName('urn:a', 'a')"],
        NAMES,
        "{urn:a}a {}b",
    ),
    "a moved element keeps its prefix's meaning": (
        '<a><b xmlns:p="urn:1"><p:c/></b><d xmlns:p="urn:2"/></a>',
        ["insert node //*:c into //d, delete node //b"],
        NAMES,
        "{}a {}d {urn:1}c",
    ),
    "attributes swap names": (
        '<a b="1" c="2"/>',
        ["rename node //@b as 'c', rename node //@c as 'b'"],
        "//@b, //@c",
        "2 1",
    ),
    "text merges around a deleted element": (
        "<a>1<b/>4</a>",
        ["insert node '2' before //b, insert node '3' after //b, delete node //b"],
        "count(//text()), //a[text() = '1234']",
        "1 1234",
    ),
    "long values differ only in the middle": (
        f'<r><a k="{LONG}1{LONG}" n="1"/><a k="{LONG}2{LONG}" n="2"/></r>',
        [],
        f"//a[@k = '{LONG}2{LONG}']/@n",
        "2",
    ),
    "a value is split by markup": (
        "<r><a>fo<b>o</b></a><a>f<!--c-->oo</a><a>foo<b/></a><a>fo</a></r>",
        ["insert node <b>o</b> into //a[4]"],
        "count(//a[. = 'foo']), count(//a[text() = 'foo'])",
        "4 1",
    ),
    "text that looks like a number": (
        '<r><a k="0010">1e3</a><a k="10">1000</a></r>',
        ["insert node <a k='10.0'>1000.0</a> into /r"],
        "//a[@k = '10'], //a[. = 1000]/@k",
        "1000 0010 10 10.0",
    ),
    "names that are keywords": (
        "<for><div/><text>t</text><select/></for>",
        ["rename node //div as 'union'"],
        "(//union union /for/text) ! name()",
        "union text",
    ),
    "depth": (
        "<a>" * 1500 + "x" + "</a>" * 1500,
        ["insert node <b>y</b> into (//a)[last()]", "insert node (//a)[1001] as first into /a"],
        "count(//a), //b/count(ancestor::*), /a",
        "2000 501 1500 xyxy",
    ),
    "many attributes": (
        "<a " + " ".join(f'b{n}="{n}"' for n in range(300)) + ">t</a>",
        ["delete nodes //@*[. mod 2 = 0]", "insert node <c/> as first into /a"],
        "count(//@*), //@b299, /a/node() ! name()",
        "150 299 c ",
    ),
    "large texts merge": (
        f"<a>{LONG * 2000}<b/>{LONG * 2000}</a>",
        ["delete node //b", "insert node attribute k {/a} into /a"],
        "//text() ! string-length(), count(/a[@k = .])",
        "1200000 1",
    ),
}


@pytest.mark.parametrize("options", [{}, {"page_slots": 8}], ids=["normal-pages", "8-slots"])
@pytest.mark.parametrize("case", CASES)
def test_case(case, options):
    xml, updates, query, expected = CASES[case]
    with relxml.connect(":memory:", **options) as db:
        db.loads(xml, "case")
        for update in updates:
            db.update(update)
        assert db.query(f"string-join(({query}), ' ')").one() == expected
        assert db.check() == []
