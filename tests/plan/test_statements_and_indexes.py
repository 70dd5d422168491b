"""Which index a query uses, and that its number of SQL statements does not grow with the data."""

import pytest

import relxml


def shop(people):
    persons = "".join(
        f'<person id="p{n}"><name>Name {n}</name><age>{n % 90}</age>'
        f"<note>a <b>bold</b> note</note></person>"
        for n in range(people)
    )
    sales = "".join(
        f'<sale buyer="p{n * 7 % people}"><price>{n % 50}.5</price><price>1</price></sale>'
        for n in range(people)
    )
    return f"<shop><people>{persons}</people><sales>{sales}</sales></shop>"


@pytest.fixture(scope="module")
def shops():
    with relxml.connect(":memory:") as small, relxml.connect(":memory:") as large:
        small.loads(shop(20), "shop")
        large.loads(shop(300), "shop")
        yield small, large


def statements(db, text):
    """The answer, and the SQL behind it without the two statements that find the document."""
    run = []
    db._file.tracer = run.append
    try:
        return db.query(f"<r>{{{text}}}</r>").serialize(), run[2:]
    finally:
        db._file.tracer = None


@pytest.mark.parametrize(
    ("text", "most"),
    [
        ("count(/shop/people/person/name)", 1),
        ("count(//(name | price))", 1),
        ("exists(//price)", 1),
        ("(//person)[last()]/name", 5),
        ("//person[@id = 'p7']/name/text()", 7),
        ("for $p in //person where $p/@id eq 'p7' return $p/name/text()", 6),
        ("for $s in //sale return <p>{$s/price[1]/text()}</p>", 6),
        ("for $p in //person order by $p/name descending return string($p/note)", 12),
        ("for $p in //person return count(//sale[@buyer = $p/@id])", 14),
        ("for $p in //person return count(for $s in //sale where $s/price > $p/age return $s)", 12),
        ("for $p in //person group by $age := $p/age return count($p)", 6),
        ("//age/preceding-sibling::*[1]", 10),
        ("count(//b/ancestor::person)", 12),
    ],
)
def test_the_number_of_statements_is_fixed(shops, text, most):
    (answer, few), (_, many) = (statements(db, text) for db in shops)
    assert max(len(few), len(many)) <= most
    assert answer == shops[0].query(f"<r>{{{text}}}</r>", optimize=False).serialize()


@pytest.mark.parametrize(
    "text",
    [
        "//person[@id = 'p7']",
        "//person[@id = ('p7', 'p8')]",
        "//person[name/text() = 'Name 7']",
        "//name[. = 'Name 7']",
        "//person[age >= 19]",
        "//sale[price = 3.5]",
        "//name[../@id = 'p7']",
        "let $all := //person return $all[@id = 'p7']",
        "for $p in //person let $id := $p/@id where $id = 'p7' return $p",
        "declare function local:find($all, $id) { $all[@id = $id] }; local:find(//person, 'p7')",
    ],
)
def test_the_value_index_is_used(shops, text):
    db = shops[0]
    assert "INDEX slot_value (name=? AND <expr>" in db.explain(text)
    assert "slot_value" not in db.explain(text, optimize=False)
    assert list(db.query(text)) == list(db.query(text, optimize=False)) != []


@pytest.mark.parametrize(
    "axis",
    ["child", "descendant", "following", "preceding", "following-sibling", "preceding-sibling"],
)
@pytest.mark.parametrize("optimize", [True, False])
def test_an_axis_is_a_range_query_on_the_name_index(shops, axis, optimize):
    plan = shops[0].explain(f"//person/{axis}::person | //person/{axis}::name", optimize=optimize)
    assert "COVERING INDEX slot_name (name=? AND level=? AND rowid>? AND rowid<?)" in plan.replace(
        "rid", "rowid"
    )
    assert "SCAN s" not in plan


def test_the_index_finds_mixed_content_and_long_values(db):
    long = "same beginning, {} and the same end"
    db.loads(f"<r><a>x<b>y</b></a><a>xy</a><a>{long.format(1)}</a><a>{long.format(2)}</a></r>", "r")
    assert db.query("count(//a[. = 'xy'])").one() == 2
    assert db.query("count(//a[. = $text])", variables={"text": long.format(2)}).one() == 1


def test_the_index_does_not_hide_a_value_that_is_not_a_number(db):
    db.loads("<r><a>1</a><a>1e1</a><a> 10 </a><a>INF</a><b>1</b><b>one</b></r>", "r")
    assert db.query("count(//a[. >= 10])").one() == 3
    with pytest.raises(relxml.QueryError, match="FORG0001"):
        db.query("//b[. = 1]")


def test_an_error_that_the_reference_never_meets_is_not_raised(db):
    db.loads("<r>" + "<a>1</a>" * 20 + "<a>one</a></r>", "r")
    assert db.query("some $a in //a satisfies $a = 1").one() is True


def test_explain_changes_nothing(db):
    db.loads("<r><a/></r>", "r")
    assert "delete" in db.explain("delete node //a")
    assert db.dumps("r") == "<r><a/></r>"


@pytest.mark.parametrize(
    "value", [" short", "\n  a long line of running prose", "not padded, but long"]
)
def test_values_that_share_a_key_are_told_apart(value):
    values = [value, f"{value} ", f" {value}", value.upper(), f"{value} and more"]
    with relxml.connect(":memory:") as db:
        db.loads(f"<r>{''.join(f'<p><v>{text}</v></p>' for text in values * 100)}</r>", "r")
        for text in values:
            assert db.query("count(//p[v = $text])", variables={"text": text}).one() == 100
