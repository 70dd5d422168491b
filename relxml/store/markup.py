"""Stored subtrees as XML text, straight from their rows.

Escaping each text on its own would cost more than all the rest. So markup is first written with
control characters, which no stored text contains, in place of `<`, `>` and `&`; a whole portion is
then escaped at once and the stand-ins are put right.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, repeat
from typing import TYPE_CHECKING

from relxml.model.node import ATTRIBUTE, COMMENT, DOCUMENT, ELEMENT, NAMESPACE
from relxml.store import subtrees
from relxml.store.guide import Guide
from relxml.store.rows import Row
from relxml.xmlio.serialize.escape import escape_attribute, escape_each, escape_text

if TYPE_CHECKING:
    from relxml.store.columns import Nodes
    from relxml.store.view import View

_OPEN, _CLOSE, _AMPERSAND, _RETURN, _NEXT_ROOT = "\x01", "\x02", "\x03", "\x04", "\x05"
_HIDE = str.maketrans("<>&\r", _OPEN + _CLOSE + _AMPERSAND + _RETURN)
_NODES_AT_ONCE = 8192

# The shape of a row: whether it has child rows, has attribute rows, and is the first of a subtree.
_BRANCH, _HEAD, _ROOT = 1, 2, 4
_COLUMNS = (
    f"s.level, s.name, (s.size > s.head) * {_BRANCH} + (s.head > 0) * {_HEAD} "
    f"+ ({{root}}) * {_ROOT}, s.text, coalesce(s.tail, '')"
)


def _finish(parts: list[str]) -> str:
    text = escape_text("".join(parts)).replace(_OPEN, "<").replace(_CLOSE, ">")
    return text.replace(_AMPERSAND, "&").replace(_RETURN, "\r")


def _tags(guide: Guide) -> list[tuple[str, str, str] | None]:
    """For each element name: its start tag, that tag left open, and its end tag."""
    tags: list[tuple[str, str, str] | None] | None = guide.memo.get("tags")
    if tags is None:
        tags = [
            (f"{_OPEN}{name}{_CLOSE}", f"{_OPEN}{name}", f"{_OPEN}/{name}{_CLOSE}")
            if kind == ELEMENT
            else None
            for kind, name in zip(guide.kinds, guide.names, strict=True)
        ]
        guide.remember("tags", tags)
    return tags


def _declaration(prefix: str, uri: str) -> str:
    if prefix and not uri:
        return ""  # XML 1.0 has no way to take a prefix away.
    return f' xmlns{":" if prefix else ""}{prefix}="{escape_attribute(uri).translate(_HIDE)}"'


def _write(
    view: View, lows: Sequence[int], highs: Sequence[int], scopes: Iterable[Mapping[str, str]]
) -> Iterator[str]:
    """Portions of the markup of these subtrees, with `_NEXT_ROOT` before each."""
    kinds, names, tags = view.guide.kinds, view.guide.names, _tags(view.guide)
    next_scope = iter(scopes).__next__
    empty = f"/{_CLOSE}"
    endings: list[str] = []  # the end tag and the tail of each open element
    depth = -1  # the level of the innermost open element
    root_level = 0
    rest = ""  # what follows the attributes of the latest element
    for rows in subtrees.read(view, _COLUMNS, lows, highs):
        parts: list[str] = []
        write = parts.append
        for level, name, shape, text, tail in rows:
            tag = tags[name]
            if tag is None:
                kind = kinds[name]
                if kind == ATTRIBUTE:
                    value = escape_attribute(text).replace("&", _AMPERSAND)
                    write(f' {names[name].lexical}="{value}"')
                    continue
                if kind == NAMESPACE:
                    if level > root_level + 1:
                        write(_declaration(names[name].local, text))
                    continue
            if rest:
                write(rest)
                rest = ""
            if shape >= _ROOT:
                parts += reversed(endings)
                write(_NEXT_ROOT)
                endings.clear()
                root_level, depth, tail = level, level - 1, ""
                declared = "".join(_declaration(*binding) for binding in next_scope().items())
                if tag and declared:
                    tag = (tag[0], tag[1] + declared, tag[2])
                    shape |= _HEAD
                shape -= _ROOT
            while depth >= level:
                write(endings.pop())
                depth -= 1
            if tag is None:
                if kind == DOCUMENT:
                    write(text or "")
                    endings.append("")
                    depth = level
                elif kind == COMMENT:
                    write(f"<!--{text}-->".translate(_HIDE) + tail)
                else:
                    content = f"{names[name].local} {text}" if text else names[name].local
                    write(f"<?{content}?>".translate(_HIDE) + tail)
            elif not shape:
                write(f"{tag[0]}{text}{tag[2]}{tail}" if text else f"{tag[1]}{empty}{tail}")
            elif shape == _HEAD:
                write(tag[1])
                rest = f"{_CLOSE}{text}{tag[2]}{tail}" if text else empty + tail
            else:
                write(tag[1])
                rest = _CLOSE + text if text else _CLOSE
                endings.append(tag[2] + tail)
                depth = level
        yield _finish(parts)
    yield _finish([rest, *reversed(endings)])


def pieces(view: View, root: Row) -> Iterator[str]:
    """The markup of one element or document, in constant memory."""
    for portion in _write(view, [root.pre], [root.end], [view.namespaces_of(root)]):
        if portion:
            yield portion.removeprefix(_NEXT_ROOT)


def each(nodes: Nodes, outer: Mapping[str, str] | None = None) -> list[str]:
    """The markup of each of `nodes`, none of which is an attribute.

    Bindings that are in scope already, as `outer` says, are not declared again.
    """
    if nodes.sides is None:
        return "".join(_rows(nodes, outer)).split(_NEXT_ROOT)[1:]
    rows = iter(each(nodes.where([not side for side in nodes.sides]), outer))
    texts = iter(escape_each(nodes.where(nodes.sides).strings(), escape_text))
    return [next(texts if side else rows) for side in nodes.sides]


def joined(nodes: Nodes, separator: str) -> Iterator[str]:
    """The markup of `nodes`, none of which is an attribute, in constant memory."""
    between = ""
    for portion in nodes.portions(_NODES_AT_ONCE):
        if portion.sides is not None and all(portion.sides):
            yield between + separator.join(each(portion))
        else:
            for is_text, run in groupby(range(len(portion)), portion.all_sides().__getitem__):
                part = portion.take(list(run))
                texts = map(_NEXT_ROOT.__add__, each(part)) if is_text else _rows(part, None)
                for text in filter(None, texts):
                    yield text.replace(_NEXT_ROOT, between, 1).replace(_NEXT_ROOT, separator)
                    between = separator
        between = separator


def _rows(nodes: Nodes, outer: Mapping[str, str] | None) -> Iterator[str]:
    view = nodes.navigator
    scopes: Iterable[Mapping[str, str]] = repeat({})
    if view.has_namespaces:
        scopes = view.scopes_of(nodes)
        if outer:
            scopes = [{p: uri for p, uri in s.items() if outer.get(p) != uri} for s in scopes]
    return _write(view, nodes.pres, nodes.ends(), scopes)
