"""Each classic anomaly at each level: whether it can happen, or the attempt has to wait."""

import pytest

import relxml
from tests.txn.shop import ROSE, TULIP, in_thread, new_flower, price_of, set_price, until_waiting

WEAK = ("read uncommitted", "read committed")
LEVELS = (*WEAK, "repeatable read", "serializable")


def dirty_read(first, second):
    first.update(set_price(ROSE, 1))
    return second.query(price_of(ROSE)).one() == 1


def dirty_write(first, second):
    first.update(set_price(ROSE, 1))
    second.update(set_price(ROSE, 2))
    return True


def unrepeatable_read(first, second):
    before = first.query(price_of(ROSE)).one()
    second.update(set_price(ROSE, 1))
    second.commit()
    return first.query(price_of(ROSE)).one() != before


def phantom(first, second):
    before = first.query("count(//flower[price < 400])").one()
    second.update(new_flower(100))
    second.commit()
    return first.query("count(//flower[price < 400])").one() != before


def lost_update(first, second):
    prices = [tx.query(price_of(ROSE)).one() for tx in (first, second)]
    second.update(set_price(ROSE, prices[1] + 1))
    second.commit()
    first.update(set_price(ROSE, prices[0] + 1))
    return first.query(price_of(ROSE)).one() == 501


def write_skew(first, second):
    for tx in (first, second):
        assert tx.query("count(//flower[price > 400])").one() == 2
    first.update(f"delete node {ROSE}")
    second.update(f"delete node {TULIP}")
    second.commit()
    return first.query("count(//flower[price > 400])").one() == 0


ALLOWED_AT = {
    dirty_read: (),
    dirty_write: (),
    unrepeatable_read: WEAK,
    phantom: WEAK,
    lost_update: WEAK,
    write_skew: WEAK,
}


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("anomaly", ALLOWED_AT)
def test_anomaly(shop, anomaly, level):
    with shop.transaction(level, timeout=0) as first, shop.transaction(level, timeout=0) as second:
        try:
            happened = anomaly(first, second)
        except relxml.LockTimeout:
            happened = False
    assert happened == (level in ALLOWED_AT[anomaly])


@pytest.mark.parametrize("level", WEAK)
def test_a_weak_reader_does_not_wait_and_sees_its_own_writes(shop, level):
    with shop.transaction() as writer, shop.transaction(level, timeout=0) as reader:
        writer.update(set_price(ROSE, 1))
        reader.update(set_price(TULIP, 2))
        assert reader.query("sum(//price)").one() == 802
        writer.commit()
        assert reader.query("sum(//price)").one() == 303


@pytest.mark.parametrize("level", LEVELS)
def test_one_statement_never_loses_an_update(shop, level):
    increment = set_price(ROSE, f"{ROSE}/price + 1")
    with shop.transaction(level) as first, shop.transaction(level) as second:
        first.update(increment)
        waiting = in_thread(second.update, increment)
        until_waiting(shop)
        first.commit()
        waiting.result(30)
    assert shop.query(price_of(ROSE)).one() == 502


def test_an_unknown_level_is_refused_with_the_known_ones(shop):
    with pytest.raises(relxml.TransactionError, match="repeatable read"):
        shop.transaction("snapshot")
