"""After random updates, commits, rollbacks, loads and drops, all that is derived is as if fresh."""

import random
from collections import Counter
from contextlib import suppress

import pytest

import relxml
from tests.derived.sql_reader import sql

NAMESPACES = {"p": "urn:p"}
WORDS = ["x", "y", " x ", "é y", "1", ""]
ELEMENT_PATHS = [
    "//a",
    "//*",
    "/*",
    "/r/*/b",
    "//a//b",
    "//a/*/c",
    "//(a|b)/c | //p:a",
    "//b[@k]",
    "//*[. = 'x']",
    "//a[b]/c",
    "//*[@k = 'x']//a[not(c)]",
    "//*[.//c]/b",
    "//b[1]",
    "//*[last()]/a",
    "//*[@k][2]",
    "(//a)[../@m]",
    "//a[following-sibling::b]",
    "doc('one')//c",
    "collection('f')/r/descendant::a",
]
OTHER_PATHS = ["/", "//@k", "//a/@*", "//b//@m[. = 'y']", "//comment()", "/r//@*[1]"]
COLUMNS = [
    ".",
    "name()",
    "@k",
    "@*",
    "b",
    "a/b/@k",
    "count(*)",
    "count(node())",
    "count(.//c)",
    "count(.//@m)",
    "text()",
    "(.//text())[last()]",
    "*[1]/name()",
    "comment()",
    "exists(*[@m = 'x'])",
    "name(..)",
    "string(..)",
    "../@k",
    "../../c",
    "ancestor::a/@m",
    "ancestor-or-self::*[@k][1]/name()",
    "preceding-sibling::*[1]/name()",
    "count(following-sibling::node())",
    "text()/following-sibling::*[1]/@k",
    ".//c/../@k",
    "@k/../b",
    "descendant-or-self::b/ancestor::*[2]/count(a)",
    "document-uri(/)",
    "lang('x')",
    "serialize(self::*)",
    "sort(self::*/in-scope-prefixes(.))",
    "for $e in * where $e/@k order by string($e) return name($e/..) || count($e/*)",
    "for $e in * group by $n := name($e) order by $n return count($e/b)",
    "some $e in a satisfies $e/@k = ../@k",
    "if (a) then head(a)/@m else (b | c)[last()]",
    "typeswitch (*[1]) case $e as element(a) return $e/../../@k default return 0",
    "for tumbling window $w in * start $s when $s/../../@m return count($w)",
    "map { 'up': .. }?up/../@k",
    "try { error((), '', .) } catch * { $err:value/../@k }",
]


def element(chance, depth):
    name = chance.choice(["a", "a", "b", "b", "c", "p:a"])
    head = ' xmlns:p="urn:p"' * (name == "p:a")
    for attribute in ("k", "m"):
        head += f' {attribute}="{chance.choice("xy")}"' * (chance.random() < 0.35)
    parts = (
        chance.choice([*WORDS, "<!--x-->"]) if chance.random() < 0.4 else element(chance, depth - 1)
        for _ in range(chance.randint(0, depth))
    )
    return f"<{name}{head}>{''.join(parts)}</{name}>"


def document(chance):
    return f"<r>{''.join(element(chance, 4) for _ in range(3))}</r>"


def primitive(chance):
    word = f"'{chance.choice(WORDS)}'"
    content = chance.choice([element(chance, 2), element(chance, 3), word])
    name = chance.choice(["k", "m", "p:k", "xml:lang"])
    attribute = f"attribute {name} {{ '{chance.choice('xy')}' }}"
    targets, action = chance.choice(
        [
            ("/*//node()", "delete node $t"),
            ("/*//node()", f"insert node {content} {chance.choice(['before', 'after'])} $t"),
            ("/*//node()", f"replace node $t with {content}"),
            ("/*//node()", f"replace value of node $t with {word}"),
            ("//*", f"insert node {content} as {chance.choice(['first', 'last'])} into $t"),
            ("//*", f"rename node $t as '{chance.choice(['a', 'b', 'c', 'r', 'p:a'])}'"),
            ("//*", f"insert node {attribute} into $t"),
            ("//@*", "delete node $t"),
            ("//@*", f"replace node $t with {attribute}"),
            ("//@*", f"replace value of node $t with {word}"),
            ("//@*", f"rename node $t as '{name}'"),
        ]
    )
    chosen = f"({targets})[position() = {chance.randrange(999)} mod last() + 1]"
    return f"for $t in {chosen} return {action}"


def update(chance, target):
    text = ", ".join(primitive(chance) for _ in range(chance.choice([1, 1, 1, 2, 5])))
    try:
        target.update(text, doc=chance.choice(["one", "f/two"]), namespaces=NAMESPACES)
    except relxml.QueryError as error:
        assert error.code.startswith("XUDY"), text  # Two primitives may conflict.


def create(db, tables):
    for name, (path, columns) in tables.items():
        numbered = {f"c{n}": text for n, text in enumerate(columns)}
        db.create_table(name, path, numbered, namespaces=NAMESPACES)


def assert_search_is_right(target, path):
    """Against the same search written without an index."""
    found = target.query("ft:search('X')")
    has_word = "[matches(., '(^| )x( |$)')]"
    expected = target.query(f"({path}){has_word}", namespaces=NAMESPACES, optimize=False)
    assert Counter(found) == Counter(expected)


@pytest.mark.parametrize("seed", range(12))
def test_tables_and_indexes_equal_fresh_ones(seed):
    chance = random.Random(seed)
    paths = chance.sample(ELEMENT_PATHS, 5) + chance.sample(OTHER_PATHS, 1)
    # With few columns in a table, one that fails to notice a change is not covered by another.
    tables = {f"t{n}": (p, chance.sample(COLUMNS, 1 + n % 2)) for n, p in enumerate(paths * 2)}
    with relxml.connect(":memory:", page_slots=8) as db:
        db.loads(document(chance), "one")
        create(db, tables)
        db.create_text_index(paths[0], namespaces=NAMESPACES)
        db.loads(document(chance), "f/two")
        for step in range(16):
            if step % 4 == 3:
                with suppress(InterruptedError), db.transaction() as tx:
                    for _ in range(3):
                        update(chance, tx)
                    assert_search_is_right(tx, paths[0])
                    if chance.random() < 0.5:
                        raise InterruptedError
            elif step == 9:
                db.loads(document(chance), "one", replace=True)
            elif step == 5:
                db.vacuum()
            else:
                update(chance, db)
            assert db.check() == [], tables
        assert_search_is_right(db, paths[0])
        create(db, {f"fresh_{name}": table for name, table in tables.items()})
        for name in tables:
            assert sql(db, f"SELECT * FROM {name}") == sql(db, f"SELECT * FROM fresh_{name}")
        db.drop("one")
        db.drop("f/two")
        assert [sql(db, f"SELECT * FROM {name}") for name in tables] == [[]] * len(tables)
        assert db.check() == []
