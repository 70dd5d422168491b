"""What any item or sequence comes to as atomic values, as a truth value or as a string."""

from __future__ import annotations

from relxml.errors import QueryError
from relxml.model.atomic import ATOMIC_CLASSES, NUMERIC_CLASSES, to_string, type_name
from relxml.model.items import Item, Value
from relxml.model.node import Node


def atomize(value: Value) -> Value:
    """The typed values of the items of `value`."""
    kind = type(value)
    if kind is not list and kind is not tuple:
        if kind is range:
            return value
        if hasattr(value, "atomized"):  # A lazy column of stored nodes reads them all at once.
            return value.atomized()  # type: ignore[no-any-return]
    if ATOMIC_CLASSES.issuperset(map(type, value)):
        return value
    atomics: list[Item] = []
    for item in value:
        if isinstance(item, Node):
            atomics.append(item.typed_value())
        elif type(item) in ATOMIC_CLASSES:
            atomics.append(item)
        elif hasattr(item, "flattened"):  # An array; that module builds on this one.
            atomics.extend(atomize(item.flattened()))
        else:
            raise QueryError("FOTY0013", "a map or a function has no typed value")
    return atomics


def atomize_one(value: Value, role: str) -> Item:
    """The one atomic value of `value`, or `None` if it has none. `role` names it in the error."""
    atomics = atomize(value)
    size = len(atomics)
    if size > 1:
        raise QueryError("XPTY0004", f"{role} must be one value, not a sequence of {size}")
    return atomics[0] if size else None


def effective_boolean_value(value: Value) -> bool:
    """What `value` means as a condition."""
    if not value:
        return False
    first = value[0]
    if isinstance(first, Node):
        return True
    if len(value) > 1:
        raise _no_boolean_value("a sequence of several items that does not begin with a node")
    if type(first) is bool:
        return first
    if isinstance(first, str):
        return first != ""
    if type(first) in NUMERIC_CLASSES:
        return bool(first) and bool(first == first)
    if type(first) in ATOMIC_CLASSES:
        raise _no_boolean_value(f"an xs:{type_name(first)}")
    raise _no_boolean_value("a map, an array or a function")


def _no_boolean_value(what: str) -> QueryError:
    return QueryError("FORG0006", f"{what} has no effective boolean value")


def string_of(item: Item) -> str:
    """The string value of any item, as `fn:string` gives it."""
    if isinstance(item, Node):
        return item.string_value()
    if type(item) in ATOMIC_CLASSES:
        return to_string(item)
    raise QueryError("FOTY0014", "a map, an array or a function has no string value")
