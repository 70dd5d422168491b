"""A set of queries beside BaseX, whose answers relxml's must equal."""

import relxml
from bench.harness.statements import time_query
from tests.xmark import digest

_LONG = 5
"""Seconds. A query that takes BaseX longer warms Java up by itself, and is run once."""


def _on_basex(basex, source, queries):
    first = basex.answers(source, queries)
    seconds = {name: once for name, (_, once) in first.items()}
    short = {name: text for name, text in queries.items() if seconds[name] < _LONG}
    seconds |= basex.query_seconds(source, short, warm_up=4, rounds=3)
    return {name: answer for name, (answer, _) in first.items()}, seconds


def compare_queries(record, basex, source, database, queries, prefix="", **fields):
    """Record and return a figure for each of `queries` on `database`, which holds `source`."""
    answers, peer = _on_basex(basex, source, queries) if basex else ({}, {})
    rows = []
    with relxml.connect(database) as db:
        for name, text in queries.items():
            answer, seconds = time_query(db, text)
            if basex:
                assert digest(f"<r>{answer}</r>") == digest(f"<r>{answers[name]}</r>"), name
            beside = {"peer": peer.get(name), "peer_name": "BaseX", "detail": True}
            rows.append(record(prefix + name, seconds, **beside, **fields))
    return rows
