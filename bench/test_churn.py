"""Queries after 10,000 random inserts and deletes, beside the same document freshly loaded, and
what `vacuum` makes of it. It runs on factor 0.1, where so many changes touch every page."""

import random

import relxml
from bench.harness.auctions import QUERIES
from bench.harness.statements import record_summary, time_query
from bench.harness.timing import median_seconds

BID = """<bidder><date>01/02/2003</date><time>04:05:06</time><personref person="person1"/>
<increase>1.50</increase></bidder>"""
AUCTION, ITEM = '//open_auction[@id = "open_auction" || $n]', '//item[@id = "item" || $n]'
SAME_SPOT = '//open_auction[@id = "open_auction7"]'

CHANGES = {
    f"insert node {BID} after {SAME_SPOT}/initial": 3,
    f"delete node {SAME_SPOT}/bidder[2]": 1,
    f"insert node {BID} before {AUCTION}/current": 2,
    f"delete node {AUCTION}/bidder[1]": 2,
    f"insert node <mail><text>a <bold>b</bold> c</text></mail> as first into {ITEM}/mailbox": 1,
    f"delete node {ITEM}/mailbox/mail[last()]": 1,
}
"""Each statement, and how often it is drawn."""

SAMPLE = "(//*, //@*, //text())[position() mod 997 = 0]"


def compare(record, when, db, loaded):
    rows = []
    for name, text in QUERIES.items():
        expected, peer = time_query(loaded, text)
        answer, seconds = time_query(db, text)
        assert answer == expected, name
        rows.append(
            record(f"{name} {when}", seconds, peer=peer, peer_name="a fresh load", detail=True)
        )
    record_summary(record, f"queries {when}", rows, mean={"at_most": 1.5}, worst={"at_most": 1.5})


def test_churn(modest_auction, factor, measure, record, tmp_path):
    def keep(name, value, unit="s", **fields):
        return record(name, value, unit, **{**fields, "data": modest_auction.label})

    chance, changes = random.Random(4), int(10_000 * float(factor))
    path, fresh = modest_auction.copy(tmp_path), tmp_path / "fresh.db"
    with relxml.connect(path) as db, relxml.connect(fresh) as loaded:
        auctions = db.query("count(//open_auction)").one()

        def churn():
            for text in chance.choices(list(CHANGES), list(CHANGES.values()), k=changes):
                db.update(text, variables={"n": chance.randrange(auctions)})

        keep("random inserts and deletes, each committed", changes / measure(churn), "a second")
        assert db.check() == []
        loaded.loads(db.dumps(modest_auction.name), modest_auction.name)
        compare(keep, "after the changes", db, loaded)

    def keep_size(name):
        sizes = [file.stat().st_size / 1e6 for file in (path, fresh)]
        keep(name, sizes[0], "MB", peer=sizes[1], peer_name="a fresh load")

    keep_size("file after the changes")
    with relxml.connect(path) as db, relxml.connect(fresh) as loaded:
        sample = {"nodes": list(db.query(SAMPLE))}
        keep("vacuum", median_seconds(db.vacuum))
        assert db.check() == []
        assert db.query(f"empty($nodes except {SAMPLE})", variables=sample).one()
        compare(keep, "after vacuum", db, loaded)
    keep_size("file after vacuum")
