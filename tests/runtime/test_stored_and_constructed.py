"""Random expressions give the same on a stored document and on the same document in memory.

elementpath is a second oracle for the paths. Set RELXML_FUZZ_ROUNDS for a longer run.
"""

import os
import random

import elementpath
import pytest
from elementpath.xpath31 import XPath31Parser
from lxml import etree

import relxml
from tests.outcomes import outcome

ROUNDS = int(os.environ.get("RELXML_FUZZ_ROUNDS", "30"))
NAMESPACES = {"p": "urn:p", "d": "urn:d"}
DOWNWARD = ["child", "child", "descendant", "descendant-or-self", "self"]
AXES = [*DOWNWARD, "parent", "ancestor", "ancestor-or-self"]
AXES += ["following", "following-sibling", "preceding", "preceding-sibling"]
NAME_TESTS = ["*", "*", "a", "b", "p:a", "*:a", "d:*"]
KIND_TESTS = ["node()", "node()", "text()", "comment()", "processing-instruction()"]
RARE_TESTS = ["element(a, xs:untyped)", "document-node(element(a))", "processing-instruction(t)"]
ATTRIBUTE_STEPS = ["@*", "@k", "@p:k", "@xml:*"]
CONDITIONS = ["1", "2", "last()", "position() > 1", "@k", "@k = '1'", ". = '2'", "not(*)"]
ATTRIBUTES = ["k='1'", "k='2'", "p:k='x'", "xml:lang='en-GB'", "xml:base='s/'", "xml:id='i1'"]
BINDINGS = [("xmlns", "urn:d"), ("xmlns", ""), ("xmlns:q", "urn:q")]
USES = [
    "$s",
    "$s ! (path(), name(), node-name(), namespace-uri(), string(), data(), has-children())",
    "$s ! (base-uri(), lang('en'), nilled(), root() is $d), $d/id('i1')",
    "$s[self::*] ! array { sort(in-scope-prefixes(.)), namespace-uri-for-prefix('', .) }",
    "($s | $t, '-', $s intersect $t, '-', $s except $t) ! (if (. = '-') then . else path())",
    "for $x in $s[position() < 4], $y in $t[position() < 4] "
    "return [$x is $y, $x << $y, deep-equal($x, $y), generate-id($x) = generate-id($y)]",
    "innermost($s) ! path(), outermost(($t, $s)) ! path()",
    "reverse($s)/.. ! path(), ($t, $s)/node()[1] ! path(), subsequence($s, 2, 2)/string()",
    "$s = $t, $s != '1', distinct-values($s), index-of($s, '1'), sum($s[. = ('1', '2')])",
    "for $x in $s group by $k := name($x) order by $k descending return [$k, count($x/*)]",
    "<o xmlns:p='urn:other'>{ $s[1], $t[not(self::attribute())] }</o> ! (., .//node() ! path())",
    "<o xmlns='urn:o'>{ $s[self::*] }</o>//* ! array { sort(in-scope-prefixes(.)), base-uri() }",
    "let $o := <o>{ $s[self::*] }</o> return ($o/* intersect $s, $o/*/.. is $o, string($o))",
    "document { $s[not(self::attribute())] } ! (., count(node()))",
    "serialize($s[not(self::attribute())], map { 'indent': true() })",
    "$s[self::*] ! (. transform with { delete node *[1], insert node 't' into . })",
    "$s ! (typeswitch (.) case element(a) return 1 case attribute(k) | text() return 2 "
    "case document-node(element(*)) return 3 default return data() instance of xs:string)",
]


def element(generator, depth, scope=None):
    """No declaration repeats one in `scope`: only the store would keep it as written."""
    name = generator.choice(["a", "a", "b", "p:a"])
    chosen = {each.partition("=")[0]: each for each in generator.sample(ATTRIBUTES, 2)}
    attributes = [each for each in chosen.values() if generator.random() < 0.5]
    name_of_binding, uri = generator.choice(BINDINGS)
    if is_root := scope is None:
        scope = {"xmlns": ""}
        attributes.append("xmlns:p='urn:p'")
    elif generator.random() < 0.2 and scope.get(name_of_binding) != uri:
        scope = scope | {name_of_binding: uri}
        attributes.append(f"{name_of_binding}='{uri}'")
    leaves = ["1", "2", "x &amp; y", " ", "<!--1-->", "<?t 2?>"]
    content = "".join(
        element(generator, depth - 1, scope)
        if generator.random() < 0.6
        else generator.choice(leaves)
        for _ in range(generator.randrange(3 * is_root, 5) if depth else generator.randrange(2))
        if depth > -1
    )
    return f"<{name} {' '.join(attributes)}>{content}</{name}>"


def step(generator, tests, depth):
    text = f"{generator.choice(AXES)}::{generator.choice(tests)}"
    while generator.random() < 0.3:
        nests = depth and generator.random() < 0.4
        text += f"[{step(generator, tests, depth - 1) if nests else generator.choice(CONDITIONS)}]"
    return text


def path(generator, tests, attribute_share):
    steps = [f"descendant::{generator.choice(tests)}"]
    for _ in range(generator.randrange(3)):
        is_attribute = generator.random() < attribute_share
        steps.append(
            generator.choice(ATTRIBUTE_STEPS) if is_attribute else step(generator, tests, 2)
        )
    return "/".join(steps)


@pytest.fixture(params=range(6))
def trial(request):
    """A random generator, a document, and a database that holds it on tiny pages."""
    generator = random.Random(request.param)
    xml = f"<!--first-->{element(generator, 3)}<?t last?>"
    with relxml.connect(":memory:", page_slots=8) as db:
        db.loads("<before><a/></before>", "before")
        db.loads(xml, "d", base_uri="http://example.com/")
        db.loads("<after><a/></after>", "after")
        yield generator, xml, db


def test_stored_and_constructed_nodes_agree(trial):
    generator, xml, db = trial
    options = {"namespaces": NAMESPACES, "base_uri": "http://example.com/"}
    parsed = db.query("parse-xml($xml)", variables={"xml": xml}, **options)
    tests = NAME_TESTS + KIND_TESTS + RARE_TESTS
    for _ in range(ROUNDS):
        first, second = (path(generator, tests, 0.2) for _ in range(2))
        query = f"let $d := ., $s := {first}, $t := {second} return ({generator.choice(USES)})"
        expected = outcome(db, query, context=parsed, optimize=False, **options)
        assert not expected.startswith("XPST"), query
        for optimize in (False, True):
            assert outcome(db, query, doc="d", optimize=optimize, **options) == expected, query


def test_paths_agree_with_elementpath(trial):
    generator, xml, db = trial
    parser = etree.XMLParser(collect_ids=False)
    tree = etree.fromstring(xml, parser).getroottree()
    for _ in range(ROUNDS):
        query = f"(/{path(generator, NAME_TESTS, 0)}) ! count(preceding::* | ancestor::*)"
        # elementpath leaves some results out of document order.
        expected = sorted(elementpath.iter_select(tree, query, NAMESPACES, XPath31Parser))
        assert list(db.query(query, doc="d", namespaces=NAMESPACES)) == expected, query
