"""Whole subtrees read from their rows: as string values and as events."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

from relxml.model.node import (
    ATTRIBUTE,
    COMMENT,
    DOCUMENT,
    ELEMENT,
    END,
    NAMESPACE,
    PROCESSING_INSTRUCTION,
    TEXT,
    Event,
)
from relxml.store import scans
from relxml.store.rows import Row

if TYPE_CHECKING:
    from relxml.store.view import View

_ROWS_AT_ONCE = 16384
_EVENT_COLUMNS = "s.level, s.name, s.text, iif({root}, '', s.tail)"
_END: Event = (END,)


def read(
    view: View, columns: str, lows: Sequence[int], highs: Sequence[int]
) -> Iterator[list[Any]]:
    """The rows of one subtree after another, in portions. `{root}` is true on each first row."""
    estimate = view.geometry.estimate_rows
    start = rows = 0
    several = columns.replace("{root}", "{pre} = {low}")
    for index, (low, high) in enumerate(zip(lows, highs, strict=True)):
        size = estimate(high - low) + 1
        if rows + size > _ROWS_AT_ONCE:
            yield scans.fetch_ranges(view, several, lows[start:index], highs[start:index])
            start, rows = index, 0
        if size > _ROWS_AT_ONCE:
            for first, last in scans.windows(view, low, high):
                portion = several if first == low else columns.replace("{root}", "0")
                yield scans.fetch_rows(view, portion, first, last)
            start += 1
        else:
            rows += size
    yield scans.fetch_ranges(view, several, lows[start:], highs[start:])


def string_values(view: View, lows: Sequence[int], highs: Sequence[int]) -> list[str]:
    """The string values of the elements or documents with these ranges."""
    kinds = view.guide.kinds
    values: list[list[str]] = []
    parts: list[str] = []
    tails: list[str] = []
    base = 0
    columns = "iif({root}, ~s.level, s.level), s.name, coalesce(s.text, ''), coalesce(s.tail, '')"
    for rows in read(view, columns, lows, highs):
        for level, name, text, tail in rows:
            if level < 0:
                parts += reversed(tails)
                parts, tails, base = [text], [], -level
                values.append(parts)
                continue
            while len(tails) > level - base:
                parts.append(tails.pop())
            tails.append(tail)
            if kinds[name] == ELEMENT:
                parts.append(text)
    parts += reversed(tails)
    return list(map("".join, values))


def events(view: View, root: Row) -> Iterator[Event]:
    """A walk over the subtree of `root`."""
    if view.guide.kinds[root.name] == ATTRIBUTE:
        return iter([(ATTRIBUTE, view.guide.names[root.name], root.text)])
    if not root.size:
        return _walk(view, root, [[(root.level, root.name, root.text, None)]])
    return _walk(view, root, read(view, _EVENT_COLUMNS, [root.pre], [root.end]))


def events_of_each(view: View, roots: Sequence[Row]) -> Iterator[list[Event]]:
    """The events of each of these rows, none of which is an attribute, in few statements."""
    lows, highs = [root.pre for root in roots], [root.end for root in roots]
    rows = chain.from_iterable(read(view, _EVENT_COLUMNS, lows, highs))
    waiting = next(rows, None)
    for root in roots:
        subtree = [waiting]
        # No stored tail is empty, so that marks the next root.
        while (waiting := next(rows, None)) and waiting[3] != "":
            subtree.append(waiting)
        yield list(_walk(view, root, [subtree]))


def _walk(view: View, root: Row, portions: Iterable[list[Any]]) -> Iterator[Event]:
    kinds, names = view.guide.kinds, view.guide.names
    # An element's event waits here until the rows of its attributes have been read.
    opening: Any = None
    first_text = None
    tails: list[str | None] = []
    for rows in portions:
        for level, name, text, tail in rows:
            kind = kinds[name]
            if kind == ATTRIBUTE:
                opening[2].append((names[name], text))
                continue
            if kind == NAMESPACE:
                if level > root.level + 1:
                    opening[3].append((names[name].local, text))
                continue
            if opening:
                yield opening
                opening = None
                if first_text:
                    yield (TEXT, first_text)
            while len(tails) > level - root.level:
                yield _END
                if after := tails.pop():
                    yield (TEXT, after)
            if kind in (ELEMENT, DOCUMENT):
                declared = [] if tails else list(view.namespaces_of(root).items())
                opening = (ELEMENT, names[name], [], declared) if kind == ELEMENT else (DOCUMENT,)
                first_text = text
                tails.append(tail)
                continue
            is_comment = kind == COMMENT
            yield (
                (COMMENT, text) if is_comment else (PROCESSING_INSTRUCTION, names[name].local, text)
            )
            if tail:
                yield (TEXT, tail)
    if opening:
        yield opening
        if first_text:
            yield (TEXT, first_text)
    while tails:
        yield _END
        if after := tails.pop():
            yield (TEXT, after)
