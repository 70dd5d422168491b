"""Each XMark query written in other ways, beside the original. The answers must be the same."""

import pytest

import relxml
from bench.harness.auctions import QUERIES
from bench.harness.statements import record_summary, time_query
from bench.workloads.rewordings import rewordings
from tests import xmark

pytestmark = pytest.mark.skipif(not xmark.FOLDER.is_dir(), reason="these reword XMark's queries")

PATIENCE = 10
"""A rewording is stopped at this multiple of the original's time, plus two seconds."""


@pytest.fixture(scope="module")
def rows(record):
    rows = {}
    yield rows
    if len(rows) == len(QUERIES):
        every = [row for of_query in rows.values() for row in of_query]
        record_summary(record, "rewordings", every, worst={"at_most": 3})
        slow = sum(not row.holds for row in every)
        record("rewordings that take over 3 times as long", slow, f"of {len(every)}", at_most=0)


@pytest.mark.parametrize("name", QUERIES)
def test_rewordings(auction, measure, record, rows, name):
    found = []
    with relxml.connect(auction.database) as db:
        _, original = time_query(db, QUERIES[name], measure)
        timeout = PATIENCE * original + 2
        for style, (text, variables) in rewordings(name, QUERIES[name]).items():
            try:
                answer, seconds = time_query(db, text, variables=variables, timeout=timeout)
                auction.verify(name, answer)
                note = ""
            except relxml.LimitError:
                seconds, note = timeout, "stopped"
            beside = {"peer": original, "peer_name": "the original", "at_most": 3}
            found.append(record(f"{name} {style}", seconds, **beside, detail=True, note=note))
    rows[name] = found
