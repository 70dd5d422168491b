"""Lets a statement's timeout stop work in the layers that know nothing of statements."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

_Member = TypeVar("_Member")
_MEMBERS_BETWEEN_CHECKS = 4096


class _Watch(threading.local):
    check: Callable[[], None] | None = None
    """Raises if the statement that this thread is running should stop."""


watch = _Watch()


def paced(members: Iterable[_Member]) -> Iterable[_Member]:
    """`members` for one pass, which ends in an error when the statement should stop."""
    check = watch.check
    if check is None or (type(members) is tuple and len(members) < _MEMBERS_BETWEEN_CHECKS):
        return members
    return chain.from_iterable(_blocks(iter(members), check))


def _blocks(members: Iterator[_Member], check: Callable[[], None]) -> Iterator[Iterable[_Member]]:
    for first in members:
        yield (first,)
        yield islice(members, _MEMBERS_BETWEEN_CHECKS)
        check()
