"""BEGIN, COMMIT and ROLLBACK in query text."""

import pytest

import relxml
from tests.txn.shop import ROSE, TULIP, in_thread, price_of, set_price, until_waiting

CHANGE = set_price(ROSE, 1)


def committed_price(db):
    return in_thread(lambda: db.query(price_of(ROSE)).one()).result(30)


@pytest.mark.parametrize(
    ("statements", "price", "is_open"),
    [
        (["BEGIN", CHANGE], 500, True),
        (["BEGIN", CHANGE, "COMMIT"], 1, False),
        (["BEGIN", CHANGE, "ROLLBACK"], 500, False),
        ([f"BEGIN, {CHANGE}, COMMIT"], 1, False),
        ([f"BEGIN, {CHANGE}, ROLLBACK"], 500, False),
        ([f"BEGIN, {CHANGE}"], 500, True),
        ([f"BEGIN, {CHANGE}", "COMMIT"], 1, False),
        (["BEGIN", f"{CHANGE}, COMMIT"], 1, False),
        ([f"{CHANGE}, COMMIT"], 1, False),
        ([f"{CHANGE}, ROLLBACK"], 500, False),
        ([f"if ({ROSE}/price > 400) then {CHANGE} else ROLLBACK"], 1, False),
        ([f"if ({ROSE}/price < 400) then {CHANGE} else ROLLBACK"], 500, False),
        (["BEGIN", CHANGE, f"if ({ROSE}/price = 1) then ROLLBACK else COMMIT"], 500, False),
        (["BEGIN", CHANGE, f"if ({ROSE}/price = 2) then ROLLBACK else ()"], 500, True),
        (["BEGIN", CHANGE, "for $f in //flower return ROLLBACK"], 500, False),
        (["BEGIN", CHANGE, "COMMIT, BEGIN", set_price(ROSE, 2)], 1, True),
        ([f"BEGIN, {CHANGE}, COMMIT, BEGIN, {set_price(ROSE, 2)}, ROLLBACK"], 1, False),
        ([f"{CHANGE}, ROLLBACK, {set_price(ROSE, f'{ROSE}/price + 1')}"], 501, False),
        ([f"BEGIN, {CHANGE}, if (1) then ROLLBACK else (), COMMIT"], 500, False),
    ],
)
def test_words(shop, statements, price, is_open):
    for statement in statements:
        assert list(shop.execute(statement)) == []
    assert (committed_price(shop), shop.in_transaction) == (price, is_open)


def test_the_threads_calls_run_inside_its_transaction(shop):
    shop.execute("BEGIN")
    shop.update(CHANGE)
    assert shop.query(price_of(ROSE)).one() == shop.execute(price_of(ROSE)).one() == 1
    assert in_thread(lambda: shop.in_transaction).result(30) is False
    assert committed_price(shop) == 500


@pytest.mark.parametrize("statements", [["BEGIN", "BEGIN"], ["BEGIN", f"BEGIN, {CHANGE}"]])
def test_transactions_do_not_nest(shop, statements):
    shop.execute(statements[0])
    with pytest.raises(relxml.TransactionError, match="already"):
        shop.execute(statements[1])
    assert shop.in_transaction
    assert shop.query(price_of(ROSE)).one() == 500


@pytest.mark.parametrize("word", ["COMMIT", "ROLLBACK"])
def test_a_lone_word_needs_a_transaction(shop, word):
    with pytest.raises(relxml.TransactionError, match="no transaction"):
        shop.execute(word)


def test_a_failed_statement_opens_no_transaction(shop):
    with pytest.raises(relxml.QueryError):
        shop.execute(f"BEGIN, {set_price(ROSE, 'error()')}")
    assert not shop.in_transaction
    assert shop.locks() == []


@pytest.mark.parametrize(("word", "price"), [("COMMIT", 1), ("ROLLBACK", 500)])
def test_a_word_ends_a_transaction_object(shop, word, price):
    with shop.transaction() as tx:
        tx.execute(f"{CHANGE}, {word}")
        assert shop.locks() == []
    assert committed_price(shop) == price


@pytest.mark.parametrize(("level", "holds"), [("read committed", False), ("serializable", True)])
def test_a_declared_isolation_level(shop, level, holds):
    shop.execute(f"declare transaction isolation level {level}; BEGIN")
    shop.query(price_of(TULIP))
    assert bool(shop.locks()) == holds


def test_the_level_cannot_change_midway(shop):
    with shop.transaction() as tx:
        tx.query(price_of(ROSE))
        with pytest.raises(relxml.TransactionError, match="isolation level"):
            tx.execute("declare transaction isolation level read committed; 1")


def test_the_words_are_still_names_in_paths(db):
    db.loads("<a><COMMIT>1</COMMIT></a>", "a")
    assert db.execute("/a/COMMIT").one().text == "1"


def test_words_may_stand_beside_a_value(shop):
    assert list(shop.execute("BEGIN, count(//flower), COMMIT, 7")) == [3, 7]
    assert not shop.in_transaction


def test_a_threads_deadlock_ends_its_transaction(shop):
    with shop.transaction() as older:
        older.update(CHANGE)
        shop.execute(f"BEGIN, {set_price(TULIP, 2)}")
        waiting = in_thread(older.query, TULIP)
        until_waiting(shop)
        with pytest.raises(relxml.DeadlockError):
            shop.query(ROSE)
        assert not shop.in_transaction
        shop.execute("ROLLBACK")
        assert waiting.result(30).one().query("string(price)").one() == "700"


def test_the_transaction_of_a_thread_that_ends_is_rolled_back(shop):
    in_thread(shop.execute, f"BEGIN, {CHANGE}").result(30)
    shop.update(set_price(ROSE, f"{ROSE}/price + 1"))
    assert committed_price(shop) == 501


def test_a_query_cannot_end_a_transaction(shop):
    shop.execute("BEGIN")
    with pytest.raises(relxml.QueryError, match="XUST0001"):
        shop.query("COMMIT")
    assert shop.in_transaction
