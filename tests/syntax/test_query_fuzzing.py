"""Whatever is done to the text of a query, the outcome is a result or a `relxml.Error`.

Set RELXML_FUZZ_ROUNDS for a longer run.
"""

import os
import random
import re

import pytest

import relxml

ROUNDS = int(os.environ.get("RELXML_FUZZ_ROUNDS", "150"))
DOCUMENT = "<r xmlns:p='u' id='1'><a n='2'>x<b/>y</a><p:c>3</p:c><!--c--><?t d?></r>"
QUERIES = [
    "for $a at $i in //*[@n > 1 or b] let $t := $a/text() where $i le 2 "
    "order by $t[1] descending empty least count $c return <o n='{$c}'>{$a/..//b, $t} &amp;</o>",
    "for tumbling window $w in 1 to 6 start $s when $s mod 2 = 1 only end at $e when $e > 3 "
    "group by $k := count($w) return map { $k : array { $w } }?*?1",
    "xquery version '3.1'; declare namespace q = 'u'; declare variable $v as xs:integer := 2; "
    "declare option output:method 'xml'; declare %private function local:f($x as item()*) "
    "as xs:string { string-join($x ! string(), '-') }; local:f(//q:c | /r/@id) || $v",
    "typeswitch (/r/node()[last()]) case $e as element(a) | text() return name($e) default "
    "return switch (1.5e0 idiv 1) case 1 return ``[a`{ 2 }`]`` default return -3 cast as xs:byte?",
    "try { (1 to 3) => for-each(function($n) { $n div 0 }) } catch err:FOAR0001 | *:x "
    "{ $err:code, substring(?, 2)('abc'), fold-left#3, every $x in [1, 2]?* satisfies $x }",
    "document { element { 'e' } { attribute xml:id { 'i' }, namespace p { 'u' }, text { 1 }, "
    "comment { 'c' }, processing-instruction t { 'd' }, <p:a xmlns:p='v'><![CDATA[<]]></p:a> } }",
    "//b/ancestor-or-self::*[1]/following::node() except //comment() intersect /r/*:c, "
    "//a is //b/.., xs:date('2020-02-29') + xs:dayTimeDuration('P1D'), . instance of node()+",
    "copy $c := /r modify (insert node (attribute k { 1 }, <n/>, 't') as first into $c/a, "
    "rename node $c/@id as QName('v', 'q:id'), delete nodes $c//text()) return $c",
    "declare updating function local:u($n) { replace value of node $n with 'v' }; "
    "local:u(/r/@id), if (//b) then replace node (//b)[1] with <b>z</b> else (), "
    "insert node /r transform with { delete node * } after /r/a",
]


def tokens_of(query):
    return re.findall(r"\s*(?:[\w-]+|'[^'{]*'|\S)", query)


VOCABULARY = [
    *(token for query in QUERIES for token in tokens_of(query)),
    *("\x00", "\ud800", "é", "(:", "&#x110000;", "Q{", " ()", " 1e999", " 99999999999999999999"),
]


def mutated(query, generator):
    tokens = tokens_of(query)
    for _ in range(generator.choice((1, 1, 1, 2, 4))):
        place = generator.randrange(len(tokens) + 1)
        start = generator.randrange(len(VOCABULARY))
        removed, added = generator.choice(((1, 1), (1, 1), (1, 0), (0, 1), (3, 3), (999, 0)))
        tokens[place : place + removed] = VOCABULARY[start : start + added]
    return "".join(tokens)


@pytest.mark.parametrize("seed", range(len(QUERIES)))
def test_mutated_queries(db, seed):
    generator = random.Random(seed)
    db.loads(DOCUMENT, "r")
    db.execute(QUERIES[seed])
    for _ in range(ROUNDS):
        query = mutated(QUERIES[seed], generator)
        try:
            db.execute(query, timeout=1).serialize(method="adaptive")
        except relxml.Error as error:
            assert str(error)
        except Exception as error:
            raise AssertionError(f"{type(error).__name__} from {query!r}") from error
        if db.dumps("r").count("<") > 100:
            db.loads(DOCUMENT, "r", replace=True)
    assert db.check() == []
