"""Python values as variables, and results as Python values."""

import enum
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal

import pytest

import relxml
from tests.outcomes import outcome


class Colour(enum.StrEnum):
    RED = "red"


@pytest.mark.parametrize(
    ("value", "sequence_type"),
    [
        ("text", "xs:string"),
        (True, "xs:boolean"),
        (10**30, "xs:integer"),
        (Decimal("1.25"), "xs:decimal"),
        (1.5, "xs:double"),
        (b"\x00\xff", "xs:base64Binary"),
        (date(2020, 2, 29), "xs:date"),
        (datetime(2020, 2, 29, 1, 2, 3, 456), "xs:dateTime"),
        (datetime(2020, 2, 29, tzinfo=timezone(timedelta(minutes=-330))), "xs:dateTime"),
        (time(23, 59, 59, 999999, UTC), "xs:time"),
        (timedelta(days=-1, microseconds=1), "xs:dayTimeDuration"),
        ({"a": [1, [None, {}]], 2: None, "c": []}, "map(*)"),
    ],
)
def test_a_value_comes_back_as_it_went_in(db, value, sequence_type):
    result = db.query(f"$v treat as {sequence_type}", variables={"v": value}).one()
    assert (type(result), result) == (type(value), value)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (None, ""),
        ([1, None, (2, 3)], "1, [2,3]"),
        ({"a": (1, None)}, 'map{"a":[1,()]}'),
        (range(3), "0, 1, 2"),
        (Colour.RED, '"red"'),
        ("a\x00", "FOCH0001"),
        ("\ud800", "FOCH0001"),
        (Decimal("NaN"), "FOCA0002"),
        ({(1, 2): 3}, "XPTY0004"),
        (time(tzinfo=timezone(timedelta(seconds=30))), "FODT0003"),
    ],
)
def test_variables(db, value, expected):
    assert outcome(db, "$v", variables={"v": value}) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("data(<a>x</a>)", "x"),
        ("xs:anyURI('x')", "x"),
        ("xs:byte(1)", 1),
        ("xs:float(0.5)", 0.5),
        ("xs:hexBinary('FF')", b"\xff"),
        ("xs:date('-0001-01-01')", "-0001-01-01"),
        ("xs:gYear('2020')", "2020"),
        ("xs:yearMonthDuration('P13M')", "P1Y1M"),
        ("[(), 1, (2, 3)]", [None, 1, [2, 3]]),
    ],
)
def test_results_have_plain_types(db, query, expected):
    result = db.query(query).one()
    assert (type(result), result) == (type(expected), expected)


@pytest.mark.parametrize("query", ["true#0", "map { 1: 'a', true(): 'b' }"])
def test_what_python_cannot_hold_is_an_error(db, query):
    with pytest.raises(relxml.Error):
        db.query(query).one()


def test_depth_is_no_limit(db):
    nested = [1]
    for _ in range(20_000):
        nested = [nested]
    result, depth = db.query("$v", variables={"v": [nested]}).one(), 0
    while isinstance(result, list):
        (result,), depth = result, depth + 1
    assert (result, depth) == (1, 20_001)


def test_a_list_that_contains_itself_is_an_error(db):
    cycle = []
    cycle.append(cycle)
    assert outcome(db, "$v", variables={"v": cycle}) == "XPTY0004"
