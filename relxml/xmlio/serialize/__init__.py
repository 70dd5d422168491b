"""XSLT and XQuery Serialization 3.1: a sequence of items becomes text or bytes.

Parameters are named with hyphens or underscores, and their values are either strings as a prolog
writes them or Python values. Output is streamed: no method holds a whole document. With no
parameters, nothing but the plain XML writer is imported.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any

from relxml.model.items import Item
from relxml.xmlio.serialize.markup import plain_pieces

__all__ = ["serialize", "serialize_pieces", "write"]

_BLOCK_SIZE = 1 << 16


def serialize(items: Iterable[Item], parameters: Mapping[str, Any]) -> str:
    """The serialized form of `items`."""
    return "".join(serialize_pieces(items, parameters))


def serialize_pieces(items: Iterable[Item], parameters: Mapping[str, Any]) -> Iterator[str]:
    """The serialized form of `items`, a piece at a time."""
    if not parameters:
        return plain_pieces(items)
    from relxml.xmlio.serialize.methods import method_pieces
    from relxml.xmlio.serialize.parameters import Parameters

    return method_pieces(items, Parameters.of(parameters))


def write(items: Iterable[Item], parameters: Mapping[str, Any], file: IO[bytes]) -> None:
    """Write the serialized form of `items` to a binary file, in the encoding asked for."""
    from relxml.xmlio.serialize.characters import encode_blocks
    from relxml.xmlio.serialize.parameters import Parameters

    blocks = _blocks(serialize_pieces(items, parameters))
    for block in encode_blocks(blocks, Parameters.of(parameters)):
        file.write(block)


def _blocks(pieces: Iterable[str]) -> Iterator[str]:
    held: list[str] = []
    size = 0
    for piece in pieces:
        held.append(piece)
        size += len(piece)
        if size >= _BLOCK_SIZE:
            yield "".join(held)
            held.clear()
            size = 0
    yield "".join(held)
