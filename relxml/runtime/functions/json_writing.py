"""`fn:xml-to-json`: JSON text from its XML representation, which is checked on the way."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isfinite

from relxml.errors import QueryError
from relxml.model.atomic import to_string
from relxml.model.casts import cast
from relxml.model.chars import WHITESPACE
from relxml.model.items import Item
from relxml.model.maps import Map
from relxml.model.node import DOCUMENT, ELEMENT, END, TEXT, Node
from relxml.model.qname import FN, QName
from relxml.runtime.functions.json_syntax import ESCAPE, escape_character, unescape
from relxml.runtime.functions.options import option
from relxml.runtime.functions.registry import builtin

_BRACKETS = {"map": "{}", "array": "[]"}
_SCALARS = ("string", "number", "boolean", "null")
_NEEDS_ESCAPE = r'["\\/\x00-\x1f\x7f-\x9f]'


@dataclass
class _Open:
    """An element whose end has not been reached."""

    kind: str
    escaped: bool = False
    members: int = 0
    texts: list[str] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)


@builtin("fn:xml-to-json(node()?, [map(*)]) as xs:string?")
def xml_to_json(node: Node | None, options: Map | None = None) -> str | None:
    indent = option(options, "indent", "xs:boolean", False)
    if node is None:
        return None
    if node.kind not in (DOCUMENT, ELEMENT):
        raise _invalid(f"expected a document or an element, not a node of the kind {node.kind}")
    return "".join(_pieces(node, indent))


def _invalid(cause: str) -> QueryError:
    return QueryError("FOJS0006", f"not the XML representation of JSON: {cause}")


def _pieces(node: Node, indent: bool) -> Iterator[str]:
    def line_break() -> str:
        return "\n" + "  " * (len(stack) - 1) if indent else ""

    top = _Open(DOCUMENT)
    stack = [top]
    for event in node.events():
        parent = stack[-1]
        if event[0] == TEXT:
            parent.texts.append(event[1])
        elif event[0] == ELEMENT:
            element, key = _open(parent, event[1], event[2])
            if parent is not top:
                yield ("," if parent.members else "") + line_break()
            yield key + (" " if key and indent else "") + _BRACKETS.get(element.kind, "")[:1]
            parent.members += 1
            stack.append(element)
        elif event[0] == END and parent is not top:
            stack.pop()
            yield (line_break() if parent.members else "") + _close(parent)
    if top.members != 1 or "".join(top.texts).strip(WHITESPACE):
        raise _invalid("the document must hold exactly one element")


def _open(parent: _Open, name: QName, pairs: list[tuple[QName, str]]) -> tuple[_Open, str]:
    """The element that starts, and its key with a colon if it is in a map."""
    if name.uri != FN or name.local not in (*_BRACKETS, *_SCALARS):
        raise _invalid(f"{name.expanded} is not a map, an array or a value in the namespace {FN}")
    if parent.kind in _SCALARS:
        raise _invalid(f"a {parent.kind} cannot hold an element")
    attributes = _attributes(pairs)
    element = _Open(name.local, _typed(attributes.get("escaped", "0"), "boolean"))
    escaped_key = _typed(attributes.get("escaped-key", "0"), "boolean")
    if parent.kind != "map":
        return element, ""
    if "key" not in attributes:
        raise _invalid("a member of a map has no key")
    key = attributes["key"]
    quoted = _quote(key, escaped_key)
    key = unescape(key) if escaped_key else key
    if key in parent.keys:
        raise _invalid(f"the key {key!r} occurs twice in one map")
    parent.keys.add(key)
    return element, quoted + ":"


def _attributes(pairs: list[tuple[QName, str]]) -> dict[str, str]:
    for name, _ in pairs:
        if name.uri == FN or (not name.uri and name.local not in ("key", "escaped-key", "escaped")):
            raise _invalid(f"the attribute {name} is not allowed")
    return {name.local: value for name, value in pairs if not name.uri}


def _close(element: _Open) -> str:
    text = "".join(element.texts)
    if element.kind == "string":
        return _quote(text, element.escaped)
    if element.kind == "boolean":
        return to_string(_typed(text, "boolean"))
    if element.kind == "number":
        number = _typed(text, "double")
        if not isfinite(number):
            raise _invalid(f"JSON has no number {text!r}")
        return to_string(number)
    if text.strip(WHITESPACE):
        raise _invalid(f"the element {element.kind} cannot hold the text {text[:40]!r}")
    return "null" if element.kind == "null" else _BRACKETS[element.kind][1]


def _typed(text: str, type_name: str) -> Item:
    try:
        return cast(text, type_name)
    except QueryError as error:
        raise _invalid(error.description) from None


def _quote(text: str, escaped: bool) -> str:
    """`text` as a JSON string. If it is `escaped`, the escapes in it are kept as they are."""

    def replace(match: re.Match[str]) -> str:
        if escaped and match[0] == "\\":
            raise QueryError("FOJS0007", f"{text[match.start() :][:6]!r} is not a JSON escape")
        return match[0] if len(match[0]) > 1 else escape_character(match[0])

    pattern = f"{ESCAPE}|{_NEEDS_ESCAPE}" if escaped else _NEEDS_ESCAPE
    return f'"{re.sub(pattern, replace, text)}"'
