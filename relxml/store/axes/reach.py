"""What the DataGuide says about a step: which paths it can reach, and how to read their rows."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple, TypeAlias

from relxml.model.node import Axis, NodeFilter
from relxml.store.guide import Guide, GuidePath, paths_below

Paths: TypeAlias = frozenset[GuidePath]
Route: TypeAlias = tuple[tuple[Axis, NodeFilter], ...]
"""Steps on the child, attribute and two descendant axes, whose tests admit no text."""

_MOST_PATHS_TO_COMPARE = 2000


class Reach(NamedTuple):
    """The paths that a route leads to."""

    paths: Paths
    keys: list[int]
    """Their names and levels, as made by `guide.index_key`."""
    exact: bool
    """Whether every row below a starting node that has one of `keys` is reached from that node."""
    has_sizes: bool
    """Whether any row on `paths` can have rows below it."""


def reach(guide: Guide, starts: Paths, route: Route) -> Reach:
    """Where `route` leads from nodes on the paths `starts`."""
    found: Reach | None = guide.memo.get((starts, route))
    if found is None:
        paths = frozenset(_follow(guide, starts, route))
        keys = sorted({path.key for path in paths})
        exact = _is_exact(guide, starts, route, keys)
        found = Reach(paths, keys, exact, any(path.children for path in paths))
        guide.remember((starts, route), found)
    return found


def _follow(guide: Guide, starts: Iterable[GuidePath], route: Route) -> Collection[GuidePath]:
    paths: Collection[GuidePath] = list(starts)
    for axis, test in route:
        names = guide.matching_names(test, axis == "attribute")
        if axis == "descendant-or-self":
            paths = [path for path in {*paths, *paths_below(paths)} if path.name in names]
        elif axis == "descendant":
            paths = [path for path in paths_below(paths) if path.name in names]
        elif len(names) == 1:
            (name,) = names
            paths = [path.children[name] for path in paths if name in path.children]
        else:
            paths = [c for path in paths for name, c in path.children.items() if name in names]
    return paths


def _is_exact(guide: Guide, starts: Paths, route: Route, keys: list[int]) -> bool:
    if route[-1][0] == "descendant-or-self":
        return False
    if len(route) == 1 and (route[0][0] == "descendant" or len({p.level for p in starts}) <= 1):
        return True
    alike = [path for key in keys for path in guide.paths_by_key[key]]
    if sum(path.level for path in alike) > _MOST_PATHS_TO_COMPARE * 16:
        return False
    if len(starts) > _MOST_PATHS_TO_COMPARE:
        return False
    reached: dict[GuidePath, set[GuidePath]] = {}
    for path in alike:
        start = path.parent
        while start is not None:
            if start in starts:
                if start not in reached:
                    reached[start] = set(_follow(guide, (start,), route))
                if path not in reached[start]:
                    return False
            start = start.parent
    return True


def are_nested(paths: Paths) -> bool:
    """Whether a node on one of `paths` may lie inside a node on another."""
    clear: set[GuidePath] = set()
    for path in paths:
        above = path.parent
        while above is not None and above not in clear:
            if above in paths:
                return True
            clear.add(above)
            above = above.parent
    return False


def paths_with(guide: Guide, keys: Iterable[int]) -> Paths:
    """Every path that ends in one of these names and levels."""
    wanted = frozenset(keys)
    paths: Paths | None = guide.memo.get(wanted)
    if paths is None:
        paths = frozenset(path for key in wanted for path in guide.paths_by_key[key])
        guide.remember(wanted, paths)
    return paths
