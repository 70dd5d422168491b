"""The XMark queries beside BaseX: parsed, planned, evaluated and serialized each time."""

import pytest

import relxml
from bench.harness.auctions import QUERIES
from bench.harness.statements import record_summary, time_query

JOINS = [name for name in QUERIES if name in ("Q09", "Q11", "Q12")]
"""BaseX needs minutes for these at factor 1, so they are compared at 0.1."""
OTHERS = [name for name in QUERIES if name not in JOINS]


def basex_seconds(basex, auction, names, **passes):
    if not basex:
        return {}
    return basex.query_seconds(auction.xml, {name: QUERIES[name] for name in names}, **passes)


def seconds(auction, name, measure):
    with relxml.connect(auction.database) as db:
        answer, median = time_query(db, QUERIES[name], measure)
    auction.verify(name, answer)
    return median


@pytest.fixture(scope="module")
def peer(basex, auction):
    return basex_seconds(basex, auction, OTHERS, warm_up=10, rounds=5)


@pytest.fixture(scope="module")
def peer_on_joins(basex, modest_auction):
    return basex_seconds(basex, modest_auction, JOINS, warm_up=2, rounds=3)


@pytest.fixture(scope="module")
def rows(record):
    rows = []
    yield rows
    if len(rows) == len(OTHERS):
        bounds = {"mean": {"at_most": 1, "aim": 0.5}, "worst": {"at_most": 3, "aim": 1}}
        record_summary(record, f"{len(rows)} queries", rows, **bounds)


@pytest.mark.parametrize("name", OTHERS)
def test_query(auction, peer, measure, record, rows, name):
    ours = seconds(auction, name, measure)
    rows.append(record(name, ours, peer=peer.get(name), peer_name="BaseX", detail=True))


@pytest.mark.parametrize("name", JOINS)
def test_join(modest_auction, peer_on_joins, measure, record, name):
    record(
        f"{name} at factor {modest_auction.factor}",
        seconds(modest_auction, name, measure),
        peer=peer_on_joins.get(name),
        peer_name="BaseX",
        at_most=0.1,
        aim=0.01,
        data=modest_auction.label,
    )


@pytest.mark.parametrize("name", JOINS)
def test_join_on_the_whole_document(auction, modest_auction, measure, record, name):
    if auction is modest_auction:
        pytest.skip("measured beside BaseX at this factor")
    record(f"{name} at factor {auction.factor}", seconds(auction, name, measure))
