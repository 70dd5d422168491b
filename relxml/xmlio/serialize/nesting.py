"""Writing maps and arrays of any depth without recursion."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

Nested: TypeAlias = Iterator["str | Nested"]
"""Pieces of output, among which an iterator stands for all the pieces that it yields."""


def flatten(nested: Nested) -> Iterator[str]:
    """The pieces of `nested`, in order."""
    open_iterators = [nested]
    while open_iterators:
        for piece in open_iterators[-1]:
            if not isinstance(piece, str):
                open_iterators.append(piece)
                break
            yield piece
        else:
            open_iterators.pop()
