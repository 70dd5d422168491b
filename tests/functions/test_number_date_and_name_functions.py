"""Functions on numbers, dates, durations and QNames."""

import pytest

from tests.outcomes import strings


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("round(2.5), round(-2.5), round(-0.4e0), round(0.49999999999999994e0)", "3 -2 -0 0"),
        ("round(35.425e0, 2), round(35.425, 2), round(1250, -2)", "35.42 35.43 1300"),
        ("round(-0.49999999999999994e0), round(-0.5e0), round(-1.5e0)", "-0 -0 -1"),
        ("round-half-to-even(2.5), round-half-to-even(1250, -2)", "2 1200"),
        ("round(1.5, 99999999999999999999), round(1.5e0, -99999999999999999999)", "1.5 0"),
        ("floor(-1.5), ceiling(-0.5e0), floor(xs:double('INF')), abs(-0e0)", "-2 -0 INF 0"),
        ("(abs#1, floor#1, round#1) ! (.(xs:float(1.5)) instance of xs:float)", "true true true"),
        (
            "number('1e1'), number('x'), number(()), number(true()), <a>2</a>/number()",
            "10 NaN NaN 1 2",
        ),
        ("abs('1')", "XPTY0004"),
        (
            "math:sqrt(-1), math:log(0), math:exp(1000), math:exp10(3), math:acos(2)",
            "NaN -INF INF 1000 NaN",
        ),
        (
            "math:pow(-2, 3), math:pow(-2, 0.5), math:pow(-0e0, -3), math:pow(-10, 1001)",
            "-8 NaN -INF -INF",
        ),
        ("math:pow(-1, 9007199254740993), math:pow(-1, xs:double('INF'))", "-1 1"),
        ("math:atan2(0, -1) eq math:pi(), math:sin(())", "true"),
    ],
)
def test_numbers(db, query, expected):
    assert strings(db, query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("year-from-dateTime(xs:dateTime('1999-12-31T24:00:00'))", "2000"),
        ("seconds-from-time(xs:time('01:02:03.5')), day-from-date(())", "3.5"),
        ("timezone-from-date(xs:date('2020-01-01-05:30'))", "-PT5H30M"),
        ("xs:duration('-P14MT25H') ! (months-from-duration(.), days-from-duration(.))", "-2 -1"),
        (
            "adjust-dateTime-to-timezone(xs:dateTime('2020-01-01T00:30:00+01:00'))",
            "2019-12-31T23:30:00Z",
        ),
        (
            "adjust-date-to-timezone(xs:date('2020-01-01Z'), xs:dayTimeDuration('-PT1H'))",
            "2019-12-31-01:00",
        ),
        ("adjust-time-to-timezone(xs:time('10:00:00+02:00'), ())", "10:00:00"),
        ("adjust-time-to-timezone(xs:time('10:00:00'), xs:dayTimeDuration('PT15H'))", "FODT0003"),
        ("dateTime(xs:date('2020-01-01'), xs:time('10:00:00Z'))", "2020-01-01T10:00:00Z"),
        ("dateTime(xs:date('2020-01-01+01:00'), xs:time('10:00:00Z'))", "FORG0008"),
        ("dateTime(current-date(), current-time()) eq current-dateTime()", "true"),
        ("implicit-timezone()", "PT0S"),
    ],
)
def test_dates(db, query, expected):
    assert strings(db, query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("QName('u', 'p:a') ! (prefix-from-QName(.), local-name-from-QName(.))", "p a"),
        ("namespace-uri-from-QName(resolve-QName('a', <e xmlns='u'/>))", "u"),
        ("QName('', 'p:a')", "FOCA0002"),
        ("QName('u', 'a:b:c')", "FOCA0002"),
        ("resolve-QName('p:a', <e/>)", "FONS0004"),
    ],
)
def test_qnames(db, query, expected):
    assert strings(db, query) == expected
