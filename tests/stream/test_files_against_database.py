"""Random statements on random documents mean the same on a file as in a database.

Set RELXML_FUZZ_ROUNDS for a long run.
"""

import os
import random
import re

import pytest
from lxml import etree

import relxml

ROUNDS = int(os.environ.get("RELXML_FUZZ_ROUNDS", "40"))
SMALL_BUFFERS = {
    "stream.spool.IN_MEMORY": 1,
    "stream.spool.BATCH": 1,
    "stream.spans._BUFFERED_ROWS": 2,
    "stream.splicer._COMPARED_BYTES": 16,
    "xmlio.encoding._HEAD_SIZE": 64,
    "xmlio.feeder.BLOCK_SIZE": 32,
    "xmlio.source.BLOCK_SIZE": 32,
}
PROLOGS = [
    "<?xml version='1.0' encoding='ISO-8859-1'?>",
    "",
    "<?xml version='1.0'?>\r\n<!--top-->\n",
    "<!DOCTYPE r [<!ELEMENT r ANY><!ELEMENT a (b)><!ELEMENT b EMPTY><!ELEMENT c (a|c)*>]>",
    "<!DOCTYPE r [<!ENTITY m 'u<b>&n;</b>v'><!ENTITY n '<c/>w'>]>",
]
# A later statement may see the defaults on an inserted element in a file, but not in a database.
WITH_DEFAULTS = "<!DOCTYPE r [<!ATTLIST b z CDATA 'default'>]>"
CODECS = ["utf-8", "utf-8", "utf-8-sig", "utf-16"]
TEXTS = ["x", " ", "\r\n", "&#120;", "<![CDATA[<a>]]>", "é&amp;", "]", "<!--<a>-->", "<?p  d?>"]
ATTRIBUTES = [
    "",
    "",
    " k='x'",
    '\n k = "&#62;>"',
    " xmlns:p='urn:u' p:j='1'",
    " xmlns='urn:u'",
    " xmlns=''",
]
AXES = [
    *("", "", "", "descendant::", "descendant-or-self::", "self::", "parent::", "ancestor::"),
    *("ancestor-or-self::", "following-sibling::", "preceding-sibling::", "following::"),
    "preceding::",
]
TESTS = ["a", "b", "c", "*:a", "*:b", "*", "node()", "text()", "comment()"]
PREDICATES = [
    "1",
    "last()",
    "2",
    "@k",
    ". = 'x'",
    "b",
    "not(*)",
    "text()",
    "has-children()",
    "../c",
]
CONTENT = [
    "<n/>",
    "'>€]]'",
    "(<b>x</b>, 'y', <!--z-->)",
    "<a xmlns='urn:u'><b/></a>",
    "(//c)[1]",
    "()",
]
UPDATES = [
    "delete node $t",
    "replace node $t with {content}",
    "replace value of node $t with 'vé'",
    "replace value of node $t with ''",
    "rename node $t as 'c'",
    "rename node $t as QName('urn:u', 'a')",
    "rename node $t as QName('urn:w', 'q:a')",
    "insert node attribute m {{1}} into $t",
    "replace node $t with attribute m {{1}}",
    *(
        f"insert node {{content}} {place} $t"
        for place in ("into", "as first into", "as last into", "before", "after")
    ),
]
QUERIES = [
    "{0}",
    "count({0})",
    "{0} ! path()",
    "{0} ! string-length()",
    "({0} except {1}) ! name()",
    "outermost({0} | {1}) ! count(*)",
    "for $x in {0} group by $k := name($x) order by $k return count($x/b)",
    "for tumbling window $w in {0} start $s next $n when $n/@k return count($w/a | $s/c)",
    "array:size([{0}]), [{0}]?1/b",
    "for-each({0}, function($x) {{ count($x/../*) }})",
    "let $f := root#1 return {0} ! count($f(.)//b)",
    "declare function local:f($x) {{ $x/(b, a ! local:f(.)) }}; count(local:f({0}))",
    "try {{ error(xs:QName('e'), '', {0}) }} catch * {{ count($err:value/../c) }}",
]


class Document:
    """Random XML in an untidy hand. Element `n` stands at `spans[n]`."""

    def __init__(self, generator, defaults=True):
        self.generator = generator
        self.text = generator.choice(PROLOGS + [WITH_DEFAULTS] * defaults)
        self.texts = TEXTS + ["&m;"] * ("ENTITY" in self.text)
        self.codec = "latin-1" if "8859" in self.text else generator.choice(CODECS)
        self.spans = {}
        self.add_element("r", 4)
        self.text += generator.choice(["", "\n", "\n<?end?>"])

    def add_element(self, name, depth):
        choose = self.generator.choice
        number = len(self.spans)
        self.spans[number] = start = len(self.text)
        self.text += f"<{name} n='{number}'{choose(ATTRIBUTES)}{choose(['', ' '])}"
        children = choose([0, 2, 4, 6]) if 0 < depth < 4 else depth * 2
        self.text += ">" if children else choose(["/>", f"></{name}>"])
        for _ in range(children):
            if choose([True, False]):
                self.add_element(choose("abc"), depth - 1)
            else:
                self.text += choose(self.texts)
        self.text += f"</{name}{choose(['', ' '])}>" if children else ""
        self.spans[number] = (start, len(self.text))

    def outside(self, numbers):
        """A pattern for this text with anything in place of the elements `numbers`."""
        pieces, position = [], 0
        for start, end in sorted(self.spans[number] for number in numbers):
            if start >= position:
                pieces.append(self.text[position:start])
                position = end
        middle = "".join(f"(?>.*?{re.escape(piece)})" for piece in pieces[1:])
        first = re.escape(pieces[0]) + middle + ".*" if pieces else ""
        return re.compile(first + re.escape(self.text[position:]), re.DOTALL)


def random_path(generator):
    choose = generator.choice
    path = choose(["/*/", "//", "/*//"]) + choose(
        [*TESTS, "(a | b/c)", "(b/.., @k)", "(a, c)[last()]"]
    )
    for _ in range(choose([0, 0, 1, 1, 2])):
        path += choose(["", "", f"[{choose(PREDICATES)}]"])
        path += choose(["/", "/", "//"]) + choose(AXES) + choose(TESTS)
    return path + choose(["", "", "", f"[{choose(PREDICATES)}]", "/@k", "//@k"])


def random_update(generator):
    """The statement, and a path to its targets."""
    parts, paths = [], []
    for _ in range(generator.choice([1, 1, 2, 3])):
        update = generator.choice(UPDATES).format(content=generator.choice(CONTENT))
        paths.append(f"({random_path(generator)})[parent::*]")
        if "attribute m" in update or "into" in update:
            paths[-1] += "[self::*]" if "into" in update else "[. instance of attribute()]"
        elif "rename" in update:
            paths[-1] += "[name()]"
        parts.append(f"(for $t in {paths[-1]} return {update})")
    return ", ".join(parts), " | ".join(paths)


def canonical(text):
    parser = etree.XMLParser(attribute_defaults=True, resolve_entities=True)
    return etree.tostring(etree.fromstring(text, parser).getroottree(), method="c14n")


@pytest.fixture(params=["in memory", "spooled"])
def mode(request, monkeypatch):
    """The second has every buffer so small that these documents are like huge ones."""
    if request.param == "spooled":
        for name, size in SMALL_BUFFERS.items():
            monkeypatch.setattr(f"relxml.{name}", size)
    return request.param


@pytest.mark.parametrize("statements", [1, 3])
def test_edits(db, tmp_path, statements, mode):
    path, changed = tmp_path / "a.xml", 0
    for seed in range(ROUNDS):
        generator = random.Random(f"{statements} {mode} {seed}")
        document = Document(generator, defaults=statements == 1)
        updates, targets = zip(*(random_update(generator) for _ in range(statements)), strict=True)
        path.write_bytes(document.text.encode(document.codec))
        db.load(path, "expected", replace=True)
        owners = f"({targets[0]})/ancestor-or-self::*[@n][1]/xs:integer(@n)"
        untouched = document.outside(db.query(owners, doc="expected"))
        try:
            for update in updates:
                db.update(update, doc="expected")
        except relxml.QueryError:
            with pytest.raises(relxml.QueryError):
                relxml.edit_file(path, list(updates))
            continue
        changed += relxml.edit_file(path, list(updates))
        db.load(path, "actual", replace=True)
        actual, expected = (canonical(db.dumps(name)) for name in ("actual", "expected"))
        assert actual == expected, (seed, document.text, updates)
        if statements == 1:
            assert untouched.fullmatch(path.read_bytes().decode(document.codec)), (
                seed,
                document.text,
                updates,
            )
    assert changed > ROUNDS // 4


def test_queries(db, tmp_path, mode):
    path = tmp_path / "a.xml"
    for seed in range(2 * ROUNDS):
        generator = random.Random(f"{mode} {seed}")
        document = Document(generator)
        path.write_bytes(document.text.encode(document.codec))
        db.load(path, replace=True)
        query = generator.choice(QUERIES).format(random_path(generator), random_path(generator))
        expected = db.query(query).serialize(method="adaptive")
        assert relxml.query_file(path, query).serialize(method="adaptive") == expected, (
            seed,
            query,
        )
