"""Collations: how strings are compared, sorted and searched.

`None` stands for the codepoint collation everywhere, so that the common case is plain Python. No
collation depends on the locale of the process.
"""

from __future__ import annotations

from functools import lru_cache

from relxml.errors import QueryError

CODEPOINT = "http://www.w3.org/2005/xpath-functions/collation/codepoint"
ASCII_CASE_INSENSITIVE = (
    "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive"
)
UCA = "http://www.w3.org/2013/collation/UCA"

_ASCII_LOWER_CASE = {code: code + 32 for code in range(ord("A"), ord("Z") + 1)}


class Collation:
    """A way of comparing strings other than by codepoint."""

    def key(self, text: str) -> str:
        """A string that compares by codepoint as `text` does under this collation."""
        raise NotImplementedError

    def find(self, text: str, part: str) -> tuple[int, int] | None:
        """The start and end of the first minimal match of `part` in `text`."""
        start = self.key(text).find(self.key(part))
        return None if start < 0 else (start, start + len(part))

    def starts_with(self, text: str, part: str) -> bool:
        return self.key(text).startswith(self.key(part))

    def ends_with(self, text: str, part: str) -> bool:
        return self.key(text).endswith(self.key(part))


class _AsciiCaseInsensitive(Collation):
    def key(self, text: str) -> str:
        return text.translate(_ASCII_LOWER_CASE)


@lru_cache(maxsize=128)
def resolve_collation(uri: str, base_uri: str | None = None) -> Collation | None:
    """The collation that `uri` names, or `None` for the codepoint collation."""
    if uri == CODEPOINT:
        return None
    if uri == ASCII_CASE_INSENSITIVE:
        return _AsciiCaseInsensitive()
    name, _, parameters = uri.partition("?")
    if name == UCA:
        from relxml.model.collation_uca import UnicodeCollation

        return UnicodeCollation(parameters)
    if base_uri:
        from relxml.model.uri import resolve_reference

        return resolve_collation(resolve_reference(uri, base_uri))
    raise QueryError(
        "FOCH0002",
        f"the collation {uri!r} is not supported; use {CODEPOINT}, {ASCII_CASE_INSENSITIVE} "
        f"or {UCA}",
    )
