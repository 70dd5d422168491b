"""Turns the events of a parser into rows.

The callbacks run once for each tag, so they are closures over plain lists. Rows gather in one flat
list, and all but those still open are handed on after each block of input.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, count
from typing import Any, TypeAlias

from relxml.limits import Limits
from relxml.model.node import ATTRIBUTE, COMMENT, ELEMENT, NAMESPACE, PROCESSING_INSTRUCTION
from relxml.model.qname import QName
from relxml.store.guide import NO_NAME, Guide, GuidePath
from relxml.store.layout import Geometry
from relxml.xmlio.handler import Handler, split_name

COLUMNS = ("rid", "size", "head", "level", "name", "up", "tail", "text")
WIDTH = len(COLUMNS)
_RID, _SIZE, _HEAD, _LEVEL, _NAME, _UP, _TAIL, _TEXT = range(WIDTH)
_VALUES_TO_HAND_ON = 4000 * WIDTH

Branch: TypeAlias = dict[Any, Any]
"""The children of a guide path by raw name; the path itself is under the key `None`."""


def ordinal(geometry: Geometry, document_rid: int, rid: int) -> int:
    """How many rows were loaded before the one at `rid`, counting from its document's."""
    pages, slot = divmod(rid - document_rid, geometry.slots * geometry.page_stride)
    return pages * geometry.rows + slot // geometry.stride


def names_and_levels(values: list[Any]) -> Iterator[tuple[int, int]]:
    return zip(values[_NAME::WIDTH], values[_LEVEL::WIDTH], strict=True)


def _rids(geometry: Geometry, first: int) -> Iterator[int]:
    starts = count(first, geometry.slots * geometry.page_stride)
    return chain.from_iterable(range(at, at + geometry.slots, geometry.stride) for at in starts)


class Shredder:
    """Shreds one document after another, and remembers the paths that it has met."""

    def __init__(self, guide: Guide, geometry: Geometry, limits: Limits) -> None:
        self._guide = guide
        self._geometry = geometry
        self._limits = limits
        self._top: Branch = {None: guide.paths[0]}
        self._label = ""

    def _extend(self, branch: Branch, kind: str, name: QName) -> GuidePath:
        return self._guide.extend(branch[None], self._guide.name_id(kind, name))

    def _add_element(self, branch: Branch, raw: str) -> tuple[Branch, dict[str, int], int, int]:
        if branch[None].level >= self._limits.depth:
            raise self._limits.exceeded("depth", f"the nesting of elements in {self._label}")
        path = self._extend(branch, ELEMENT, split_name(raw))
        branch[raw] = ({None: path}, {}, path.level, path.name)
        return branch[raw]  # type: ignore[no-any-return]

    def _check_size(self, size: int) -> None:
        if size > self._limits.text_size:
            raise self._limits.exceeded("text_size", f"a text in {self._label}")

    def _check_texts(self, values: list[Any]) -> None:
        texts = filter(None, chain(values[_TAIL::WIDTH], values[_TEXT::WIDTH]))
        self._check_size(max(map(len, texts), default=0))

    def start(
        self, document: int, label: str, hand_on: Callable[[list[Any]], None]
    ) -> tuple[Handler, Callable[[], tuple[list[Any], int]]]:
        """The handler for a document, and what gives its remaining rows and its last rid."""
        self._label = label
        next_rid = _rids(self._geometry, document).__next__
        last = parent = next_rid()
        values: list[Any] = [document, 0, 0, 0, 0, 0, None, None]
        target = _TEXT  # where in `values` the next text node belongs
        branch = self._top
        opened = [0]  # where each open row begins in `values`
        branches: list[Branch] = []
        pieces: list[str] = []
        declared: list[tuple[str | None, str | None]] = []
        join, extend, add_element = "".join, self._extend, self._add_element

        # The numbers are columns. Names would cost a lookup in the hottest code of a load.
        def start(raw: str, attributes: list[str]) -> None:
            nonlocal last, parent, target, branch, values
            if pieces:
                values[target] = join(pieces)
                pieces.clear()
            branches.append(branch)
            try:
                branch, attribute_names, level, name = branch[raw]
            except KeyError:
                branch, attribute_names, level, name = add_element(branch, raw)
            index = len(values)
            opened.append(index)
            target = index + 7
            last = rid = next_rid()
            values += (rid, 0, 0, level, name, rid - parent, None, None)
            parent = rid
            if attributes or declared:
                level += 1
                if declared:
                    for prefix, uri in declared:
                        name = extend(branch, NAMESPACE, QName("", prefix or "")).name
                        last = next_rid()
                        values += (last, 0, 0, level, name, last - rid, None, uri or "")
                    declared.clear()
                parts = iter(attributes)
                for raw in parts:
                    try:
                        name = attribute_names[raw]
                    except KeyError:
                        name = attribute_names[raw] = extend(
                            branch, ATTRIBUTE, split_name(raw)
                        ).name
                    last = next_rid()
                    values += (last, 0, 0, level, name, last - rid, None, next(parts))
                values[index + 2] = last - rid

        def end(_raw: str) -> None:
            nonlocal parent, target, branch
            if pieces:
                values[target] = join(pieces)
                pieces.clear()
            index = opened.pop()
            branch = branches.pop()
            values[index + 1] = last - parent
            parent -= values[index + 5]
            target = index + 6

        def end_text() -> None:
            if pieces:
                values[target] = join(pieces)
                pieces.clear()

        def leaf(kind: str, name: QName, text: str) -> None:
            nonlocal last, target, values
            end_text()
            path = extend(branch, kind, name)
            target = len(values) + _TAIL
            last = next_rid()
            values += (last, 0, 0, path.level, path.name, last - parent, None, text)

        def checkpoint() -> None:
            nonlocal values, target
            self._check_size(sum(map(len, pieces)))
            if len(values) < _VALUES_TO_HAND_ON + 2 * WIDTH * len(opened):
                return
            self._check_texts(values)
            column = target % WIDTH
            unfinished = opened if column == _TEXT else [*opened, target - column]
            done, values = _split(values, unfinished)
            target = len(values) - WIDTH + column
            opened[:] = range(0, WIDTH * len(opened), WIDTH)
            hand_on(done)

        def finish() -> tuple[list[Any], int]:
            end_text()
            values[_SIZE] = last - document
            self._check_texts(values)
            return values, last

        handler = Handler(
            start,
            end,
            pieces.append,
            lambda prefix, uri: declared.append((prefix, uri)),
            lambda text: leaf(COMMENT, NO_NAME, text),
            lambda name, text: leaf(PROCESSING_INSTRUCTION, QName("", name), text),
            checkpoint,
        )
        return handler, finish


def _split(values: list[Any], starts: list[int]) -> tuple[list[Any], list[Any]]:
    """`values` without the rows that begin at `starts`, and those rows."""
    others: list[Any] = []
    chosen: list[Any] = []
    done = 0
    for start in starts:
        others += values[done:start]
        done = start + WIDTH
        chosen += values[start:done]
    others += values[done:]
    return others, chosen
