"""Arithmetic and comparisons on atomic values."""

import decimal

import pytest

from tests.outcomes import strings


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("0.1 + 0.2, 0.1e0 + 0.2e0", "0.3 0.30000000000000004"),
        ("xs:float(16777216) + 1, xs:float(0.1) * 3", "1.6777216E7 0.3"),
        ("2 div 3, 1 div 8, 6 div 3", "0.666666666666666667 0.125 2"),
        ("1 div 30000000000000000000000", "0.0000000000000000000000333333333333333333"),
        ("-7 idiv 2, -7 mod 2, 7 mod -2, -7.5 idiv 2, -7.5 mod 2", "-3 -1 1 -3 -1.5"),
        ("1e0 div 0, -1e0 div 0, 0e0 div 0, 1 div -0e0", "INF -INF NaN -INF"),
        ("1e0 mod 0, xs:double('INF') mod 2, -4e0 mod 2", "NaN NaN -0"),
        ("1e308 * 10, xs:double(-1 * 0.0)", "INF 0"),
        ("1 div 0", "FOAR0001"),
        ("1e0 idiv 0", "FOAR0001"),
        ("xs:double('NaN') idiv 1", "FOAR0002"),
        ("fold-left(1 to 40, 3, function($n, $_) { $n * $n })", "FOAR0002"),
        ("fold-left(1 to 40, 1.1, function($n, $_) { $n * $n })", "FOAR0002"),
        ("(xs:byte(127) + xs:byte(1)) instance of xs:byte", "false"),
        ("(<a>2</a> * 2) instance of xs:double", "true"),
        ("'1' + 1", "XPTY0004"),
        ("true() + 1", "XPTY0004"),
        ("xs:date('2020-01-31') + xs:yearMonthDuration('P1M')", "2020-02-29"),
        ("xs:date('0001-01-01') - xs:dayTimeDuration('PT1S')", "0000-12-31"),
        ("xs:dayTimeDuration('PT2H') + xs:time('23:30:00Z')", "01:30:00Z"),
        (
            "xs:dateTime('2000-03-01T00:00:00+01:00') - xs:dateTime('2000-02-28T00:00:00')",
            "P1DT23H",
        ),
        ("xs:dayTimeDuration('PT2H10M') * 2.1e0, 0.5 * xs:yearMonthDuration('P3M')", "PT4H33M P2M"),
        ("xs:yearMonthDuration('P1Y') div xs:yearMonthDuration('P8M')", "1.5"),
        ("xs:dayTimeDuration('P1D') div 0", "FODT0002"),
        ("xs:dayTimeDuration('P1D') * xs:double('NaN')", "FOCA0005"),
        ("xs:duration('P1D') + xs:duration('P1D')", "XPTY0004"),
        ("xs:time('10:00:00') + xs:yearMonthDuration('P1M')", "XPTY0004"),
    ],
)
def test_arithmetic(db, query, expected):
    assert strings(db, query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("0.1 eq 0.1e0, 0.1 eq xs:float(0.1), 0.1e0 eq xs:float(0.1)", "true true false"),
        ("9007199254740993 eq 9007199254740992e0", "true"),
        ("xs:double('NaN') = xs:double('NaN'), xs:double('NaN') != 1", "false true"),
        ("<a>10</a> > 9, <a>10</a> > '9', <a>10</a> > <a>9</a>", "true false false"),
        ("<a> 1 </a> = true(), <a>PT24H</a> = xs:dayTimeDuration('P1D')", "true true"),
        ("<a>x</a> = 1", "FORG0001"),
        ("<a>1</a> eq 1", "XPTY0004"),
        ("true() eq 1", "XPTY0004"),
        ("xs:anyURI('a') lt 'b', xs:hexBinary('01') lt xs:hexBinary('0100')", "true true"),
        ("xs:time('12:00:00') eq xs:time('13:00:00+01:00')", "true"),
        ("xs:yearMonthDuration('P0M') eq xs:dayTimeDuration('PT0S')", "true"),
        ("xs:duration('P1D') lt xs:duration('P2D')", "XPTY0004"),
        ("xs:gYear('2000') lt xs:gYear('2001')", "XPTY0004"),
        ("QName('u', 'a:x') eq QName('u', 'b:x')", "true"),
    ],
)
def test_comparisons(db, query, expected):
    assert strings(db, query) == expected


def test_decimals_ignore_the_callers_context(db):
    query = """
        1234.5678 * 1000.1, 1 div 7, -1234.5678, abs(-1234.5678), round(1234.5678, 3),
        sum((1234.5678, 0.00001)), floor(1234.5), 1234.5 lt 1235e0, xs:decimal(0.5e0),
        xs:dateTime('2020-01-01T00:00:12.3456') + xs:dayTimeDuration('P1000DT0.5S')
    """
    expected = (
        "1234691.25678 0.142857142857142857 -1234.5678 1234.5678 1234.568 1234.56781 1234 true 0.5 "
        "2022-09-27T00:00:12.8456"
    )
    with decimal.localcontext(decimal.Context(prec=2, traps=list(decimal.getcontext().traps))):
        assert strings(db, query) == expected
