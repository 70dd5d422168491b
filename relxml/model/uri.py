"""URI references, split and resolved by RFC 3986 for every scheme, with nothing escaped."""

from __future__ import annotations

import re
from typing import NamedTuple

_PARTS = r"(?s)(?:([^:/?#]*):)?(?://([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?"
_SCHEME = r"[A-Za-z][A-Za-z0-9+.-]*"
_BAD_ESCAPE = r"%(?![0-9A-Fa-f]{2})"


class Reference(NamedTuple):
    """The parts of a URI reference; `None` is an absent part, which differs from an empty one."""

    scheme: str | None
    authority: str | None
    path: str
    query: str | None
    fragment: str | None

    def __str__(self) -> str:
        return (
            ("" if self.scheme is None else f"{self.scheme}:")
            + ("" if self.authority is None else f"//{self.authority}")
            + self.path
            + ("" if self.query is None else f"?{self.query}")
            + ("" if self.fragment is None else f"#{self.fragment}")
        )


def split_reference(text: str) -> Reference:
    match = re.fullmatch(_PARTS, text)
    assert match, "every part of the pattern is optional"
    return Reference(*match.groups())


def is_reference(text: str) -> bool:
    """Whether `text` is a URI reference once characters such as spaces have been escaped."""
    scheme = split_reference(text).scheme
    if scheme is not None and not re.fullmatch(_SCHEME, scheme):
        return False
    return text.count("#") <= 1 and not re.search(_BAD_ESCAPE, text)


def resolve_reference(relative: str, base: str) -> str:
    """`relative` resolved against `base`. An absolute reference is returned as it is."""
    reference, origin = split_reference(relative), split_reference(base)
    if reference.scheme is not None:
        return relative
    authority, path, query = reference.authority, reference.path, reference.query
    if authority is None:
        authority = origin.authority
        if not path:
            query = origin.query if query is None else query
            return str(origin._replace(query=query, fragment=reference.fragment))
        if not path.startswith("/"):
            folder = origin.path[: origin.path.rfind("/") + 1]
            path = (folder or ("" if authority is None else "/")) + path
    path = _remove_dot_segments(path)
    return str(Reference(origin.scheme, authority, path, query, reference.fragment))


def _remove_dot_segments(path: str) -> str:
    root = "/" if path.startswith("/") else ""
    segments = path.removeprefix("/").split("/")
    kept: list[str] = []
    for segment in segments:
        if segment == "..":
            del kept[-1:]
        elif segment != ".":
            kept.append(segment)
    if segments[-1] in (".", ".."):
        kept.append("")
    return root + "/".join(kept)
