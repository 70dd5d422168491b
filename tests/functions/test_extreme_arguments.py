"""Whatever values a function or an operator gets, the outcome is a result or a `relxml.Error`.

The optimizer must come to the same outcome. Set RELXML_FUZZ_ROUNDS for a longer run.
"""

import os
import random
from functools import cache

import pytest

import relxml
from relxml.model.atomic import ATOMIC_TYPES
from relxml.model.matching import describe_type
from relxml.runtime.functions import registry

ROUNDS = int(os.environ.get("RELXML_FUZZ_ROUNDS", "3"))
HUGE = "9" * 400
VALUES = [
    *("()", "0", "1", "-1", "2", HUGE, f"-{HUGE}", f"0.{HUGE}", f"{HUGE}.5", "1.5", "(1 to 3)"),
    *("1e308", "-0e0", "5e-324", "(0e0 div 0)", "(1e0 div 0)", "(-1e0 div 0)", "xs:byte(3)"),
    *("xs:float('3e38')", "xs:float('NaN')", "true()", "(1, 'a')", "(1e0, 2.5, xs:float(1))"),
    *("''", "' '", "'a'", "'&#x1D156;'", "'(a)|b*'", "'$9\\'", "'%'", "'http://[/'", "'a:b'"),
    *(
        "'[Y0001]'",
        "'[f,9999]'",
        "'[ZN] [Yw]'",
        "'#,##0.0e0'",
        "'Ww;o'",
        "'i'",
        "'{\"a\":[1e999]}'",
    ),
    *("'<a/>'", "'NFC'", "'../x'", "'Europe/Oslo'", "'http://www.w3.org/2013/collation/UCA'"),
    *("xs:untypedAtomic('1')", "xs:anyURI('a')", "xs:QName('xs:a')", "xs:hexBinary('FF')"),
    *("xs:date('-999999999-01-01+14:00')", "xs:date('0000-02-29')", "xs:time('24:00:00-14:00')"),
    *("xs:dateTime('999999999-12-31T23:59:59.9999999999Z')", "xs:dateTime('2000-01-01T00:00:00')"),
    *("xs:gYear('2000')", "xs:duration('-P1Y1D')", "xs:yearMonthDuration('P99999999999999M')"),
    *("xs:dayTimeDuration('P99999999999999D')", "xs:dayTimeDuration('PT0S')"),
    *("(/)", "/r", "//@*", "/r/@n", "//text()", "//comment()", "//node()", "<a>x<b/></a>"),
    *("attribute a { 1 }", "namespace p { 'u' }", "text { '' }", "document { 1, <a/>, <a/> }"),
    *("[]", "[(), (1, 'a'), [/r]]", "map {}", "map { 'method': 'html', 'escape': true(), 1: () }"),
    *("abs#1", "concat#2", "true#0", "function($a) { $a }", "function($a, $b) { $b, $a }"),
]
OPERATORS = ["+", "-", "*", "div", "idiv", "mod", "to", "||", "=", "<", "eq", "gt", "is", "|", "/"]
OTHER_FORMS = [
    *(f"{{}} {operator} {{}}" for operator in OPERATORS),
    *(f"{{}} cast as xs:{name}?" for name in sorted(ATOMIC_TYPES)),
    *("- {}", "{}[{}]", "{}?({})", "{}({})", "map {{ {}: 1, {}: 2 }}", "element {{ {} }} {{ {} }}"),
    *("for $v in ({}, {}) order by $v return $v", "for $v in ({}, {}) group by $v return $v"),
]
UNREPEATABLE = {"random-number-generator", "generate-id", "trace"}
UNREPEATABLE |= {"current-dateTime", "current-time", "current-date"}


@pytest.fixture(scope="module")
def stored():
    with relxml.connect(":memory:", limits=relxml.Limits(sequence_size=10_000)) as db:
        db.loads("<r n='1' xml:lang='en'>2<a>x</a><!--3--></r>", "r")
        yield db


@cache
def values_of_type(db, type_name):
    query = f"function($v as {type_name}) {{{{ 1 }}}}({{}})".format
    return [value for value in VALUES if outcome(db, query(value), False) == "1"]


def outcome(db, query, optimize):
    try:
        return db.query(query, optimize=optimize).serialize(method="adaptive")
    except relxml.Error:
        return None
    except Exception as error:
        raise AssertionError(f"{type(error).__name__} from {query}") from error


def check(db, form, arguments, repeatable=True):
    """The arguments depend on a loop over stored nodes, so that the optimizer takes them on."""
    operands = (f"(if ($n) then {argument} else 0)" for argument in arguments)
    query = f"for $n in //* return [{form.format(*operands)}]"
    expected, optimized = outcome(db, query, False), outcome(db, query, True)
    if repeatable and expected is not None:
        assert optimized == expected, query


def test_arguments_are_drawn_by_type(stored):
    assert values_of_type(stored, "xs:time") == ["xs:time('24:00:00-14:00')"]


@pytest.mark.parametrize("name", sorted(registry.all_names(), key=str), ids=str)
def test_function(stored, name):
    generator = random.Random(str(name))
    for _ in range(ROUNDS):
        builtin = generator.choice(registry.overloads(name))
        arity = generator.choice([n for n in range(6) if builtin.accepts(n)])
        pools = (values_of_type(stored, describe_type(t)) for t in builtin.parameter_types(arity))
        arguments = [generator.choice(pool or VALUES) for pool in pools]
        form = f"{name}({', '.join(['{}'] * arity)})"
        check(stored, form, arguments, name.local not in UNREPEATABLE)


@pytest.mark.parametrize("form", OTHER_FORMS)
def test_operator(stored, form):
    generator = random.Random(form)
    for _ in range(ROUNDS * 2):
        check(stored, form, generator.choices(VALUES, k=2))
