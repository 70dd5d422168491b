"""Updates in loops are gathered in bulk, with the outcome that they have one by one."""

import random
import re

import pytest

import relxml
from tests.store.model import markup, random_document

TARGETS = ["//*/*", "//b", "//*/text()", "//*/node()", "//@*", "//@k", "//*/comment()", "//*[*]"]
SOURCES = [
    "<n/>",
    "<n k='{name($t)}'>{$t/text()}<p:m/></n>",
    "<n xmlns='urn:default'>{$t/*[1]}</n>",
    "'text'",
    "$i",
    "()",
    "$t/node()",
    "$t/*[1]",
    "$t/text()",
    "$t/@*",
    "(//c)[1]",
    "($i, $t/*, $i, 'x')",
    "(<n/>, <m>{$i}</m>)",
    "if ($i mod 2) then <n/> else ()",
    "attribute { 'n' || $i } { $i }",
    "comment { $i }",
    "1 to 2",
]
NAMES = ["'n'", "'n' || $i", "'p:n'", "QName('urn:default', 'n')", "QName('urn:r', 'r:n')", "$t/@k"]
PROLOGS = ["", "", "", "declare copy-namespaces no-preserve, no-inherit;"]


def random_update(rng):
    source = f"({rng.choice(SOURCES)})"
    place = rng.choice(["into", "as first into", "as last into", "before", "after"])
    target = rng.choice(["$t", "$t", "$t", "$t/..", "(//*)[2]"])
    return rng.choice(
        [
            f"insert nodes {source} {place} {target}",
            f"insert nodes {source} {place} {target}",
            f"delete nodes {rng.choice(['$t', '$t/node()', '$t/..[..]', '$t/@*'])}",
            f"replace node $t with {source}",
            f"replace value of node $t with {source}",
            f"rename node $t as {rng.choice(NAMES)}",
        ]
    )


def outcome(db, xml, statement, optimize):
    db.loads(xml, "d", replace=True)
    try:
        db.update(statement, namespaces={"p": "urn:p"}, optimize=optimize)
    except relxml.QueryError as error:
        return error.code, error.column
    assert db.check() == []
    return db.query("/").serialize()


@pytest.mark.parametrize("seed", range(6))
def test_bulk_equals_the_reference(db, seed):
    rng = random.Random(seed)
    for _ in range(20):
        xml = markup(random_document(rng, 30))
        if seed % 2:
            xml = without_namespaces(xml)
        updates = ", ".join(random_update(rng) for _ in range(rng.choice([1, 1, 2])))
        statement = (
            f"{rng.choice(PROLOGS)} for $t at $i in {rng.choice(TARGETS)} return ({updates})"
        )
        assert outcome(db, xml, statement, True) == outcome(db, xml, statement, False), statement


def without_namespaces(xml):
    return re.sub(r' xmlns(:.)?="[^"]*"', "", xml).replace(":", "")


@pytest.mark.parametrize("root", ["<r>", "<r xmlns='u' xmlns:p='v'>"])
@pytest.mark.parametrize(
    "update",
    [
        "insert node <n>{$t/*/text()}</n> into $t",
        "insert nodes ($i, <n/>) before $t/*",
        "insert node $t/* after $t/*",
        "replace node $t with $t/*",
        "replace value of node $t/@k with $t/@k + 1",
        "rename node $t as QName(namespace-uri(/*), 'f')",
        "delete nodes $t/*",
    ],
)
def test_the_statements_do_not_grow_with_the_targets(root, update):
    counts = []
    for size in (30, 120):
        with relxml.connect(":memory:") as db:
            db.loads(root + "<e k='1'><v>x</v> </e>" * size + "</r>", "d")
            statements = []
            db._file.tracer = statements.append
            db.update(f"for $t at $i in /*/* return {update}")
            counts.append(len(statements))
    assert counts[1] <= counts[0] + 10
