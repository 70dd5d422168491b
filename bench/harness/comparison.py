"""A set of queries beside BaseX, whose answers relxml's must equal."""

import relxml
from bench.harness.statements import time_query
from tests.xmark import digest


def compare_queries(record, basex, source, database, queries, prefix="", **fields):
    """Record and return a figure for each of `queries` on `database`, which holds `source`."""
    peer = basex.query_seconds(source, queries, warm_up=5, rounds=3) if basex else {}
    answers = basex.answers(source, queries) if basex else {}
    rows = []
    with relxml.connect(database) as db:
        for name, text in queries.items():
            answer, seconds = time_query(db, text)
            if basex:
                assert digest(f"<r>{answer}</r>") == digest(f"<r>{answers[name]}</r>"), name
            beside = {"peer": peer.get(name), "peer_name": "BaseX", "detail": True}
            rows.append(record(prefix + name, seconds, **beside, **fields))
    return rows
