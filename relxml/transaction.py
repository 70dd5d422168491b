"""The public `Transaction`, and the transactions of one `Database`."""

from __future__ import annotations

import _thread
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final, TypeVar, Unpack
from weakref import WeakSet

from relxml.errors import DeadlockError, QueryError, StorageError, TransactionError
from relxml.model.items import Value
from relxml.options import Options, request_of
from relxml.result import Origin, Result, check_is_query, check_no_value, run_query
from relxml.runtime.statement import Request, Statement, prepare, serialization_of
from relxml.txn.access import Access
from relxml.txn.effects import Effects
from relxml.txn.evaluation import prepare_for_query
from relxml.txn.lock_manager import Ticket
from relxml.txn.two_phase import SERIALIZABLE, TwoPhase, checked_level
from relxml.txn.words import BEGIN, COMMIT, ROLLBACK, ending_of, lone_word, parts_of

_Value = TypeVar("_Value")
_COMMITTED: Final = "has been committed"
_ROLLED_BACK: Final = "has been rolled back"
_CLOSED: Final = "has been rolled back, because its database was closed"
_FAILED: Final = "has been rolled back after an error"
_VICTIM: Final = "was the victim of a deadlock, and has been rolled back"


class Transaction:
    """Statements that take effect together or not at all. `Database.transaction` makes one."""

    def __init__(self, core: TwoPhase, origin: Origin) -> None:
        self._core = core
        self._origin = origin
        self._lock = threading.RLock()
        self._fate: str | None = None
        """How it ended."""
        self._is_begun = True
        """False while its first statement may still say BEGIN."""
        self._has_run = False

    def query(self, text: str, **options: Unpack[Options]) -> Result:
        """Run XPath or XQuery. It sees this transaction's own writes."""
        request = request_of(text, options, self._origin.settings)
        statement = prepare(request)
        check_is_query(statement)
        return self._execute(statement, request)

    def update(self, text: str, **options: Unpack[Options]) -> None:
        """Run one XQuery Update statement. Nobody else sees its effect before the commit."""
        check_no_value(self.execute(text, **options))

    def execute(self, text: str, **options: Unpack[Options]) -> Result:
        """Run a query or an update, either of which may say COMMIT or ROLLBACK."""
        request = request_of(text, options, self._origin.settings)
        return self._execute(prepare(request), request)

    def commit(self) -> None:
        """Make the writes durable and visible. If that fails, the transaction is rolled back."""
        self._commit(None)

    def rollback(self) -> None:
        """Undo the writes. It does nothing to a transaction that has ended."""
        with self._lock:
            if self._fate is None:
                self._fate = _ROLLED_BACK
                self._core.rollback()

    def __enter__(self) -> Transaction:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            self.rollback()
        elif self._fate in (None, _VICTIM, _FAILED, _CLOSED):
            self.commit()

    def __repr__(self) -> str:
        return f"<Transaction, {self._core.isolation}, that {self._fate or 'is open'}>"

    def __del__(self) -> None:
        if self._fate is None and self._core.ticket.number is not None:
            # The collector may have interrupted this very thread inside the lock table.
            with suppress(RuntimeError):
                _thread.start_new_thread(self._core.rollback, ())

    def _check_open(self) -> None:
        if self._fate is not None:
            kind = DeadlockError if self._fate == _VICTIM else TransactionError
            raise kind(f"the transaction {self._fate}; start a new one")

    def _commit(self, token: str | None) -> None:
        with self._lock:
            if self._fate != _COMMITTED:
                self._check_open()
                self._fate = _ROLLED_BACK
                is_done = self._core.commit(token)
                self._fate = _COMMITTED
                if is_done:
                    self._core.write_files()

    def _execute(self, statement: Statement, request: Request) -> Result:
        with self._lock:
            if statement.program.has_transaction_words:
                values = [self._run(part, request).value for part in parts_of(statement)]
                return _result(statement, request, values, self._origin)
            self._admit(statement)
            if not statement.program.updating and (view := self._core.view_without_locks()):
                return run_query(statement, request, view, self._origin)
            return _result(statement, request, [self._add(statement, request).value], self._origin)

    def _admit(self, statement: Statement) -> None:
        self._check_open()
        declared = statement.program.isolation
        if declared not in (None, self._core.isolation):
            if self._has_run:
                raise TransactionError(
                    f"the isolation level is {self._core.isolation}, and cannot change after a "
                    "transaction's first statement"
                )
            self._core.isolation = checked_level(declared)
        self._has_run = self._has_run or lone_word(statement) is None

    def _run(self, statement: Statement, request: Request) -> Effects:
        """Run a statement that is one part, and end the transaction if its words say so."""
        with self._lock:
            self._admit(statement)
            effects = self._add(statement, request)
            self._is_begun |= BEGIN in effects.words
            if ending := ending_of(effects.words):
                (self.commit if ending == COMMIT else self.rollback)()
            return effects

    def _add(self, statement: Statement, request: Request) -> Effects:
        try:
            return self._core.run(statement, request, self._is_begun)
        except TransactionError as error:
            if isinstance(error, DeadlockError) or self._core.is_broken:
                self.rollback()
                self._fate = _FAILED if self._core.is_broken else _VICTIM
            raise


def _result(statement: Statement, request: Request, values: list[Value], origin: Origin) -> Result:
    return Result(lambda: values, origin, serialization_of(statement.program, request.files))


class Transactions:
    """Those of one `Database`. `thread.transaction` is the one that a thread began by BEGIN."""

    def __init__(self, access: Access, origin: Origin, thread: Any) -> None:
        self._access = access
        self._origin = origin._replace(before_query=prepare_for_query)
        self._thread = thread
        self._made: WeakSet[Transaction] = WeakSet()
        self._making = threading.Lock()

    def begin(
        self, isolation: str = SERIALIZABLE, timeout: float | None = None, began: int | None = None
    ) -> Transaction:
        file = self._access.file
        timeout = file.timeout if timeout is None else timeout
        if not (isinstance(timeout, int | float) and timeout >= 0):
            raise TransactionError(f"a timeout is a number of seconds, not {timeout!r}")
        core = TwoPhase(self._access, checked_level(isolation), Ticket(timeout, began))
        with self._making:
            if file.closed:
                raise StorageError(f"{file.label} has been closed")
            transaction = Transaction(core, self._origin)
            self._made.add(transaction)
        return transaction

    def run(
        self, function: Callable[[Transaction], _Value], isolation: str, timeout: float | None
    ) -> _Value:
        """Each attempt is as old as the first, so in time it is the oldest, which always wins."""
        victim: TwoPhase | None = None
        while True:
            began = None if victim is None else victim.ticket.began
            with suppress(DeadlockError), self.begin(isolation, timeout, began) as transaction:
                if victim is not None:
                    transaction._core.claim_as(victim)
                victim = transaction._core
                return function(transaction)

    def update(self, statement: Statement, request: Request, token: str | None) -> None:
        """A transaction of one statement."""
        if self._is_used(token):
            return
        with self.begin() as transaction:
            try:
                transaction._run(statement, request)
            except QueryError:
                # It may have failed on what its twin, which it waited for, has just done.
                if not self._is_used(token):
                    raise
            transaction._commit(token)

    def _is_used(self, token: str | None) -> bool:
        return token is not None and self._access.file.shared_snapshot().has_token(token)

    def execute(self, statement: Statement, request: Request) -> Result:
        """Run a statement inside the calling thread's transaction, or one with words in it."""
        if not statement.program.has_transaction_words:
            transaction: Transaction = self._thread.transaction
            return transaction._execute(statement, request)
        word = lone_word(statement)
        if word in (COMMIT, ROLLBACK) and not self._thread.is_in_transaction:
            ended, self._thread.transaction = self._thread.transaction, None
            if ended is None or ended._fate != _VICTIM:
                raise TransactionError(f"{word}: this thread has no transaction open")
            (ended.commit if word == COMMIT else ended.rollback)()
        values = [self._run_part(part, request) for part in parts_of(statement)]
        return _result(statement, request, values, self._origin)

    def _run_part(self, part: Statement, request: Request) -> Value:
        if self._thread.is_in_transaction:
            transaction: Transaction = self._thread.transaction
            return transaction._run(part, request).value
        transaction = self.begin()
        transaction._is_begun = False
        try:
            value = transaction._run(part, request).value
        except BaseException:
            transaction.rollback()
            raise
        if transaction._is_begun:
            self._thread.transaction = transaction
        elif transaction._fate is None:
            transaction.commit()
        return value

    def abort_all(self) -> None:
        """To be called once the file has been closed."""
        with self._making:
            transactions = list(self._made)
        for transaction in transactions:
            if transaction._fate is None:
                transaction._fate = _CLOSED
                transaction._core.abort()
