"""Character expansion and encoding.

The order is the specification's: character maps, Unicode normalization, escaping, encoding. What a
character map yields is neither normalized nor escaped.
"""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from relxml.errors import QueryError
from relxml.xmlio.serialize.parameters import Parameters

Expander = Callable[[str], str]


def expander(
    parameters: Parameters, escape: Expander = str, reference: Expander | None = None
) -> Expander:
    """The whole expansion of a string. `reference` writes a character that the encoding lacks."""
    if reference is not None and not parameters.has_every_character:
        escape = _then(escape, lambda text: refer_to_missing(text, parameters.codec, reference))
    if parameters.normalization_form:
        escape = _then(lambda text: normalized(text, parameters), escape)
    if not (mapping := parameters.use_character_maps):
        return escape
    split = re.compile(f"([{''.join(map(re.escape, mapping))}])").split

    def expand(text: str) -> str:
        parts = enumerate(split(text))
        return "".join(mapping[part] if index % 2 else escape(part) for index, part in parts)

    return expand


def _then(first: Expander, second: Expander) -> Expander:
    return lambda text: second(first(text))


def normalized(text: str, parameters: Parameters) -> str:
    """`text` in the Unicode normalization form asked for, if any."""
    form: Any = parameters.normalization_form
    return unicodedata.normalize(form, text) if form else text


def can_encode(text: str, codec: str) -> bool:
    try:
        text.encode(codec)
    except UnicodeError:
        return False
    return True


def refer_to_missing(text: str, codec: str, reference: Expander) -> str:
    """`text` with each character that the encoding lacks replaced by its `reference`."""
    if can_encode(text, codec):
        return text
    return "".join(c if can_encode(c, codec) else reference(c) for c in text)


def check_encodable(pieces: Iterable[str], parameters: Parameters) -> Iterator[str]:
    """Pass `pieces` on. A character that the encoding lacks stands where no reference can."""
    codec = parameters.codec
    for piece in pieces:
        if not can_encode(piece, codec):
            raise _unencodable(piece, parameters)
        yield piece


def _unencodable(text: str, parameters: Parameters) -> QueryError:
    character = next(c for c in text if not can_encode(c, parameters.codec))
    return QueryError(
        "SERE0008",
        f"the encoding {parameters.encoding} lacks the character U+{ord(character):04X}, "
        "and no reference to it is allowed where it stands",
    )


def encode_blocks(blocks: Iterable[str], parameters: Parameters) -> Iterator[bytes]:
    """The bytes of the output, after a byte order mark if one is due."""
    codec = parameters.codec
    marked = parameters.byte_order_mark
    if codec in ("utf-16", "utf-32"):
        # Under these names Python writes a mark whether or not one is wanted.
        codec += "-be"
        marked = marked is not False
    encode = codecs.getincrementalencoder(codec)().encode
    if marked and parameters.has_every_character:
        yield encode("\ufeff")
    for block in blocks:
        try:
            yield encode(block)
        except UnicodeError:
            raise _unencodable(block, parameters) from None
    yield encode("", True)
