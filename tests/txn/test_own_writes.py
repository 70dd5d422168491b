"""A transaction's life, and the state that it and its results see."""

import gc
import time

import apsw
import pytest

import relxml
from relxml.store.writer import Writer
from tests.txn.shop import ROSE, SHOP, TULIP, in_thread, new_flower, price_of, set_price


def test_writes_are_private_until_the_commit(shop):
    with shop.transaction() as tx:
        tx.update(new_flower(100))
        tx.update('replace value of node //flower[name = "Iris"]/price with 150')
        assert tx.query("sum(//price)").one() == 1650
        assert shop.query("sum(//price)").one() == 1500
    assert shop.query("sum(//price)").one() == 1650
    assert shop.check() == []


def test_an_exception_rolls_back(shop):
    with pytest.raises(KeyError), shop.transaction() as tx:
        tx.update("delete node //flowers")
        assert tx.query("count(//flower)").one() == 0
        raise KeyError
    assert shop.dumps("shop").endswith(SHOP)
    assert shop.locks() == []


@pytest.mark.parametrize(
    "statement",
    [
        f"delete node {TULIP}, {set_price(ROSE, 'error()')}",
        f"delete node {TULIP}, insert node attribute id {{1}} into {ROSE}",
        "delete node",
    ],
)
def test_a_failed_statement_changes_nothing_and_the_transaction_goes_on(shop, statement):
    with shop.transaction() as tx:
        tx.update(set_price(ROSE, 1))
        with pytest.raises(relxml.QueryError):
            tx.update(statement)
        assert tx.query("sum(//price)").one() == 1001
    assert shop.query("sum(//price)").one() == 1001


def test_a_query_never_writes(shop):
    with shop.transaction() as tx, pytest.raises(relxml.QueryError, match="XUST0001"):
        tx.query("delete node //flower")


@pytest.mark.parametrize(("ending", "word"), [("commit", "committed"), ("rollback", "rolled back")])
def test_an_ended_transaction_refuses_statements(shop, ending, word):
    with shop.transaction() as tx:
        getattr(tx, ending)()
        with pytest.raises(relxml.TransactionError, match=word):
            tx.query("1")


def test_run_transaction_gives_the_value_and_retries_only_deadlocks(shop):
    attempts = []

    def work(tx):
        attempts.append(tx.update(set_price(ROSE, f"{ROSE}/price + 1")))
        if len(attempts) < 3:
            raise relxml.DeadlockError("as if")
        return "done"

    assert shop.run_transaction(work) == "done"
    with pytest.raises(relxml.QueryError):
        shop.run_transaction(lambda tx: tx.query("error()"))
    assert shop.query(price_of(ROSE)).one() == 501


@pytest.mark.parametrize("ending", ["commit", "rollback"])
@pytest.mark.parametrize("found", ['//flower[name = "Iris"]', TULIP])
def test_results_keep_the_state_in_which_they_were_found(shop, ending, found):
    tx = shop.transaction()
    tx.update(new_flower(100))
    result = tx.query(found)
    expected = tx.query(f"serialize({found})").one()
    tx.update(f"delete node {found}/price")
    assert tx.query("count(//price)").one() == 3
    getattr(tx, ending)()
    shop.update("delete node //flowers")
    assert result.serialize() == result.one().serialize() == expected
    assert result.one().query("sum(../flower/price)").one() == 1600
    assert result.one().query("name").one().query("count(ancestor::*)").one() == 3


def test_nodes_inside_maps_and_arrays_keep_their_state(shop):
    with shop.transaction() as tx:
        tx.update(set_price(ROSE, 1))
        result = tx.query(f'map {{ "prices": [{ROSE}/price] }}')
        tx.update(set_price(ROSE, 2))
        assert tx.query(price_of(ROSE)).one() == 2
    assert result.one()["prices"][0].text == "1"


def test_a_large_result_of_own_writes_keeps_its_state(db):
    db.loads(f"<r>{'<a>1</a>' * 30000}</r>", "large")
    with db.transaction() as tx:
        tx.update("delete node /r/a[1]")
        result = tx.query("/r")
        tx.update("delete node /r/a[1]")
    assert len(result.one().text) == 29999


def test_updating_inside_a_loop_over_own_writes(shop):
    with shop.transaction() as tx:
        tx.update(new_flower(100))
        for flower in tx.query("//flower"):
            price = flower.query("xs:integer(price)").one()
            tx.update(
                "replace value of node $f/price with $p", variables={"f": flower, "p": price + 1}
            )
    assert list(shop.query("//price/xs:integer(.)")) == [501, 701, 301, 101]


def test_a_new_node_keeps_its_identity_through_replays_and_the_commit(shop):
    with shop.transaction() as tx:
        tx.update("insert node <clerk>Ann</clerk> into //staff")
        variables = {"clerk": tx.query("//clerk").one(), "text": tx.query("//clerk/text()").one()}
        shop.update(new_flower(900))
        tx.update('replace value of node $text with "Bo"', variables=variables)
    assert shop.query("$clerk is //clerk and $clerk = 'Bo'", variables=variables).one()


def test_a_node_of_a_rolled_back_transaction_is_no_other_node(shop):
    with shop.transaction() as tx:
        tx.update("insert node <clerk/> into //staff")
        clerk = tx.query("//clerk").one()
        tx.rollback()
    shop.update("insert node <clerk/> into //staff")
    with pytest.raises(relxml.Error, match="deleted"):
        shop.query("$clerk", variables={"clerk": clerk})


def test_a_long_transaction_applies_each_edit_about_once(shop, monkeypatch):
    applied = []
    apply = Writer.apply
    monkeypatch.setattr(Writer, "apply", lambda *given: applied.append(1) or apply(*given))
    with shop.transaction() as tx:
        for _ in range(300):
            tx.update(set_price(ROSE, f"{ROSE}/price + 1"))
    assert shop.query(price_of(ROSE)).one() == 800
    assert len(applied) < 3000


def test_an_idle_transaction_does_not_keep_the_writer(shop_path):
    with relxml.connect(shop_path) as db, db.transaction() as tx:
        tx.update(set_price(ROSE, 1))
        assert tx.query(price_of(ROSE)).one() == 1
        outsider = apsw.Connection(str(shop_path))
        outsider.set_busy_timeout(30000)
        outsider.execute("BEGIN IMMEDIATE; ROLLBACK")
        outsider.close()
        assert tx.query(price_of(ROSE)).one() == 1


def test_a_transaction_may_move_between_threads(shop):
    with shop.transaction() as tx:
        in_thread(tx.update, set_price(ROSE, 1)).result(30)
        assert in_thread(lambda: tx.query(price_of(ROSE)).one()).result(30) == 1


def test_a_forgotten_transaction_is_rolled_back(shop):
    shop.transaction().update(set_price(ROSE, 1))
    gc.collect()
    deadline = time.monotonic() + 30
    while shop.locks() and time.monotonic() < deadline:
        time.sleep(0.002)
    assert shop.locks() == []
    assert shop.query(price_of(ROSE)).one() == 500


def test_closing_rolls_back_and_the_last_close_leaves_one_file(shop_path):
    first, second = relxml.connect(shop_path), relxml.connect(shop_path)
    tx = first.transaction()
    tx.update(set_price(ROSE, 1))
    tx.query(price_of(ROSE))
    assert second.locks()
    first.close()
    with pytest.raises(relxml.Error):
        tx.commit()
    assert second.run_transaction(lambda tx: tx.query(price_of(ROSE)).one()) == 500
    second.close()
    assert list(shop_path.parent.iterdir()) == [shop_path]


def test_plain_queries_make_no_lock_file(shop_path):
    with relxml.connect(shop_path) as db:
        assert db.query(price_of(ROSE)).one() == 500
        assert not list(shop_path.parent.glob("*-locks"))


def test_a_stranger_under_the_lock_files_name_is_left_alone(shop_path):
    stranger = shop_path.with_name("shop.db-locks")
    stranger.write_text("my notes on locks")
    with relxml.connect(shop_path) as db, pytest.raises(relxml.StorageError, match="lock file"):
        db.update(set_price(ROSE, 1))
    assert stranger.read_text() == "my notes on locks"


def test_a_read_only_transaction_reads_one_snapshot(shop_path):
    with relxml.connect(shop_path, readonly=True) as reader, reader.transaction() as tx:
        assert tx.query(price_of(ROSE)).one() == 500
        with relxml.connect(shop_path) as writer:
            writer.update(set_price(ROSE, 1))
        assert tx.query(price_of(ROSE)).one() == 500
        with pytest.raises(relxml.StorageError, match="read-only"):
            tx.update(set_price(ROSE, 2))
