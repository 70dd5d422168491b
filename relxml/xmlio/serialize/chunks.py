"""Many nodes rendered at once, for the plain XML method."""

from __future__ import annotations

from collections.abc import Iterable

from relxml.model.items import Item, Value
from relxml.model.node import ELEMENT, Node


class Rendered(Node):
    """Stands for nodes whose markup is known, and serves only to be written as plain XML."""

    __slots__ = ("_markup",)
    kind = ELEMENT

    def __init__(self, markup: Iterable[str]) -> None:
        self._markup = markup

    def markup(self) -> Iterable[str]:
        return self._markup


def with_markup(chunk: Value) -> Iterable[Item]:
    """`chunk`, as one item if it is a column of nodes that can render them all together."""
    markup = joined_markup(chunk)
    return chunk if markup is None else (Rendered(markup),)


def joined_markup(chunk: Value, separator: str = "") -> Iterable[str] | None:
    """The markup of such a column, with `separator` between its nodes; else `None`."""
    render = getattr(chunk, "joined_markup", None)
    markup: Iterable[str] | None = render(separator) if render and chunk else None
    return markup
