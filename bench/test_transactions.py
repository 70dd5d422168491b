"""Many clients on one document, what their locks cost, and long transactions.

The document is never larger than XMark's factor 0.1, where clients still meet now and then.
"""

import random
import statistics
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from itertools import count
from time import perf_counter

import pytest

import relxml
from bench.harness.timing import median_seconds
from bench.workloads.auction_clients import AUCTION, PRICE, Site, bid, mix, raise_price
from relxml.txn.lock_manager import LockManager

THINKING = 0.05
LONGEST_PAUSE = 0.075
SECONDS = 5
ONE_LOCK = "one database-wide lock"


@pytest.fixture(scope="module")
def auction(auction_at, factor):
    return auction_at(min(factor, "0.1", key=float))


@pytest.fixture
def db(auction, tmp_path):
    with relxml.connect(auction.copy(tmp_path), timeout=120) as database:
        yield database


def run_clients(db, clients, work, lock=None):
    """Each client runs `work(tx, chance)` over and over. Gives the commits, the attempts and the
    seconds that all took. With `lock`, a transaction holds it from its start to its commit."""
    attempts = count()

    def client(seed):
        chance, commits = random.Random(f"{seed} {clients} {bool(lock)}"), 0

        def attempt(tx):
            next(attempts)
            work(tx, chance)

        while True:
            with lock or nullcontext():
                if perf_counter() > start + SECONDS:
                    return commits
                db.run_transaction(attempt)
            commits += 1

    start = perf_counter()
    with ThreadPoolExecutor(clients) as pool:
        commits = sum(pool.map(client, range(clients)))
    return commits, next(attempts), perf_counter() - start


def test_fifty_bidders(db, record):
    site = Site(db)
    totals = "count(//bidder), sum(//open_auction/current)"
    bidders, prices = db.query(totals)

    def work(tx, chance):
        bid(tx, **site.choose(chance, "auction", "person"), thinking=THINKING)

    commits, _, seconds = run_clients(db, 50, work)
    peer_commits, _, peer_seconds = run_clients(db, 50, work, threading.Lock())
    bids = commits + peer_commits
    assert list(db.query(totals)) == [bidders + bids, pytest.approx(prices + 1.5 * bids, abs=0.1)]
    peer = {"peer": peer_commits / peer_seconds, "peer_name": ONE_LOCK}
    record("50 clients bid, thinking 50 ms", commits / seconds, "commits/s", **peer, at_least=10)


@pytest.mark.parametrize("clients", [20, 50])
def test_auction_mix(db, record, monkeypatch, clients):
    site, waits, sleep = Site(db), [], LockManager._sleep
    monkeypatch.setattr(LockManager, "_sleep", lambda *given: waits.append(1) or sleep(*given))
    auctions = "count(//open_auction | //closed_auction)"
    closed, before = db.query("count(//closed_auction)").one(), db.query(auctions).one()

    def work(tx, chance):
        mix(tx, site, chance, LONGEST_PAUSE)

    commits, attempts, seconds = run_clients(db, clients, work)
    peer_commits, _, peer_seconds = run_clients(db, clients, work, threading.Lock())
    assert 0 < db.query("count(//closed_auction)").one() - closed <= commits + peer_commits
    assert db.query(auctions).one() <= before + commits + peer_commits
    assert db.check() == []
    name = f"auction mix, {clients} clients"
    record(
        name, commits / seconds, "commits/s", peer=peer_commits / peer_seconds, peer_name=ONE_LOCK
    )
    record(f"{name}: waits", 100 * len(waits) / commits, "per 100 commits")
    record(f"{name}: deadlocks", 100 * (attempts - commits) / commits, "per 100 commits")


@pytest.mark.parametrize(("name", "work"), [("bid", bid), ("new price", raise_price)])
def test_the_cost_of_locks(db, record, name, work):
    """A query and an update in one transaction, beside `db.query` and a lone `db.update`."""
    site, chance = Site(db), random.Random(1)
    prices = db.query("sum(//open_auction/current)").one()

    def locked():
        with db.transaction() as tx:
            work(tx, **site.choose(chance, "auction", "person"))

    def unlocked():
        work(db, **site.choose(chance, "auction", "person"))

    turns = [(median_seconds(locked, 25), median_seconds(unlocked, 25)) for _ in range(20)]
    assert db.query("sum(//open_auction/current)").one() == pytest.approx(prices + 1500, abs=0.1)
    seconds, peer = map(statistics.median, zip(*turns, strict=True))
    record(
        f"one client's {name} under locks", seconds, peer=peer, peer_name="no locks", at_most=1.3
    )


def test_a_long_transaction(db, record):
    """Each bid is followed by two queries that must see it."""
    auctions = Site(db).ids["auction"][:25]
    last_bidder = f"{AUCTION}/bidder[last()]/personref/string(@person)"

    def run(statements):
        prices = {each: db.query(PRICE, variables={"auction": each}).one() for each in auctions}
        start = perf_counter()
        with db.transaction() as tx:
            for number in range(statements // 4):
                chosen = {"auction": auctions[number % len(auctions)]}
                bid(tx, **chosen, person=f"guest{number}")
                prices[chosen["auction"]] += 1.5
                assert tx.query(PRICE, variables=chosen).one() == prices[chosen["auction"]]
                assert tx.query(last_bidder, variables=chosen).one() == f"guest{number}"
        return perf_counter() - start

    short = statistics.median(run(500) for _ in range(3))
    peer = {"peer": short, "peer_name": "500 statements"}
    record("5,000 statements that read their own writes", run(5000), **peer, at_most=15)
