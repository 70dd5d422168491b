"""Functions that resolve and escape URIs."""

from __future__ import annotations

from urllib.parse import quote

from relxml.errors import QueryError
from relxml.model.items import AnyURI
from relxml.model.uri import is_reference, resolve_reference, split_reference
from relxml.runtime.functions.registry import builtin
from relxml.syntax.static_context import StaticContext

_PRINTABLE_ASCII = "".join(map(chr, range(0x20, 0x7F)))
_URI_CHARACTERS = "".join(c for c in _PRINTABLE_ASCII if c not in ' <>"{}|\\^`')


@builtin("fn:resolve-uri(xs:string?, [xs:string]) as xs:anyURI?")
def resolve_uri(
    static: StaticContext, relative: str | None, base: str | None = None
) -> AnyURI | None:
    if relative is None:
        return None
    if not is_reference(relative):
        raise QueryError("FORG0002", f"{relative!r} is not a valid URI reference")
    if split_reference(relative).scheme is not None:
        return AnyURI(relative)
    if base is None:
        base = static.base_uri
    if base is None:
        raise QueryError("FONS0005", f"there is no base URI to resolve {relative!r} against")
    if not _can_be_base(base):
        raise QueryError(
            "FORG0002", f"the base {base!r} is not an absolute, hierarchic URI without a fragment"
        )
    return AnyURI(resolve_reference(relative, base))


def _can_be_base(uri: str) -> bool:
    parts = split_reference(uri)
    hierarchic = parts.authority is not None or parts.path.startswith("/")
    return is_reference(uri) and bool(parts.scheme) and hierarchic and parts.fragment is None


def _escape(text: str | None, kept: str) -> str:
    return quote(text or "", safe=kept, errors="surrogatepass")


@builtin("fn:encode-for-uri(xs:string?) as xs:string")
def encode_for_uri(text: str | None) -> str:
    return _escape(text, "")


@builtin("fn:iri-to-uri(xs:string?) as xs:string")
def iri_to_uri(text: str | None) -> str:
    return _escape(text, _URI_CHARACTERS)


@builtin("fn:escape-html-uri(xs:string?) as xs:string")
def escape_html_uri(text: str | None) -> str:
    return _escape(text, _PRINTABLE_ASCII)
