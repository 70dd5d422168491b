"""The protocol that function items, maps and arrays share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from relxml.model.items import Value
from relxml.model.qname import QName
from relxml.model.types import SequenceType


class Function:
    """Anything that can be called. A subclass sets the attributes on its class or its instances."""

    __slots__ = ()

    name: QName | None = None
    arity: int
    parameter_types: Sequence[SequenceType]
    result_type: SequenceType
    updating: bool = False

    def call(self, context: Any, arguments: list[Value]) -> Value:
        """The result for exactly `arity` arguments, which the function converts itself.

        `context` is the caller's `runtime.context.Context`; only its `execution` is read.
        """
        raise NotImplementedError
