"""The characters, names and whitespace of XML 1.0 (fifth edition).

The full name patterns are slow to compile, so ASCII text is judged without them.
"""

from __future__ import annotations

import re

WHITESPACE = " \t\r\n"

NAME_START_CHARACTERS = (
    "A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d"
    "\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
"""The inside of a character class, without the colon."""
NAME_CHARACTERS = NAME_START_CHARACTERS + "\\-.0-9\u00b7\u0300-\u036f\u203f\u2040"
NCNAME_PATTERN = f"[{NAME_START_CHARACTERS}][{NAME_CHARACTERS}]*"

_NON_XML_CHARACTER = "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"


def is_xml_char(codepoint: int) -> bool:
    """Whether a document may hold this character."""
    return (
        0x20 <= codepoint <= 0xD7FF
        or codepoint in (0x9, 0xA, 0xD)
        or 0xE000 <= codepoint <= 0xFFFD
        or 0x10000 <= codepoint <= 0x10FFFF
    )


def find_non_xml_char(text: str) -> int:
    """The index of the first character that a document may not hold, or -1."""
    if text.isprintable() or replace_whitespace(text).isprintable():
        return -1
    found = re.search(_NON_XML_CHARACTER, text)
    return found.start() if found else -1


def is_ncname(text: str) -> bool:
    """Whether `text` is a name without a colon."""
    if text.isascii():
        return text.isidentifier() or (
            text[:1].isidentifier() and text.replace("-", "_").replace(".", "_").isidentifier()
        )
    return re.fullmatch(NCNAME_PATTERN, text) is not None


def is_name(text: str) -> bool:
    """Whether `text` is a name, in which colons may stand anywhere."""
    return is_ncname(text.replace(":", "_"))


def is_nmtoken(text: str) -> bool:
    """Whether `text` is one or more name characters."""
    return bool(text) and is_name("_" + text)


def split_qname(text: str) -> tuple[str, str] | None:
    """The prefix (`""` if there is none) and local part of a lexical QName; else `None`."""
    prefix, colon, local = text.rpartition(":")
    if is_ncname(local) and (not colon or is_ncname(prefix)):
        return prefix, local
    return None


def replace_whitespace(text: str) -> str:
    """`text` with a space for each tab and line end."""
    return text.replace("\t", " ").replace("\n", " ").replace("\r", " ")


def split_whitespace(text: str) -> list[str]:
    """The tokens between XML whitespace, which is narrower than Python's."""
    return list(filter(None, replace_whitespace(text).split(" ")))


def collapse_whitespace(text: str) -> str:
    """`text` with no whitespace at its ends and single spaces inside."""
    return " ".join(split_whitespace(text))
