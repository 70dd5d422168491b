"""`fn:put`, the one updating function of the library."""

from __future__ import annotations

from relxml.errors import QueryError, printable
from relxml.model.items import Value
from relxml.model.matching import describe_item
from relxml.model.node import DOCUMENT, ELEMENT, Node
from relxml.model.uri import is_reference
from relxml.runtime.context import Context
from relxml.runtime.functions.registry import builtin
from relxml.syntax.static_context import StaticContext


def require_storable(value: Value) -> Value:
    """`value`, unless it is a node that no file can hold, whatever the URI turns out to be."""
    node = value[0] if len(value) == 1 else None
    if isinstance(node, Node) and node.kind not in (DOCUMENT, ELEMENT):
        raise QueryError("FOUP0001", f"{describe_item(node)} cannot be stored as a file")
    return value


@builtin("fn:put(node(), xs:string) as empty-sequence()", pure=False, updating=True)
def put(context: Context, static: StaticContext, node: Node, uri: str) -> tuple[()]:
    require_storable((node,))
    if not is_reference(uri):
        raise QueryError("FOUP0002", f"'{printable(uri)}' is not a valid URI")
    execution = context.execution
    execution.pending.puts.append((node, execution.files.resolve(uri, static.base_uri, "FOUP0002")))
    return ()
