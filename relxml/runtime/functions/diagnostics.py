"""`fn:error` and `fn:trace`."""

from __future__ import annotations

import sys
from itertools import islice

from relxml.errors import QueryError, printable
from relxml.model import qname
from relxml.model.atomic import is_atomic, to_string
from relxml.model.items import Item, Value
from relxml.model.matching import describe_item
from relxml.model.qname import QName
from relxml.runtime.functions.registry import builtin

_UNIDENTIFIED = QName(qname.ERR, "FOER0000", "err")
_TRACED_ITEMS = 100
_TRACED_PIECES = 10_000


@builtin("fn:error([xs:QName?], [xs:string], [item()*]) as item()*", pure=False)
def error(
    code: QName | None = None, description: str = "raised by fn:error", value: Value = ()
) -> Value:
    name = code or _UNIDENTIFIED
    raise QueryError(name.local, description, namespace=name.uri, prefix=name.prefix, value=value)


@builtin("fn:trace(item()*, [xs:string]) as item()*", pure=False)
def trace(value: Value, label: str = "") -> Value:
    shown = [_traced(item) for item in islice(value, _TRACED_ITEMS)]
    if len(value) > _TRACED_ITEMS:
        shown.append(f"and {len(value) - _TRACED_ITEMS} more")
    print(printable(f"{label} {', '.join(shown) or '()'}".lstrip()), file=sys.stderr)
    return value


def _traced(item: Item) -> str:
    if is_atomic(item):
        return to_string(item)
    from relxml.xmlio.serialize import serialize_pieces

    try:
        return "".join(islice(serialize_pieces([item], {"method": "adaptive"}), _TRACED_PIECES))
    except QueryError:
        return describe_item(item)
