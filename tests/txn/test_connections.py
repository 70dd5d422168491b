"""Opening and closing, the lock file, and connections that cannot write."""

import gc
import os
import subprocess
import sys
import threading
import time

import pytest

import relxml
from relxml.store.writer import Writer
from tests.txn.shop import ROSE, in_thread, price_of, set_price, until_waiting


def test_a_forgotten_transaction_is_rolled_back(shop):
    shop.transaction().update(set_price(ROSE, 1))
    gc.collect()
    deadline = time.monotonic() + 30
    while shop.locks() and time.monotonic() < deadline:
        time.sleep(0.002)
    assert shop.locks() == []
    assert shop.query(price_of(ROSE)).one() == 500


def test_closing_rolls_back_and_the_last_close_leaves_one_file(shop_path):
    first, second = relxml.connect(shop_path), relxml.connect(shop_path)
    tx = first.transaction()
    tx.update(set_price(ROSE, 1))
    tx.query(price_of(ROSE))
    assert second.locks()
    first.close()
    with pytest.raises(relxml.Error):
        tx.commit()
    assert second.run_transaction(lambda tx: tx.query(price_of(ROSE)).one()) == 500
    second.close()
    assert list(shop_path.parent.iterdir()) == [shop_path]


def test_plain_queries_make_no_lock_file(shop_path):
    with relxml.connect(shop_path) as db:
        assert db.query(price_of(ROSE)).one() == 500
        assert not list(shop_path.parent.glob("*-locks"))


def test_a_stranger_under_the_lock_files_name_is_left_alone(shop_path):
    stranger = shop_path.with_name("shop.db-locks")
    stranger.write_text("my notes on locks")
    with relxml.connect(shop_path) as db, pytest.raises(relxml.StorageError, match="lock file"):
        db.update(set_price(ROSE, 1))
    assert stranger.read_text() == "my notes on locks"


def test_a_read_only_transaction_reads_one_snapshot(shop_path):
    with relxml.connect(shop_path, readonly=True) as reader, reader.transaction() as tx:
        assert tx.query(price_of(ROSE)).one() == 500
        with relxml.connect(shop_path) as writer:
            writer.update(set_price(ROSE, 1))
        assert tx.query(price_of(ROSE)).one() == 500
        with pytest.raises(relxml.StorageError, match="read-only"):
            tx.update(set_price(ROSE, 2))


def test_a_transaction_reads_where_nothing_can_be_written(shop_path, monkeypatch):
    # Permissions alone would not stop a test that runs as root.
    monkeypatch.setattr(os, "access", lambda *_: False)
    with relxml.connect(shop_path) as db, db.transaction() as tx:
        assert tx.query(price_of(ROSE)).one() == db.query(price_of(ROSE)).one() == 500
        for runner in (db, tx):
            with pytest.raises(relxml.StorageError, match="read-only"):
                runner.update(set_price(ROSE, 1))
        assert db.locks() == []
        assert list(shop_path.parent.iterdir()) == [shop_path]


def test_closing_ends_a_wait(shop_path):
    with relxml.connect(shop_path) as holding, holding.transaction() as holder:
        holder.update(set_price(ROSE, 1))
        with relxml.connect(shop_path) as db:
            waiting = in_thread(db.update, set_price(ROSE, 2))
            until_waiting(holding)
        assert isinstance(waiting.exception(30), relxml.TransactionError)
        assert {lock.state for lock in holding.locks()} == {"holds"}


@pytest.mark.parametrize(
    ("call", "imported"),
    [("query('1')", []), ("update('delete node //staff')", ["access", "effects"])],
)
def test_a_lone_statement_imports_no_locking(shop_path, call, imported):
    program = f"""import sys, relxml
with relxml.connect(sys.argv[1]) as db:
    db.{call}
print(*sorted(name[11:] for name in sys.modules if name.startswith("relxml.txn.")))"""
    assert (
        subprocess.check_output([sys.executable, "-c", program, shop_path], text=True).split()
        == imported
    )


def test_the_first_lock_waits_for_an_update_that_found_no_lock_file(shop_path, monkeypatch):
    is_committing, commit = threading.Event(), Writer.commit

    def commit_late(writer):
        is_committing.set()
        time.sleep(0.2)
        return commit(writer)

    monkeypatch.setattr(Writer, "commit", commit_late)
    with relxml.connect(shop_path) as lone, relxml.connect(shop_path) as db:
        update = in_thread(lone.update, set_price(ROSE, 1))
        is_committing.wait(30)
        assert db.run_transaction(lambda tx: tx.query(price_of(ROSE)).one()) == 1
        update.result(30)


@pytest.mark.parametrize("timeout", [-1, "long", float("nan")])
def test_a_timeout_is_a_number_of_seconds(shop, timeout):
    with pytest.raises(relxml.TransactionError, match="seconds"):
        shop.transaction(timeout=timeout)


def test_closing_under_busy_threads_gives_them_errors_and_leaves_a_sound_file(shop_path):
    db, started = relxml.connect(shop_path), threading.Semaphore(0)

    def work(tx):
        tx.update("insert nodes (<a/>, <n/>) into //staff")
        started.release()
        assert tx.query("count(//a) = count(//n)").one()

    def client():
        while True:
            db.run_transaction(work)

    clients = [in_thread(client) for _ in range(4)]
    for _ in range(8):
        assert started.acquire(timeout=30)
    db.close()
    for future in clients:
        with pytest.raises(relxml.Error):
            future.result(30)
    assert list(shop_path.parent.iterdir()) == [shop_path]
    with relxml.connect(shop_path) as db:
        assert (db.query("count(//a) = count(//n)").one(), db.check()) == (True, [])


def test_a_connection_that_is_never_closed_leaves_no_lock_file(shop_path):
    program = "import sys, relxml; tx = relxml.connect(sys.argv[1]).transaction(); tx.query('/')"
    finished = subprocess.run([sys.executable, "-c", program, shop_path], capture_output=True)
    assert (finished.returncode, finished.stderr) == (0, b"")
    relxml.connect(shop_path).run_transaction(lambda tx: tx.query("count(/)").one())
    gc.collect()
    assert list(shop_path.parent.iterdir()) == [shop_path]
