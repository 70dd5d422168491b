"""Side tables: their values, their names, what is refused, and how little an update computes."""

import shutil
import subprocess
import sys

import pytest

import relxml
from relxml.derived.side_table import SideTable
from tests.derived.sql_reader import sql

SHOP = """<shop>
<shelf n="1"><item id="i1"><name>Tea</name><price>4.50</price><note/></item>
<item id="i2"><name>Cups</name><price>12</price></item></shelf>
<shelf n="2"><item id="i3"><name>Pot</name><price>30</price></item></shelf>
</shop>"""
COLUMNS = {"id": "@id", "name": "name", "price": "xs:decimal(price)", "shelf": "../@n"}
ITEMS = [("i1", "Tea", 4.5, "1"), ("i2", "Cups", 12, "1"), ("i3", "Pot", 30, "2")]


@pytest.fixture
def shop(tmp_path):
    with relxml.connect(tmp_path / "shop.db") as db:
        db.loads(SHOP, "shop")
        db.create_table("items", "//item", COLUMNS)
        yield db


def items(db):
    return sql(db, "SELECT id, name, price, shelf FROM items ORDER BY id")


def test_create_list_and_drop(shop):
    assert items(shop) == ITEMS
    assert shop.tables() == [("items", "//item", COLUMNS, {})]
    shop.drop_table("ITEMS")
    assert shop.tables() == sql(shop, "SELECT * FROM sqlite_schema WHERE name = 'items'") == []
    with pytest.raises(relxml.Error, match="no table is defined as 'items'; there is none"):
        shop.drop_table("items")
    with pytest.raises(relxml.Error, match="no table is defined as 'page_slot'"):
        shop.drop_table("page_slot")


@pytest.mark.parametrize(
    "expression, value",
    [
        ("@n", "007"),
        ("number(@n)", 7.0),
        ("xs:integer(@n)", 7),
        ("2.0", 2),
        ("2.25", 2.25),
        ("9223372036854775808", "9223372036854775808"),
        ("number('x')", None),
        ("1 div 0e0", float("inf")),
        ("@n = 7", 1),
        ("missing", None),
        ("empty", ""),
        ("xs:date('2026-01-31')", "2026-01-31"),
        ("xs:hexBinary('00ff')", b"\x00\xff"),
        ("node-name()", "a"),
        ("b", '["é","x\\"y"]'),
        ("1, 2.5, 1 div 0e0, xs:hexBinary('0a')", '[1,2.5,"INF","0A"]'),
        ("serialize(b[1])", "<b>é</b>"),
        ("document-uri(/)", "d"),
        ("declare namespace q = 'urn:q'; count(q:b)", 0),
    ],
)
def test_values(db, expression, value):
    db.loads('<a n="007"><empty/><b>é</b><b>x"y</b></a>', "d")
    db.create_table("t", "/a", {"v": expression})
    [(found,)] = sql(db, "SELECT v FROM t")
    assert (found, type(found)) == (value, type(value))
    assert db.check() == []


def test_namespaces_are_kept_with_the_definition(tmp_path):
    namespaces = {"": "urn:a", "x": "urn:p"}
    with relxml.connect(tmp_path / "n.db") as db:
        db.create_table("t", "//b", {"k": "@x:k"}, namespaces=namespaces)
    with relxml.connect(tmp_path / "n.db") as db:
        db.loads('<a xmlns="urn:a" xmlns:p="urn:p"><b p:k="1"/><b xmlns="" p:k="2"/></a>', "d")
        assert sql(db, "SELECT k FROM t") == [("1",)]
        assert db.tables()[0].namespaces == namespaces


def test_names_are_quoted(shop):
    shop.create_table(
        'a "b"; DROP TABLE items', "//item", {"select": "@id", "rowid": "1", "?": "2"}
    )
    shop.update("delete nodes (//item)[position() > 1], replace value of node (//@id)[1] with 'j'")
    found = sql(shop, 'SELECT "select", rowid, "?" FROM "a ""b""; DROP TABLE items"')
    assert found == [("j", 1, 2)]
    assert shop.check() == []


@pytest.mark.parametrize(
    "name, columns, cause",
    [
        ("Items", {"a": "1"}, "the table of that name exists"),
        ("attributes", {"a": "1"}, "the view of that name exists"),
        ("slot_value", {"a": "1"}, "the index of that name exists"),
        ("carray", {"a": "1"}, "built-in table"),
        ("json_each", {"a": "1"}, "built-in table"),
        ("XML_text_1", {"a": "1"}, "reserved"),
        ("", {"a": "1"}, "cannot be the name of a table"),
        ("a\0b", {"a": "1"}, "cannot be the name of a table"),
        (5, {"a": "1"}, "is a str, not int"),
        ("t", {}, "1 to 1000 names"),
        ("t", ["a"], "the columns are a dict"),
        ("t", {"a": 1}, "the expression of the column 'a' is a str"),
        ("t", {"a": "1", "A": "2"}, "'A' is the same as 'a'"),
        ("t", {"xml_node": "1"}, "holds the id of the row's node"),
        ("t", {"a": "name("}, "(?s)XPST0003.*error in its column 'a'"),
        ("t", {"a": "$v"}, "XPST0008"),
        ("t", {"a": "count(//item)"}, "column 'a', it reads across the whole document"),
        ("t", {"a": "string(root())"}, "across the whole document"),
        ("t", {"a": "following::item[1]"}, "across the whole document"),
        ("t", {"a": "doc('shop')/*"}, r"doc\(\) reads beyond the row"),
        ("t", {"a": "id('i1')"}, r"id\(\) reads beyond the row"),
        ("t", {"a": "ft:search('tea')"}, r"ft:search\(\) reads beyond the row"),
        ("t", {"a": "current-date()"}, "changes while the documents do not"),
        ("t", {"a": "unparsed-text('f')"}, "changes while the documents do not"),
        ("t", {"a": "position()"}, "the position of the row"),
        ("t", {"a": "for-each(., root#1)"}, "function item"),
        ("t", {"a": "delete node ."}, "it is an update"),
        ("t", {"a": "declare variable $v := 1; $v"}, "it declares"),
        ("t", {"a": "declare base-uri 'urn:b'; 1"}, "it declares"),
        ("t", {"a": "1", "b": "\n 1 idiv 0"}, "FOAR0001 at line 2, .* its column 'b' fails"),
        ("t", {"a": "map {}"}, "FOTY0013"),
        ("t", {"a": "xs:integer(price)"}, r"'a' fails on /shop\[1\]/shelf\[1\]/item\[1\] of shop"),
    ],
)
def test_a_bad_name_or_column_is_refused_and_leaves_nothing(shop, name, columns, cause):
    before = sql(shop, "SELECT * FROM sqlite_schema")
    with pytest.raises(relxml.Error, match=cause):
        shop.create_table(name, "//item", columns)
    assert sql(shop, "SELECT * FROM sqlite_schema") == before
    assert len(shop.tables()) == 1


@pytest.mark.parametrize(
    "path, cause",
    [
        ("1 to 3", "it is not a path"),
        ("//name/..", "it is not a path"),
        ("//item/string()", "it is not a path"),
        ("//item except //item[note]", "it is not a path"),
        ("//name/text()", "select the element that holds the text"),
        ("(//item)[1]", "counts positions across a whole subtree"),
        ("/descendant::item[1]", "counts positions across a whole subtree"),
        ("//item[price = max(//price)]", "across the whole document"),
        ("/(a|b)" * 9, "multiply to more than 256"),
    ],
)
def test_a_bad_path_is_refused(shop, path, cause):
    with pytest.raises(relxml.Error, match=f"the table 't' cannot be kept current: .*{cause}"):
        shop.create_table("t", path, {"a": "1"})


@pytest.mark.parametrize(
    "update, expected",
    [
        ("replace value of node (//name)[1] with 'x'", [("name", 1)]),
        ("replace value of node (//shelf)[1]/@n with 'x'", [("shelf", 2)]),
        ("insert node <b>x</b> into //note", []),
        ("insert node <sign/> into (//shelf)[1]", []),
        ("rename node /shop as 'store'", []),
        ("delete node (//shelf)[1]", []),
        ("delete node /", []),
        ("insert node <item/> into (//shelf)[1]", [(name, 1) for name in COLUMNS]),
    ],
)
def test_an_update_computes_only_the_cells_that_read_it(shop, monkeypatch, update, expected):
    computed, values = [], SideTable.values

    def counting(table, columns, rows):
        computed.extend((list(COLUMNS)[column], len(rows)) for column in columns)
        return values(table, columns, rows)

    with monkeypatch.context() as patch:
        patch.setattr(SideTable, "values", counting)
        shop.update(update)
    assert computed == expected
    assert shop.check() == []


def test_an_update_that_breaks_a_column_is_refused_whole(shop):
    cause = r"the table 'items' cannot be computed: its column 'price' fails on .*item\[2\] of shop"
    breaking = "delete node //note, replace value of node //item[@id = 'i2']/price with 'free'"
    with pytest.raises(relxml.QueryError, match=cause):
        shop.update(breaking)
    with pytest.raises(relxml.QueryError, match=cause), shop.transaction() as tx:
        tx.update(breaking)
    with pytest.raises(relxml.TransactionError, match=cause), shop.transaction() as tx:
        tx.update(breaking)
        tx.query("//price")
    with pytest.raises(relxml.QueryError, match="fails on .* of other"):
        shop.loads("<item><price>free</price></item>", "other")
    assert (shop.documents(), shop.dumps("shop"), items(shop)) == (["shop"], SHOP, ITEMS)
    assert shop.locks() == []


def test_a_transaction_shows_in_the_table_when_it_commits(shop):
    with shop.transaction() as tx:
        tx.update("delete node (//shelf)[1]")
        assert tx.query("count(//item)").one() == 1
        assert items(shop) == ITEMS
    assert items(shop) == ITEMS[2:]


def test_a_table_made_during_a_transaction_gets_its_writes(shop):
    with shop.transaction() as tx:
        tx.update("insert node <item id='i4'/> into /shop")
        assert tx.query("count(//item)").one() == 4
        shop.create_table("ids", "//@id", {"id": "."})
    assert sql(shop, "SELECT group_concat(id ORDER BY id) FROM ids") == [("i1,i2,i3,i4",)]


def test_load_all_and_a_path_within_a_folder(shop, tmp_path):
    shop.create_table("files", "collection('new')", {"name": "document-uri(.)", "n": "count(*/*)"})
    (tmp_path / "in" / "new").mkdir(parents=True)
    (tmp_path / "in" / "new" / "a.xml").write_text("<r><item id='a'/></r>")
    (tmp_path / "in" / "b.xml").write_text("<item id='b'/>")
    for _ in range(2):
        shop.load_all(tmp_path / "in", replace=True)
        assert [row[0] for row in items(shop)] == ["a", "b", "i1", "i2", "i3"]
        assert sql(shop, "SELECT name, n FROM files") == [("new/a.xml", 1)]


def test_a_backup_goes_on_by_itself(shop, tmp_path):
    shop.backup(tmp_path / "copy.db")
    with relxml.connect(tmp_path / "copy.db") as copy:
        copy.update("delete node //item[@id = 'i1']")
        assert (items(copy), items(shop)) == (ITEMS[1:], ITEMS)


def test_an_index_and_a_column_that_sql_adds_are_kept(shop):
    sql(shop, "CREATE UNIQUE INDEX by_id ON items (id); ALTER TABLE items ADD seen DEFAULT 0")
    sql(shop, "UPDATE items SET seen = 1")
    shop.update("replace value of node (//name)[1] with 'Chai'")
    assert sql(shop, "SELECT name, seen FROM items WHERE id = 'i1'") == [("Chai", 1)]
    with pytest.raises(relxml.StorageError, match="'items' cannot be written: UNIQUE constraint"):
        shop.update("insert node <item id='i1'/> into /shop")
    assert shop.check() == []


@pytest.mark.parametrize(
    "damage, problem",
    [
        ("DELETE FROM items WHERE id = 'i2'", "the table 'items' lacks the row of node"),
        ("UPDATE items SET price = 12.0 WHERE id = 'i2'", "has wrong values in the row of node"),
        ("INSERT INTO items (id) VALUES ('x')", "has rows that its path does not select: 1"),
        ("DROP TABLE items", "no such table: items"),
    ],
)
def test_check_finds_damage_and_making_the_table_again_mends_it(shop, damage, problem):
    sql(shop, damage)
    [found] = shop.check()
    assert problem in found
    [table] = shop.tables()
    shop.drop_table(table.name)
    shop.create_table(table.name, table.rows, table.columns)
    assert shop.check() == []


def test_a_kind_from_a_later_version_stops_writes_but_not_reads(shop):
    sql(shop, "INSERT INTO xml_derived VALUES (9, 'map', 'm', '{}')")
    with pytest.raises(relxml.StorageError, match="cannot keep current: upgrade"):
        shop.update("delete node //note")
    assert shop.query("count(//note)").one() == 1


def test_a_very_deep_document(db):
    db.loads("<a>" * 3000 + "<b/>" + "</a>" * 3000, "d")
    db.create_table("t", "//a//b", {"above": "count(ancestor::a)"})
    db.update("rename node /a/a as 'c', insert node <b/> into //b")
    assert sql(db, "SELECT above FROM t") == [(2999,), (2999,)]


@pytest.mark.skipif(not shutil.which("sqlite3"), reason="the sqlite3 shell is not installed")
def test_the_stock_shell_joins_a_table_and_checks_an_index(shop, tmp_path):
    shop.create_text_index("//name")
    shop.update("insert node <item id='i4'><name>Tea tin</name></item> into /shop")
    script = """
        PRAGMA integrity_check;
        INSERT INTO xml_text_2 (xml_text_2) VALUES ('integrity-check');
        SELECT id, level FROM items JOIN pre_size_level ON node = xml_node ORDER BY pre DESC LIMIT 2
    """
    printed = subprocess.check_output(["sqlite3", tmp_path / "shop.db", script], text=True)
    assert printed.split() == ["ok", "i4|2", "i3|3"]


def test_a_database_without_any_imports_nothing_for_them():
    program = """if True:
        import sys, relxml
        db = relxml.connect(":memory:")
        db.loads("<a/>", "d"), db.update("rename node /a as 'b'"), db.check(), db.drop("d")
        print([name for name in sys.modules if "derived" in name or "store.full_text" in name])
    """
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
