"""Saying why expat stopped, in words that tell the user what to change."""

from __future__ import annotations

import re
from pyexpat import ErrorString, errors

from relxml.errors import printable
from relxml.xmlio.encoding import Decoded

_EXCERPT_BYTES = 40
_ARCHIVE_SIGNS = (b"PK\x03\x04", b"PK\x05\x06")
_CAUSES = {
    errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: (
        "there is more after the root element ends; a document has exactly one root"
    ),
    errors.XML_ERROR_UNBOUND_PREFIX: "a prefix in this tag has no xmlns declaration",
    errors.XML_ERROR_DUPLICATE_ATTRIBUTE: "the tag has the same attribute twice",
    errors.XML_ERROR_MISPLACED_XML_PI: "an XML declaration may stand only at the start of the file",
    errors.XML_ERROR_UNCLOSED_TOKEN: "the file ends inside this markup; it may have been cut short",
    errors.XML_ERROR_TAG_MISMATCH: "mismatched tag: this end tag does not close the open element",
    errors.XML_ERROR_BAD_CHAR_REF: "this reference is to a character that XML 1.0 does not allow",
}


def explain(code: int, before: bytes, after: bytes, text: Decoded, is_start: bool) -> str:
    """The cause of the expat error `code`, found between `before` and `after`."""
    message = ErrorString(code)
    if is_start and (before + after).startswith(_ARCHIVE_SIGNS):
        return "this is a zip archive; use load_all() for the files in it"
    if message == errors.XML_ERROR_NO_ELEMENTS:
        if is_start and not before.strip():
            return "the document is empty"
        return "the file ends before a root element is complete; it may have been cut short"
    if message in (errors.XML_ERROR_INVALID_TOKEN, errors.XML_ERROR_PARTIAL_CHAR):
        if cause := _encoding_cause(after, text):
            return cause
        message = _token_cause(before, after) or message
    if is_start and (before + after).lstrip()[:1] != b"<":
        message = "this is not XML: it does not begin with '<'"
    return _CAUSES.get(message, message) + _excerpt(before, after)


def _encoding_cause(after: bytes, text: Decoded) -> str | None:
    try:
        after[:4].decode()
    except UnicodeDecodeError as error:
        if error.start > 0:
            return None
        bad = " ".join(f"0x{byte:02X}" for byte in text.bad_bytes or after[: error.end])
        if text.encoding.declared:
            fix = "correct the encoding in the XML declaration, or the file"
        else:
            fix = 'declare the real one, as in <?xml version="1.0" encoding="windows-1252"?>'
        return f"the bytes {bad} are not valid in the encoding {text.encoding.name}; {fix}"
    return None


def _token_cause(before: bytes, after: bytes) -> str | None:
    character = after[:4].decode(errors="ignore")[:1]
    if character and (character < " " and character not in "\t\r\n" or character in "\ufffe\uffff"):
        return f"the character U+{ord(character):04X} is not allowed in XML 1.0"
    if re.search(rb"&[#\w.-]*\Z", before[-_EXCERPT_BYTES:]):
        return "'&' must begin a reference that ends in ';'; write &amp; for the character"
    if before.endswith(b"<") or character == "<":
        return "'<' must begin a tag, outside any other; write &lt; for the character"
    if before.endswith(b"--"):
        return "'--' is not allowed inside a comment"
    return None


def _excerpt(before: bytes, after: bytes) -> str:
    start = re.split(rb"[\r\n]", before[-_EXCERPT_BYTES:])[-1]
    end = re.split(rb"[\r\n]", after[:_EXCERPT_BYTES])[0]
    text = (start + end).decode(errors="ignore").strip()
    return f", near: {printable(text)}" if text else ""
