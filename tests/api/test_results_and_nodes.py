"""What a `Result` and a `Node` give, and the state that they show."""

import datetime
from decimal import Decimal

import pytest
from lxml import etree

import relxml

SHOP = '<shop xmlns:p="urn:p"><item id="1" p:tag="x">a<b>b</b>c</item><item id="2"/><!--n--></shop>'


@pytest.fixture
def shop(db):
    db.loads(SHOP, "shop")
    return db


def test_items_are_python_values(shop):
    text = "1, 1.5, 1e0, 'a', true(), data(//@id)[1], map{'k': [1]}, xs:date('2020-01-02')"
    values = list(shop.query(text))
    assert values == [1, Decimal("1.5"), 1.0, "a", True, "1", {"k": [1]}, datetime.date(2020, 1, 2)]
    assert type(values[5]) is str


@pytest.mark.parametrize("text", ["()", "1, 2"])
def test_one_needs_exactly_one_item(db, text):
    with pytest.raises(relxml.Error, match="exactly one"):
        db.query(text).one()


def test_a_node(shop):
    item = shop.query("//item[1]").one()
    assert (item.kind, item.name, item.text) == ("element", "item", "abc")
    assert item.attrib == {"id": "1", "{urn:p}tag": "x"}
    assert item.query("following-sibling::item/@id").one().serialize() == 'id="2"'
    assert item.serialize() == '<item xmlns:p="urn:p" id="1" p:tag="x">a<b>b</b>c</item>'
    assert etree.tostring(item.to_lxml(), encoding="unicode") == item.serialize()
    assert item == shop.query("//b/..").one() != shop.query("//item[2]").one()
    assert repr(item) == "<Node element item 'abc'>"


def test_a_constructed_node_keeps_its_identity(shop):
    made = shop.query("<a>{//b}</a>")
    assert made.one().query("b/..").one() == made.one()
    assert shop.query("$a/b/.. is $a", variables={"a": made}).one() is True


def test_a_result_shows_the_state_in_which_it_was_found(shop):
    items = shop.query("//item")
    for item in items:
        shop.update("replace value of node $item with 'new'", variables={"item": item})
    assert [item.text for item in items] == ["abc", ""]
    assert list(shop.query("$items ! string()", variables={"items": items})) == ["new", "new"]


def test_a_deleted_node_is_refused_as_a_variable(shop):
    item = shop.query("//item[1]").one()
    shop.update("delete node //item[1]")
    for value in (item, {"inside": [item]}):
        with pytest.raises(relxml.QueryError, match="has been deleted"):
            shop.query("$value", variables={"value": value})


def test_a_node_of_another_database_is_read_and_never_changed(shop):
    with relxml.connect(":memory:") as other:
        other.loads("<r><x/></r>", "r")
        given = {"x": other.query("//x").one()}
        shop.update("insert node $x into /shop, rename node $x as 'y'", variables=given)
        assert other.dumps("r") == "<r><x/></r>"
    assert shop.query("/shop/*/name()").serialize() == "item item x"


def test_a_long_result_streams_from_one_state_and_can_be_read_twice(db):
    db.loads(f"<r>{'<a/>' * 40_000}</r>", "r")
    result = db.query("//a/name()")
    db.update("delete node /r")
    assert sum(1 for _ in result) == sum(1 for _ in result) == len(result) == 40_000


def test_an_endless_result_is_computed_as_it_is_read(db):
    result = db.query("for $n in 1 to 10000000000 return $n * 2")
    assert next(iter(result)) == 2
    assert repr(result).endswith("+ items: 2, 4, 6, 8, 10, ...>")


def test_a_late_error_comes_after_the_items_before_it(db):
    seen = []
    with pytest.raises(relxml.QueryError, match="FOAR0001"):
        for n in db.query("for $n in 1 to 30000 return $n + 0 idiv (25000 - $n)"):
            seen.append(n)
    assert seen == list(range(1, 25_000))


def test_values_outlive_the_database_and_stored_nodes_say_why_they_do_not(shop):
    numbers, items = shop.query("count(//item)"), shop.query("//item")
    shop.close()
    assert numbers.one() == 2
    with pytest.raises(relxml.StorageError, match="closed"):
        list(items)
