"""Text indexes and `ft:search`."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import relxml
from tests.derived.sql_reader import sql

TEXTS = """<r>
<p id="split">A tea<b>pot</b> of <i>green</i> tea</p>
<p id="order">Tea, green and not black</p>
<p id="latin">Crème BRÛLÉE in der Straße, Łódź, Øl™, co\u00adoperate, cafe\u0301</p>
<p id="greek">Οδυσσέας ЁЛКА</p>
<p id="unspaced">我喜欢绿茶 がっこう</p>
<p id="marks">किताब</p>
<p id="signs">x-ray 3.14 <!--hidden--></p>
<q>green</q>
</r>"""


@pytest.fixture(scope="module")
def texts():
    with relxml.connect(":memory:") as db:
        db.loads(TEXTS, "texts")
        db.create_text_index("//p")
        yield db


def search(target, words):
    return list(target.query("ft:search($words) ! string(@id)", variables={"words": words}))


@pytest.mark.parametrize(
    "words, ids",
    [
        ("teapot", "split"),
        ("pot", ""),
        ("GREEN tea", "order split"),
        ("green coffee", ""),
        ('"green tea"', "split"),
        ("“tea green”", "order"),
        ('"green tea', "order split"),
        ("teap*", "split"),
        ('"gr* te*"', "split"),
        ('"green te"*', "split"),
        ("tea NOT black", "order"),
        ("tea OR coffee", ""),
        ("tea - * ()", "order split"),
        ("creme brulee STRASSE lodz ol cooperate café", "latin"),
        ("οδυσσεασ елка", "greek"),
        ("绿茶", "unspaced"),
        ("茶绿", ""),
        ("がっこう", "unspaced"),
        ("किताब", "marks"),
        ("क", ""),
        ("x-ray 3.14", "signs"),
        ("hidden", ""),
        ("words:tea", ""),
        ("", ""),
        ([], ""),
    ],
)
def test_search(texts, words, ids):
    assert sorted(search(texts, words)) == ids.split()


@given(st.text("\"'*^+-:(){},. \tNEAROTte茶é\u0301＂＊™") | st.text(st.characters(codec="utf-8")))
def test_any_text_is_a_valid_search(texts, words):
    words = "".join(c for c in words if c >= " " and c not in "\ufffe\uffff")
    assert set(search(texts, f"{words} teapot")) <= {"split"}
    assert len(search(texts, words)) < 4


def test_a_very_long_search(texts):
    many = " ".join(f"w{n}" for n in range(3000))
    assert search(texts, many) == search(texts, f'"{many}"') == []


def test_best_first_and_else_in_document_order(db):
    fillers = "<p>other</p>" * 9
    db.loads(f"<r><p id='c'>tea and many more words</p><p id='a'>tea tea</p>{fillers}</r>", "d")
    db.create_text_index("//p")
    db.update("insert node <p id='d'>tea and many more words</p> into /r")
    db.update("insert node <p id='b'>tea and many more words</p> as first into /r")
    assert search(db, "tea") == ["a", "b", "c", "d"]
    assert list(db.query("ft:search('tea')/@id ! string()")) == ["b", "c", "a", "d"]


def test_several_indexes_give_each_element_once(db):
    db.loads("<r><p id='p'>tea</p><q id='q'>tea</q></r>", "d")
    db.create_text_index("//p")
    db.create_text_index("/r/*")
    assert db.text_indexes() == ["//p", "/r/*"]
    assert sorted(search(db, "tea")) == ["p", "q"]
    db.drop_text_index("/r/*")
    assert search(db, "tea") == ["p"]
    db.drop_text_index("//p")
    assert sql(db, "SELECT name FROM sqlite_schema WHERE name LIKE 'xml_text%'") == []
    with pytest.raises(relxml.QueryError, match="ft:search needs a text index"):
        search(db, "tea")


@pytest.mark.parametrize(
    "path, cause",
    [("//p", "exists already"), ("//@id", "not elements"), ("//p[", "XPST0003"), (1, "is a str")],
)
def test_refusals(texts, path, cause):
    with pytest.raises(relxml.Error, match=cause):
        texts.create_text_index(path)
    assert texts.text_indexes() == ["//p"]


@pytest.fixture
def notes(db):
    db.loads("<r><p id='a'>tea</p><p id='b'>coffee</p><q>juice</q></r>", "d")
    db.create_text_index("//p")
    return db


def test_an_update_may_find_its_targets_by_search(notes):
    notes.update("for $p in ft:search('tea') return insert node <b>pot</b> into $p")
    assert (search(notes, "tea"), search(notes, "teapot")) == ([], ["a"])


def test_a_result_keeps_searching_its_own_state(notes):
    root = notes.query("/r").one()
    notes.update("delete nodes //p")
    assert (search(root, "tea"), search(notes, "tea")) == (["a"], [])


def test_a_transaction_finds_its_own_writes_and_nobody_else_does(notes):
    tx = notes.transaction()
    tx.update("insert node <p id='c'>tea</p> into /r, delete node //p[1]")
    found = tx.query("ft:search('tea')").one()
    assert (search(found, "tea"), search(notes, "tea")) == (["c"], ["a"])
    tx.rollback()
    assert (found.attrib, search(notes, "tea")) == ({"id": "c"}, ["a"])


@pytest.mark.parametrize(
    "update",
    [
        "insert node <p>juice</p> into /r",
        "insert node <div><p>juice</p></div> into /r/q",
        "replace value of node //p[@id = 'b'] with 'juice'",
        "insert node <b> juice</b> into //p[@id = 'b']",
        "rename node /r/q as 'p'",
        "delete node /r/p[1]",
    ],
)
def test_a_search_and_a_write_that_would_change_it_wait_for_each_other(notes, update):
    for first, second in (["ft:search('juice')", update], [update, "ft:search('juice')"]):
        holder, waiter = notes.transaction(), notes.transaction(timeout=0.01)
        holder.execute(first)
        with pytest.raises(relxml.LockTimeout):
            waiter.execute(second)
        holder.rollback()
        waiter.execute(second)
        waiter.rollback()


def test_a_write_beside_the_indexed_elements_does_not_wait(notes):
    with notes.transaction() as searcher, notes.transaction(timeout=0.01) as writer:
        assert search(searcher, "tea") == ["a"]
        writer.update("replace value of node /r/q with 'tea'")


def test_what_is_read_from_the_found_elements_is_locked_too(notes):
    with notes.transaction() as searcher, notes.transaction(timeout=0.01) as writer:
        assert searcher.query("ft:search('tea')/../q/string()").one() == "juice"
        with pytest.raises(relxml.LockTimeout):
            writer.update("replace value of node /r/q with 'milk'")


@pytest.mark.parametrize(
    "path, update",
    [
        ("/r[@open]/p", "insert node attribute open { 1 } into /r"),
        ("/r/p[../q = 'milk']", "replace value of node /r/q with 'milk'"),
        ("/r/*[1]", "insert node <z/> as first into /r"),
        ("doc('d')/s/p", "rename node /r as 's'"),
        ("//z | /r/(y | q)", "delete node /r/q"),
    ],
)
def test_what_decides_the_elements_of_an_index_is_locked(notes, path, update):
    notes.drop_text_index("//p")
    notes.create_text_index(path)
    with notes.transaction() as searcher, notes.transaction(timeout=0.01) as writer:
        search(searcher, "nothing")
        with pytest.raises(relxml.LockTimeout):
            writer.update(update)


def test_a_search_holds_off_loads_and_changes_to_the_indexes(tmp_path):
    with relxml.connect(tmp_path / "d.db", timeout=0.05) as db:
        db.create_text_index("//p")
        with db.transaction() as searcher:
            assert search(searcher, "tea") == []
            for change in (
                lambda: db.loads("<p>tea</p>", "d"),
                lambda: db.create_text_index("//q"),
                lambda: db.drop_text_index("//p"),
            ):
                with pytest.raises(relxml.LockTimeout):
                    change()


def test_check_compares_the_index_with_a_fresh_one(notes):
    sql(notes, "UPDATE xml_text_1 SET words = 'milk' WHERE words = 'tea'")
    [problem] = notes.check()
    assert problem.startswith("the text index on '//p' has wrong values")
