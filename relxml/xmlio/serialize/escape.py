"""Escaping for XML. A parser reads the result back as the same characters, line ends included."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

# XML 1.1 reads some of these as line ends and forbids the rest, so they are always references.
_CONTROLS = re.compile("[\x7f-\x9f\u2028]")


def character_reference(character: str) -> str:
    """The hexadecimal reference to `character`."""
    return f"&#x{ord(character):X};"


def escape_text(text: str) -> str:
    """`text` as the content of an element."""
    if "&" in text:
        text = text.replace("&", "&amp;")
    if "<" in text:
        text = text.replace("<", "&lt;")
    if ">" in text:
        text = text.replace(">", "&gt;")
    if "\r" in text:
        text = text.replace("\r", "&#xD;")
    if text.isascii() and "\x7f" not in text:
        return text
    return _CONTROLS.sub(lambda found: character_reference(found[0]), text)


def escape_attribute(text: str) -> str:
    """`text` as the value of an attribute between double quotes."""
    return escape_text(text).replace('"', "&quot;").replace("\t", "&#x9;").replace("\n", "&#xA;")


def escape_each(texts: Sequence[str], escape: Callable[[str], str]) -> Sequence[str]:
    """`escape` applied to many texts in one go. XML has no null character, so none is in them."""
    joined = "\0".join(texts)
    escaped = escape(joined)
    return texts if len(escaped) == len(joined) else escaped.split("\0")
