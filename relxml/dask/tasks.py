"""What a worker does in one shard. Dask may run any task again, so each is safe to repeat."""

from __future__ import annotations

import os
from typing import Any

from relxml.dask.layout import shard_of
from relxml.database import Database, connect
from relxml.errors import DocumentError, Error, LimitError, StorageError
from relxml.result import Node
from relxml.xmlio.sources import expand

_CONNECTION_OPTIONS = ("file_roots", "limits")


def _open(path: str, options: dict[str, Any], readonly: bool = False) -> Database:
    chosen = {name: options[name] for name in _CONNECTION_OPTIONS if name in options}
    return connect(path, readonly=readonly, **chosen)


def _others(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in _CONNECTION_OPTIONS}


def load(source: str, path: str, index: int, shards: int, options: dict[str, Any]) -> list[Error]:
    """Load the documents of `source` that belong to shard `index` and are not in it yet.

    Returns the errors of those that fail. Each document is a commit, so a second run loses little.
    """
    failures: list[Error] = []
    with _open(path, options) as db:
        present = set() if options.get("replace") else set(db.documents())
        for name, document in expand(source):
            if shard_of(name, shards) == index and name not in present:
                try:
                    db.load(document, name, **_others(options))
                except (DocumentError, LimitError) as error:
                    failures.append(error.with_traceback(None))
    return failures


def has_document(path: str, name: str) -> bool:
    with connect(path, readonly=True) as db:
        return name in db.documents()


def query(path: str, text: str, options: dict[str, Any]) -> list[Any]:
    """The items of the query. A shard without documents has none."""
    with _open(path, options, readonly=True) as db:
        if not db.documents():
            return []
        return [_portable(item) for item in db.query(text, **_others(options))]


def _portable(value: Any) -> Any:
    if isinstance(value, Node):
        return value.text if value.kind in ("attribute", "namespace") else value.serialize()
    if isinstance(value, dict):
        return {key: _portable(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_portable(member) for member in value]
    return value


def update(path: str, text: str, token: str, options: dict[str, Any]) -> None:
    """Commit the update, unless a run with the same token has."""
    if not os.path.exists(path):
        raise StorageError(f"there is no shard at {path}")
    with _open(path, options) as db:
        if db.documents():
            db.update(text, once=token, **_others(options))
