"""Room for deep recursion, without ever overflowing a thread's stack.

Generators and callbacks nest C calls, so raising Python's recursion limit alone would trade a
`RecursionError` for a crash. Here the limit is raised only as far as a stack can bear, and a
recursion that has filled its share of one stack continues on a new thread while the old one waits.
"""

from __future__ import annotations

import sys
import threading
from types import TracebackType
from typing import Any

from relxml.errors import LimitError
from relxml.limits import Limits
from relxml.model.items import Value
from relxml.model.watch import watch
from relxml.runtime.context import Context, Evaluator

CALLS_BETWEEN_CHECKS = 16
_FRAMES_PER_THREAD = 4_000
_FRAMES_PER_NESTING_LEVEL = 16
_LEAST_RECURSION_LIMIT = 16_000
_THREAD_STACK_BYTES = 8 << 20

_lock = threading.Lock()


class deep_stack:
    """A context manager for parsing, compiling and running a statement.

    It raises the process's recursion limit until the last statement leaves, and reports an
    exhausted stack or memory as a `LimitError`.
    """

    _users = 0
    _usual_limit = 0

    def __init__(self, limits: Limits) -> None:
        self._limits = limits

    def __enter__(self) -> None:
        needed = max(_LEAST_RECURSION_LIMIT, self._limits.query_nesting * _FRAMES_PER_NESTING_LEVEL)
        with _lock:
            limit = sys.getrecursionlimit()
            if not deep_stack._users:
                deep_stack._usual_limit = limit
            deep_stack._users += 1
            if limit < needed:
                sys.setrecursionlimit(min(needed, 2**31 - 1))

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        with _lock:
            deep_stack._users -= 1
            if not deep_stack._users:
                sys.setrecursionlimit(deep_stack._usual_limit)
        if isinstance(error, RecursionError):
            what = "the nesting of the statement's expressions or values"
            raise self._limits.exceeded("query_nesting", what) from None
        if isinstance(error, MemoryError):
            raise LimitError("the statement needs more memory than the process may use") from None


def evaluate_with_room(evaluate: Evaluator, context: Context) -> Value:
    """`evaluate(context)`, on a new thread if this one's stack has filled its share."""
    try:
        sys._getframe(_FRAMES_PER_THREAD)
    except ValueError:
        pass
    else:
        return _evaluate_on_new_thread(evaluate, context)
    return evaluate(context)


def _evaluate_on_new_thread(evaluate: Evaluator, context: Context) -> Value:
    outcome: list[Any] = []
    finished = threading.Event()

    def work() -> None:
        watch.check = context.execution.check_deadline
        try:
            outcome.append(evaluate(context))
        except BaseException as error:
            outcome.append(error.with_traceback(None))
        finally:
            finished.set()

    _start(threading.Thread(target=work, name="relxml-recursion", daemon=True))
    try:
        finished.wait()
    except BaseException:
        # Ctrl-C reaches only this thread; a deadline in the past stops the other.
        context.execution.deadline = float("-inf")
        finished.wait()
        raise
    if isinstance(outcome[0], BaseException):
        raise outcome.pop()
    return outcome[0]  # type: ignore[no-any-return]


def _start(thread: threading.Thread) -> None:
    with _lock:
        usual_size = threading.stack_size(_THREAD_STACK_BYTES)
        try:
            thread.start()
        except RuntimeError:
            raise LimitError("the recursion needs more stack than the process may use") from None
        finally:
            threading.stack_size(usual_size)
