"""Functions that use regular expressions: matches, replace, tokenize and analyze-string."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from relxml.errors import QueryError
from relxml.model.chars import split_whitespace
from relxml.model.memory import build_tree
from relxml.model.node import ELEMENT, END, TEXT, Event, Node
from relxml.model.qname import FN, QName
from relxml.runtime.context import Context
from relxml.runtime.functions.regex_engine import Regex, compile_regex
from relxml.runtime.functions.registry import builtin

_REPLACEMENT_PART = r"\\[\\$]|\$[0-9]+|[\\$]"


def _consuming_regex(pattern: str, flags: str) -> Regex:
    regex = compile_regex(pattern, flags)
    if regex.matches_empty_string:
        raise QueryError("FORX0003", f"the regular expression {pattern!r} matches the empty string")
    return regex


@builtin("fn:matches(xs:string?, xs:string, [xs:string]) as xs:boolean")
def matches(context: Context, text: str | None, pattern: str, flags: str = "") -> bool:
    return compile_regex(pattern, flags).occurs_in(context.execution, text or "")


@builtin("fn:replace(xs:string?, xs:string, xs:string, [xs:string]) as xs:string")
def replace(
    context: Context, text: str | None, pattern: str, replacement: str, flags: str = ""
) -> str:
    regex = _consuming_regex(pattern, flags)
    if "q" in flags:
        template = replacement.replace("\\", "\\\\")
    else:
        template = _template(replacement, len(regex.parents))
    return str(regex.substitute(context.execution, text or "", template))


@lru_cache(maxsize=512)
def _template(replacement: str, groups: int) -> str:
    """`replacement` in the engine's syntax."""

    def translate(match: re.Match[str]) -> str:
        part = match[0]
        if len(part) == 1:
            raise QueryError(
                "FORX0004", f"in the replacement {replacement!r}, write {part} as \\{part}"
            )
        if part[0] == "\\":
            return "$" if part == "\\$" else part
        end = min(len(part), 20)
        while int(part[1:end]) > max(groups, 9):
            end -= 1
        number = int(part[1:end])
        return (f"\\g<{number}>" if number <= groups else "") + part[end:]

    return re.sub(_REPLACEMENT_PART, translate, replacement)


@builtin("fn:tokenize(xs:string?, [xs:string], [xs:string]) as xs:string*")
def tokenize(
    context: Context, text: str | None, pattern: str | None = None, flags: str = ""
) -> list[str]:
    if pattern is None:
        return split_whitespace(text or "")
    regex = _consuming_regex(pattern, flags)
    if not text:
        return []
    tokens = []
    start = 0
    for match in regex.find_all(context.execution, text):
        tokens.append(text[start : match.start()])
        start = match.end()
    return [*tokens, text[start:]]


@builtin(
    "fn:analyze-string(xs:string?, xs:string, [xs:string]) as element(fn:analyze-string-result)",
    pure=False,
)
def analyze_string(context: Context, text: str | None, pattern: str, flags: str = "") -> Node:
    regex = _consuming_regex(pattern, flags)
    text = text or ""
    events: list[Event] = [(ELEMENT, QName(FN, "analyze-string-result", "fn"), [], [("fn", FN)])]
    start = 0
    for match in regex.find_all(context.execution, text):
        events += _non_match_events(text[start : match.start()])
        events += _match_events(match, regex.parents)
        start = match.end()
    result: Node = build_tree([*events, *_non_match_events(text[start:]), (END,)])
    return result


def _non_match_events(text: str) -> list[Event]:
    if not text:
        return []
    return [(ELEMENT, QName(FN, "non-match", "fn"), [], []), (TEXT, text), (END,)]


def _match_events(match: Any, parents: dict[int, int]) -> Iterator[Event]:
    """The `match` element, with a `group` element for each group that captured something."""
    inner: dict[int, list[int]] = {number: [] for number in (0, *parents)}
    for number in sorted(parents, key=match.span):
        inner[parents[number]].append(number)
    yield ELEMENT, QName(FN, "match", "fn"), [], []
    offset = match.start()
    open_groups = [(match.end(), iter(inner[0]))]
    while open_groups:
        outer_end, groups = open_groups[-1]
        group = next(groups, None)
        if group is None:
            yield from ((TEXT, match.string[offset:outer_end]), (END,))
            offset = outer_end
            open_groups.pop()
            continue
        start, end = match.span(group)
        # A capture that is left from an earlier repetition lies outside its enclosing group.
        if offset <= start and end <= outer_end:
            yield TEXT, match.string[offset:start]
            yield ELEMENT, QName(FN, "group", "fn"), [(QName("", "nr"), str(group))], []
            offset = start
            open_groups.append((end, iter(inner[group])))
