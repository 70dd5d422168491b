"""Calls, the function conversion rules, function items and sequence types."""

import pytest

import relxml


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("function($x as xs:double) { $x instance of xs:double }(1)", "true"),
        ("function($x as xs:integer) { $x + 1 }(<a> 4 </a>)", "5"),
        ('function($x as xs:string*) { $x }([xs:anyURI("a"), ["b"]])', "a b"),
        ("function($x as xs:integer) { $x }(1.0)", "XPTY0004"),
        ("function($x as xs:integer+) { $x }(())", "XPTY0004"),
        ("function($x as xs:QName) { $x }(<a>b</a>)", "XPTY0117"),
        ("function() as element() { 1 }()", "XPTY0004"),
        (
            "function($f as function(xs:string) as item()) { $f(1) }(function($x) { $x })",
            "XPTY0004",
        ),
        (
            "function($f as function(item()) as xs:double) { $f(1) instance of xs:double "
            "}(map { 1: 2 })",
            "true",
        ),
        ('count(xs:NMTOKENS(" a b "))', "2"),
    ],
)
def test_conversion(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("(for $x in 1 to 3 return function($y) { function() { $x * $y } }) ! .(10)()", "10 20 30"),
        ('concat("a", ?, "c", ?)("b", "d")', "abcd"),
        ('substring(?, "not a number")', "XPTY0004"),
        ("((<a/>, <b/>) ! name#0) ! .()", "a b"),
        ("function() { . }()", "XPDY0002"),
        ("abs#1(1, 2)", "XPTY0004"),
        ("(1)(2)", "XPTY0004"),
        (
            "function-name(abs#1), function-arity(concat#5), count(function-name(abs(?)))",
            "fn:abs 5 0",
        ),
        ('declare function local:f($x) { -$x }; function-lookup(xs:QName("local:f"), 1)(2)', "-2"),
        (
            'function-lookup(xs:QName("xs:date"), 1)("2020-02-29"), '
            'function-lookup(xs:QName("fn:abs"), 9)',
            "2020-02-29",
        ),
    ],
)
def test_function_items(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("for-each(1 to 3, function($x) { $x, $x })", "1 1 2 2 3 3"),
        ("filter(1 to 5, function($x) { $x mod 2 = 0 })", "2 4"),
        ("filter(1 to 5, function($x) { $x })", "XPTY0004"),
        (
            'fold-left(1 to 3, "", concat#2), fold-right(1 to 3, "", function($x, $s) { $s '
            "|| $x })",
            "123 321",
        ),
        ('for-each-pair(1 to 3, ("a", "b"), concat#2)', "1a 2b"),
        ('sort((-3, 1, 2), (), abs#1), sort(("b", "a"))', "1 2 -3 a b"),
        ('apply(concat#2, ["a", "b"])', "ab"),
        ('apply(concat#2, ["a"])', "FOAP0001"),
        (
            "random-number-generator(1)?next()?number = random-number-generator(1)?next()?number",
            "true",
        ),
        ("sort(random-number-generator()?permute(1 to 4))", "1 2 3 4"),
        ("for-each(<a/>, %updating function($x) { delete node $x })", "XPTY0004"),
        ("transform(map {})", "FOXT0004"),
        ('load-xquery-module("urn:m")', "FOQM0006"),
    ],
)
def test_higher_order_functions(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            "(1, 2.5) instance of xs:numeric+, 1 instance of xs:int, () instance of item()",
            "true false false",
        ),
        (
            '<a/> instance of element(a, xs:untyped), <a b=""/>/@b instance of attribute(*, '
            "xs:string)",
            "true false",
        ),
        ("declare construction preserve; <a/> instance of element(*, xs:untyped)", "false"),
        ("document { <!--c-->, <a/> } instance of document-node(element(a))", "true"),
        (
            'map { 1: "a" } instance of map(xs:integer, xs:string), [1, ()] instance of '
            "array(xs:integer)",
            "true false",
        ),
        (
            "abs#1 instance of function(xs:integer) as xs:numeric*, abs#1 instance of "
            "function(item()) as item()*",
            "true false",
        ),
        ("1 treat as xs:string", "XPDY0050"),
        (
            '"x" castable as xs:integer, () castable as xs:integer?, (1, 2) castable as xs:integer',
            "false true false",
        ),
        ("() cast as xs:integer", "XPTY0004"),
    ],
)
def test_sequence_types(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('(map { "a": 1 }, map { "a": 2, "b": 3 })?a', "1 2"),
        ("[(1, 2), 3]?*, array { (1, 2), 3 }?(3, 1)", "1 2 3 3 1"),
        ("([1], [2])[?1 = 2]?1", "2"),
        ("map { 1: 1, 1.0: 2 }", "XQDY0137"),
        ("[1]?2", "FOAY0001"),
        ('"a"?b', "XPTY0004"),
    ],
)
def test_maps_and_arrays(evaluate, query, expected):
    assert evaluate(query) == expected


def test_put_refuses_a_node_before_it_looks_at_the_uri(db):
    with pytest.raises(relxml.QueryError, match="FOUP0001"):
        db.update("put(comment { 'c' }, error())")


def test_many_small_calls_leave_the_optimizer_alone(db, monkeypatch):
    from relxml.runtime.batch.entry import Entry

    entered = []
    evaluate = Entry.evaluate
    monkeypatch.setattr(Entry, "evaluate", lambda *given: entered.append(1) or evaluate(*given))
    db.loads("<a><b>1</b><b>2</b></a>", "a")
    query = "fold-left(1 to 100, {}, function($b, $n) {{ for $i in 1 to 2 return $b[$i] }})"
    assert list(db.query(query.format("(1, 2)"))) == [1, 2]
    assert 0 < len(entered) < 20
    query = "fold-left(1 to 100, /a, function($a, $n) { for $i in 1 return $a/b[$i]/.. })"
    assert db.query(query).one().name == "a"
    assert len(entered) > 100
