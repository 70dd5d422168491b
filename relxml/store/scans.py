"""The range queries on the page tables, which every axis comes down to.

A *scan* reads one range of positions and a *probe* reads many in one statement. Either is joined to
`pg_run` to find the rids, unless all its ranges lie in one run. Columns are SQL expressions on the
row `s`, in which `{pre}` stands for its position and `{low}` for the start of its range.
"""

from __future__ import annotations

import json
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from operator import sub
from typing import TYPE_CHECKING, Any, NamedTuple

import apsw

from relxml.store.guide import LEVEL_BITS

if TYPE_CHECKING:
    from relxml.store.view import View

decode = json.JSONDecoder().decode

# A probe packs each range into one integer: its start, from the first range's, and its length.
_LENGTH_BITS = 24
LONGEST_PROBE = (1 << _LENGTH_BITS) - 1
_WIDEST_PROBE = 1 << 62 - _LENGTH_BITS
_SIZE_BITS = 31
_LEVEL_MASK = (1 << LEVEL_BITS) - 1


class Selection(NamedTuple):
    """Which rows of a range to read: by the index `slot_name`, or by filtering the pages."""

    keys: Sequence[int] | None = None
    """Names with their levels, as made by `guide.index_key`."""
    filter: Sequence[int] | None = None
    """The same, for when every row of the range is looked at."""

    @property
    def is_empty(self) -> bool:
        return not (self.keys is None or self.keys) or not (self.filter is None or self.filter)

    @property
    def is_ordered(self) -> bool:
        """Whether the rows of a range come in document order."""
        return self.keys is None or len(self.keys) == 1


ALL_ROWS = Selection()


def integers(values: Iterable[int]) -> Any:
    """Integers, of which there must be at least one, as a value for `carray(?)`."""
    return apsw.carray(array("q", values))


class _Shape(NamedTuple):
    """All that the text of a statement depends on."""

    probe: bool
    swizzle: bool
    keys: int  # none, one, or two for several
    filter: bool


@lru_cache(maxsize=512)
def _statement(template: str, shape: _Shape) -> str:
    """Fill the columns, tables, conditions and sort orders into the text of a statement."""
    low, high = ":low", ":high"
    if shape.probe:
        low = f"(:low + (c.value >> {_LENGTH_BITS}))"
        high = f"({low} + (c.value & {LONGEST_PROBE}))"
    tables, conditions = [], []
    if shape.swizzle:
        pre = "(s.rid + r.shift)"
        tables.append("pg_run r")
        conditions.append(
            f"r.first BETWEEN coalesce((SELECT max(first) FROM pg_run WHERE first <= {low}), 0) "
            f"AND {high} AND s.rid BETWEEN max({low}, r.first) - r.shift "
            f"AND min({high}, r.last) - r.shift"
        )
    else:
        pre = "(s.rid + :shift)"
        conditions.append(f"s.rid BETWEEN {low} - :shift AND {high} - :shift")
    if shape.keys == 2:
        tables.append("carray(:keys) k")
        conditions.append(f"s.name = k.value >> {LEVEL_BITS} AND s.level = k.value & {_LEVEL_MASK}")
    elif shape.keys == 1:
        conditions.append("s.name = :name AND s.level = :level")
    if shape.filter:
        conditions.append(f"(s.name << {LEVEL_BITS} | s.level) IN carray(:filter)")
    tables.append(f"page_slot s {'INDEXED BY slot_name' if shape.keys else 'NOT INDEXED'}")
    return template.format(
        pre=pre,
        low=low,
        forwards="r.first, s.rid" if shape.swizzle else "s.rid",
        backwards="r.first DESC, s.rid DESC" if shape.swizzle else "s.rid DESC",
        ranges="carray(:ranges) c CROSS JOIN " if shape.probe else "",
        rows=f"{' CROSS JOIN '.join(tables)} WHERE {' AND '.join(conditions)}",
    )


def prepare(
    view: View,
    template: str,
    selection: Selection,
    low: int,
    high: int,
    ranges: Sequence[int] | None = None,
) -> tuple[str, dict[str, Any]]:
    """The text and the bindings of a statement over positions from `low` to `high`."""
    keys, kept = selection
    shift = view.layout.shift(low, high)
    bindings: dict[str, Any] = {"low": low, "high": high, "shift": shift}
    if ranges is not None:
        bindings["ranges"] = integers(ranges)
    if keys and len(keys) == 1:
        bindings["name"], bindings["level"] = divmod(keys[0], 1 << LEVEL_BITS)
    elif keys:
        bindings["keys"] = integers(keys)
    if kept:
        bindings["filter"] = integers(kept)
    key_count = min(len(keys), 2) if keys else 0
    shape = _Shape(ranges is not None, shift is None, key_count, bool(kept))
    return _statement(template, shape), bindings


def _batches(
    lows: Sequence[int], highs: Sequence[int], start: int = 0
) -> Iterator[tuple[int, int, int, list[int] | None]]:
    """Ranges as few probes (index of the first, low, high, packed ranges), or scans if long."""
    if len(lows) == 1:
        yield start, lows[0], highs[0], None
    elif lows:
        low, high = min(lows), max(highs)
        if high - low < _WIDEST_PROBE and max(map(sub, highs, lows)) <= LONGEST_PROBE:
            packed = [(a - low) << _LENGTH_BITS | b - a for a, b in zip(lows, highs, strict=True)]
            yield start, low, high, packed
        else:
            half = len(lows) // 2
            yield from _batches(lows[:half], highs[:half], start)
            yield from _batches(lows[half:], highs[half:], start + half)


def _as_arrays(columns: Sequence[str]) -> str:
    # One JSON array for each column crosses into Python faster than one tuple for each row.
    return ", ".join(f"json_group_array({column})" for column in columns)


def scan(
    view: View, selection: Selection, columns: Sequence[str], low: int, high: int
) -> list[list[int]]:
    """Integer columns of the selected rows from `low` to `high`, sorted by the first column."""
    if selection.is_empty or low > high:
        return [[] for _ in columns]
    template = f"SELECT {_as_arrays(columns)} FROM {{rows}}"
    found = list(map(decode, view.fetch(*prepare(view, template, selection, low, high))[0]))
    return found if selection.is_ordered else sort_columns(found, found[0])


def probe(
    view: View,
    selection: Selection,
    columns: Sequence[str],
    lows: Sequence[int],
    highs: Sequence[int],
) -> list[list[int]]:
    """Like `scan`, range after range, with a last column that has the index of each row's range.

    No range may be empty.
    """
    found: list[list[int]] = [[] for _ in range(len(columns) + 1)]
    if selection.is_empty:
        return found
    for start, low, high, ranges in _batches(lows, highs):
        owner = ":start" if ranges is None else "c.rowid - 1 + :start"
        template = f"SELECT {_as_arrays([*columns, owner])} FROM {{ranges}}{{rows}}"
        sql, bindings = prepare(view, template, selection, low, high, ranges)
        bindings["start"] = start
        for column, values in zip(found, view.fetch(sql, bindings)[0], strict=True):
            column += decode(values)
    if not selection.is_ordered:
        return sort_columns(found, list(zip(found[-1], found[0], strict=True)))
    return found


def sort_columns(columns: list[list[int]], keys: Sequence[Any]) -> list[list[int]]:
    order = sorted(range(len(keys)), key=keys.__getitem__)
    return [list(map(column.__getitem__, order)) for column in columns]


def measure(
    view: View, selection: Selection, subquery: str, lows: Sequence[int], highs: Sequence[int]
) -> list[int]:
    """The value of a subquery on `{rows}` for each range, or -1 where it has none."""
    found: list[int] = []
    for _, low, high, ranges in _batches(lows, highs):
        source = "" if ranges is None else " FROM carray(:ranges) c"
        template = f"SELECT coalesce(({subquery}), -1){source}"
        found += view.column(*prepare(view, template, selection, low, high, ranges))
    return found


def count(view: View, selection: Selection, lows: Sequence[int], highs: Sequence[int]) -> list[int]:
    """How many selected rows each range has."""
    if selection.is_empty:
        return [0] * len(lows)
    return measure(view, selection, "SELECT count(*) FROM {rows}", lows, highs)


def count_up_to(view: View, selection: Selection, low: int, high: int, most: int) -> int:
    """How many selected rows one range has, but no more than `most`."""
    template = "SELECT count(*) FROM (SELECT 1 FROM {rows} LIMIT :most)"
    sql, bindings = prepare(view, template, selection, low, high)
    return int(view.column(sql, bindings | {"most": most})[0])


def pick(
    view: View, selection: Selection, lows: Sequence[int], highs: Sequence[int], last: bool
) -> list[int]:
    """The position of the first or last selected row of each range, or -1 where it has none."""
    if selection.is_empty or not lows:
        return [-1] * len(lows)
    if not selection.is_ordered:
        assert selection.keys is not None
        each = [pick(view, Selection((key,)), lows, highs, last) for key in selection.keys]
        if last:
            return list(map(max, *each))
        firsts = zip(*each, strict=True)
        return [min((pre for pre in pres if pre >= 0), default=-1) for pres in firsts]
    order = "{backwards}" if last else "{forwards}"
    subquery = f"SELECT {{pre}} FROM {{rows}} ORDER BY {order} LIMIT 1"
    return measure(view, selection, subquery, lows, highs)


def pick_with_sizes(
    view: View, selection: Selection, lows: Sequence[int], highs: Sequence[int], last: bool
) -> tuple[list[int], list[int] | None]:
    """Like `pick`, with the size of each row too where that comes at no cost."""
    if selection.is_empty or not selection.is_ordered or not lows:
        return pick(view, selection, lows, highs, last), None
    if max(map(sub, highs, lows)) >> _SIZE_BITS:
        return pick(view, selection, lows, highs, last), None
    order = "{backwards}" if last else "{forwards}"
    both = f"{{pre}} - {{low}} << {_SIZE_BITS} | s.size"
    found = measure(
        view, selection, f"SELECT {both} FROM {{rows}} ORDER BY {order} LIMIT 1", lows, highs
    )
    pres = [-1 if n < 0 else low + (n >> _SIZE_BITS) for n, low in zip(found, lows, strict=True)]
    return pres, [n & (1 << _SIZE_BITS) - 1 for n in found]


def fetch_rows(view: View, columns: str, low: int, high: int) -> list[Any]:
    """Any columns of every row from `low` to `high`, in document order."""
    return view.fetch(*prepare(view, f"SELECT {columns} FROM {{rows}}", ALL_ROWS, low, high))


def fetch_ranges(view: View, columns: str, lows: Sequence[int], highs: Sequence[int]) -> list[Any]:
    """Like `fetch_rows`, range after range."""
    rows: list[Any] = []
    for _, low, high, ranges in _batches(lows, highs):
        template = f"SELECT {columns} FROM {{ranges}}{{rows}}"
        rows += view.fetch(*prepare(view, template, ALL_ROWS, low, high, ranges))
    return rows


def window_end(view: View, start: int, stop: int, pages: int) -> int:
    """The position `pages` pages from `start` towards `stop`, in either direction, or `stop`."""
    bits = view.geometry.bits
    if abs(stop - start) >> bits < pages:
        return stop
    between = "?1 AND ?2 ORDER BY off" if start <= stop else "?2 AND ?1 ORDER BY off DESC"
    sql = f"SELECT off FROM pg_off WHERE off BETWEEN {between} LIMIT 1 OFFSET ?3"
    found = view.column(sql, (start >> bits, stop >> bits, pages))
    if not found:
        return stop
    return int(found[0] << bits) - 1 if start <= stop else int(found[0] + 1 << bits)


def windows(view: View, low: int, high: int, rows: int = 8192) -> Iterator[tuple[int, int]]:
    """A range in pieces of about `rows` rows, so that reading it takes constant memory."""
    pages = max(1, rows // view.geometry.rows)
    while low <= high:
        end = window_end(view, low, high, pages)
        yield low, end
        low = end + 1
