"""How items and sequences are held in Python.

`str`, `bool`, `int`, `Decimal` and `float` are `xs:string`, `xs:boolean`, `xs:integer`,
`xs:decimal` and `xs:double`. Every other atomic type is a class of its own, so `type(item)` alone
gives an item's type. A sequence is any `collections.abc.Sequence` of items (a list, a tuple, a
range, a lazy column of stored nodes). It is flat, and is never changed once it has been returned.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

Item: TypeAlias = Any
"""An atomic value, a node, a map, an array or a function; code dispatches on its class."""

Value: TypeAlias = Sequence[Item]

EMPTY: Value = ()


class Untyped(str):
    """An `xs:untypedAtomic`."""

    __slots__ = ()


class AnyURI(str):
    """An `xs:anyURI`."""

    __slots__ = ()


class Float(float):
    """An `xs:float`. Its value fits in 32 bits: `numerics.to_float` makes one."""

    __slots__ = ()


class HexBinary(bytes):
    """An `xs:hexBinary`."""

    __slots__ = ()


class Base64Binary(bytes):
    """An `xs:base64Binary`."""

    __slots__ = ()
