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
from relxml.errors import DocumentError, Error, QueryError
from relxml.limits import Limits
from relxml.xmlio.file_access import AnyPath
from relxml.xmlio.sources import expand

__all__ = ["Outcome", "load", "query", "update"]

_DEFAULT_LIMITS = Limits()


class Outcome(NamedTuple):
    """What became of an update in one shard."""

    shard: str
    committed: bool | None
    """`None` if Dask gave the task up, so that it may or may not have committed."""
    error: BaseException | None
    once: str
    """Passed to `update` again, this applies the update only where it has not been committed."""


def load(
    source: AnyPath,
    folder: AnyPath,
    shards: int = 8,
    *,
    replace: bool = False,
    dtd: AnyPath | None = None,
    external_entities: bool = False,
    limits: Limits = _DEFAULT_LIMITS,
) -> list[str]:
    """Spread the documents of a folder, glob or archive over `shards` databases in `folder`.

    Returns their paths. A document that its shard already has is left as it is, unless `replace`
    is set, so a second call finishes what a failed one began.
    """
    options = {
        "replace": replace,
        "dtd": dtd and layout.absolute(dtd),
        "external_entities": external_entities,
        "limits": limits,
    }
    location = layout.absolute(source)
    # A mistyped source must not leave empty shards behind.
    _, first = next(expand(location))
    if first.path and not first.path.exists():
        raise DocumentError("there is no such file or folder", location)
    paths = layout.prepare(folder, shards)
    answers = run_each(
        partial(tasks.load, location, path, index, shards, options)
        for index, path in enumerate(paths)
    )
    _raise_first(answers)
    failures = [error for errors in answers for error in errors]
    if len(failures) > 1:
        listed = "".join(sorted(f"\n  {error}" for error in failures))
        raise DocumentError(f"{len(failures)} files failed, and the others were loaded:{listed}")
    _raise_first(failures)
    return paths


def query(shards: Iterable[AnyPath], text: str, **options: Any) -> dask.bag.Bag:
    """A lazy bag of the items that the query gives in each shard, with nodes as XML text.

    It has a partition for each shard. `options` are those of `Database.query`, and `limits` and
    `file_roots`.
    """
    options = _for_workers(options)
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
    options = _for_workers(options)
    paths = _concerned(shards, options)
    token = uuid.uuid4().hex if once is None else once
    errors = run_each(partial(tasks.update, path, text, token, options) for path in paths)
    return [
        Outcome(path, False if isinstance(error, Error) else None, error, token)
        if error
        else Outcome(path, True, None, token)
        for path, error in zip(paths, errors, strict=True)
    ]


def _for_workers(options: dict[str, Any]) -> dict[str, Any]:
    """The options as they mean the same in a process with another working folder."""
    roots = options.get("file_roots")
    if roots is not None and not isinstance(roots, str | os.PathLike):
        options = {**options, "file_roots": [layout.absolute(root) for root in roots]}
    check_portable(options)
    return options


def _concerned(shards: Iterable[AnyPath], options: dict[str, Any]) -> list[str]:
    """The shards that a statement runs in: all, or those that have the document it names."""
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
