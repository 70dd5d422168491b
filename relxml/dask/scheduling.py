"""Handing calls to Dask, so that the failure of one never hides the answers of the others."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import cloudpickle
import dask
import distributed

from relxml.errors import Error


def check_portable(options: dict[str, Any]) -> None:
    """Refuse options that cannot be sent to another process."""
    try:
        cloudpickle.dumps(options)
    except Exception as error:
        raise Error(
            f"the options cannot be sent to a worker ({error}); pass plain Python values, "
            "and nodes as XML text"
        ) from None


def as_task(call: Callable[[], Any]) -> Any:
    """A delayed `call` under a key of its own: shards change, so no answer may be reused."""
    return dask.delayed(call, name=f"relxml-{uuid.uuid4().hex}", traverse=False)()


def run_each(calls: Iterable[Callable[[], Any]]) -> list[Any]:
    """For each call its value, or the exception that ended it."""
    tasks = [as_task(partial(_answer, call)) for call in calls]
    try:
        client = distributed.get_client()
    except ValueError:
        # By default the process pool hands several tasks to one process at a time.
        return list(dask.compute(*tasks, scheduler="processes", chunksize=1))
    return [future.exception() or future.result() for future in client.compute(tasks)]


def _answer(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except Error as error:
        return error
