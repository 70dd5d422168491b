"""What waits for what. Each pair is tried in both orders, because a conflict has no direction."""

from contextlib import nullcontext

import pytest

import relxml
from tests.txn.shop import LILY, ROSE, TULIP, new_flower, set_price

WAITS, GOES_ON = True, False
CHEAP = "//flower[price < 400]"
ADD_SCENT = f"insert node <scent>sweet</scent> into {ROSE}"

ROSE_TO_350 = [
    (CHEAP, WAITS),
    ("sum(//price)", WAITS),
    (set_price(ROSE, 1), WAITS),
    (f"delete node {ROSE}", WAITS),
    ("//flower[price > 600]", GOES_ON),
    (f"{ROSE}/color", GOES_ON),
    ("count(//flower)", GOES_ON),
    ("count(//price)", GOES_ON),
    (set_price(TULIP, 1), GOES_ON),
    (ROSE, WAITS),
    ("/", WAITS),
    ("string(/shop)", WAITS),
    ("string(//note)", GOES_ON),
    ("//flower[price = 500]/name", WAITS),
    ("//flower[600 < price]/name", GOES_ON),
    ("//flower[400 > price]/name", WAITS),
    ("//flower[price/text() > 600]", GOES_ON),
    ("//price[. > 600]/..", GOES_ON),
    ("//flower[price > 600 or price < 100]", GOES_ON),
    ("//flower[price > 600 or price < 400]", WAITS),
    ("//flower[price = (700, 300)]", GOES_ON),
    ("//flower[price + 0 > 600]/name", WAITS),
    ('//flower[price eq "700"]', GOES_ON),
    ("//price > 600", GOES_ON),
    ("for $f in //flower where $f/price > 600 return $f", GOES_ON),
    ("for $f in //flower where $f/price < 400 return $f/name", WAITS),
    ("for $f in //flower let $n := $f/name where $f/price > 600 return ($n, $f)", GOES_ON),
    ("for $f in //flower order by $f/price return $f/name", WAITS),
    ("for $f in //flower group by $p := $f/price return count($f)", WAITS),
    ("let $limit := 300 * 2 return //flower[price > $limit]", GOES_ON),
    ('for $id in ("t", "l") return //flower[@id = $id]/price', GOES_ON),
    ('for $id in ("t", "r") return //flower[@id = $id]/price', WAITS),
    ("//flower[2]/price", GOES_ON),
    ("//flower[1]/price", WAITS),
    ("//flower/name", GOES_ON),
    ("//flower/*/name()", GOES_ON),
    ("//flower/*/string()", WAITS),
    ('//name[. = "Rose"]/following-sibling::price', WAITS),
    ('//name[. = "Tulip"]/following-sibling::price', GOES_ON),
    ('//name[. = "Rose"]/ancestor::flower/color', GOES_ON),
    ('//name[. = "Rose"]/ancestor::*[1]', WAITS),
    ('//name[. = "Tulip"]/preceding::price', WAITS),
    ('//name[. = "Tulip"]/preceding::color', GOES_ON),
    ('doc("shop")//flower[price > 600]', GOES_ON),
    ("collection()//price", WAITS),
    (f"root({TULIP})//color", GOES_ON),
    (f"root({TULIP})//price", WAITS),
    (f"<a>{{{ROSE}}}</a>/flower/color", WAITS),
    (f"declare function local:f($f) {{ $f/color }}; local:f({ROSE})", GOES_ON),
    (f"declare function local:f($c) {{ $c/../price }}; local:f({ROSE}/color)", WAITS),
    (f"declare variable $f := {ROSE}; $f/color", GOES_ON),
    (f"declare variable $f := {ROSE}; $f/price", WAITS),
    (f"for-each({ROSE}/color, function($c) {{ number($c/../price) }})", WAITS),
    (f'map {{ "c": {ROSE}/color }}?c/../price', WAITS),
    (f"sort({TULIP}/name, (), root#1)", WAITS),
    ("try { xs:date(//flower[1]/price) } catch * { 0 }", WAITS),
    ("typeswitch (//flower[1]) case $f as element() return $f/price default return 0", WAITS),
    ("for tumbling window $w in //flower start when true() return $w/price", WAITS),
    ("copy $c := //flower[1] modify delete node $c/name return count($c/*)", WAITS),
    (f'rename node {ROSE} as "plant"', WAITS),
    ('rename node //flowers as "plants"', WAITS),
    (f"replace node {ROSE}/price with <price/>", WAITS),
    (ADD_SCENT, GOES_ON),
    (f"delete node {LILY}", GOES_ON),
]

PAIRS = [
    *[(set_price(ROSE, 350), other, waits) for other, waits in ROSE_TO_350],
    (CHEAP, new_flower(100), WAITS),
    (CHEAP, new_flower(900), GOES_ON),
    (CHEAP, new_flower("free"), WAITS),
    (CHEAP, f"delete node {TULIP}", GOES_ON),
    (CHEAP, f"delete node {LILY}", WAITS),
    (CHEAP, f"replace value of node {TULIP}/price/text() with 800", GOES_ON),
    (CHEAP, f'insert node "0" into {TULIP}/price', WAITS),
    (CHEAP, f'insert node attribute unit {{"kr"}} into {TULIP}/price', GOES_ON),
    (CHEAP, f'insert node attribute unit {{"kr"}} into {LILY}/price', WAITS),
    ("for $f in //flower where $f/price < 400 return $f", new_flower(900), GOES_ON),
    ("for $f in //flower where $f/price < 400 return $f", new_flower(100), WAITS),
    ("count(//scent)", ADD_SCENT, WAITS),
    ("count(//scent)", f'rename node {ROSE}/color as "scent"', WAITS),
    ("count(//scent)", f'rename node {ROSE}/color as "hue"', GOES_ON),
    ("count(//scent)", new_flower(100), GOES_ON),
    ("count(/shop/plants/flower)", 'rename node //flowers as "plants"', WAITS),
    ("count(//@id)", f"delete node {ROSE}/@id", WAITS),
    ("count(//@id)", f'replace value of node {ROSE}/@id with "x"', GOES_ON),
    ('//flower[@id eq "t"]', f'replace value of node {ROSE}/@id with "x"', GOES_ON),
    ('//flower[@id eq "t"]', f'replace value of node {ROSE}/@id with "t"', WAITS),
    ("count(//note/text())", "delete node //note/b", WAITS),
    ("count(//comment())", "insert node <!--x--> into //staff", WAITS),
    (new_flower(100), new_flower(200), GOES_ON),
    ('insert node "a" into //note', 'insert node "b" into //note', GOES_ON),
    (f"delete node {ROSE}", f"delete node {TULIP}", GOES_ON),
    (f"delete node {ROSE}", f"delete node {ROSE}", WAITS),
    ("delete node //flowers", ADD_SCENT, WAITS),
    ("delete node //staff", "insert node <a/> before //staff", WAITS),
    ("insert node attribute k {1} into //staff", "insert node attribute k {2} into //staff", WAITS),
    (
        "insert node attribute k {1} into //staff",
        "insert node attribute j {2} into //staff",
        GOES_ON,
    ),
    (f"lang('en', {ROSE})", 'insert node attribute xml:lang {"en"} into /shop', WAITS),
    (f"path({TULIP})", "insert node <flower/> as first into //flowers", WAITS),
    ('id("x")', 'insert node attribute xml:id {"x"} into //staff', WAITS),
    (
        f"in-scope-prefixes({ROSE})",
        'insert node attribute {QName("urn:p", "p:k")} {1} into /shop',
        WAITS,
    ),
]


def waits(db, first, second, **options):
    holder, other = db.transaction(timeout=0), db.transaction(timeout=0)
    try:
        holder.execute(first, **options)
        try:
            other.execute(second, **options)
        except relxml.LockTimeout:
            return True
        return False
    finally:
        holder.rollback()
        other.rollback()


@pytest.mark.parametrize(("first", "second", "expected"), PAIRS)
def test_pair(shop, first, second, expected):
    assert waits(shop, first, second) == expected
    assert waits(shop, second, first) == expected


@pytest.mark.parametrize(("limit", "expected"), [(600, GOES_ON), (400, WAITS), (True, WAITS)])
def test_a_variable_narrows_a_lock(shop, limit, expected):
    query = "try { //flower[price > $limit] } catch * { () }"
    assert waits(shop, set_price(ROSE, 350), query, variables={"limit": limit}) == expected


@pytest.mark.parametrize(
    ("write", "query", "expected"),
    [
        (set_price(ROSE, 1), "$node/price", WAITS),
        (set_price(ROSE, 1), "$node/color", GOES_ON),
        (set_price(TULIP, 1), "$node", GOES_ON),
        (set_price(TULIP, 1), "$node/following-sibling::*", WAITS),
        ("delete node //flowers", "name($node)", WAITS),
        ('rename node /shop as "store"', "$node/ancestor::*/name()", WAITS),
        (set_price(ROSE, 1), "data($array)", WAITS),
    ],
)
def test_a_node_from_the_caller_is_locked(shop, write, query, expected):
    rose = shop.query(ROSE).one()
    variables = {"node": rose, "array": {"k": rose}} if "array" in query else {"node": rose}
    query = query.replace("$array", "$array?*")
    assert waits(shop, write, query, variables=variables) == expected


def test_a_failed_statement_keeps_what_it_learned(shop):
    with shop.transaction() as failed, shop.transaction(timeout=0) as other:
        with pytest.raises(relxml.QueryError, match="XUDY0021"):
            failed.update(f"insert node attribute id {{1}} into {ROSE}")
        with pytest.raises(relxml.LockTimeout):
            other.update(f"delete node {ROSE}/@id")


def test_another_collation_is_not_judged_by_code_points(shop):
    collation = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive"
    query = f'declare default collation "{collation}"; count(//flower[name = "IRIS"])'
    assert waits(shop, query, new_flower(1))


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("//row[@n >= 0]/a", "replace value of node //row[1]/a with 1", WAITS),
        ("//row[@n >= 0]/a", "replace value of node //row[1]/b with 1", GOES_ON),
        ("for $a in //a return replace value of node $a with 1", "//row[@n = 7]/a", WAITS),
        ("for $a in //a return replace value of node $a with 1", "//staff", GOES_ON),
        ("delete node //rows", "//row[@n = 1100]/b", WAITS),
        ("delete node //rows", "/top/staff", GOES_ON),
    ],
)
def test_large_sets_take_wider_locks(db, first, second, expected):
    rows = "".join(f'<row n="{n}"><a>x</a><b>y</b></row>' for n in range(1200))
    db.loads(f"<top><rows>{rows}</rows><staff/></top>", "rows")
    second = second.replace("//staff", "/top/staff")
    assert waits(db, first, second) == expected


def test_writes_in_a_deep_document_are_seen(db):
    db.loads("<a>" * 200 + "<leaf>1</leaf>" + "</a>" * 200, "deep")
    assert waits(db, "replace value of node //leaf with 2", "//a[leaf = 2]/name()")
    assert waits(db, "replace value of node //leaf with 2", "delete node //leaf/..")


DOCUMENT_CHANGES = {
    "load": lambda db: db.loads("<new/>", "new"),
    "replace": lambda db: db.loads("<shop/>", "shop", replace=True),
    "drop": lambda db: db.drop("shop"),
}


@pytest.mark.parametrize(
    ("statement", "change", "expected"),
    [
        ('doc("shop")//staff', "load", GOES_ON),
        ('doc("shop")//staff', "replace", WAITS),
        ('doc("shop")//staff', "drop", WAITS),
        ('insert node <a/> into doc("shop")//staff', "drop", WAITS),
        ('doc-available("new")', "load", WAITS),
        ('try { collection("new") } catch * { () }', "load", WAITS),
        ('try { collection("old") } catch * { () }', "load", GOES_ON),
        ("count(//staff)", "load", WAITS),
        ("1 + 1", "drop", GOES_ON),
    ],
)
def test_loading_and_dropping_take_locks(shop_path, statement, change, expected):
    with relxml.connect(shop_path, timeout=0) as db, db.transaction() as tx:
        tx.execute(statement)
        if expected:
            with pytest.raises(relxml.LockTimeout):
                DOCUMENT_CHANGES[change](db)
            assert db.documents() == ["shop"]
        else:
            DOCUMENT_CHANGES[change](db)
            assert db.documents() != ["shop"]


def test_the_doc_option_keeps_locks_to_one_document(shop):
    shop.loads(shop.dumps("shop"), "twin")
    with shop.transaction() as writer, shop.transaction(timeout=0) as reader:
        writer.update(set_price(ROSE, 1), doc="shop")
        assert reader.query("sum(//price)", doc="twin").one() == 1500


def test_a_plain_update_waits_and_a_plain_query_does_not(shop_path):
    with relxml.connect(shop_path, timeout=0) as db, db.transaction() as tx:
        tx.update(set_price(ROSE, 350))
        assert db.query("sum(//price)").one() == 1500
        db.update(set_price(TULIP, 701))
        with pytest.raises(relxml.LockTimeout):
            db.update(set_price(ROSE, 1))
        assert tx.query("sum(//price)").one() == 1351


@pytest.mark.parametrize(
    ("statement", "change", "expected"),
    [
        (set_price(ROSE, 1), lambda db: db.create_table("f", "//flower", {"p": "price"}), GOES_ON),
        (set_price(ROSE, 1), lambda db: db.create_text_index("//color"), GOES_ON),
        ('ft:search("rose")', lambda db: db.create_text_index("//color"), WAITS),
        ('ft:search("iris")', lambda db: db.update(new_flower(1)), WAITS),
        ("count(//staff)", lambda db: db.vacuum(), WAITS),
    ],
)
def test_indexes_and_vacuums_take_locks(shop_path, statement, change, expected):
    with relxml.connect(shop_path, timeout=0) as db:
        db.create_text_index("//name")
        with db.transaction() as tx:
            tx.execute(statement)
            with pytest.raises(relxml.LockTimeout) if expected else nullcontext():
                change(db)
        assert db.check() == []


def test_a_search_sees_own_writes(shop):
    shop.create_text_index("//name")
    with shop.transaction() as tx:
        tx.update(new_flower(1))
        assert [node.text for node in tx.query('ft:search("iris")')] == ["Iris"]
        assert not shop.query('ft:search("iris")')


def test_explain_shows_locks_and_takes_none(shop):
    text = shop.explain(f"delete node {CHEAP}/color")
    assert "reads collection()//flower/price[. < 400.0]" in text
    assert 'adds or removes doc("shop")/shop/flowers/flower/color' in text
    assert (shop.locks(), shop.query("count(//color)").one()) == ([], 3)
