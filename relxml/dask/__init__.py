"""Collections spread over many databases, worked on in parallel by Dask.

A shard is an ordinary database, and each call is one task per shard. The tasks run on the current
`distributed.Client`, or in local processes if there is none. Nothing else in relxml imports this.
"""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

try:
    import dask.bag
except ImportError as missing:
    raise ImportError("relxml.dask needs Dask: pip install 'relxml[dask]'") from missing

from relxml.dask import layout, tasks
from relxml.dask.scheduling import as_task, check_portable, run_each
from relxml.errors import Error, QueryError
from relxml.xmlio.file_access import AnyPath

__all__ = ["Outcome", "load", "query", "update"]


class Outcome(NamedTuple):
    """What became of an update in one shard."""

    shard: str
    committed: bool | None
    """`None` if Dask gave the task up, so that it may or may not have committed."""
    error: BaseException | None
    once: str
    """Passed to `update` again, this applies the update only where it has not been committed."""


def load(source: AnyPath, folder: AnyPath, shards: int = 8, **options: Any) -> list[str]:
    """Spread the documents of a folder, glob or archive over `shards` databases in `folder`.

    Returns their paths. A document that its shard already has is left as it is, so a second call
    finishes what a failed one began. `options` are those of `Database.load_all`, and `limits`.
    """
    check_portable(options)
    location = layout.absolute(source)
    paths = layout.prepare(folder, shards)
    _raise_first(
        run_each(
            partial(tasks.load, location, path, index, shards, options)
            for index, path in enumerate(paths)
        )
    )
    return paths


def query(shards: Iterable[AnyPath], text: str, **options: Any) -> dask.bag.Bag:
    """A lazy bag of the items that the query gives in each shard, with nodes as XML text.

    It has a partition for each shard. `options` are those of `Database.query`, and `limits` and
    `file_roots`.
    """
    paths = _concerned(shards, options)
    parts = [as_task(partial(tasks.query, path, text, options)) for path in paths]
    bag: dask.bag.Bag = dask.bag.from_delayed(parts)
    return bag


def update(
    shards: Iterable[AnyPath], text: str, *, once: str | None = None, **options: Any
) -> list[Outcome]:
    """Run the update in each shard, atomically and exactly once there, and report each outcome.

    A failure in one shard raises nothing and does not undo the others.
    """
    paths = _concerned(shards, options)
    token = uuid.uuid4().hex if once is None else once
    errors = run_each(partial(tasks.update, path, text, token, options) for path in paths)
    return [
        Outcome(path, False if isinstance(error, Error) else None, error, token)
        if error
        else Outcome(path, True, None, token)
        for path, error in zip(paths, errors, strict=True)
    ]


def _concerned(shards: Iterable[AnyPath], options: dict[str, Any]) -> list[str]:
    """The shards that a statement runs in: all, or those that have the document it names."""
    check_portable(options)
    if isinstance(shards, str | os.PathLike) or not isinstance(shards, Iterable):
        raise Error("shards must be a list of database paths, as relxml.dask.load returns it")
    paths = list(dict.fromkeys(map(layout.absolute, shards)))
    if not paths:
        raise Error("the list of shards is empty")
    if (name := options.get("doc")) is None:
        return paths
    answers = run_each(partial(tasks.has_document, path, name) for path in paths)
    _raise_first(answers)
    if not any(answers):
        raise QueryError("FODC0002", f"no shard has a document named {name!r}")
    return [path for path, has_it in zip(paths, answers, strict=True) if has_it]


def _raise_first(answers: list[Any]) -> None:
    for answer in answers:
        if isinstance(answer, BaseException):
            raise answer
