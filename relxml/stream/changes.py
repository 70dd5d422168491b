"""What is to change in a file, node by node, in the terms that the merge needs.

New nodes are held as markup in UTF-8, ready to be written. Names are lexical.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple


class Attribute(NamedTuple):
    name: str
    value: str | None = None
    """`None` leaves the value as it is written."""


@dataclass(slots=True)
class Surroundings:
    """What goes before, in place of and after one node."""

    before: bytes = b""
    replacement: bytes | None = None
    after: bytes = b""
    value: str | None = None
    """The new text of an element or a text node."""


@dataclass(slots=True)
class Tag:
    """The changes to an element's tags."""

    name: str | None = None
    attributes: dict[str, list[Attribute]] = field(default_factory=dict)
    """What takes the place of an attribute or a namespace declaration, by its name in the file."""
    added: list[Attribute] = field(default_factory=list)


@dataclass(slots=True)
class Change(Surroundings):
    """The changes to an element, a comment or an instruction, and to the text that follows it."""

    start: int = 0
    close: int = 0
    tag: Tag | None = None
    first: bytes = b""
    last: bytes = b""
    text: Surroundings | None = None
    """For the text node that is the element's first child."""
    tail: Surroundings | None = None
    """For the text node that follows the node."""
