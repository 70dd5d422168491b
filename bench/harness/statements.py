"""Timing relxml's statements as BaseX's are timed: warmed up, on a text not seen before."""

import statistics
import time

import relxml
from bench.harness.auctions import copy_database, fresh
from bench.harness.timing import median_seconds

_SECONDS_FOR_A_QUERY = 0.6
_MOST_ROUNDS = 15


def time_query(db, text, measure=median_seconds, **options):
    """The serialized answer, and the median time to parse, plan, evaluate and serialize it.

    The first run is the warm-up, and its time decides how many rounds follow.
    """

    def run():
        return db.query(fresh(text), **options).serialize()

    start = time.perf_counter()
    answer = run()
    affordable = int(_SECONDS_FOR_A_QUERY / (time.perf_counter() - start))
    return answer, measure(run, rounds=min(max(affordable, 1), _MOST_ROUNDS))


def time_update(database, copy, text, measure=median_seconds, rounds=1):
    """The median time of an update, with its durable commit, as the first statement after
    `connect` on a fresh copy of `database`. The updated database is left at `copy`."""
    opened = []

    def close():
        while opened:
            opened.pop().close()

    def setup():
        close()
        opened.append(relxml.connect(copy_database(database, copy)))

    try:
        return measure(lambda: opened[0].update(fresh(text)), rounds=rounds, setup=setup)
    finally:
        close()


def record_summary(record, what, rows, mean=None, worst=None):
    """Record the geometric mean of `rows`, and the one with the highest ratio. `mean` and `worst`
    are their bounds, as arguments of `record`."""
    compared = all(row.peer for row in rows)
    shared = {"peer_name": rows[0].peer_name, "data": rows[0].data}
    record(
        f"{what}, geometric mean",
        statistics.geometric_mean(row.value for row in rows),
        peer=statistics.geometric_mean(row.peer for row in rows) if compared else None,
        **shared,
        **mean or {},
    )
    if compared:
        row = max(rows, key=lambda row: row.ratio)
        shared["note"] = ", ".join(filter(None, [row.name, row.note]))
        record(f"{what}, the worst", row.value, peer=row.peer, **shared, **worst or {})
