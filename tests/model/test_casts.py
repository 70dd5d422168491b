"""Lexical rules, canonical forms and the casting table."""

import datetime
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relxml.errors import QueryError
from relxml.model.atomic import CLASSES, derives_from, to_string, type_name
from relxml.model.casts import cast, cast_to_list
from relxml.model.items import Float, Untyped
from relxml.model.temporal import civil_from_days, days_from_civil


def cast_through(text, *targets):
    try:
        for target in targets:
            text = cast(text, target)
            assert type_name(text) == target
    except QueryError as error:
        return error.code
    return to_string(text)


@pytest.mark.parametrize(
    ("target", "text", "canonical"),
    [
        ("integer", " +007\n", "7"),
        ("integer", "-0", "0"),
        ("byte", "-128", "-128"),
        ("unsignedLong", "18446744073709551615", "18446744073709551615"),
        ("decimal", "-.50", "-0.5"),
        ("decimal", "100.", "100"),
        ("decimal", "-0.0", "0"),
        ("double", "1e6", "1.0E6"),
        ("double", "999999.5", "999999.5"),
        ("double", "0.000001", "0.000001"),
        ("double", "0.00000099", "9.9E-7"),
        ("double", "-0", "-0"),
        ("double", "+INF", "INF"),
        ("double", "1e999", "INF"),
        ("float", "0.1", "0.1"),
        ("float", "16777217", "1.6777216E7"),
        ("float", "-1e39", "-INF"),
        ("float", "1e-46", "0"),
        ("float", "16777217.0000000000000001", "1.6777218E7"),
        ("boolean", " 1 ", "true"),
        ("token", " a \t b\u00a0", "a b\u00a0"),
        ("normalizedString", "a\tb\n", "a b "),
        ("NCName", "é-1.x", "é-1.x"),
        ("Name", ":a:b", ":a:b"),
        ("language", "de-CH-1996", "de-CH-1996"),
        ("hexBinary", "0aff", "0AFF"),
        ("base64Binary", "YW Jj ZA==", "YWJjZA=="),
        ("dateTime", "1999-12-31T24:00:00.00-00:00", "2000-01-01T00:00:00Z"),
        ("dateTime", "-0044-03-15T12:00:05.2500+14:00", "-0044-03-15T12:00:05.25+14:00"),
        ("date", "0000-02-29", "0000-02-29"),
        ("date", "12345-01-01-05:30", "12345-01-01-05:30"),
        ("time", "24:00:00", "00:00:00"),
        ("gMonthDay", "--02-29", "--02-29"),
        ("gDay", "---31Z", "---31Z"),
        ("duration", "-P14M3DT70.50S", "-P1Y2M3DT1M10.5S"),
        ("dayTimeDuration", "PT36H", "P1DT12H"),
        ("yearMonthDuration", "-P0Y", "P0M"),
    ],
)
def test_canonical_form(target, text, canonical):
    assert cast_through(text, target) == canonical


@pytest.mark.parametrize(
    ("target", "texts"),
    [
        ("integer", ["", "+", "1_000", "١", "1.0", "1e1", "\u00a01", "--1"]),
        ("decimal", ["", ".", "1e1", "1.2.3", ".-1", "NaN", "1_0"]),
        ("double", ["", "e", "inf", "nan", "Infinity", "-NaN", "1_0", "0x1", "1 0", "١"]),
        ("byte", ["128", "-129"]),
        ("positiveInteger", ["0"]),
        ("boolean", ["TRUE", "yes", ""]),
        ("NCName", ["", "a:b", "1a", "-a", "a b"]),
        ("language", ["toolongtag", "en_US"]),
        ("hexBinary", ["0", "0g", "00 00"]),
        ("base64Binary", ["YQ=", "YR==", "====", "YQ==YQ=="]),
        ("date", ["2001-02-29", "1900-02-29", "99-01-01", "01999-01-01", "2000-01-01+14:01"]),
        ("time", ["24:00:01", "24:00:00.1", "12:00", "12:00:60", "12:00:00."]),
        ("dateTimeStamp", ["2000-01-01T00:00:00"]),
        ("gMonthDay", ["--02-30"]),
        ("duration", ["P", "PT", "P1YT", "P1S", "P-1Y", "P1.5Y", "P1M1Y"]),
        ("dayTimeDuration", ["P0M"]),
        ("yearMonthDuration", ["P0D"]),
        ("error", ["x"]),
    ],
)
def test_invalid_lexical_forms(target, texts):
    assert {text: cast_through(text, target) for text in texts} == dict.fromkeys(texts, "FORG0001")


@pytest.mark.parametrize(
    ("text", "targets", "expected"),
    [
        ("-2.9", "decimal integer", "-2"),
        ("1e20", "double integer", "100000000000000000000"),
        ("NaN", "double integer", "FOCA0002"),
        ("INF", "float decimal", "FOCA0002"),
        ("NaN", "double boolean", "false"),
        ("0.1", "float double", "0.10000000149011612"),
        ("true", "boolean float", "1"),
        ("300.5", "decimal unsignedByte", "FORG0001"),
        ("9" * 400, "integer double", "INF"),
        ("FF", "hexBinary base64Binary", "/w=="),
        ("P1Y2DT3H", "duration dayTimeDuration", "P2DT3H"),
        ("P1Y", "yearMonthDuration dayTimeDuration", "PT0S"),
        ("2020-05-06T07:08:09+01:00", "dateTime gYearMonth", "2020-05+01:00"),
        ("2020-05-06T07:08:09", "dateTime date dateTime", "2020-05-06T00:00:00"),
        ("2020-05-06", "date time", "XPTY0004"),
        ("2020", "gYear date", "XPTY0004"),
        ("1", "anyURI integer", "XPTY0004"),
        ("1", "integer anyURI", "XPTY0004"),
        ("9999999999-01-01", "date", "FODT0001"),
        ("P99999999999999999999Y", "duration", "FODT0002"),
        ("p:a", "QName", "FONS0004"),
    ],
)
def test_casts_between_types(text, targets, expected):
    assert cast_through(text, *targets.split()) == expected


def test_an_integer_may_be_longer_than_pythons_digit_limit():
    digits = "123456789" * 1000
    assert cast_through(digits, "integer", "decimal", "integer", "string") == digits
    assert cast_through(digits * 30, "integer") == "FOCA0003"


def test_a_list_type_gives_its_items():
    items = cast_to_list(Untyped(" a\n1 "), "NMTOKENS")
    assert [(type_name(item), item) for item in items] == [("NMTOKEN", "a"), ("NMTOKEN", "1")]


def test_the_hierarchy():
    assert derives_from("byte", "decimal")
    assert derives_from("ID", "string")
    assert derives_from("float", "numeric")
    assert not derives_from("anyURI", "string")
    assert not derives_from("unsignedInt", "int")


@given(st.sampled_from(sorted(CLASSES)), st.text("0123456789+-.:eETZPYMDHS= aINF", max_size=12))
def test_a_canonical_form_is_a_fixed_point(target, text):
    try:
        canonical = to_string(cast(text, target))
    except QueryError:
        return
    assert cast_through(canonical, target) == canonical


@given(st.floats(allow_nan=False), st.floats(allow_nan=False, width=32))
def test_doubles_and_floats_read_back_exactly(double, single):
    assert struct.pack("d", cast(to_string(double), "double")) == struct.pack("d", double)
    assert cast(to_string(Float(single)), "float") == single


@given(st.dates())
def test_the_calendar_agrees_with_pythons(date):
    days = (date - datetime.date(1970, 1, 1)).days
    assert days_from_civil(date.year, date.month, date.day) == days
    assert civil_from_days(days) == (date.year, date.month, date.day)
