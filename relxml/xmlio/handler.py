"""What a parser calls while it reads a document.

The callbacks are expat's own, so that nothing stands between the parser and the shredder. A *raw
name* is `local`, `uri SEPARATOR local` or `uri SEPARATOR local SEPARATOR prefix`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from relxml.model.qname import QName

SEPARATOR = "\x01"


class Handler(NamedTuple):
    """The callbacks for one document. They may raise a `relxml.Error` to stop the parser."""

    start: Callable[[str, list[str]], object]
    """An element's raw name, and its attributes' raw names and values, alternating."""
    end: Callable[[str], object]
    text: Callable[[str], object]
    """A piece of character data; one text node may arrive in many."""
    namespace: Callable[[str | None, str | None], object]
    """A declaration (prefix, URI) on the next element; `None` for no prefix or an empty URI."""
    comment: Callable[[str], object]
    processing_instruction: Callable[[str, str], object]
    checkpoint: Callable[[], object]
    """Called after each block of input (under a megabyte): the place to flush and check limits."""


def split_name(raw: str) -> QName:
    """The name that a raw name stands for."""
    parts = raw.split(SEPARATOR)
    return QName("", raw) if len(parts) == 1 else QName(*parts)


def join_name(name: QName) -> str:
    """The raw form of `name`."""
    if name.prefix:
        return f"{name.uri}{SEPARATOR}{name.local}{SEPARATOR}{name.prefix}"
    return f"{name.uri}{SEPARATOR}{name.local}" if name.uri else name.local
