"""Other processes, killed processes, and disks that fail."""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import apsw
import pytest

import relxml
from relxml.txn.lock_manager import LockManager
from tests.txn import bank
from tests.txn.shop import ROSE, TULIP, in_thread, new_flower, price_of, set_price, until_waiting

CLIENT = """
import os, signal, sys, relxml
from relxml.txn.lock_manager import LockManager
db = relxml.connect(sys.argv[1])
for line in sys.stdin:
    if line == "die before the release\\n":
        LockManager.release = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
        line = "()"
    try:
        print(db.execute(line).serialize(), flush=True)
    except relxml.Error as error:
        print(type(error).__name__, flush=True)
"""


@contextmanager
def python(*arguments):
    environment = {**os.environ, "PYTHONPATH": str(Path(relxml.__file__).parent.parent)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen([sys.executable, *arguments], env=environment, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def ask(process, *lines):
    for line in lines:
        process.stdin.write(f"{line}\n")
        answer = process.stdout.readline().strip()
    return answer


@pytest.fixture
def client(shop_path):
    with python("-c", CLIENT, shop_path) as process:
        yield process


@pytest.fixture
def db(shop_path):
    with relxml.connect(shop_path) as database:
        yield database


def test_locks_hold_across_processes(db, client):
    assert ask(client, "BEGIN", set_price(ROSE, 350), price_of(ROSE)) == "350"
    assert {lock.process for lock in db.locks()} == {client.pid}
    db.update(set_price(TULIP, 800))
    with db.transaction() as tx:
        assert tx.query("count(//flower[price > 600])").one() == 1
        waiting = in_thread(lambda: tx.query("sum(//price)").one())
        until_waiting(db)
        ask(client, "COMMIT")
        assert waiting.result(30) == 1450


def test_a_deadlock_across_processes(db, client):
    with db.transaction() as older:
        older.update(set_price(ROSE, 1))
        ask(client, "BEGIN", set_price(TULIP, 2))
        victim = in_thread(ask, client, price_of(ROSE))
        until_waiting(db)
        assert older.query(price_of(TULIP)).one() == 700
        assert victim.result(30) == "DeadlockError"
    assert ask(client, "sum(//price)") == "1001"


def test_a_killed_process_leaves_neither_locks_nor_writes(db, client):
    ask(client, "BEGIN", set_price(ROSE, 1), price_of(ROSE))
    waiting = in_thread(db.update, set_price(ROSE, f"{ROSE}/price + 1"))
    until_waiting(db)
    client.kill()
    waiting.result(30)
    assert db.query(price_of(ROSE)).one() == 501
    assert db.locks() == []


def test_the_lock_file_of_a_killed_process_goes_with_the_next_close(shop_path, client):
    ask(client, "BEGIN", set_price(ROSE, 1))
    client.kill()
    client.wait()
    with relxml.connect(shop_path) as db:
        assert db.query(price_of(ROSE)).one() == 500
    assert list(shop_path.parent.iterdir()) == [shop_path]


def test_a_kill_between_a_commit_and_its_release(db, client, monkeypatch):
    ask(client, "BEGIN", set_price(ROSE, 350), "die before the release")
    acquire = LockManager.acquire

    def commit_and_die_first(*arguments):
        if client.poll() is None:
            ask(client, "COMMIT")
            assert client.wait() == -signal.SIGKILL
        return acquire(*arguments)

    monkeypatch.setattr(LockManager, "acquire", commit_and_die_first)
    db.update(set_price(ROSE, f"{ROSE}/price + 1"))
    assert db.query(price_of(ROSE)).one() == 351


def kill_workers(path, seed, kills):
    """Kill one worker after another, and give the transfers that they acknowledged."""
    chance, acknowledged = random.Random(seed), set()
    with python(bank.__file__, path) as supervisor:

        def read_until(expected):
            while True:
                word, value = supervisor.stdout.readline().split()
                if word == "committed":
                    acknowledged.add(value)
                if word in (expected, "ended"):
                    assert word == expected
                    return value

        for _ in range(kills):
            supervisor.stdin.write("\n")
            worker = int(read_until("worker"))
            try:
                read_until("committed")
                time.sleep(chance.uniform(0, 0.04))
            finally:
                os.kill(worker, signal.SIGKILL)
            assert int(read_until("ended")) == -signal.SIGKILL
    return acknowledged


def test_money_survives_a_hundred_kills(tmp_path):
    path = tmp_path / "bank.db"
    accounts = "".join(
        f'<account id="{number}"><balance>1000</balance></account>'
        for number in range(bank.ACCOUNTS)
    )
    with relxml.connect(path) as db:
        db.loads(f"<bank>{accounts}<log/></bank>", "bank")
    supervisors = [in_thread(kill_workers, path, seed, 25) for seed in range(4)]
    acknowledged = set().union(*(future.result(300) for future in supervisors))
    with relxml.connect(path) as db:
        assert len(acknowledged) >= 100
        assert acknowledged <= set(db.query("//transfer/string(@id)"))
        unexplained = """for $a in //account
            return $a/balance + sum(//transfer[@from = $a/@id]) - sum(//transfer[@to = $a/@id])"""
        assert list(db.query(unexplained)) == [1000] * bank.ACCOUNTS
        assert db.check() == []
        assert db.locks() == []
    assert list(tmp_path.iterdir()) == [path]


class FailingDisk(apsw.VFS):
    """The default file system, on which one chosen write raises `error`."""

    def __init__(self, error):
        super().__init__("failing", "", makedefault=True)
        self.error = error
        self.writes_left = None

    def xOpen(self, name, flags):
        return FailingFile(self, name, flags)


class FailingFile(apsw.VFSFile):
    def __init__(self, disk, name, flags):
        super().__init__(apsw.vfs_names()[1], name, flags)
        self.disk = disk

    def xWrite(self, data, offset):
        disk = self.disk
        if disk.writes_left is not None:
            disk.writes_left -= 1
            if disk.writes_left < 0:
                raise disk.error()
        super().xWrite(data, offset)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("error", [apsw.FullError, apsw.IOError])
@pytest.mark.parametrize("in_transaction", [True, False])
def test_a_failure_at_each_write_of_a_commit(shop_path, error, in_transaction):
    statement = f"{new_flower(100)}, delete node {TULIP}, insert node <clerk/> into //staff"
    disk = FailingDisk(error)
    try:
        with relxml.connect(shop_path, timeout=0) as db:
            before = db.dumps("shop")
            for writes in count():
                disk.writes_left = writes
                try:
                    if in_transaction:
                        db.run_transaction(lambda tx: tx.update(statement))
                    else:
                        db.update(statement)
                    break
                except relxml.StorageError:
                    assert (db.dumps("shop"), db.check(), db.locks()) == (before, [], [])
                finally:
                    disk.writes_left = None
    finally:
        disk.unregister()
    assert writes > 3
    with relxml.connect(shop_path) as db:
        assert list(db.query("sum(//price), count(//clerk)")) == [900, 1]
        assert db.check() == []
