"""The shell of an element constructor as tags with holes, if its names and namespaces are fixed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from relxml.model import qname
from relxml.model.qname import QName
from relxml.syntax import ast
from relxml.xmlio.serialize.escape import escape_attribute

_RESERVED = (qname.XML, qname.XMLNS)


class Template(NamedTuple):
    start: str
    """The start tag, up to its attributes."""
    end: str
    scope: Mapping[str, str]
    attributes: list[tuple[str, list[ast.Variable]]]
    content: list[Template | list[ast.Variable]]
    """Nested tags, and the members of each enclosed expression."""


def template_of(expr: ast.ElementConstructor, outer: Mapping[str, str]) -> Template | None:
    name = expr.name
    if not isinstance(name, QName) or name.uri in _RESERVED or name.prefix in ("xml", "xmlns"):
        return None
    own = {prefix: uri for prefix, uri in expr.declarations.items() if prefix != "xml"}
    has_nested = any(isinstance(part, ast.ElementConstructor) for part in expr.content)
    if name.prefix and name.prefix not in own and has_nested:
        return None  # Nested tags do not inherit a prefix that only this name binds.
    own[name.prefix] = name.uri
    if any(prefix and not uri for prefix, uri in own.items()):
        return None
    changed = {prefix: uri for prefix, uri in own.items() if outer.get(prefix, "") != uri}
    scope = {prefix: uri for prefix, uri in {**outer, **changed}.items() if uri}
    declarations = "".join(
        f' xmlns{":" if prefix else ""}{prefix}="{escape_attribute(uri)}"'
        for prefix, uri in changed.items()
    )
    template = Template(f"<{name.lexical}{declarations}", f"</{name.lexical}>", scope, [], [])
    names: set[QName] = set()
    part: Any
    for part in (*expr.attributes, *expr.content):
        if isinstance(part, ast.ElementConstructor):
            if (nested := template_of(part, scope)) is None:
                return None
            template.content.append(nested)
            continue
        members: list[Any] = list(part.members) if isinstance(part, ast.SequenceExpr) else [part]
        while members and isinstance(members[0], ast.AttributeConstructor) and not template.content:
            if not _add_attribute(template, members.pop(0), names):
                return None
        if not all(isinstance(member, ast.VariableRef) for member in members):
            return None
        if members:
            template.content.append([member.variable for member in members])
    return template


def _add_attribute(template: Template, attribute: Any, names: set[QName]) -> bool:
    name = attribute.name
    if not isinstance(name, QName) or name in names or name.local == "xmlns":
        return False
    is_lang = (name.prefix, name.uri, name.local) == ("xml", qname.XML, "lang")
    if (
        name.uri
        and not is_lang
        and (not name.prefix or template.scope.get(name.prefix) != name.uri)
    ):
        return False
    names.add(name)
    template.attributes.append((name.lexical, [part.variable for part in attribute.parts]))
    return True
