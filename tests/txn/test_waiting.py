"""Waits, timeouts, deadlocks, and statements that a commit overtakes."""

import os
import random
import threading
from collections import Counter
from functools import partial

import pytest

import relxml
from relxml.txn import sidecar, two_phase
from relxml.txn.lock_manager import LockManager
from tests.txn.shop import (
    LILY,
    ROSE,
    TULIP,
    in_thread,
    new_flower,
    price_of,
    set_price,
    until_waiting,
)


@pytest.mark.parametrize(("ending", "expected"), [("commit", 1350), ("rollback", 1500)])
def test_a_waiter_reads_what_the_holder_left(shop, ending, expected):
    with shop.transaction() as writer, shop.transaction() as reader:
        writer.update(set_price(ROSE, 350))
        waiting = in_thread(lambda: reader.query("sum(//price)").one())
        until_waiting(shop)
        getattr(writer, ending)()
        assert waiting.result(30) == expected


def test_a_timeout_says_who_holds_what_and_leaves_the_transaction_usable(shop):
    with shop.transaction() as writer, shop.transaction(timeout=0.02) as reader:
        writer.update(set_price(ROSE, 350))
        with pytest.raises(relxml.LockTimeout) as raised:
            reader.query("count(//flower[price < 400])")
        assert not any(lock.state == "waits" for lock in shop.locks())
        assert reader.query("count(//flower)").one() == 3
    message = str(raised.value)
    assert f"process {os.getpid()}" in message
    assert "doc(\"shop\")/shop/flowers/flower/price ('350', '500')" in message
    assert "//flower/price[. < 400.0]" in message


def test_a_statement_timeout_ends_a_wait(shop):
    with shop.transaction() as writer, shop.transaction() as reader:
        writer.update(set_price(ROSE, 350))
        with pytest.raises(relxml.LockTimeout):
            reader.query("sum(//price)", timeout=0.2)


def test_locks_lists_holders_and_waiters(shop):
    assert shop.locks() == []
    with shop.transaction() as reader:
        reader.query("count(//scent)")
        waiting = in_thread(shop.update, "insert node <scent/> into //staff")
        until_waiting(shop)
        (held,) = [lock for lock in shop.locks() if lock.state == "holds"]
        assert (held.mode, held.process) == ("read", os.getpid())
        assert held.description == "reads the existence of collection()//scent"
        assert {lock.waits_for for lock in shop.locks()} == {(), (held.transaction,)}
    waiting.result(30)
    assert shop.locks() == []


@pytest.mark.parametrize("closer", ["older", "younger"])
def test_the_youngest_in_a_deadlock_is_rolled_back(shop, closer):
    older, younger = shop.transaction(), shop.transaction()
    older.update(set_price(ROSE, 1))
    younger.update(set_price(TULIP, 2))
    calls = {"older": (older.update, set_price(TULIP, 3)), "younger": (younger.query, ROSE)}
    last = calls.pop(closer)
    futures = {name: in_thread(*call) for name, call in calls.items()}
    until_waiting(shop)
    futures[closer] = in_thread(*last)
    assert isinstance(futures["younger"].exception(30), relxml.DeadlockError)
    futures["older"].result(30)
    older.commit()
    with pytest.raises(relxml.TransactionError, match="rolled back"):
        younger.commit()
    assert list(shop.query("//price/xs:integer(.)")) == [1, 3, 300]


def test_a_cycle_of_three(shop):
    flowers = [ROSE, TULIP, LILY]
    transactions = [shop.transaction() for _ in flowers]
    for tx, flower in zip(transactions, flowers, strict=True):
        tx.update(set_price(flower, 1))

    def read_next(index):
        with transactions[index] as tx:
            return tx.query(price_of(flowers[(index + 1) % 3])).one()

    futures = [in_thread(read_next, index) for index in range(3)]
    assert isinstance(futures[2].exception(30), relxml.DeadlockError)
    assert [future.result(30) for future in futures[:2]] == [1, 300]


def test_new_readers_queue_behind_a_waiting_writer_and_its_holder_does_not(shop):
    with shop.transaction(timeout=0) as holder:
        holder.query(price_of(ROSE))
        writing = in_thread(shop.update, set_price(ROSE, 1))
        until_waiting(shop)
        reading = in_thread(shop.run_transaction, lambda tx: tx.query(price_of(ROSE)).one())
        until_waiting(shop, 2)
        assert holder.query("sum(//price)").one() == 1500
    writing.result(30)
    assert reading.result(30) == 1


def test_with_retries_nobody_starves_on_a_hot_spot(shop, monkeypatch):
    monkeypatch.setattr(sidecar, "_LEAST_REWRITE", 2000)

    attempts = Counter()

    def client(seed):
        chance = random.Random(seed)

        def move_one(tx, move, source, target):
            attempts[seed, move] += 1
            prices = [tx.query(price_of(flower)).one() for flower in (source, target)]
            tx.update(set_price(source, prices[0] - 1))
            tx.update(set_price(target, prices[1] + 1))
            tx.update("insert node <sale/> into //staff")

        for move in range(5):
            source, target = chance.sample([ROSE, TULIP, LILY], 2)
            shop.run_transaction(partial(move_one, move=move, source=source, target=target))

    for future in [in_thread(client, seed) for seed in range(8)]:
        future.result(120)
    assert list(shop.query("sum(//price), count(//sale)")) == [1500, 40]
    assert attempts.total() < 4 * 40
    assert shop.locks() == []


def test_plain_updates_from_many_threads_lose_nothing(shop):
    def client():
        for _ in range(25):
            shop.update(set_price(ROSE, f"{ROSE}/price + 1"))

    for future in [in_thread(client) for _ in range(6)]:
        future.result(120)
    assert shop.query(price_of(ROSE)).one() == 650


def before_first_call(monkeypatch, method, action):
    """Run `action` when the lock manager's `method` is first called; list the calls."""
    original, calls = getattr(LockManager, method), []

    def patched(*arguments):
        calls.append(arguments)
        if len(calls) == 1:
            monkeypatch.setattr(LockManager, method, original)
            action()
            monkeypatch.setattr(LockManager, method, patched)
        return original(*arguments)

    monkeypatch.setattr(LockManager, method, patched)
    return calls


@pytest.mark.parametrize(
    ("write", "has_facts", "count", "evaluations"),
    [(new_flower(100), True, 2, 2), (new_flower(900), True, 1, 1), (new_flower(100), False, 2, 2)],
)
def test_a_commit_between_a_snapshot_and_its_locks(
    shop, monkeypatch, write, has_facts, count, evaluations
):
    def commit():
        return (
            shop.run_transaction(lambda tx: tx.update(write)) if has_facts else shop.update(write)
        )

    calls = before_first_call(monkeypatch, "acquire", commit)
    with shop.transaction() as tx:
        assert tx.query("count(//flower[price < 400])").one() == count
    assert len(calls) == evaluations


def test_a_lone_update_takes_no_locks(shop, monkeypatch):
    calls = before_first_call(monkeypatch, "acquire", lambda: None)
    shop.update(set_price(ROSE, 1))
    assert calls == []


def test_a_lone_update_yields_to_a_transaction_that_began_meanwhile(shop_path, monkeypatch):
    with relxml.connect(shop_path, timeout=0) as db, db.transaction() as tx:
        db.run_transaction(lambda earlier: earlier.query(TULIP))
        before_first_call(monkeypatch, "commit_if_idle", lambda: tx.query(price_of(ROSE)))
        with pytest.raises(relxml.LockTimeout):
            db.update(set_price(ROSE, 1))
        assert tx.query(price_of(ROSE)).one() == 500


def test_a_slow_statement_holds_up_no_other(shop, monkeypatch):
    is_running, may_end, evaluate = threading.Event(), threading.Event(), two_phase.evaluate

    def evaluate_slowly(statement, request, view):
        if request.text == TULIP:
            is_running.set()
            may_end.wait(30)
        return evaluate(statement, request, view)

    monkeypatch.setattr(two_phase, "evaluate", evaluate_slowly)
    slow = in_thread(shop.run_transaction, lambda tx: tx.query(TULIP).one().name)
    is_running.wait(30)
    for price in (1, 2):
        shop.run_transaction(lambda tx: tx.update(set_price(ROSE, price)))  # noqa: B023
    assert not slow.done()
    may_end.set()
    assert slow.result(30) == "flower"
