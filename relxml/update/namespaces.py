"""Namespaces under updates: conflicts, propagation and fix-up.

A tree holds declarations, from which the bindings in scope follow. So an update must declare each
binding that a new name needs, and take a binding away again (with the URI `""`) wherever it would
reach a node that must not have it. After `NamespaceFixer.fix`, whoever applies the primitives needs
to know nothing of this.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from relxml.errors import QueryError
from relxml.model.node import ATTRIBUTE, ELEMENT, END, Event, Node, NodeFilter
from relxml.model.qname import QName
from relxml.store.edits import Content
from relxml.store.node import StoredNode
from relxml.store.rows import FIRST_TEXT
from relxml.update.primitives import Primitives

_NO_BINDINGS: Mapping[str, str] = {}


def may_have_bindings(node: Any) -> bool:
    navigator = node.navigator
    return navigator is None or bool(navigator.guide.has_namespaces)


def _bindings_of(node: Node) -> Mapping[str, str]:
    if node.kind == ELEMENT and may_have_bindings(node):
        return node.in_scope_namespaces()
    return _NO_BINDINGS


def _describe_prefix(prefix: str) -> str:
    return f"the prefix '{prefix}'" if prefix else "the default namespace"


def is_new_binding(element: Node, name: QName) -> bool:
    """Whether `element` needs a declaration to carry `name`. Raises if it has a contrary one."""
    bound = _bindings_of(element).get(name.prefix, "")
    if bound == name.uri or name.prefix == "xml":
        return False
    if bound:
        raise QueryError(
            "XUDY0023",
            f"the name {name.expanded} conflicts with {_describe_prefix(name.prefix)} of the "
            f"element {element.name}, which is {bound!r}",
        )
    return True


class NamespaceFixer:
    """Makes the namespaces of some primitives explicit."""

    def __init__(self, primitives: Primitives, inherit: bool) -> None:
        self._primitives = primitives
        self._inherit = inherit
        self._added: dict[Node, dict[str, str]] = {}
        self._fitted_before: dict[tuple[Any, ...], Content] = {}
        for element, prefix, uri in primitives.declarations:
            other = self._added.setdefault(element, {}).setdefault(prefix, uri)
            if other != uri:
                raise QueryError(
                    "XUDY0024",
                    f"the statement binds {_describe_prefix(prefix)} of the element "
                    f"{element.name} to both {other!r} and {uri!r}",
                )

    def fix(self) -> None:
        """Replace the lists of declarations, inserts and replacements."""
        primitives = self._primitives
        primitives.declarations = [
            declaration
            for element, bindings in self._added.items()
            for prefix, uri in bindings.items()
            for declaration in self._declarations(element, prefix, uri)
        ]
        if not self._added and _are_plain([*primitives.inserts, *primitives.replacements]):
            return
        primitives.inserts = [
            (target, position, self._fitted(content, target, position in ("first", "last")))
            for target, position, content in primitives.inserts
        ]
        primitives.replacements = [
            (target, content if target.kind == ATTRIBUTE else self._fitted(content, target, False))
            for target, content in primitives.replacements
        ]

    def _declarations(self, element: Node, prefix: str, uri: str) -> list[tuple[Node, str, str]]:
        """What gives `element` a new binding, and keeps it from the children that must not."""
        parent = element.parent()
        is_inherited = parent in self._added and self._added[parent].get(prefix) == uri
        declarations = [] if is_inherited and not _undeclares(element) else [(element, prefix, uri)]
        if not prefix or (not self._inherit and _can_undeclare_prefixes(element)):
            declarations += [
                (child, prefix, "")
                for child in element.axis("child", NodeFilter(ELEMENT))
                if prefix not in self._added.get(child, ()) and prefix not in _bindings_of(child)
            ]
        return declarations

    def _fitted(self, content: Content, target: Node, is_inside: bool) -> Content:
        """`content` with the declarations that it needs inside, or else beside, `target`."""
        scope = _NO_BINDINGS
        if (self._added or may_have_bindings(target)) and any(e[0] == ELEMENT for e in content):
            scope = self._scope_after(target) if is_inside else self._scope_around(target)
        if not scope and not _declares(content):
            return content
        undeclare = _can_undeclare_prefixes(target)
        key = id(content), undeclare, *scope.items()
        if key not in self._fitted_before:
            self._fitted_before[key] = _redeclared(content, scope, self._inherit, undeclare)
        return self._fitted_before[key]

    def _scope_around(self, node: Node) -> Mapping[str, str]:
        if isinstance(node, StoredNode) and not self._added:
            view, row = node.view, node.row
            # Finding the parent takes a statement, and most rows have the same bindings.
            if node.side == FIRST_TEXT or not row.head or row.level > view.guide.deepest_declarer():
                return view.namespaces_of(row)
        parent = node.parent()
        assert parent is not None
        return self._scope_after(parent)

    def _scope_after(self, parent: Node) -> Mapping[str, str]:
        bindings = _bindings_of(parent)
        return {**bindings, **self._added.get(parent, {})} if self._added else bindings


def _undeclares(element: Any) -> bool:
    """Whether `element` itself takes a binding away, so that it may not inherit a new one."""
    if element.navigator is None:
        return "" in element.declarations.values()
    return any(not row.text for row in element.navigator.declarations_of(element.row))


def _declares(content: Content) -> bool:
    return any([event[3] for event in content if event[0] == ELEMENT])  # noqa: C419


def _are_plain(additions: list[tuple[Any, ...]]) -> bool:
    """Whether neither the targets nor the contents of these primitives have any binding."""
    navigators = {entry[0].navigator for entry in additions}
    if any(navigator is None or navigator.has_namespaces for navigator in navigators):
        return False
    return not any(map(_declares, {id(entry[-1]): entry[-1] for entry in additions}.values()))


def _can_undeclare_prefixes(node: Node) -> bool:
    """A stored document is XML 1.0, in which only the default namespace can be taken away."""
    return node.navigator is None


def _redeclared(
    content: Content, outer: Mapping[str, str], inherit: bool, undeclare_prefixes: bool
) -> list[Event]:
    """`content`, declaring just what differs from the bindings around it."""
    scopes = [outer]
    events = []
    for event in content:
        if event[0] == ELEMENT:
            _, name, attributes, declared = event
            scope = scopes[-1]
            wanted = {} if inherit or len(scopes) > 1 else dict.fromkeys(outer, "")
            wanted.update(declared)
            if name.prefix != "xml":
                wanted[name.prefix] = name.uri
            declared = [
                (prefix, uri)
                for prefix, uri in wanted.items()
                if scope.get(prefix, "") != uri and (uri or not prefix or undeclare_prefixes)
            ]
            scopes.append({**scope, **dict(declared)} if declared else scope)
            event = ELEMENT, name, attributes, declared
        elif event[0] == END:
            scopes.pop()
        events.append(event)
    return events
