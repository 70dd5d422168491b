"""A transaction's life, and the state that it and its results see."""

import apsw
import pytest

import relxml
from relxml.store.private_view import PrivateView
from relxml.store.writer import Writer
from tests.txn.shop import (
    ROSE,
    SHOP,
    TULIP,
    in_thread,
    new_flower,
    price_of,
    set_price,
    until_waiting,
)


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


def test_only_a_query_that_leaves_a_kept_subtree_copies_the_database(db, monkeypatch):
    copies, open_copy = [], PrivateView._open_copy
    monkeypatch.setattr(PrivateView, "_open_copy", lambda view: copies.append(1) or open_copy(view))
    db.loads('<r xmlns:p="urn:p"><a k="1">x<p:b>y</p:b>z</a><c/></r>', "d")
    with db.transaction() as tx:
        tx.update("insert node <n>1</n> into //a")
        element, attribute, text = tx.query("//a, //@k, //a/text()[2]")
        tx.rollback()
    assert element.serialize() == '<a xmlns:p="urn:p" k="1">x<p:b>y</p:b>z<n>1</n></a>'
    assert (element.attrib, attribute.text, text.text) == ({"k": "1"}, "1", "z")
    assert element.query("string(*[. = '1'])").one() == "1"
    assert copies == []
    assert list(text.query("following::*/name()")) == ["n", "c"]
    assert element.query("count(doc('d')//*)").one() == 5
    assert copies == [1]


def test_a_constructed_result_keeps_the_own_writes_that_it_copied(shop):
    with shop.transaction() as tx:
        tx.update(set_price(ROSE, 1))
        result = tx.query(f"<a>{{{ROSE}/price}}</a>, let $f := {ROSE} return function() {{ $f }}")
        tx.rollback()
    assert shop.query("$r[1]", variables={"r": result}).serialize() == "<a><price>1</price></a>"
    assert shop.query("string($r[2]()/price)", variables={"r": result}).one() == "1"


@pytest.mark.parametrize("ending", ["commit", "rollback"])
def test_files_are_put_at_the_commit(shop_path, tmp_path, ending):
    target = tmp_path / "rose.xml"
    with relxml.connect(shop_path, file_roots=[tmp_path]) as db, db.transaction() as tx:
        tx.update(set_price(ROSE, 1))
        tx.update(f"put({ROSE}/price, $file)", variables={"file": target.as_uri()})
        assert not target.exists()
        getattr(tx, ending)()
    assert target.exists() == (ending == "commit")
    assert ending == "rollback" or target.read_text().endswith("<price>1</price>")


@pytest.mark.parametrize("beside_a_transaction", [True, False])
def test_an_update_with_a_token_runs_once(shop, beside_a_transaction):
    with shop.transaction() as other:
        if beside_a_transaction:
            other.query(TULIP)
        for token in ("a", "a", "b"):
            shop.update(set_price(ROSE, f"{ROSE}/price + 1"), once=token)
    assert shop.query(price_of(ROSE)).one() == 502


@pytest.mark.parametrize("statement", [new_flower(1), f'rename node {ROSE} as "plant"'])
def test_twins_with_one_token_that_wait_together_run_once(shop, statement):
    with shop.transaction() as reader:
        reader.query("/")
        twins = [in_thread(lambda: shop.update(statement, once="a")) for _ in range(2)]
        until_waiting(shop, 2)
    for twin in twins:
        twin.result(30)
    assert shop.query('count(//plant | //flower[name = "Iris"])').one() == 1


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


@pytest.mark.parametrize("then", [lambda tx: tx.query("sum(//price)"), lambda tx: tx.commit()])
def test_an_update_that_a_side_table_refuses_ends_the_transaction(shop, then):
    shop.create_table("prices", "//flower", {"price": "xs:integer(price)"})
    tx = shop.transaction()
    tx.update(set_price(ROSE, '"free"'))
    with pytest.raises(relxml.Error, match="FORG0001"):
        then(tx)
    with pytest.raises(relxml.TransactionError, match="rolled back"):
        tx.commit()
    assert (shop.query(price_of(ROSE)).one(), shop.locks(), shop.check()) == (500, [], [])
