"""`backup` under writers in other processes, and when it cannot finish."""

import subprocess
import sys

import pytest

import relxml
from tests.scale.writer import await_commits, committed_entries, create_log, running_writer


def test_a_backup_under_writers_is_one_state_with_every_earlier_commit(tmp_path):
    path, copy = tmp_path / "log.db", tmp_path / "copy.db"
    create_log(path)
    with (
        running_writer(path, "a") as first,
        running_writer(path, "b") as second,
        relxml.connect(path) as db,
    ):
        for _ in range(4):
            earlier = {"a": await_commits(first, 3), "b": await_commits(second, 3)}
            db.backup(copy)
            for name, commits in earlier.items():
                assert committed_entries(copy, name) >= commits


def test_a_backup_leaves_out_an_open_transaction(tmp_path):
    with relxml.connect(tmp_path / "a.db") as db:
        db.loads("<a/>", "a")
        with db.transaction() as tx:
            tx.update("insert node <b/> into /a")
            assert tx.query("count(//b)").one() == 1
            db.backup(tmp_path / "copy.db")
    with relxml.connect(tmp_path / "copy.db") as copy:
        assert copy.query("/").serialize() == "<a/>"


BACKUP_ON_A_SMALL_DISK = """
import relxml, resource, sys
with relxml.connect("big.db") as db:
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))
    try:
        db.backup("backups/copy.db")
    except relxml.StorageError:
        sys.exit(3)
"""


def test_a_backup_that_runs_out_of_space_keeps_the_earlier_one(tmp_path):
    (tmp_path / "backups").mkdir()
    copy = tmp_path / "backups" / "copy.db"
    with relxml.connect(tmp_path / "big.db") as db:
        db.loads("<a/>", "small")
        db.backup(copy)
        db.loads(f"<a>{'<b>some text</b>' * 10_000}</a>", "big")
    earlier = copy.read_bytes()
    backup = subprocess.run([sys.executable, "-c", BACKUP_ON_A_SMALL_DISK], cwd=tmp_path)
    assert backup.returncode == 3
    assert list(copy.parent.iterdir()) == [copy]
    assert copy.read_bytes() == earlier


@pytest.mark.parametrize("target", ["a.db", "missing/copy.db", "."])
def test_a_backup_to_an_unusable_target_is_refused(tmp_path, target):
    with relxml.connect(tmp_path / "a.db") as db:
        db.loads("<a/>", "a")
        with pytest.raises(relxml.StorageError):
            db.backup(tmp_path / target)
        db.update("insert node <b/> into /a")
    with relxml.connect(tmp_path / "a.db") as db:
        assert db.query("/").serialize() == "<a><b/></a>"
