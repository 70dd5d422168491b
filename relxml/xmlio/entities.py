"""What the entities of a DTD expand to, worked out without expanding them."""

from __future__ import annotations

import re
from typing import NamedTuple

from relxml.errors import LimitError

MAX_NESTING = 500
"""expat recurses on nested entities, and would overflow the C stack on a long chain."""

PREDEFINED = ("amp", "lt", "gt", "quot", "apos")
# References in comments, CDATA sections and instructions are only text.
_REFERENCE = r"(?s)<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)|<\?.*?(?:\?>|\Z)|&([^\s#&;<>]+);"
PARAMETER_REFERENCE = r"%([^\s%;<>]+);"


def references(text: str) -> list[str]:
    """The names of the general entities that `text` refers to."""
    if "&" not in text:
        return []
    return [name for name in re.findall(_REFERENCE, text) if name and name not in PREDEFINED]


class Expansion(NamedTuple):
    size: int
    depth: int = 1
    undeclared: str | None = None
    """An entity that the expansion needs and that has no declaration."""
    has_markup: bool = False


class Entities:
    """The entities declared so far. A parameter entity's name is kept with its `%`."""

    def __init__(self) -> None:
        self._declared: dict[str, tuple[str | None, list[str]]] = {}
        self._expansions: dict[str, Expansion] = {}
        self._nested: list[str] = []
        self.has_markup = False
        """Whether a reference can stand for anything other than text."""

    def value(self, name: str) -> str | None:
        """The replacement text of an internal entity."""
        return self._declared[name][0] if name in self._declared else None

    def declare(self, name: str, is_parameter: bool, value: str | None) -> None:
        """Record an entity; an external one has no `value`."""
        text = value or ""
        if is_parameter:
            name = f"%{name}"
            inner = [f"%{other}" for other in re.findall(PARAMETER_REFERENCE, text)]
        else:
            inner = references(text)
            self.has_markup |= value is None or "<" in text
        self._declared.setdefault(name, (value, inner))
        self._expansions.clear()
        if inner:
            self._nested.append(name)
            # expat expands inside the DTD too, so the check cannot wait for its end.
            if len(self._nested) % MAX_NESTING == 0:
                for nested in self._nested:
                    self.expansion(nested)

    def expansion(self, name: str) -> Expansion:
        known = self._expansions
        stack, opened = [name], set()
        while stack:
            current = stack[-1]
            if current in known:
                stack.pop()
            elif current not in self._declared:
                known[current] = Expansion(0, 0, current)
            elif current not in opened:
                opened.add(current)
                stack.extend(set(self._declared[current][1]) - opened)
            else:
                known[current] = self._combine(current)
        return known[name]

    def _combine(self, name: str) -> Expansion:
        value, inner = self._declared[name]
        # A reference that has no expansion yet closes a cycle, which expat reports.
        parts = [self._expansions[other] for other in inner if other in self._expansions]
        depth = 1 + max((part.depth for part in parts), default=0)
        if depth > MAX_NESTING:
            raise LimitError(f"entities nest more than {MAX_NESTING} deep; this limit is fixed")
        undeclared = next((part.undeclared for part in parts if part.undeclared), None)
        size = len(value or "") + sum(part.size for part in parts)
        has_markup = value is None or "<" in value or any(part.has_markup for part in parts)
        return Expansion(size, depth, undeclared, has_markup)
