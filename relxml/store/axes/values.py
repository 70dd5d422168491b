"""Rows by their string value, through the index `slot_value`.

The index files a value under a key that others may share, and leaves out elements with child rows.
So it gives candidates, and every one that its key does not settle is compared in full.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection
from functools import cache
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

import apsw

from relxml.errors import QueryError
from relxml.model.numerics import parse_double
from relxml.store import scans, schema
from relxml.store.axes.reach import Reach
from relxml.store.columns import Nodes
from relxml.store.guide import LEVEL_BITS

if TYPE_CHECKING:
    from relxml.store.view import View

_LARGEST_EXACT_KEY = 2**52
_LONGEST_WHOLE_KEY = 20
_INDEX = "page_slot s INDEXED BY slot_value"


class Search(NamedTuple):
    """Where to look: among the rows with the keys of `target`, between two positions."""

    view: View
    target: Reach
    low: int
    high: int
    most: int
    """With more candidates than this, the search gives up, since a scan would cost less."""
    as_text_node: bool = False
    """Whether an element stands for its text node, which an empty one does not have."""


@cache
def _key_of(text: str) -> str:
    """The indexed expression, applied to `text`."""
    found = re.search(r"CASE.*END", schema.script("value_index"), re.DOTALL)
    assert found
    return re.sub(r"\btext\b", text, " ".join(found[0].split()))


def _candidates(
    search: Search, tables: str, condition: str, bindings: dict[str, Any]
) -> list[int] | None:
    """The positions of the rows in the index that meet a condition, in order."""
    view, keys = search.view, search.target.keys
    names = sorted({key >> LEVEL_BITS for key in keys})
    conditions = ["s.name = n.value", "s.size = s.head", condition]
    if sum(len(view.guide.levels_by_name[name]) for name in names) > len(keys):
        conditions.append(f"(s.name << {LEVEL_BITS} | s.level) IN carray(:keys)")
    shift = view.layout.shift(search.low, search.high)
    if shift is not None:
        conditions.append("s.rid BETWEEN :low AND :high")
        bindings |= {"low": search.low - shift, "high": search.high - shift}
    bindings |= {"names": scans.integers(names), "keys": scans.integers(keys)}
    rids = view.column(
        f"SELECT s.rid FROM carray(:names) n CROSS JOIN {tables} "
        f"WHERE {' AND '.join(conditions)} LIMIT :most",
        bindings | {"most": search.most + 1},
    )
    if len(rids) > search.most:
        return None
    if shift is not None:
        return sorted([rid + shift for rid in rids] if shift else rids)
    pres = map(view.layout.pre, rids)
    return sorted(pre for pre in pres if pre is not None and search.low <= pre <= search.high)


def _branches(search: Search) -> list[int] | None:
    """The rows that the index leaves out."""
    view, target = search.view, search.target
    if view.guide.are_leaves(target.paths):
        return []
    if search.as_text_node:
        return None
    template = "SELECT {pre} FROM {rows} AND s.size > s.head LIMIT :most"
    selection = scans.Selection(target.keys)
    sql, bindings = scans.prepare(view, template, selection, search.low, search.high)
    pres = view.column(sql, bindings | {"most": search.most + 1})
    return None if len(pres) > search.most else pres


def _passing(search: Search, pres: list[int], test: Callable[[str], bool]) -> list[int]:
    strings = Nodes(search.view, pres).strings()
    skips_empty = search.as_text_node
    return list(compress(pres, ((text or not skips_empty) and test(text) for text in strings)))


def _has_own_key(text: str) -> bool:
    """Whether the index tells `text` from most other values; see `sql/value_index.sql`."""
    return "\0" not in text and not (text < "!" and len(text) > _LONGEST_WHOLE_KEY)


def equal_to(search: Search, texts: Collection[str]) -> list[int] | None:
    """The positions of the rows whose string value is one of `texts`, in order."""
    wanted = {text for text in texts if text or not search.as_text_node}
    if not wanted or not search.target.keys:
        return []
    if not all(map(_has_own_key, wanted)) or (branches := _branches(search)) is None:
        return None
    found = _candidates(
        search,
        f"carray(:texts) c CROSS JOIN {_INDEX}",
        f"({_key_of('s.text')}) = ({_key_of('c.value')}) AND coalesce(s.text, '') = c.value",
        {"texts": apsw.carray(tuple(map(str, wanted)))},
    )
    if found is None or not branches:
        return found
    return sorted(found + _passing(search, branches, wanted.__contains__))


def compared_with(
    search: Search, operator: str, number: float, holds: Callable[[float, float], bool]
) -> list[int] | None:
    """The positions of the rows whose value, as a double, stands in a relation to `number`.

    The search gives up if any value is not a number, so that comparing it can raise the error.
    """
    if not search.target.keys:
        return []
    if operator == "ne" or not abs(number) < _LARGEST_EXACT_KEY:
        return None
    key = f"({_key_of('s.text')})"
    # A key is a value cut off towards zero, and a value as long as a key may round to the next.
    below, above = math.floor(number) - 1, math.ceil(number) + 1
    bounds = {"below": below, "above": above}
    sure: list[int] | None = []
    if operator != "eq":
        beyond = f"{key} < :below" if operator in ("lt", "le") else f"{key} > :above AND {key} < ''"
        sure = _candidates(search, _INDEX, beyond, dict(bounds))
    doubtful = []
    for condition in (f"{key} BETWEEN :below AND :above", f"{key} >= ''"):
        if sure is None or (found := _candidates(search, _INDEX, condition, dict(bounds))) is None:
            return None
        doubtful += found
    if sure is None or (branches := _branches(search)) is None:
        return None
    try:
        passing = _passing(search, doubtful + branches, lambda t: holds(parse_double(t), number))
    except QueryError:
        return None
    return sorted(sure + passing)
