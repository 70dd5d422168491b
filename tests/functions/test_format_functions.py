"""Writing numbers and dates by a picture, and reading the dates of Internet headers."""

import pytest

from tests.outcomes import outcome, strings


@pytest.mark.parametrize(
    ("number", "picture", "expected"),
    [
        ("1234567.891", "#,##0.00", "1,234,567.89"),
        ("1234567", "#,##,##0", "12,34,567"),
        ("0.125", "0.00", "0.12"),
        ("0.135", "0.00", "0.14"),
        ("0.5", "#.##", ".5"),
        ("0", "#", "0"),
        ("-6", "000;(000)", "(006)"),
        ("-0e0", "0", "-0"),
        ("0.256", "0.0%", "25.6%"),
        ("1234.5678", "00.000e0", "12.346e2"),
        ("0.00012", "0.0e00", "1.2e-04"),
        ("1", "0 metres", "1 metres"),
        ("1e0 div 0", "0 m", "Infinity m"),
        ("()", "0", "NaN"),
        ("123456789012345678901234567890123.5", "0", "123456789012345678901234567890124"),
        ("1", "0#", "FODF1310"),
        ("1", "0.0.0", "FODF1310"),
        ("1", "0%%", "FODF1310"),
        ("1", "none", "FODF1310"),
    ],
)
def test_format_number(db, number, picture, expected):
    assert strings(db, f"format-number({number}, '{picture}')") == expected


def test_named_decimal_format(db):
    prolog = "declare decimal-format local:de decimal-separator=',' grouping-separator='.';"
    assert outcome(db, prolog + "format-number(1234.5, '#.##0,00', 'local:de')") == '"1.234,50"'
    assert outcome(db, prolog + "format-number(1, '0', 'de')") == "FODF1280"


@pytest.mark.parametrize(
    ("number", "picture", "expected"),
    [
        (-7, "001", "-007"),
        (1234567, "#,##0", "1,234,567"),
        (112, "1;o", "112th"),
        (42, "१", "४२"),
        (28, "A", "AB"),
        (1994, "I", "MCMXCIV"),
        (0, "i", "0"),
        (2105, "w", "two thousand one hundred and five"),
        (42, "Ww;o", "Forty-Second"),
        (12, "W;o", "TWELFTH"),
        (5, "?", "5"),
        (5, "0,", "FODF1310"),
        (5, "1;x", "FODF1310"),
    ],
)
def test_format_integer(db, number, picture, expected):
    assert strings(db, f"format-integer({number}, '{picture}')") == expected


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("'[Y]-[M01]-[D01] [[[H01]:[m]:[s]]]'", "2021-01-03 [14:05:09]"),
        ("'[FNn], [D1o] [MNn,*-3] [Y01]'", "Sunday, 3rd Jan 21"),
        ("'[h] [PN], day [d], week [W]'", "2 PM, day 3, week 53"),
        ("'[f] [f01] [f,5]'", "078 07 07800"),
        ("'[Z] [z0] [Z0000] [ZZ]'", "-05:00 GMT-5 -0500 R"),
        ("'[H]:[m] [ZN]', (), (), 'Europe/Paris'", "20:05 CET"),
        ("'[H]', (), (), '../nowhere'", "14"),
        ("'[MNn]', 'fi', (), ()", "[Language: en]January"),
        ("'[D].[M].', 'fi', (), ()", "3.1."),
        ("'[Y]', (), 'unknown', ()", "FOFD1340"),
        ("'[Q]'", "FOFD1340"),
        ("'[Y'", "FOFD1340"),
        ("'[Y,3-2]'", "FOFD1340"),
    ],
)
def test_format_date_time(db, arguments, expected):
    moment = "xs:dateTime('2021-01-03T14:05:09.078-05:00')"
    assert strings(db, f"format-dateTime({moment}, {arguments})") == expected


def test_a_component_that_the_type_lacks(db):
    assert outcome(db, "format-date(xs:date('2021-01-03'), '[H]')") == "FOFD1350"
    assert outcome(db, "format-time(xs:time('10:00:00'), '[Y]')") == "FOFD1350"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Sun, 03 Jan 2021 14:05:09 GMT", "2021-01-03T14:05:09Z"),
        ("sunday, 3-jan-99 4:05 pst", "1999-01-03T04:05:00-08:00"),
        ("Sun Jan  3 14:05:09 +530 2021", "2021-01-03T14:05:09+05:30"),
        ("30 Feb 2021 10:00", "FORG0010"),
        ("2021-01-03", "FORG0010"),
    ],
)
def test_parse_ietf_date(db, text, expected):
    assert strings(db, f"parse-ietf-date('{text}')") == expected
