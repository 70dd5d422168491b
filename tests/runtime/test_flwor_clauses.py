"""FLWOR expressions and the other expressions that bind or branch."""

import pytest


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('for $x at $i in ("a", "b") return $i || $x', "1a 2b"),
        ("for $x allowing empty at $i in () return ($i, count($x))", "0 0"),
        ("for $x in 1 to 6 where $x mod 2 = 0 count $n return $n * 10 + $x", "12 24 36"),
        ("for $x as xs:string in 1 return $x", "XPTY0004"),
        ("let $x as xs:double := 1 return $x", "XPTY0004"),
        (
            "for $x in (for $y in (2, 1) order by $y return $y) let $z := $x return ($x, $z)",
            "1 1 2 2",
        ),
    ],
)
def test_for_let_where_count(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("for $x in (3, 1, 2) order by $x descending return $x", "3 2 1"),
        (
            'for $x in ("b1", "a2", "b3", "a4") order by substring($x, 1, 1) descending return $x',
            "b1 b3 a2 a4",
        ),
        ("for $x in 1 to 4 order by $x mod 2, $x descending return $x", "4 2 3 1"),
        ('for $x in 1 to 3 order by (5, number("x"))[$x] empty least return $x', "3 2 1"),
        ('for $x in 1 to 3 order by (number("x"), 5)[$x] empty greatest return $x', "2 1 3"),
        (
            'for $x in 1 to 3 order by (number("x"), 5)[$x] descending empty greatest return $x',
            "3 1 2",
        ),
        ("for $x in (<a>9</a>, <a>10</a>) order by $x return string($x)", "10 9"),
        ('for $x in (1, "a") order by $x return $x', "XPTY0004"),
        ("for $x in 1 to 2 order by ($x, $x) return $x", "XPTY0004"),
    ],
)
def test_order_by(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('for $x in 1 to 5 group by $odd := $x mod 2 return $odd || ":" || sum($x)', "1:9 0:6"),
        ('for $x in (1, 1.0, 1e0, "1") let $y := $x group by $x return count($y)', "3 1"),
        ("for $x in 1 to 3 group by $k := $x[. = 2] order by $k return count($x)", "2 1"),
        ("for $x in 1 group by $k := (1, 2) return $k", "XPTY0004"),
    ],
)
def test_group_by(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            "for tumbling window $w in 1 to 5 start at $s when $s mod 2 = 1 return $s * 100 "
            "+ sum($w)",
            "103 307 505",
        ),
        (
            "for tumbling window $w in 1 to 5 start at $s when true() only end at $e when $e "
            "- $s = 1 return sum($w)",
            "3 7",
        ),
        (
            "for sliding window $w in 1 to 3 start at $s when true() end at $e when $e - $s "
            "= 1 return sum($w)",
            "3 5 3",
        ),
        (
            "for tumbling window $w in (1, 1, 2) start $a previous $p when not($a = $p) "
            "return count($w)",
            "2 1",
        ),
    ],
)
def test_windows(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("some $x in 1 to 3, $y in 3 to 4 satisfies $x = $y", "true"),
        ("every $x in () satisfies false()", "true"),
        ('switch (<a>b</a>) case "a" return 1 case "c" case "b" return 2 default return 3', "2"),
        ("switch (()) case 1 return 1 case () return 2 default return 3", "2"),
        ('switch (number("x")) case xs:float("NaN") return 1 default return 2', "1"),
        (
            "typeswitch (1, 2) case xs:integer return 1 case $n as node() | xs:decimal+ "
            "return sum($n) default return 0",
            "3",
        ),
        ("if ((1, 2)) then 1 else 2", "FORG0006"),
    ],
)
def test_branches(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            "try { 1 div 0 } catch err:XPTY0004 { 1 } catch err:* { $err:code, $err:line-number }",
            "err:FOAR0001 1",
        ),
        (
            'try { error(QName("u", "p:e"), "why", (1, 2)) } catch *:e { $err:description, '
            "$err:value }",
            "why 1 2",
        ),
        ("try { 1 div 0 } catch err:XPTY0004 { 1 }", "FOAR0001"),
        ("head(try { 1, error() } catch * { 2 })", "2"),
        ("declare variable $g := error(); try { $g } catch * { 1 }", "FOER0000"),
    ],
)
def test_try_catch(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("declare variable $unused := error(); 1", "1"),
        ("declare variable $a := <a/>; $a is $a", "true"),
        ("declare variable $a := local:f(); declare function local:f() { $a }; $a", "XQDY0054"),
        ("declare variable $a external; $a", "XPDY0002"),
        ("declare variable $a as xs:string := 1; $a", "XPTY0004"),
        ("declare variable $a := . + 1; declare context item := 4; $a * .", "20"),
        ("declare variable $a := .; declare context item := $a; .", "XQDY0054"),
        ("declare context item as xs:string := 4; .", "XPTY0004"),
    ],
)
def test_prolog(evaluate, query, expected):
    assert evaluate(query) == expected
