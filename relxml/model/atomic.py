"""The hierarchy of the built-in atomic types, and the canonical form of their values.

Types go by their local name in the XML Schema namespace. Each type that has values of its own has
exactly one Python class; a type derived from `xs:integer` or `xs:string` is a subclass of `int` or
`str`, so its values work wherever those of its base do.
"""

from __future__ import annotations

from binascii import b2a_base64
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from relxml.model.durations import DURATION_TYPES
from relxml.model.items import AnyURI, Base64Binary, Float, HexBinary, Item, Untyped
from relxml.model.numerics import decimal_to_string, double_to_string, integer_to_string
from relxml.model.qname import QName
from relxml.model.temporal import MOMENT_TYPES

_DERIVED_INTEGERS = {
    "nonPositiveInteger": "integer",
    "negativeInteger": "nonPositiveInteger",
    "long": "integer",
    "int": "long",
    "short": "int",
    "byte": "short",
    "nonNegativeInteger": "integer",
    "positiveInteger": "nonNegativeInteger",
    "unsignedLong": "nonNegativeInteger",
    "unsignedInt": "unsignedLong",
    "unsignedShort": "unsignedInt",
    "unsignedByte": "unsignedShort",
}
_DERIVED_STRINGS = {
    "normalizedString": "string",
    "token": "normalizedString",
    "language": "token",
    "NMTOKEN": "token",
    "Name": "token",
    "NCName": "Name",
    "ID": "NCName",
    "IDREF": "NCName",
    "ENTITY": "NCName",
}
_BASES = {
    "integer": "decimal",
    "dateTimeStamp": "dateTime",
    "yearMonthDuration": "duration",
    "dayTimeDuration": "duration",
    **_DERIVED_INTEGERS,
    **_DERIVED_STRINGS,
}

CLASSES: dict[str, type[Any]] = {
    "string": str,
    "untypedAtomic": Untyped,
    "anyURI": AnyURI,
    "boolean": bool,
    "integer": int,
    "decimal": Decimal,
    "double": float,
    "float": Float,
    "QName": QName,
    "hexBinary": HexBinary,
    "base64Binary": Base64Binary,
    **{kind.type_name: kind for kind in MOMENT_TYPES},
    **{kind.type_name: kind for kind in DURATION_TYPES},
    **{name: type(name, (int,), {"__slots__": ()}) for name in _DERIVED_INTEGERS},
    **{name: type(name, (str,), {"__slots__": ()}) for name in _DERIVED_STRINGS},
}
"""The class of each type that has values of its own."""

ATOMIC_TYPES = frozenset({*CLASSES, "anyAtomicType", "NOTATION", "numeric", "error"})
"""Every name that an item type may give: the atomic types and the two unions."""

LIST_TYPES = {"NMTOKENS": "NMTOKEN", "IDREFS": "IDREF", "ENTITIES": "ENTITY"}
"""The list types, which only a cast may name, and the type of their items."""


def _lineage(name: str) -> list[str]:
    """`name` and its bases, up to its primitive type."""
    return [name, *_lineage(_BASES[name])] if name in _BASES else [name]


def _supertypes(name: str) -> frozenset[str]:
    if name == "error":
        return ATOMIC_TYPES  # It has no values, so all of them belong to any type.
    lineage = _lineage(name)
    unions = ["numeric"] if lineage[-1] in ("decimal", "float", "double") else []
    return frozenset({*lineage, *unions, "anyAtomicType"})


_SUPERTYPES = {name: _supertypes(name) for name in ATOMIC_TYPES}
TYPE_NAMES = {kind: name for name, kind in CLASSES.items()}

PRIMITIVE_NAMES = {kind: _lineage(name)[-1] for name, kind in CLASSES.items()}
"""The primitive type of each class; `xs:untypedAtomic` counts as one."""
ATOMIC_CLASSES = frozenset(TYPE_NAMES)
NUMERIC_CLASSES = frozenset(
    kind for kind, name in TYPE_NAMES.items() if "numeric" in _SUPERTYPES[name]
)


def type_name(item: Item) -> str:
    """The type of an atomic value."""
    return TYPE_NAMES[type(item)]


def primitive_name(item: Item) -> str:
    """The primitive type of an atomic value."""
    return PRIMITIVE_NAMES[type(item)]


def derives_from(name: str, base: str) -> bool:
    """Whether every value of the type `name` is one of the type `base`."""
    return base in _SUPERTYPES.get(name, ())


def is_instance(item: Item, name: str) -> bool:
    """Whether `item`, which may be any item, is a value of the type `name`."""
    return type(item) in TYPE_NAMES and name in _SUPERTYPES[TYPE_NAMES[type(item)]]


def is_atomic(item: Item) -> bool:
    return type(item) in ATOMIC_CLASSES


def is_numeric(item: Item) -> bool:
    return type(item) in NUMERIC_CLASSES


def is_nan(item: Item) -> bool:
    return isinstance(item, float) and item != item


_WRITERS: dict[type[Any], Callable[[Any], str]] = {
    **dict.fromkeys(ATOMIC_CLASSES, str),
    **dict.fromkeys(NUMERIC_CLASSES, integer_to_string),
    Decimal: decimal_to_string,
    float: double_to_string,
    Float: double_to_string,
    bool: lambda truth: "true" if truth else "false",
    HexBinary: lambda octets: bytes.hex(octets).upper(),
    Base64Binary: lambda octets: b2a_base64(octets, newline=False).decode(),
}


def to_string(item: Item) -> str:
    """An atomic value cast to `xs:string`: its canonical form, as a plain `str`."""
    kind = type(item)
    if kind is str:
        return item  # type: ignore[no-any-return]
    return _WRITERS[kind](item)
