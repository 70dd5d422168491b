"""What a side table and a text index add to a one-node update, and what the index saves."""

import statistics
from time import perf_counter

import pytest

import relxml
from bench.harness.auctions import copy_database, fresh
from bench.harness.timing import median_seconds

INDEXED = "//item/description"
COLUMNS = {
    "id": "@id",
    "name": "name",
    "region": "name(..)",
    "location": "location",
    "quantity": "xs:integer(quantity)",
    "length": "string-length(description)",
}
UPDATES = {
    "a name, which the table holds": "replace value of node //item[@id = $id]/name with $text",
    "a description, which both hold": "insert node $text into //item[@id = $id]/description",
    "a new item": """
        insert node <item id="{$text}"><name>{$text}</name><description>{$text}</description></item>
        after //item[@id = $id]""",
    "a deleted item": "delete node //item[@id = $id]",
    "a node that neither holds": "insert node <note>{$text}</note> into //item[@id = $id]",
}
ROUNDS = 41


@pytest.fixture(scope="module")
def derived(auction, scratch, record):
    with relxml.connect(copy_database(auction.database, scratch / "derived.db")) as db:
        table = median_seconds(lambda: db.create_table("items", "//item", COLUMNS))
        index = median_seconds(lambda: db.create_text_index(INDEXED))
    record(f"create a side table of {len(COLUMNS)} columns on //item", table, detail=True)
    record(f"create a text index on {INDEXED}", index, detail=True)
    with relxml.connect(scratch / "derived.db") as db:
        yield db


def test_search(derived, record):
    def seconds(text, rounds):
        return median_seconds(lambda: len(derived.query(fresh(text))), rounds)

    whole_word = f"{INDEXED}[contains(., 'gold')][matches(., '(^|\\W)gold(\\W|$)')]"
    assert set(derived.query("ft:search('gold')")) == set(derived.query(whole_word)) != set()
    ours = seconds("ft:search('gold')", 9)
    peer = seconds(f"{INDEXED}[contains(., 'gold')]", 3)
    record("ft:search for a word", ours, peer=peer, peer_name="contains()", at_most=1 / 20)


def test_one_node_updates(auction, derived, record, tmp_path):
    medians = {}
    with relxml.connect(auction.copy(tmp_path)) as plain:
        ids = list(plain.query("//item/@id/string()"))
        targets = iter(ids[:: len(ids) // (len(UPDATES) * ROUNDS)])
        for name, text in UPDATES.items():
            times = {plain: [], derived: []}
            for number in range(ROUNDS):
                variables = {"id": next(targets), "text": f" added{number}x "}
                # In turns, so that whatever else slows the machine slows both.
                for db, seconds in times.items():
                    start = perf_counter()
                    db.update(text, variables=variables)
                    seconds.append(perf_counter() - start)
            medians[name] = statistics.median(times[derived]), statistics.median(times[plain])
    assert len(derived.query("ft:search('added7x')")) == 2
    for name, (ours, peer) in medians.items():
        record(f"update {name}", ours, peer=peer, peer_name="no table or index", detail=True)
    ours, peer = max(medians.values(), key=lambda pair: pair[0] / pair[1])
    label = f"one-node update with a side table and a text index, worst of {len(UPDATES)} kinds"
    record(label, ours, peer=peer, peer_name="no table or index", at_most=3)
