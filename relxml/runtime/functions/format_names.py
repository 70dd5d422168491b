"""The names of decimal formats and calendars, which the format functions take as strings."""

from __future__ import annotations

from relxml.model.chars import collapse_whitespace, is_ncname, split_qname
from relxml.model.qname import QName
from relxml.syntax.static_context import StaticContext


def expand_name(lexical: str, static: StaticContext) -> QName | None:
    """The name that an EQName stands for; `None` if it is malformed or its prefix is unbound."""
    lexical = collapse_whitespace(lexical)
    if lexical.startswith("Q{"):
        uri, _, local = lexical[2:].partition("}")
        return QName(uri.strip(), local) if is_ncname(local) else None
    match split_qname(lexical):
        case "", local:
            return QName("", local)
        case prefix, local if prefix in static.namespaces:
            return QName(static.namespaces[prefix], local)
    return None
