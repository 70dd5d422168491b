"""What updates do to the rows and the pages, and what they leave alone."""

from functools import partial

import pytest

import relxml

ROWS = "SELECT rid, size, level, node FROM rid_size_level"
ORDER = "SELECT page FROM pg_off ORDER BY off"


def flat(count):
    return f"<r>{''.join(f'<e>{n}</e>' for n in range(count))}</r>"


def tick(ticks):
    """Notes that SQLite has taken a few more steps, and lets it go on."""
    ticks.append(1)
    return False


@pytest.fixture
def wide(path):
    """A database with 2,000 elements on pages of the usual size."""
    with relxml.connect(path) as db:
        db.loads(flat(2000), "d")
        yield db


def test_a_small_insert_takes_a_gap(wide, sql):
    rows, pages = sql(ROWS), sql(ORDER)
    wide.update("insert node <n><m/></n> after /r/e[100]")
    assert set(rows) < set(sql(ROWS))
    assert sql(ORDER) == pages


def test_a_larger_insert_shifts_only_its_page(wide, sql):
    rows, pages = sql(ROWS), sql(ORDER)
    wide.update("insert nodes (1 to 40) ! <n/> after /r/e[100]")
    assert {rid >> 13 for rid, *_ in set(rows) - set(sql(ROWS))} == {0}
    assert sql(ORDER) == pages
    assert wide.check() == []


def test_a_large_insert_appends_pages(wide, sql):
    rows, pages = sql(ROWS), sql(ORDER)
    wide.update("insert nodes (1 to 20000) ! <n/> after /r/e[100]")
    assert {rid >> 13 for rid, *_ in set(rows) - set(sql(ROWS))} == {0}
    added = sql(ORDER)[1 : 1 - len(pages)]
    assert sql(ORDER) == [pages[0], *added, *pages[1:]]
    assert min(added) > max(pages)
    assert sql("SELECT count(*) FROM pg_run") == [(3,)]
    assert wide.check() == []


def test_a_large_delete_unlinks_pages_and_inserts_reclaim_them(wide, sql):
    wide.update("delete nodes /r/e[position() > 1]")
    assert sql("SELECT count(*) FROM pg_off") == [(1,)]
    assert sql("SELECT count(*) > 1000 FROM page_slot") == [(1,)]
    assert wide.query("count(//e), count(//e[. = '700']), count(//text())").serialize() == "1 0 1"
    for _ in range(4):
        wide.update("insert nodes (1 to 250) ! <n/> into /r")
        assert wide.check() == []
    assert sql("SELECT count(*) FROM page_slot") == [(1003,)]


def test_a_node_on_an_unlinked_page_is_deleted(wide):
    node, text = wide.query("/r/e[700]/(., text())")
    wide.update("replace value of node /r with ''")
    for gone in (node, text):
        with pytest.raises(relxml.Error, match="deleted"):
            wide.query("$n", variables={"n": gone})


def test_dropping_a_document_leaves_none_of_its_rows(wide, sql):
    wide.loads("<kept/>", "kept")
    wide.update("delete nodes //e[position() < 1500]", doc="d")
    wide.drop("d")
    assert sql("SELECT count(*) FROM page_slot") == [(2,)]
    assert wide.check() == []


@pytest.mark.parametrize(
    ("place", "ascending"),
    [("as last into $t", True), ("as first into $t", False)],
)
def test_many_inserts_at_one_spot_keep_their_order_and_few_runs(wide, sql, place, ascending):
    target = wide.query("/r/e[1000]").one()
    statement = f"insert nodes ($from to $from + 49) ! <n>{{.}}</n> {place}"
    starts = range(0, 10_000, 50)
    for start in starts if ascending else reversed(starts):
        wide.update(statement, variables={"t": target, "from": start})
    assert list(wide.query("//n/xs:integer(.)")) == list(range(10_000))
    assert wide.check() == []
    assert sql("SELECT count(*) FROM pg_run")[0][0] <= (4 if ascending else 45)
    wide.vacuum()
    assert sql("SELECT shift FROM pg_run") == [(0,)]
    assert list(wide.query("$t/n/xs:integer(.)", variables={"t": target})) == list(range(10_000))


@pytest.mark.parametrize(
    "update",
    [
        "insert node <n/> after $e",
        "delete node $e",
        "rename node $e as 'n'",
        "insert node 1 into /r",
    ],
)
def test_an_update_of_one_node_does_the_same_work_at_any_size(update):
    steps = []
    for size in (300, 12_000):
        with relxml.connect(":memory:") as db:
            db.loads(flat(size), "d")
            target = db.query("/r/e[100]").one()
            session = db._file.take()
            ticks = []
            session.connection.set_progress_handler(partial(tick, ticks), 10, id=update)
            db._file.give_back(session)
            db.update(update, variables={"e": target})
            steps.append(len(ticks))
    assert 0 < steps[1] <= 1.2 * steps[0]


def test_page_numbers_may_grow_very_large(paged, sql):
    sql(f"UPDATE xml_state SET next_page = {1 << 50}")
    paged.loads(flat(20), "d")
    paged.update("insert nodes (1 to 20) ! <n/> into //e[3], delete nodes //e[position() > 5]")
    assert paged.query("count(//n), sum(//e)").serialize() == "20 10"
    assert paged.check() == []


def test_depth_costs_no_recursion(paged):
    depth = 3000
    paged.loads(f"{'<a>' * depth}x{'</a>' * depth}", "d")
    paged.update("insert node /a into (//a)[last()]")
    paged.update("for $a in //a return rename node $a as 'b'")
    paged.update("for $b in //b return insert node '.' into $b")
    assert paged.query("string()").one() == "xx" + "." * 2 * depth
    paged.update("delete node (//b)[5000]")
    assert paged.dumps("d").count("<b") == 4999
    paged.vacuum()
    assert paged.check() == []


def test_renames_do_not_multiply_the_guide(paged, sql):
    paged.loads(f"{'<a>' * 20}{'</a>' * 20}", "d")
    for level in range(20, 0, -1):
        paged.update("rename node (//*)[$n] as 'b'", variables={"n": level})
    assert paged.check() == []
    assert sql("SELECT count(*) FROM xml_path")[0][0] < 500


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        ("delete node /comment()[1]", "<!--b--><!DOCTYPE r><!--c--><r/>"),
        ("delete nodes /comment()", "<!DOCTYPE r><r/>"),
        ("insert node <?n?> as first into /", "<?n?><!--a--><!--b--><!DOCTYPE r><!--c--><r/>"),
        ("insert node <?n?> before /r", "<!--a--><!--b--><!DOCTYPE r><!--c--><?n?><r/>"),
        ("replace node /comment()[2] with <?n?>", "<!--a--><?n?><!DOCTYPE r><!--c--><r/>"),
        (
            "insert node /r after /comment()[1], delete node /r",
            "<!--a--><!DOCTYPE r><r/><!--b--><!--c-->",
        ),
    ],
)
def test_the_doctype_keeps_its_place(paged, update, expected):
    paged.loads("<!--a--><!--b--><!DOCTYPE r><!--c--><r/>", "d")
    paged.update(update)
    assert paged.dumps("d").replace("\n", "").rpartition('"?>')[2] == expected
    assert paged.check() == []


def test_a_new_text_never_takes_the_identity_of_an_old_one(paged):
    paged.loads("<a>x<b/>y</a>", "d")
    old = set(paged.query("//text()"))
    paged.update("delete nodes //text()")
    paged.update("insert node 'x' before //b, insert node 'y' after //b")
    assert old.isdisjoint(paged.query("//text()"))
