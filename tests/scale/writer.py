"""A process that commits numbered entries for ever, and prints each number once it is committed.

Each commit changes two places, so a copy that mixes two states cannot pass `committed_entries`.
"""

import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import count

import relxml

APPEND = """
insert node <entry writer="{$writer}" n="{$n}">{(1 to 20) ! <padding>{.}</padding>}</entry>
  into /log,
replace value of node /log/@entries with /log/@entries + 1
"""


def create_log(path):
    with relxml.connect(path) as db:
        db.loads('<log entries="0"/>', "log")


@contextmanager
def running_writer(path, name="a"):
    """A writer's process, killed at the end."""
    with subprocess.Popen([sys.executable, __file__, path, name], stdout=subprocess.PIPE) as writer:
        try:
            yield writer
        finally:
            writer.kill()


def await_commits(writer, commits):
    """The number of the last of the writer's next `commits` reports."""
    return [int(writer.stdout.readline()) for _ in range(commits)][-1]


def committed_entries(path, name="a"):
    """How many commits of one writer a database has. It must be sound, and they a prefix."""
    with relxml.connect(path) as db:
        assert db.check() == []
        assert db.query("count(/log/entry) = /log/@entries").one() is True
        numbers = list(db.query("/log/entry[@writer = $w]/xs:integer(@n)", variables={"w": name}))
    assert numbers == list(range(1, len(numbers) + 1))
    return len(numbers)


if __name__ == "__main__":
    with relxml.connect(sys.argv[1]) as log:
        for n in count(1):
            log.update(APPEND, variables={"writer": sys.argv[2], "n": n})
            print(n, flush=True)
            # Litestream needs the write lock now and then, and SQLite has no queue for it.
            time.sleep(0.02)
