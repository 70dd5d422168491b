"""Functions that read text: `fn:unparsed-text` and its kin, and the environment variables.

Files are reached only through `execution.files`, and each is read once in a run.
"""

from __future__ import annotations

import re

from relxml.errors import DocumentError, QueryError
from relxml.model.chars import find_non_xml_char
from relxml.model.items import EMPTY, Value
from relxml.model.uri import is_reference
from relxml.runtime.context import Context, Execution
from relxml.runtime.functions.registry import builtin
from relxml.syntax.static_context import StaticContext

_MOST_BYTES_PER_CHARACTER = 4


def read_text(
    execution: Execution, uri: str, base_uri: str | None, encoding: str | None, undecodable: str
) -> str:
    """The characters of the file at `uri`, whether or not XML allows them.

    `undecodable` is the code of the error for bytes that are not in the encoding.
    """
    if "#" in uri or not is_reference(uri):
        raise QueryError("FOUT1170", f"{uri!r} is not a valid URI without a fragment")
    path = execution.files.resolve(uri, base_uri, "FOUT1170")
    key = ("unparsed-text", path, encoding)
    if key not in execution.cache:
        limits = execution.limits
        try:
            if not path.is_file():
                raise QueryError("FOUT1170", f"there is no file {uri!r}")
            if path.stat().st_size > limits.text_size * _MOST_BYTES_PER_CHARACTER:
                raise limits.exceeded("text_size", f"the file {uri!r}")
            execution.cache[key] = _decode(path.read_bytes(), encoding, uri, undecodable)
        except OSError as error:
            raise QueryError("FOUT1170", f"cannot read {uri!r}: {error.strerror}") from None
    text: str = execution.cache[key]
    return text


def _decode(data: bytes, encoding: str | None, uri: str, undecodable: str) -> str:
    """A byte-order mark decides, then `encoding`, then an XML declaration, then UTF-8."""
    from relxml.xmlio.encoding import detect
    from relxml.xmlio.source import Source

    try:
        found = detect(data, Source.of_text(data, uri))
        codec = found.codec if found.mark or encoding is None else encoding
        return data[len(found.mark) :].decode(codec)
    except DocumentError as error:
        raise QueryError("FOUT1190", str(error)) from None
    except UnicodeDecodeError as error:
        raise QueryError(
            undecodable, f"byte {error.start} of {uri!r} is not {codec}; pass the file's encoding"
        ) from None
    except (LookupError, ValueError):
        raise QueryError("FOUT1190", f"the encoding {encoding!r} is unknown") from None


@builtin("fn:unparsed-text(xs:string?, [xs:string]) as xs:string?")
def unparsed_text(
    context: Context, static: StaticContext, uri: str | None, encoding: str | None = None
) -> str | None:
    if uri is None:
        return None
    text = read_text(context.execution, uri, static.base_uri, encoding, "FOUT1190")
    if (index := find_non_xml_char(text)) >= 0:
        raise QueryError(
            "FOUT1190", f"{uri!r} holds U+{ord(text[index]):04X}, which is not an XML character"
        )
    return text


@builtin("fn:unparsed-text-lines(xs:string?, [xs:string]) as xs:string*")
def unparsed_text_lines(
    context: Context, static: StaticContext, uri: str | None, encoding: str | None = None
) -> list[str]:
    lines = re.split(r"\r\n|\r|\n", unparsed_text(context, static, uri, encoding) or "")
    return lines if lines[-1] else lines[:-1]


@builtin("fn:unparsed-text-available(xs:string?, [xs:string]) as xs:boolean")
def unparsed_text_available(
    context: Context, static: StaticContext, uri: str | None, encoding: str | None = None
) -> bool:
    try:
        return unparsed_text(context, static, uri, encoding) is not None
    except QueryError:
        return False


@builtin("fn:environment-variable(xs:string) as xs:string?")
def environment_variable(name: str) -> None:
    """The environment often holds secrets, so a query sees none of it."""


@builtin("fn:available-environment-variables() as xs:string*")
def available_environment_variables() -> Value:
    return EMPTY
