"""How cost grows with the document: each job at the chosen factor, beside a tenth of it."""

import pytest

import relxml
from bench.harness.statements import time_query, time_update
from bench.harness.timing import median_seconds

FLAT, TENFOLD = 2, 13
ROUNDS = 5

QUERIES = {
    "lookup by id": ('//person[@id = "person77"]/name', FLAT),
    "scan of values": ("sum(//bidder/increase)", TENFOLD),
    "scan of text": ('count(//item[contains(description, "gold")])', TENFOLD),
    "scan with copies": ("<all>{//person}</all>", TENFOLD),
}
UPDATES = {
    "change one value": ('replace value of node //person[@id = "person77"]/name with "A"', FLAT),
    "insert one node": ('insert node <note/> as first into //person[@id = "person77"]', FLAT),
    "delete one node": ('delete node //person[@id = "person77"]/name', FLAT),
    "insert in bulk": ("for $each in //item return insert node <note/> into $each", TENFOLD),
    "delete in bulk": ("delete nodes //mail", TENFOLD),
    "rename in bulk": ('for $each in //bold return rename node $each as "strong"', TENFOLD),
}


@pytest.fixture(scope="module")
def tenth(auction_at, factor):
    if factor == "0.01":
        pytest.skip("there is no document a tenth of this size")
    return auction_at({"1": "0.1", "0.1": "0.01"}[factor])


@pytest.fixture
def compare(auction, tenth, measure, record):
    """Record `seconds(auction, measure)` on both documents."""

    def both(name, seconds, bound):
        small = seconds(tenth, median_seconds)
        beside = {"peer": small, "peer_name": f"factor {tenth.factor}", "at_most": bound}
        record(name, seconds(auction, measure), **beside)

    return both


@pytest.mark.parametrize("name", QUERIES)
def test_query(compare, name):
    text, bound = QUERIES[name]

    def seconds(auction, measure):
        with relxml.connect(auction.database) as db:
            return time_query(db, text, measure)[1]

    compare(name, seconds, bound)


@pytest.mark.parametrize("name", UPDATES)
def test_update(compare, auction_at, name, tmp_path):
    text, bound = UPDATES[name]
    copy = tmp_path / "copy.db"
    time_update(auction_at("0.01").database, copy, text)
    compare(name, lambda of, measure: time_update(of.database, copy, text, measure, ROUNDS), bound)


def test_load(compare, tmp_path):
    def seconds(auction, measure):
        xml = auction.xml
        with relxml.connect(tmp_path / f"{auction.factor}.db") as db:
            return measure(lambda: db.load(xml))

    compare("load", seconds, TENFOLD)


def test_export(compare, tmp_path):
    def seconds(auction, measure):
        with relxml.connect(auction.database) as db:
            return measure(lambda: db.export(auction.name, tmp_path / "exported.xml"))

    compare("export", seconds, TENFOLD)
