"""Building sequences, without ever holding more items than `Limits.sequence_size`."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import Final

from relxml.errors import LimitError, QueryError
from relxml.model.items import EMPTY, Item, Value
from relxml.runtime.context import Context, Execution

TRUE: Final[Value] = (True,)
FALSE: Final[Value] = (False,)

_BLOCK = 65_536


class SequenceTooLong(QueryError, LimitError):
    """A limit for which XQuery has an error code."""


def check_size(execution: Execution, size: int) -> None:
    """Refuse to hold a sequence of `size` items if that is past the limit."""
    if size > execution.limits.sequence_size:
        exceeded = execution.limits.exceeded("sequence_size", "the length of a sequence")
        raise SequenceTooLong("XPDY0130", str(exceeded))


def joined(execution: Execution, texts: list[str], separator: str = "") -> str:
    """`texts` as one string, which must not be longer than `Limits.text_size`."""
    if sum(map(len, texts)) + len(separator) * (len(texts) - 1) > execution.limits.text_size:
        raise execution.limits.exceeded("text_size", "the length of a string")
    return separator.join(texts)


def held(context: Context, value: Value) -> Value:
    """`value`, for a caller that will hold all its items; only a range can be too long for that."""
    if type(value) is range:
        check_size(context.execution, len(value))
    return value


def concatenate(execution: Execution, chunks: Iterable[Value]) -> Value:
    """The items of all `chunks`. One alone stays as it is, so a range or a column stays lazy."""
    remaining = iter(chunks)
    first = next(filter(None, remaining), EMPTY)
    second = next(filter(None, remaining), None)
    if second is None:
        return first
    check_size(execution, len(first) + len(second))
    items = [*first, *second]
    limit = execution.limits.sequence_size
    for chunk in remaining:
        if len(items) + len(chunk) > limit:
            check_size(execution, len(items) + len(chunk))
        items += chunk
    return items


def collect(execution: Execution, items: Iterable[Item]) -> list[Item]:
    """`items` as a list."""
    remaining = iter(items)
    collected = list(islice(remaining, _BLOCK))
    more = len(collected) == _BLOCK
    check_size(execution, len(collected))
    while more:
        execution.check_deadline()
        block = list(islice(remaining, _BLOCK))
        more = len(block) == _BLOCK
        collected += block
        check_size(execution, len(collected))
    return collected
