"""Python's own `sqlite3` module may read the file while relxml has it open."""

import subprocess
import sys

import pytest

import relxml

COUNT = "SELECT count(*) FROM pre_size_level WHERE name = 'b'"
READ_ELSEWHERE = f"""
import sqlite3, sys
print(sqlite3.connect(sys.argv[1]).execute("{COUNT}").fetchone()[0])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs the locks of an open file")
def test_no_commit_is_lost_to_a_reader_in_the_same_process(path, sql):
    with relxml.connect(path) as db:
        db.loads("<a/>", "d")
        relxml.connect(path).close()
        for count in (1, 2, 3):
            db.update("insert node <b/> into /a")
            assert sql(COUNT) == [(count,)]
            printed = subprocess.check_output([sys.executable, "-c", READ_ELSEWHERE, path])
            assert int(printed) == count
    assert list(path.parent.iterdir()) == [path]
    assert sql(COUNT) == [(3,)]
