"""The limits that keep hostile or mistaken input from exhausting the machine."""

from __future__ import annotations

from typing import NamedTuple

from relxml.errors import LimitError


class Limits(NamedTuple):
    """Upper bounds on documents and queries, each far above ordinary use."""

    depth: int = 100_000
    """Elements open at once in a document."""
    text_size: int = 256_000_000
    """Characters in one text node, attribute value, comment or processing instruction."""
    entity_expansion: int = 10_000_000
    """Characters that entities may add to a document, beyond ten times its own size."""
    query_nesting: int = 1_000
    """Expressions open at once in the text of a query."""
    recursion: int = 50_000
    """Function calls open at once."""
    sequence_size: int = 20_000_000
    """Items of one sequence that a query holds in memory."""
    markup_size: int = 32_000_000
    """Bytes of one tag or declaration. Long attribute values count as text instead."""

    def exceeded(self, name: str, what: str) -> LimitError:
        """The error for `what` having passed the limit `name`."""
        return LimitError(
            f"{what} exceeds the limit {name} = {getattr(self, name)}; raise it with "
            f"limits=relxml.Limits({name}=...) or --limit {name}=..."
        )
