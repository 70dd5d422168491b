"""The XMark updates beside BaseX, each as the first statement on a fresh copy of the database.

relxml's time includes a durable commit, after which its indexes are current. BaseX's does not
include bringing its indexes up to date: see `BaseX.update_seconds`.
"""

import pytest

import relxml
from bench.harness.auctions import UPDATES
from bench.harness.statements import record_summary, time_update

ROUNDS = 3


@pytest.fixture(scope="module")
def peer(basex, auction, auction_at):
    if not basex:
        return {}
    return basex.update_seconds(auction.xml, UPDATES, auction_at("0.01").xml, rounds=ROUNDS)


@pytest.fixture(scope="module")
def rows(record):
    rows = []
    yield rows
    if len(rows) == len(UPDATES):
        record_summary(record, f"{len(rows)} updates", rows, mean={"at_most": 1, "aim": 0.5})


@pytest.mark.parametrize("name", UPDATES)
def test_update(auction, auction_at, peer, measure, record, rows, name, request, tmp_path):
    copy = tmp_path / "copy.db"
    # The warm-up, on the small document as BaseX's is, imports whatever the update needs.
    time_update(auction_at("0.01").database, copy, UPDATES[name])
    ours = time_update(auction.database, copy, UPDATES[name], measure, ROUNDS)
    if auction.factor != "1" or request.config.getoption("verify_updates"):
        with relxml.connect(copy) as db:
            auction.verify(name, db.dumps(auction.name))
    rows.append(record(name, ours, peer=peer.get(name), peer_name="BaseX", detail=True))
