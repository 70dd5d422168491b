"""Functions on sequences, the aggregates and `deep-equal`."""

import pytest

from tests.outcomes import strings

CASE_BLIND = "'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive'"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("boolean((<a/>, 0)), boolean(xs:float('NaN')), not('')", "true false true"),
        ("boolean((1, 2))", "FORG0006"),
        ("boolean([])", "FORG0006"),
        ("head(3 to 5), tail(3 to 5), reverse(1 to 2)", "3 4 5 2 1"),
        ("insert-before((1, 2), 0, 9), insert-before((1, 2), 7, 9)", "9 1 2 1 2 9"),
        ("remove(1 to 3, 2), remove(1 to 3, 0)", "1 3 1 2 3"),
        ("subsequence(1 to 5, 1.5, 2.5), subsequence(1 to 5, -1, 3)", "2 3 4 1"),
        ("subsequence(1 to 5, xs:double('-INF'), xs:double('INF'))", ""),
        ("subsequence(1 to 3, 2, 1e300)", "2 3"),
        ("distinct-values((1, 1.0, 1e0, '1', data(<a>1</a>), true()))", "1 1 true"),
        ("distinct-values((xs:float('NaN'), xs:double('NaN'), 0.1, xs:float(0.1)))", "NaN 0.1"),
        ("count(distinct-values((0.1, 0.10000000000000000000001)))", "2"),
        ("count(distinct-values((1e0, 1.00000000000000001, 1.00000000000000002)))", "1"),
        (f"distinct-values(('a', 'A', 'b'), {CASE_BLIND})", "a b"),
        ("index-of((1, '1', 1e0, true()), 1), index-of(xs:double('NaN'), 0 div 0e0)", "1 3"),
        ("zero-or-one((1, 2))", "FORG0003"),
        ("one-or-more(())", "FORG0004"),
        ("exactly-one(())", "FORG0005"),
    ],
)
def test_sequences(db, query, expected):
    assert strings(db, query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("sum(()), sum((), ()), sum((), 'none'), avg(())", "0 none"),
        ("sum((1, 2.5)), avg((1, 2)), sum((<a>1</a>, 2)) instance of xs:double", "3.5 1.5 true"),
        ("avg((xs:dayTimeDuration('P1D'), xs:dayTimeDuration('P2D')))", "P1DT12H"),
        ("sum((1, xs:dayTimeDuration('P1D')))", "FORG0006"),
        ("sum('1')", "FORG0006"),
        ("max((3, 2e0)) instance of xs:double, min((1, 0 div 0e0, 0))", "true NaN"),
        ("max((<a>9</a>, <a>10</a>)), max(('9', '10'))", "10 9"),
        (f"max(('a', 'B'), {CASE_BLIND})", "B"),
        ("max((xs:anyURI('b'), 'a')) instance of xs:string", "true"),
        ("min((xs:date('2020-01-02+14:00'), xs:date('2020-01-01-12:00')))", "2020-01-02+14:00"),
        ("max((1, 'a'))", "FORG0006"),
        ("max(xs:QName('a'))", "FORG0006"),
    ],
)
def test_aggregates(db, query, expected):
    assert strings(db, query) == expected


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("count(tail($r))", "999999999999"),
        ("head(reverse($r))", "1000000000000"),
        ("subsequence($r, 500000000000, 1)", "500000000000"),
        ("sum($r)", "500000000000500000000000"),
        ("avg($r), min($r), index-of($r, 7)", "500000000000.5 1 7"),
        ("count(distinct-values($r)), deep-equal($r, $r)", "1000000000000 true"),
    ],
)
def test_a_range_is_never_expanded(db, call, expected):
    assert strings(db, f"let $r := 1 to 1000000000000 return ({call})") == expected


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("(1, 'a', 0 div 0e0), (1e0, xs:anyURI('a'), xs:float('NaN'))", "true"),
        ("1, '1'", "false"),
        ("<a x='1' y='2'><!--c--><b/></a>, <a y='2' x='1'><b/><?p?></a>", "true"),
        ("<p:a xmlns:p='u'/>, <a xmlns='u'/>", "true"),
        ("<a>x<!--c-->y</a>, <a>xy</a>", "false"),
        ("<a><b/><c/></a>, <a><b><c/></b></a>", "false"),
        ("<!--a-->, <!--b-->", "false"),
        (f"<a x='q'>q</a>, <a x='Q'>Q</a>, {CASE_BLIND}", "true"),
        ("map { 1: [2, (3, 4)], 'a': () }, map { 'a': (), 1e0: [2, (3, 4)] }", "true"),
        ("map { 1: () }, map { 2: () }", "false"),
        ("[(1, 2), 3], [1, (2, 3)]", "false"),
        ("true#0, true#0", "FOTY0015"),
    ],
)
def test_deep_equal(db, arguments, expected):
    assert strings(db, f"deep-equal({arguments})") == expected


def test_deep_equal_at_any_depth(db):
    document = "<a>" * 5000 + "</a>" * 5000
    db.loads(document, "one")
    db.loads(document, "two")
    nested = "fold-left(1 to 20000, [], function($inner, $_) { [map { 1: $inner }] })"
    query = f"deep-equal(doc('one'), doc('two')), deep-equal({nested}, {nested})"
    assert strings(db, query) == "true true"
