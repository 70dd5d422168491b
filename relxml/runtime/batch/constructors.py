"""Element constructors with fixed names, which write markup and build no tree."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from typing import Any

from relxml.model.atomic import ATOMIC_CLASSES
from relxml.model.items import Value
from relxml.model.markup_element import MarkupElement
from relxml.model.node import ATTRIBUTE, DOCUMENT, ELEMENT, END, NAMESPACE, TEXT, Event, Node
from relxml.model.qname import QName
from relxml.plan.templates import Template
from relxml.runtime.batch.atoms import Atoms, as_stored
from relxml.runtime.batch.columns import Column, Constant, interleaved
from relxml.runtime.batch.engine import evaluate, handles
from relxml.runtime.batch.tuples import Batch, value_of
from relxml.store import markup
from relxml.store.columns import Nodes
from relxml.syntax import ast
from relxml.xmlio.serialize.escape import escape_attribute, escape_each, escape_text
from relxml.xmlio.serialize.markup import MarkupWriter

_Columns = Mapping[ast.Variable, Column]
_Scope = Mapping[str, str]


class _NotChildren(Exception):
    """The content has attributes, or something else that markup cannot simply be strung from."""


@handles(ast.ElementConstructor)
def _element(expr: ast.ElementConstructor, batch: Batch) -> Column:
    optimizer, _, static, _ = batch.setting
    shell = optimizer.shell(expr)
    operands = [evaluate(operand, batch) for operand in shell.operands]
    if template := optimizer.template(expr, static):
        try:
            texts = _markup(template, dict(zip(shell.variables, operands, strict=True)), batch.size)
        except _NotChildren:
            pass
        else:
            return Column.of_each(list(map(MarkupElement, texts, repeat(static.base_uri))))
    from relxml.runtime.batch.scalar import with_operands

    return with_operands(expr, batch, operands)


def _markup(template: Template, columns: _Columns, size: int) -> list[str]:
    tags: list[Any] = [template.start]
    for name, parts in template.attributes:
        tags.append(f' {name}="')
        tags += [_joined_text(columns[part], escape_attribute) for part in parts]
        tags.append('"')
    content: list[Any] = []
    for part in template.content:
        if isinstance(part, Template):
            content.append(_markup(part, columns, size))
        else:
            content += _enclosed([columns[member] for member in part], template.scope)
    end = template.end
    if len(tags) == 1:
        start, empty = f"{template.start}>", f"{template.start}/>"
        return [f"{start}{body}{end}" if body else empty for body in _strung(content, size)]
    pairs = zip(_strung(tags, size), _strung(content, size), strict=True)
    return [f"{start}>{body}{end}" if body else f"{start}/>" for start, body in pairs]


def _strung(parts: list[str | Sequence[str]], size: int) -> Iterable[str]:
    """For each tuple, its text in one part after that in the other. A string is for all tuples."""
    lists = [repeat(part, size) if isinstance(part, str) else part for part in parts]
    if len(lists) <= 1:
        return lists[0] if lists else repeat("", size)
    return map("".join, zip(*lists, strict=True))


def _per_tuple(column: Column, texts: Sequence[str], separator: str) -> str | Sequence[str]:
    """`texts`, which stand for the items of `column`, joined for each tuple."""
    if isinstance(column, Constant):
        return separator.join(texts)
    joined = Column(texts, column.owners, column.size)
    if joined.has_at_most_one():
        return Atoms(joined, str).optional("")
    return list(map(separator.join, joined.values()))


def _joined_text(column: Column, escape: Any) -> str | Sequence[str]:
    atoms = Atoms.of(column).as_strings()
    return _per_tuple(atoms.column, escape_each(atoms.values, escape), " ")


def _enclosed(members: list[Column], scope: _Scope) -> list[str | Sequence[str]]:
    """The content for one enclosed expression, given the members of its sequence."""
    if sum(map(_has_atomics, members)) > 1:
        members = [interleaved(members, members[0].size)]
    return [_content(member, scope) for member in members]


def _has_atomics(column: Column) -> bool:
    items = value_of(column)
    if isinstance(items, Nodes | range):
        return type(items) is range
    return not all(issubclass(kind, Node) for kind in set(map(type, items)))


def _content(column: Column, scope: _Scope) -> str | Sequence[str]:
    items: Any = as_stored(value_of(column))
    if isinstance(items, Nodes):
        kinds = items.kinds()
        if kinds <= {TEXT}:
            return _per_tuple(column, escape_each(items.strings(), escape_text), "")
        if kinds.isdisjoint((ATTRIBUTE, DOCUMENT)) and _can_copy_markup(items, scope):
            return _per_tuple(column, markup.each(items, scope), "")
    classes = {int} if type(items) is range else set(map(type, items))
    if classes <= ATOMIC_CLASSES:
        return _joined_text(column, escape_text)
    if classes == {MarkupElement} and not scope:
        texts = [item.text for item in items]
        if None not in texts:
            return _per_tuple(column, texts, "")
    if isinstance(column, Constant):
        return _mixed(column.value, scope)
    return [_mixed(value, scope) for value in column.values()]


def _can_copy_markup(nodes: Nodes, scope: _Scope) -> bool:
    """Whether stored markup declares just what the serializer would in this scope."""
    view = nodes.navigator
    if not view.guide.only_roots_declare():
        return False
    return "" not in scope or all("" in own for own in view.scopes_of(nodes))


def _mixed(value: Value, scope: _Scope) -> str:
    parts = []
    after_atomic = False
    for item in value:
        is_atomic = type(item) in ATOMIC_CLASSES
        if is_atomic:
            text = Atoms(Constant((item,), 1), None).as_strings().values[0]
            parts.append(" " * after_atomic + escape_text(text))
        elif not isinstance(item, Node) or item.kind in (ATTRIBUTE, NAMESPACE, DOCUMENT):
            raise _NotChildren
        elif type(item) is MarkupElement and item.text is not None and not scope:
            parts.append(item.text)
        else:
            parts.append(_written(item, scope))
        after_atomic = is_atomic
    return "".join(parts)


def _written(node: Node, scope: _Scope) -> str:
    """`node` as the serializer writes it inside an element with these bindings."""
    if node.kind == TEXT:
        return escape_text(node.string_value())
    events = list(node.events())
    if any(prefix and not uri for each in events if each[0] == ELEMENT for prefix, uri in each[3]):
        raise _NotChildren  # Markup cannot say that a prefix is out of scope.
    around: Event = (ELEMENT, QName(scope.get("", ""), "a"), [], list(scope.items()))
    text = "".join(MarkupWriter().pieces([around, *events, (END,)]))
    return text[text.index(">") + 1 : -len("</a>")]
