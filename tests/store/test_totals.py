"""Counts that come from `xml_total` are those of the rows, whatever has happened to them."""

import pytest

import relxml

ITEMS = 400
UPDATES = {
    "insert": ("for $i in //item[@n < 10] return insert node <item><tag/></item> after $i", 410),
    "delete": ("delete nodes //item[@n mod 4 = 0]", 300),
    "unlink pages": ("delete node /shop/first", 200),
    "rename from": ("for $i in //item[@n < 30] return rename node $i as 'tag'", 370),
    "rename to": ("rename node /shop/first as 'item'", 401),
    "replace content": ("replace value of node /shop/second with 'none'", 200),
}


def shop(items):
    halves = [
        "".join(f'<item n="{n}"><tag/></item>' for n in half)
        for half in (range(items // 2), range(items // 2, items))
    ]
    return "<shop><first>{}</first><second>{}</second></shop>".format(*halves)


def counts(db, **options):
    paths = ["//item", "//item/tag", "//@n", "/shop/second/item", "//*"]
    return [db.query(f"count(doc('shop'){path})", **options).one() for path in paths]


def test_a_count_of_all_comes_from_the_totals(paged):
    paged.loads(shop(ITEMS), "shop")
    assert paged.query("count(//item)").one() == ITEMS
    assert "xml_total" in paged.explain("count(//item)")


@pytest.mark.parametrize("name", UPDATES)
def test_counts_follow_an_update(paged, name):
    update, items = UPDATES[name]
    paged.loads(shop(ITEMS), "shop")
    paged.update(update)
    for _ in ("as it is", "after a vacuum"):
        assert counts(paged)[0] == items
        assert counts(paged) == counts(paged, optimize=False)
        assert paged.check() == []
        paged.vacuum()


@pytest.mark.parametrize("others", [2, ITEMS])
def test_other_documents_are_not_counted(paged, others):
    for name, items in (("before", others), ("shop", ITEMS), ("after", others)):
        paged.loads(shop(items), name)
    assert counts(paged) == [ITEMS, ITEMS, ITEMS, ITEMS // 2, 2 * ITEMS + 3]


def test_a_refused_document_is_not_counted(paged):
    paged.loads(shop(ITEMS), "shop")
    with pytest.raises(relxml.DocumentError):
        paged.loads(shop(50 * ITEMS)[:-1], "cut off")
    assert counts(paged)[0] == ITEMS
    assert paged.check() == []


def test_a_transaction_counts_its_own_writes(paged):
    paged.loads(shop(ITEMS), "shop")
    with paged.transaction() as tx:
        tx.update("delete nodes //item[@n < 5]")
        assert (counts(tx)[0], counts(paged)[0]) == (ITEMS - 5, ITEMS)
    assert counts(paged)[0] == ITEMS - 5
