"""Functions that read JSON: into maps and arrays, or into its XML representation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from relxml.errors import QueryError
from relxml.model.arrays import Array
from relxml.model.items import EMPTY, Item, Value
from relxml.model.maps import Map
from relxml.model.memory import build_tree
from relxml.model.node import DOCUMENT, ELEMENT, END, TEXT, Event, Node
from relxml.model.qname import FN, QName
from relxml.model.watch import paced
from relxml.runtime.context import Context
from relxml.runtime.functions.json_syntax import Token, escape_special, tokens, unescape
from relxml.runtime.functions.options import option
from relxml.runtime.functions.registry import builtin
from relxml.runtime.functions.text_resources import read_text
from relxml.syntax.static_context import StaticContext

_KEY, _ESCAPED_KEY, _ESCAPED = (QName("", name) for name in ("key", "escaped-key", "escaped"))


class _Reading:
    """The options that every function here takes. The first of `policies` is the default."""

    def __init__(self, context: Context, options: Map | None, policies: tuple[str, ...]) -> None:
        option(options, "liberal", "xs:boolean")
        self.escape: bool = option(options, "escape", "xs:boolean", False)
        self.duplicates: str = option(options, "duplicates", "xs:string", policies[0])
        fallback = option(options, "fallback", "function(xs:string) as xs:string")
        if self.duplicates not in policies:
            raise QueryError("FOJS0005", f"the option duplicates is one of {', '.join(policies)}")
        if self.escape and fallback is not None:
            raise QueryError("FOJS0005", "the options escape and fallback exclude each other")
        self._fallback: Callable[[str], str] = (
            (lambda escape: "\ufffd")
            if fallback is None
            else (lambda escape: fallback.call(context, [(escape,)])[0])
        )

    def string(self, written: str) -> str:
        if self.escape:
            return escape_special(unescape(written))
        return unescape(written, self._fallback)

    def keeps_duplicate(self, key: str) -> bool:
        if self.duplicates == "reject":
            raise QueryError("FOJS0003", f"the key {key!r} occurs twice in one JSON object")
        return self.duplicates != "use-first"


@builtin("fn:parse-json(xs:string?, [map(*)]) as item()?", pure=False)
def parse_json(context: Context, json: str | None, options: Map | None = None) -> Item:
    reading = _Reading(context, options, ("use-first", "use-last", "reject"))
    if json is None:
        return None
    members: Any = []
    outer: list[tuple[Any, str | None]] = []
    for token in paced(tokens(json, context.execution.limits)):
        key = token.key
        if token.kind in ("map", "array"):
            outer.append((members, key))
            members = {} if token.kind == "map" else []
            continue
        if token.kind == "end":
            value: Value = (Map(members.items()) if isinstance(members, dict) else Array(members),)
            members, key = outer.pop()
        else:
            value = _scalar(token, reading)
        if key is None:
            members.append(value)
        elif (key := reading.string(key)) not in members or reading.keeps_duplicate(key):
            members[key] = value
    return members[0][0] if members[0] else None


def _scalar(token: Token, reading: _Reading) -> Value:
    match token.kind:
        case "string":
            return (reading.string(token.text),)
        case "number":
            return (float(token.text),)
        case "boolean":
            return (token.text == "true",)
    return EMPTY


@builtin("fn:json-doc(xs:string?, [map(*)]) as item()?", pure=False)
def json_doc(
    context: Context, static: StaticContext, uri: str | None, options: Map | None = None
) -> Item:
    json = (
        None
        if uri is None
        else read_text(context.execution, uri, static.base_uri, None, "FOUT1200")
    )
    return parse_json(context, json, options)


@builtin("fn:json-to-xml(xs:string?, [map(*)]) as document-node()?", pure=False)
def json_to_xml(
    context: Context, static: StaticContext, json: str | None, options: Map | None = None
) -> Node | None:
    reading = _Reading(context, options, ("retain", "use-first", "reject"))
    if option(options, "validate", "xs:boolean"):
        raise QueryError("FOJS0004", "the option validate needs schema validation, which is absent")
    if json is None:
        return None
    events = _events(tokens(json, context.execution.limits), reading)
    document: Node = build_tree(paced(events), base_uri=static.base_uri)
    return document


def _events(stream: Iterator[Token], reading: _Reading) -> Iterator[Event]:
    yield (DOCUMENT,)
    keys: list[set[str]] = []
    for token in stream:
        if token.kind == "end":
            keys.pop()
            yield (END,)
            continue
        key = None if token.key is None else reading.string(token.key)
        if key is not None:
            if key in keys[-1] and not reading.keeps_duplicate(key):
                _skip_value(token, stream)
                continue
            keys[-1].add(key)
        text = reading.string(token.text) if token.kind == "string" else token.text
        attributes = _attributes(key, text, reading.escape)
        yield ELEMENT, QName(FN, token.kind), attributes, [] if keys else [("", FN)]
        if token.kind in ("map", "array"):
            keys.append(set())
        else:
            yield from ((TEXT, "" if token.kind == "null" else text), (END,))
    yield (END,)


def _attributes(key: str | None, text: str, escape: bool) -> list[tuple[QName, str]]:
    attributes = [] if key is None else [(_KEY, key)]
    if escape and key and "\\" in key:
        attributes.append((_ESCAPED_KEY, "true"))
    if escape and "\\" in text:
        attributes.append((_ESCAPED, "true"))
    return attributes


def _skip_value(first: Token, stream: Iterator[Token]) -> None:
    depth = int(first.kind in ("map", "array"))
    while depth:
        kind = next(stream).kind
        depth += (kind in ("map", "array")) - (kind == "end")
