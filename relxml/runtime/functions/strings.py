"""Functions on strings, apart from those that use regular expressions.

Most queries import this module, so what is rarely needed is imported where it is used.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import floor, isfinite
from typing import Any

from relxml.errors import QueryError
from relxml.model.atomic import to_string
from relxml.model.atomize import string_of
from relxml.model.chars import WHITESPACE, collapse_whitespace, is_xml_char, split_whitespace
from relxml.model.collation import Collation
from relxml.model.items import Item, Value
from relxml.runtime.context import Context
from relxml.runtime.functions.collation_argument import collation_in
from relxml.runtime.functions.registry import builtin
from relxml.runtime.sequences import collect, joined
from relxml.syntax.static_context import StaticContext

_NORMALIZATION_FORMS: tuple[Any, ...] = ("NFC", "NFD", "NFKC", "NFKD")


def _key(collation: Collation | None, text: str) -> str:
    return text if collation is None else collation.key(text)


@builtin("fn:codepoints-to-string(xs:integer*) as xs:string")
def codepoints_to_string(codepoints: Sequence[int]) -> str:
    for codepoint in codepoints:
        if not is_xml_char(codepoint):
            raise QueryError("FOCH0001", f"{to_string(codepoint)} is not an XML character")
    return "".join(map(chr, codepoints))


@builtin("fn:string-to-codepoints(xs:string?) as xs:integer*")
def string_to_codepoints(text: str | None) -> list[int]:
    return list(map(ord, text or ""))


@builtin("fn:compare(xs:string?, xs:string?, [xs:string]) as xs:integer?")
def compare(
    static: StaticContext, left: str | None, right: str | None, uri: str | None = None
) -> int | None:
    collation = collation_in(static, uri)
    if left is None or right is None:
        return None
    left, right = _key(collation, left), _key(collation, right)
    return (left > right) - (left < right)


@builtin("fn:codepoint-equal(xs:string?, xs:string?) as xs:boolean?")
def codepoint_equal(left: str | None, right: str | None) -> bool | None:
    return None if left is None or right is None else left == right


@builtin("fn:collation-key(xs:string, [xs:string]) as xs:base64Binary")
def collation_key(static: StaticContext, text: str, uri: str | None = None) -> Item:
    from relxml.model.casts import cast

    # UTF-8 bytes sort as their codepoints do.
    key = _key(collation_in(static, uri), text).encode(errors="surrogatepass")
    return cast(cast(key.hex(), "hexBinary"), "base64Binary")


@builtin("fn:contains-token(xs:string*, xs:string, [xs:string]) as xs:boolean")
def contains_token(
    static: StaticContext, texts: Sequence[str], token: str, uri: str | None = None
) -> bool:
    collation = collation_in(static, uri)
    wanted = _key(collation, token.strip(WHITESPACE))
    words = (word for text in texts for word in split_whitespace(text))
    return any(_key(collation, word) == wanted for word in words)


@builtin("fn:concat(xs:anyAtomicType?, xs:anyAtomicType?, ...) as xs:string")
def concat(context: Context, *items: Item) -> str:
    return joined(context.execution, [to_string(item) for item in items if item is not None])


@builtin("fn:string-join(xs:anyAtomicType*, [xs:string]) as xs:string")
def string_join(context: Context, items: Value, separator: str = "") -> str:
    return joined(context.execution, collect(context.execution, map(to_string, items)), separator)


def _round(number: float) -> float:
    if not isfinite(number):
        return number
    if number.is_integer():
        return number
    whole = floor(number)
    return float(whole + (number - whole >= 0.5))


@builtin("fn:substring(xs:string?, xs:double, [xs:double]) as xs:string")
def substring(text: str | None, start: float, length: float | None = None) -> str:
    text = text or ""
    past_end = len(text) + 1
    first = _round(start)
    end = past_end if length is None else first + _round(length)
    # Written so that NaN, for which every comparison is false, selects nothing.
    if not (first < end and first < past_end and end > 1):
        return ""
    return text[int(max(first, 1)) - 1 : int(min(end, past_end)) - 1]


@builtin("fn:string-length() as xs:integer", focus=True)
def string_length_of_focus(context: Context) -> int:
    return len(string_of(context.focus()))


@builtin("fn:string-length(xs:string?) as xs:integer")
def string_length(text: str | None) -> int:
    return len(text or "")


@builtin("fn:normalize-space() as xs:string", focus=True)
def normalize_space_of_focus(context: Context) -> str:
    return normalize_space(string_of(context.focus()))


@builtin("fn:normalize-space(xs:string?) as xs:string")
def normalize_space(text: str | None) -> str:
    return collapse_whitespace(text or "")


@builtin("fn:normalize-unicode(xs:string?, [xs:string]) as xs:string")
def normalize_unicode(text: str | None, form: str = "NFC") -> str:
    import unicodedata

    name: Any = collapse_whitespace(form).upper()
    if not text or not name:
        return str(text or "")
    if name not in _NORMALIZATION_FORMS:
        raise QueryError(
            "FOCH0003", f"the normalization form {form!r} is not one of NFC, NFD, NFKC and NFKD"
        )
    return str(unicodedata.normalize(name, text))


@builtin("fn:upper-case(xs:string?) as xs:string")
def upper_case(text: str | None) -> str:
    return (text or "").upper()


@builtin("fn:lower-case(xs:string?) as xs:string")
def lower_case(text: str | None) -> str:
    return (text or "").lower()


@builtin("fn:translate(xs:string?, xs:string, xs:string) as xs:string")
def translate(text: str | None, old: str, new: str) -> str:
    table: dict[int, str] = {}
    for index, character in enumerate(old):
        table.setdefault(ord(character), new[index : index + 1])
    return (text or "").translate(table)


def _find(collation: Collation | None, text: str, part: str) -> tuple[int, int] | None:
    if collation is not None:
        return collation.find(text, part)
    start = text.find(part)
    return None if start < 0 else (start, start + len(part))


@builtin("fn:contains(xs:string?, xs:string?, [xs:string]) as xs:boolean")
def contains(
    static: StaticContext, text: str | None, part: str | None, uri: str | None = None
) -> bool:
    return _find(collation_in(static, uri), text or "", part or "") is not None


@builtin("fn:starts-with(xs:string?, xs:string?, [xs:string]) as xs:boolean")
def starts_with(
    static: StaticContext, text: str | None, part: str | None, uri: str | None = None
) -> bool:
    collation = collation_in(static, uri)
    test = str.startswith if collation is None else collation.starts_with
    return test(text or "", part or "")


@builtin("fn:ends-with(xs:string?, xs:string?, [xs:string]) as xs:boolean")
def ends_with(
    static: StaticContext, text: str | None, part: str | None, uri: str | None = None
) -> bool:
    collation = collation_in(static, uri)
    test = str.endswith if collation is None else collation.ends_with
    return test(text or "", part or "")


@builtin("fn:substring-before(xs:string?, xs:string?, [xs:string]) as xs:string")
def substring_before(
    static: StaticContext, text: str | None, part: str | None, uri: str | None = None
) -> str:
    span = _find(collation_in(static, uri), text or "", part or "")
    return text[: span[0]] if text and span else ""


@builtin("fn:substring-after(xs:string?, xs:string?, [xs:string]) as xs:string")
def substring_after(
    static: StaticContext, text: str | None, part: str | None, uri: str | None = None
) -> str:
    span = _find(collation_in(static, uri), text or "", part or "")
    return text[span[1] :] if text and span else ""


@builtin("fn:default-collation() as xs:string")
def default_collation(static: StaticContext) -> str:
    return static.default_collation


@builtin("fn:default-language() as xs:language")
def default_language() -> Item:
    from relxml.model.casts import cast

    return cast("en", "language")
