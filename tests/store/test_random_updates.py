"""Random updates on pages of 8 slots, where every boundary is met all the time, against lxml."""

import random

import pytest
from lxml import etree

import relxml
from tests.store.model import Statement, markup, random_document

AXES = [
    "child",
    "descendant",
    "descendant-or-self",
    "attribute",
    "self",
    "following-sibling",
    "following",
    "parent",
    "ancestor",
    "ancestor-or-self",
    "preceding-sibling",
    "preceding",
]
CONTEXTS = ["//node()", "//*", "//a", "//b", "//p:a", "//text()", "//comment()", "//@k", "//@*"]
TESTS = ["node()", "node()", "*", "a", "k", "p:*", "text()", "processing-instruction()"]
NAMESPACES = {"p": "urn:p"}
EVERY_NODE = "/descendant-or-self::node() | //@*"


def outline(tree):
    """All that a document says, whichever elements declare its namespaces."""
    return [
        (event, each.prefix, each.tag, each.items(), each.text, each.tail)
        if event in ("start", "end")
        else (event, etree.tostring(each))
        for event, each in etree.iterwalk(tree, ("start", "end", "comment", "pi"))
    ]


def parsed(xml):
    return etree.fromstring(xml.encode()).getroottree()


def lxml_key(found):
    if isinstance(found, str):
        return found.getparent(), found.attrname or ("tail" if found.is_tail else "text")
    return found


def lxml_numbers(tree):
    """The number of each node in document order, where the document itself is 0."""
    keys = []
    for event, each in etree.iterwalk(tree, ("start", "end", "comment", "pi")):
        if event != "end":
            keys.append(each)
        if event == "start":
            keys += [(each, name) for name in each.attrib] + [(each, "text")] * bool(each.text)
        elif each.tail:
            keys.append((each, "tail"))
    return {key: number for number, key in enumerate(keys, 1)}


class Trial:
    """One document between two others, with its model and the stored node of each model node."""

    def __init__(self, db, seed):
        self.db = db
        self.rng = random.Random(seed)
        self.model = random_document(self.rng, self.rng.choice([3, 20, 60]))
        db.loads("<first><b/></first>", "first")
        db.loads(markup(self.model), "d")
        db.loads("<last><b/></last>", "last")
        self.stored = {}
        self.ever_seen = set()
        self.verify()

    def update(self):
        statement = Statement(self.rng, self.model, self.rng.choice([1, 1, 2, 4, 12]))
        targets = {f"t{i}": self.stored[each.target] for i, each in enumerate(statement.primitives)}
        try:
            if targets:
                self.db.update(statement.text(), variables=targets)
        except relxml.QueryError as error:
            # The model does not know which default namespace is in scope.
            renames = [each.value for each in statement.primitives if each.action == "rename"]
            assert error.code == "XUDY0023"
            assert {"a", "b", "c"} & set(renames)
        else:
            statement.apply()
        self.verify()

    def verify(self):
        assert self.db.check() == []
        tree = parsed(markup(self.model))
        assert outline(parsed(self.db.dumps("d"))) == outline(tree)
        nodes = list(self.db.query(EVERY_NODE, doc="d"))
        stored = dict(zip(self.model.iter(), nodes, strict=True))
        for model, node in stored.items():
            assert (
                node == self.stored[model] if model in self.stored else node not in self.ever_seen
            )
        assert len(set(nodes)) == len(nodes)
        self.ever_seen.update(nodes)
        self.stored = stored
        self.verify_axes(tree, {node: number for number, node in enumerate(nodes)})

    def verify_axes(self, tree, numbers):
        theirs = lxml_numbers(tree)
        for axis in AXES:
            # libxml2 leaves an element's children out of what follows its attributes.
            context = self.rng.choice(CONTEXTS[:-2] if axis == "following" else CONTEXTS)
            if self.rng.random() < 0.4:
                context = f"({context})[{self.rng.choice(['1', '2', '5', 'last()'])}]"
            predicate = self.rng.choice(["", "", "", "[1]", "[2]", "[last()]", "[. = 'x']"])
            path = f"{context}/{axis}::{self.rng.choice(TESTS)}{predicate}"
            found = tree.xpath(path, namespaces=NAMESPACES)
            expected = sorted(theirs[lxml_key(each)] for each in found)
            for optimize in (True, False):
                result = self.db.query(path, doc="d", namespaces=NAMESPACES, optimize=optimize)
                # lxml has no way to give the document node.
                assert [numbers[node] for node in result if numbers[node]] == expected, path


@pytest.mark.parametrize("seed", range(12))
def test_random_updates_agree_with_lxml(seed):
    with relxml.connect(":memory:", page_slots=8 if seed % 6 else 64) as db:
        trial = Trial(db, seed)
        for step in range(1, 16):
            trial.update()
            if step == 10:
                db.vacuum()
                trial.verify()
        assert db.query("/*/b", doc="first").serialize() == "<b/>"
        assert db.query("/*/b", doc="last").serialize() == "<b/>"
        db.drop("d")
        assert db.check() == []
