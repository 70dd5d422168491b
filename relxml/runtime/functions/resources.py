"""Functions that give documents: stored ones, files, and those parsed from strings.

A stored name wins over a file. Files are reached only through `execution.files`, and a URI gives
the same node for the whole run.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from relxml.errors import DocumentError, QueryError
from relxml.model.items import AnyURI
from relxml.model.memory import build_tree
from relxml.model.node import DOCUMENT, END, DocumentInfo, Event, Node
from relxml.model.uri import is_reference, resolve_reference, split_reference
from relxml.runtime.context import Context, Execution
from relxml.runtime.functions.registry import builtin
from relxml.syntax.static_context import StaticContext

if TYPE_CHECKING:
    from pathlib import Path

_TEXT_DECLARATION = (
    r"""<\?xml(?:\s+version\s*=\s*(["'])1\.[0-9]+\1)?"""
    r"""\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\2\s*\?>"""
)


def _spellings(uri: str, base_uri: str | None) -> list[str]:
    """`uri` as it was given and, last, as resolved."""
    return list(dict.fromkeys((uri, resolve_reference(uri, base_uri) if base_uri else uri)))


@builtin("fn:doc(xs:string?) as document-node()?")
def doc(context: Context, static: StaticContext, uri: str | None) -> Node | None:
    if uri is None:
        return None
    execution = context.execution
    spellings = _spellings(uri, static.base_uri)
    for name in spellings:
        if (stored := execution.document(name)) is not None:
            return stored
    if not is_reference(uri):
        raise QueryError("FODC0005", f"{uri!r} is neither a stored document nor a valid URI")
    path = _locate(execution, uri, static.base_uri, "document")
    absolute = spellings[-1] if split_reference(spellings[-1]).scheme else path.absolute().as_uri()
    key = ("doc", absolute)
    if key not in execution.cache:
        execution.cache[key] = _read_file(execution, path, uri, absolute)
    document: Node = execution.cache[key]
    return document


def _locate(execution: Execution, uri: str, base_uri: str | None, what: str) -> Path:
    try:
        return execution.files.resolve(uri, base_uri)
    except QueryError as error:
        raise QueryError(
            "FODC0002", f"no {what} is stored as {uri!r}, and {error.description}"
        ) from None


def _read_file(execution: Execution, path: Path, uri: str, absolute: str) -> Node:
    from os.path import isfile

    if not isfile(path):
        raise QueryError("FODC0002", f"there is no stored document and no file {uri!r}")
    events, info = _parse(execution, path, "FODC0002")
    document: Node = build_tree(events, info=info._replace(uri=absolute, base_uri=absolute))
    return document


def _parse(execution: Execution, xml: Path | str, code: str) -> tuple[list[Event], DocumentInfo]:
    from relxml.xmlio.reader import ReadOptions, Source, read_events

    options = ReadOptions(limits=execution.limits, progress=lambda *_: execution.check_deadline())
    try:
        return read_events(Source.of_text(xml) if isinstance(xml, str) else Source.of(xml), options)
    except DocumentError as error:
        raise QueryError(code, str(error)) from None


@builtin("fn:doc-available(xs:string?) as xs:boolean")
def doc_available(context: Context, static: StaticContext, uri: str | None) -> bool:
    try:
        return doc(context, static, uri) is not None
    except QueryError:
        return False


@builtin("fn:collection([xs:string?]) as item()*")
def collection(context: Context, static: StaticContext, uri: str | None = None) -> Sequence[Node]:
    """All stored documents; those in a stored folder; or the `.xml` files in a folder on disk."""
    execution = context.execution
    if not uri:
        if everything := execution.collection(""):
            return everything
        raise QueryError("FODC0002", "there is no default collection: no document is stored")
    for name in _spellings(uri, static.base_uri):
        if stored := execution.collection(name.removesuffix("/") + "/"):
            return stored
        if (single := execution.document(name)) is not None:
            return [single]
    if not is_reference(uri):
        raise QueryError("FODC0004", f"{uri!r} is neither a stored folder nor a valid URI")
    members = _folder_members(context.execution, uri, static.base_uri)
    return [document for member in members if (document := doc(context, static, member))]


def _folder_members(execution: Execution, uri: str, base_uri: str | None) -> list[str]:
    from os.path import isdir

    folder = _locate(execution, uri, base_uri, "folder")
    if not isdir(folder):
        raise QueryError("FODC0002", f"there is no folder {uri!r}, stored or on disk")
    key = ("collection", folder)
    if key not in execution.cache:
        execution.cache[key] = [path.as_uri() for path in sorted(folder.absolute().glob("*.xml"))]
    members: list[str] = execution.cache[key]
    return members


@builtin("fn:uri-collection([xs:string?]) as xs:anyURI*")
def uri_collection(context: Context, static: StaticContext, uri: str | None = None) -> list[AnyURI]:
    infos = (document.document_info() for document in collection(context, static, uri))
    return [AnyURI(info.uri) for info in infos if info and info.uri]


@builtin("fn:parse-xml(xs:string?) as document-node(element(*))?", pure=False)
def parse_xml(context: Context, static: StaticContext, text: str | None) -> Node | None:
    if text is None:
        return None
    events, info = _parse(context.execution, text, "FODC0006")
    document: Node = build_tree(events, info=info._replace(uri=None, base_uri=static.base_uri))
    return document


@builtin("fn:parse-xml-fragment(xs:string?) as document-node()?", pure=False)
def parse_xml_fragment(context: Context, static: StaticContext, text: str | None) -> Node | None:
    if text is None:
        return None
    declaration = re.match(_TEXT_DECLARATION, text, re.ASCII)
    content = text[declaration.end() if declaration else 0 :]
    events, _ = _parse(context.execution, f"<fragment>{content}</fragment>", "FODC0006")
    document: Node = build_tree([(DOCUMENT,), *events[2:-2], (END,)], base_uri=static.base_uri)
    return document
