"""The duration types: a number of months and a number of seconds, never of opposite signs."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import ClassVar, Self

from relxml.errors import QueryError
from relxml.model.chars import WHITESPACE
from relxml.model.numerics import (
    EXACT,
    decimal_to_string,
    invalid_value,
    parse_decimal,
    parse_integer,
)

SECONDS_PER_DAY = 86_400
ZERO = Decimal(0)

_LIMIT = 2**63
_LEXICAL_FORM = (
    r"(-)?P(?=.)(?:([0-9]+)Y)?(?:([0-9]+)M)?(?:([0-9]+)D)?"
    r"(?:T(?=.)(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9]+(?:\.[0-9]+)?)S)?)?"
)


class Duration:
    """An `xs:duration`."""

    __slots__ = ("months", "seconds")

    type_name: ClassVar[str] = "duration"
    has_months: ClassVar[bool] = True
    has_seconds: ClassVar[bool] = True

    def __init__(self, months: int = 0, seconds: Decimal = ZERO) -> None:
        """A subtype drops the part that it does not have."""
        self.months = months if self.has_months else 0
        self.seconds = seconds if self.has_seconds else ZERO
        if abs(self.months) >= _LIMIT or self.seconds.copy_abs() >= _LIMIT:
            raise QueryError("FODT0002", "a duration must be under 2^63 months and 2^63 seconds")

    @classmethod
    def parse(cls, text: str) -> Self:
        """The duration that `text` spells."""
        found = re.fullmatch(_LEXICAL_FORM, text.strip(WHITESPACE))
        if found is None:
            raise invalid_value(text, cls.type_name)
        minus, *parts = found.groups()
        if (any(parts[:2]) and not cls.has_months) or (any(parts[2:]) and not cls.has_seconds):
            raise invalid_value(text, cls.type_name)
        years, months, days, hours, minutes = (parse_integer(part or "0") for part in parts[:5])
        seconds = EXACT.add(
            parse_decimal(parts[5] or "0"), ((days * 24 + hours) * 60 + minutes) * 60
        )
        duration = cls(years * 12 + months, seconds)
        return duration.negated() if minus else duration

    @property
    def negative(self) -> bool:
        return self.months < 0 or self.seconds < 0

    def negated(self) -> Self:
        return type(self)(-self.months, EXACT.minus(self.seconds))

    def components(self) -> tuple[int, int, int, int, int, Decimal]:
        """Years, months, days, hours, minutes and seconds, each with the duration's sign."""
        years, months = EXACT.divmod(self.months, 12)
        days, rest = EXACT.divmod(self.seconds, SECONDS_PER_DAY)
        hours, rest = EXACT.divmod(rest, 3600)
        minutes, seconds = EXACT.divmod(rest, 60)
        return int(years), int(months), int(days), int(hours), int(minutes), EXACT.plus(seconds)

    def __str__(self) -> str:
        amounts: tuple[Decimal | int, ...] = self.components()
        parts = [
            decimal_to_string(EXACT.abs(amount)) + unit if amount else ""
            for amount, unit in zip(amounts, "YMDHMS", strict=True)
        ]
        date, time = "".join(parts[:3]), "".join(parts[3:])
        if not date and not time:
            return "PT0S" if self.has_seconds else "P0M"
        return f"{'-' if self.negative else ''}P{date}{'T' if time else ''}{time}"

    def __repr__(self) -> str:
        return f'xs:{self.type_name}("{self}")'


class YearMonthDuration(Duration):
    """An `xs:yearMonthDuration`."""

    __slots__ = ()
    type_name = "yearMonthDuration"
    has_seconds = False


class DayTimeDuration(Duration):
    """An `xs:dayTimeDuration`."""

    __slots__ = ()
    type_name = "dayTimeDuration"
    has_months = False


DURATION_TYPES = (Duration, YearMonthDuration, DayTimeDuration)
