"""Handing calls to Dask, so that the failure of one never hides the answers of the others."""

from __future__ import annotations

import operator
import sys
import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import cloudpickle
from dask.base import compute
from dask.delayed import delayed

from relxml.errors import Error

if TYPE_CHECKING:
    from distributed import Client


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
    return delayed(operator.call)(call, dask_key_name=f"relxml-{uuid.uuid4().hex}")


def run_each(calls: Iterable[Callable[[], Any]]) -> list[Any]:
    """For each call its value, or the exception that ended it."""
    tasks = [as_task(partial(_answer, call)) for call in calls]
    if (client := _current_client()) is None:
        try:
            # By default the process pool hands several tasks to one process at a time.
            return list(compute(*tasks, scheduler="processes", chunksize=1))
        except BrokenExecutor as error:
            # One dead process ends the pool, and no answer is kept.
            return [error] * len(tasks)
    return [future.exception() or future.result() for future in client.compute(tasks)]


def _current_client() -> Client | None:
    # Importing `distributed` takes a second, and a program that has not done so has no client.
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):
            client: Client = distributed.get_client()
            return client
    return None


def _answer(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except Exception as error:
        return error
