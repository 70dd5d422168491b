"""Deep recursion, huge sequences and endless loops end in a result or a clear error."""

import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import relxml

HUGE = "(1 to 10000000000)"
BACKTRACKING = r"matches(string-join((1 to 5000) ! 'ab'), '(.*)(.*)(.*)(.*)\4\3\2\1[cd]')"
DOUBLED_ARRAY = "fold-left(1 to 60, [], function($a, $n) { [$a, $a] })"
RECURSIVE_STEPS = [
    "1 + local:f($n - 1)",
    "sum(for $x in 1 where $x let $y := local:f($n - 1) order by $y return $y + 1)",
    "fold-left(1, 1, function($sum, $x) { $sum + local:f($n - 1) })",
    "1 + for-each($n - 1, local:f#1)",
    "1 + sort($n - 1, (), function($x) { 0 }) ! (try { local:f(.) } catch * { 0 })",
]


def recursion(step, depth):
    return f"declare function local:f($n) {{ if ($n = 0) then 0 else {step} }}; local:f({depth})"


@pytest.mark.parametrize("step", RECURSIVE_STEPS)
def test_recursion_ten_thousand_calls_deep(evaluate, step):
    limit = sys.getrecursionlimit()
    assert evaluate(recursion(step, 10_000)) == "10000"
    assert sys.getrecursionlimit() == limit


def test_deep_recursion_in_threads(evaluate):
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(evaluate, [recursion(step, 10_000) for step in RECURSIVE_STEPS[:3]])
    assert list(results) == ["10000"] * 3


def test_deep_recursion_reads_stored_nodes(db):
    db.loads("<a><b>1</b></a>", "a")
    query = "declare variable $a := /a; " + recursion("local:f($n - 1) + $a/b", 3_000)
    assert db.query(query, optimize=False).one() == 3_000


def test_an_error_deep_in_a_recursion_can_be_caught(evaluate):
    query = """declare function local:f($n) { 1 div $n + local:f($n - 1) };
        try { local:f(5000) } catch * { $err:code }"""
    assert evaluate(query) == "err:FOAR0001"


@pytest.mark.parametrize(
    "query",
    [recursion(RECURSIVE_STEPS[0], -1), "let $f := function($f) { $f($f) } return $f($f)"],
)
def test_runaway_recursion_names_its_limit(evaluate, query):
    with pytest.raises(relxml.LimitError, match="recursion = 50000"):
        evaluate(query)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (f"count({HUGE}), count((0, {HUGE}))", "10000000000 10000000001"),
        (f"{HUGE}[last()], {HUGE}[7], 9999999999 = {HUGE}", "10000000000 7 true"),
        (f"head(for $i in {HUGE} where $i > 2 return $i)", "3"),
        (f"({HUGE} ! (. * 2))[. > 5][2]", "8"),
        (f"exists(if (1) then ({HUGE}, error()) else ())", "true"),
        (f"some $i in (0, {HUGE}) satisfies $i = 3", "true"),
        (f"{HUGE} < 0.5, 9999999999.5 < {HUGE}, {HUGE} != 1", "false true true"),
        (f"{HUGE} = (0.5e0, 0e0 div 0), {HUGE} = <a>9e9</a>", "false true"),
        (f"{HUGE} instance of xs:integer+", "true"),
    ],
)
def test_long_sequences_are_not_built(evaluate, query, expected):
    assert evaluate(query) == expected


@pytest.mark.parametrize(
    "query",
    [
        f"every $i in {HUGE} satisfies $i > 0",
        f"count(for $i in {HUGE} return $i + 1)",
        f"{HUGE}[. < 0]",
        f"{HUGE} ! ()",
        f"{HUGE} = 0.5",
        f"fold-left({HUGE}, 0, function($a, $b) {{ $b }})",
        f"for tumbling window $w in {HUGE} start when false() return 1",
        recursion("local:f($n - 1) + local:f($n - 1)", 99),
        f"try {{ {HUGE}[. < 0] }} catch * {{ 1 }}",
        BACKTRACKING,
        f"array:flatten({DOUBLED_ARRAY})",
        f"data({DOUBLED_ARRAY})",
        f"<a>{{ {DOUBLED_ARRAY} }}</a>",
        f"map:find({DOUBLED_ARRAY}, 1)",
        f"serialize({DOUBLED_ARRAY}, map {{ 'method': 'json' }})",
        f"deep-equal({DOUBLED_ARRAY}, {DOUBLED_ARRAY})",
        "<a>{ 1 to 19000000 }</a>",
        "index-of(1 to 19000000, 0.5)",
    ],
)
@pytest.mark.parametrize("optimize", [False, True])
def test_timeout_stops_every_loop(empty_db, query, optimize):
    with pytest.raises(relxml.LimitError, match="timeout"):
        len(empty_db.query(query, timeout=0.02, optimize=optimize))


@pytest.mark.parametrize(
    "query",
    [
        f"{HUGE}[. < 0]",
        BACKTRACKING,
        f"declare function local:f($n) {{ if ($n) then local:f($n - 1) else {HUGE}[. < 0] }};"
        "local:f(3000)",
        f"declare function local:f($n) {{ if ($n) then local:f($n - 1) else {BACKTRACKING} }};"
        "local:f(3000)",
    ],
)
def test_an_interrupt_stops_a_statement(db, query):
    db.query("matches('a', 'a')")  # So that the interrupt does not fall into an import.
    interrupt = threading.Timer(0.5, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        interrupt.start()
        len(db.query(query))
    assert db.query("1").one() == 1


@pytest.mark.parametrize(
    "query",
    [
        f"reverse((0, {HUGE}))",
        f"string-join({HUGE})",
        f"<a>{{{HUGE}}}</a>",
        f"array {{ {HUGE} }}",
        f"for $i in {HUGE} order by $i return $i",
        "fold-left(1 to 99, 1, function($all, $x) { $all, $all })",
    ],
)
def test_sequence_size(query):
    limits = relxml.Limits(sequence_size=1000)
    with (
        relxml.connect(":memory:", limits=limits) as db,
        pytest.raises(relxml.LimitError, match="sequence_size = 1000"),
    ):
        len(db.query(query, optimize=False))


def test_too_long_a_sequence_has_an_error_code(evaluate):
    assert evaluate(f"string-join({HUGE})") == "XPDY0130"
    assert evaluate("codepoints-to-string(65 to 9999999999)") == "FOCH0001"


@pytest.mark.parametrize(
    "doubled", ["$s || $s", "concat($s, $s)", "string-join((1, 2, 3), $s)", "``[`{$s}``{$s}`]``"]
)
def test_text_size(doubled):
    with (
        relxml.connect(":memory:", limits=relxml.Limits(text_size=1000)) as db,
        pytest.raises(relxml.LimitError, match="text_size = 1000"),
    ):
        db.query(f"fold-left(1 to 20, 'a', function($s, $n) {{ {doubled} }})")


def test_too_many_clauses(evaluate):
    with pytest.raises(relxml.LimitError, match="query_nesting"):
        evaluate("for $x in 1 " * 1001 + "return $x")


def test_a_wide_constructed_tree(evaluate):
    query = """let $all := <a>{(1 to 10000) ! <b/>}</a>/b
        return (count($all[following-sibling::b]), count($all/preceding::*))"""
    assert evaluate(query, timeout=20) == "9999 9999"


def test_a_deep_constructed_tree(evaluate):
    query = """let $tree := local:nest(10000)
        let $copy := <copy>{$tree}</copy>
        return (count($copy//ancestor::*), count($copy//a[. = "x"]), count(outermost($copy//a)))"""
    nest = 'declare function local:nest($n) { if ($n) then <a>{local:nest($n - 1)}</a> else "x" };'
    assert evaluate(nest + query) == "10001 10000 1"


@pytest.mark.parametrize(
    ("query", "line", "text"),
    [
        ("1,\n  abs('x')", 2, "argument 1 of fn:abs must be xs:numeric?, not xs:string"),
        ("declare function local:f($x) {\n\n $x idiv 0 };\nlocal:f(1)", 3, "FOAR0001"),
        ("<a>\n{\n<b>{1, attribute c {}}</b>}</a>", 3, "attribute(c) must come before"),
    ],
)
def test_a_dynamic_error_names_its_place(empty_db, query, line, text):
    with pytest.raises(relxml.QueryError) as raised:
        len(empty_db.query(query, optimize=False))
    assert raised.value.line == line
    assert text in str(raised.value)
