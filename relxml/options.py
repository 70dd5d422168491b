"""The options of `query`, `update`, `execute` and `explain`, checked and made a request."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypedDict

from relxml.errors import Error, QueryError
from relxml.limits import Limits
from relxml.model.chars import is_ncname
from relxml.model.items import Value
from relxml.model.qname import QName
from relxml.runtime.statement import Request
from relxml.xmlio.file_access import AnyPath, FileAccess


class Options(TypedDict, total=False):
    doc: str | None
    context: Any
    variables: Mapping[str, Any] | None
    namespaces: Mapping[str, str] | None
    base_uri: str | None
    modules: Mapping[str, AnyPath | Sequence[AnyPath]] | None
    resources: Mapping[str, AnyPath] | None
    timeout: float | None
    optimize: bool


class Settings(NamedTuple):
    """What all statements of one connection share."""

    files: FileAccess
    limits: Limits


_TYPES: dict[str, Any] = {
    "doc": str,
    "context": object,
    "variables": Mapping,
    "namespaces": Mapping,
    "base_uri": str,
    "modules": Mapping,
    "resources": Mapping,
    "timeout": int | float,
    "optimize": int,
}


def request_of(text: str, options: Options | Mapping[str, Any], settings: Settings) -> Request:
    if not isinstance(text, str):
        raise Error(f"the text of a statement is a str, not {type(text).__name__}")
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    for name in options:
        if name not in _TYPES:
            raise Error(f"{name!r} is not an option; the options are {', '.join(_TYPES)}")
        if name in given and not isinstance(given[name], _TYPES[name]):
            raise Error(f"the option {name} cannot be of type {type(given[name]).__name__}")
    namespaces = {prefix or "": uri for prefix, uri in given.pop("namespaces", {}).items()}
    if not all(isinstance(text, str) for binding in namespaces.items() for text in binding):
        raise Error("the option namespaces maps prefixes to URIs, and both are strings")
    files = settings.files
    if resources := given.pop("resources", None):
        files = FileAccess(files.roots, resources)
    if "context" in given:
        context = value_of(given["context"])
        if len(context) != 1:
            raise QueryError("XPTY0004", "the context item must be exactly one item")
        given["context"] = context[0]
    given["variables"] = {
        _variable_name(name, namespaces): value_of(value)
        for name, value in given.get("variables", {}).items()
    }
    given["modules"] = {
        namespace: [paths] if isinstance(paths, str | os.PathLike) else paths
        for namespace, paths in given.get("modules", {}).items()
    }
    return Request(text, files, settings.limits, namespaces=namespaces, **given)


def _variable_name(written: str, namespaces: Mapping[str, str]) -> QName:
    """`name`, `$name`, `prefix:name`, `{uri}name` or `Q{uri}name`."""
    text = written.removeprefix("$") if isinstance(written, str) else ""
    prefix, uri, local = "", "", text
    if text.startswith(("{", "Q{")):
        uri, _, local = text.partition("{")[2].rpartition("}")
    elif ":" in text:
        from relxml.syntax.names import PREDECLARED_NAMESPACES

        prefix, _, local = text.partition(":")
        uri = namespaces.get(prefix) or PREDECLARED_NAMESPACES.get(prefix, "")
        if not uri:
            raise QueryError("XPST0081", f"the prefix of the variable {written!r} is not bound")
    if not is_ncname(local):
        raise QueryError("XPST0003", f"{written!r} is not the name of a variable")
    return QName(uri, local, prefix)


def value_of(source: Any) -> Value:
    """The sequence for a Python value, a `Node` or a `Result`."""
    from relxml.model.python import from_python

    return from_python(source, _other_value)


def _other_value(source: Any) -> Value:
    if hasattr(source, "_xdm_value"):
        value: Value = source._xdm_value()
        return value
    if hasattr(source, "xpath"):
        from relxml.model.memory import build_tree
        from relxml.model.node import ELEMENT
        from relxml.xmlio.reader import Source, read_events

        events, info = read_events(Source.of(source))
        document = build_tree(events, info=info)
        if hasattr(source, "getroot"):
            return [document]
        return [node for node in document.axis("child") if node.kind == ELEMENT]
    raise QueryError("XPTY0004", f"a Python {type(source).__name__} cannot be a value in a query")
