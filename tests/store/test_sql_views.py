"""The stock `sqlite3` shell reads the documented views after updates have reordered the pages."""

import json
import shutil
import subprocess
from collections import Counter

import pytest
from lxml import etree

from tests.shared_data import PROJECT

pytestmark = pytest.mark.skipif(not shutil.which("sqlite3"), reason="no sqlite3 shell")


def lineage(element):
    return [*reversed(list(element.iterancestors())), element]


EXAMPLES = {
    "descendants": lambda root: [
        ["d", each.tag, len(each.findall(".//*"))]
        for each in root.iter("*")
        if len(each.findall("*"))
    ],
    "outline": lambda root: [
        ["d", "  " * (len(lineage(each)) - 1) + each.tag, each.text] for each in root.iter("*")
    ],
    "attributes": lambda root: [
        ["d", each.tag, *attribute] for each in root.iter("*") for attribute in sorted(each.items())
    ],
    "paths": lambda root: sorted(
        map(list, Counter("".join(f"/{e.tag}" for e in lineage(x)) for x in root.iter("*")).items())
    ),
}


@pytest.fixture
def root(paged, shell):
    """The document, as lxml sees it after the updates."""
    items = "".join(f'<item n="{n}"><name>item {n}</name><!--c--></item>' for n in range(12))
    paged.loads(f"<shop>{items}</shop>", "d")
    paged.update("insert nodes (1 to 20) ! <part k='{.}'><size>{.}</size></part> into //item[2]")
    paged.update("insert nodes (1 to 9) ! <new/> as first into /shop")
    paged.update("delete nodes //item[position() = 5 to 9]")
    pages = shell("SELECT page FROM pg_off ORDER BY off")
    assert pages != sorted(pages)
    return etree.fromstring(paged.dumps("d"))


@pytest.fixture
def shell(path):
    def run(script):
        command = ["sqlite3", "-readonly", "-json", "-bail", str(path)]
        printed = subprocess.run(command, input=script, capture_output=True, text=True, check=True)
        return [list(row.values()) for row in json.loads(printed.stdout or "[]")]

    return run


@pytest.mark.parametrize("script", sorted(PROJECT.glob("sql/examples/*")), ids=lambda p: p.stem)
def test_example_queries(root, shell, script):
    assert shell(script.read_text("utf-8")) == EXAMPLES[script.stem](root)


def test_between_finds_the_descendants(root, shell):
    found = shell("""
        SELECT d.name, d.text FROM pre_size_level a
        JOIN attributes n ON n.node = a.node AND n.name = 'n' AND n.value = '1'
        JOIN pre_size_level d ON d.pre BETWEEN a.pre + 1 AND a.pre + a.size
        WHERE d.kind = 'element' ORDER BY d.pre""")
    assert found == [[each.tag, each.text] for each in root.xpath("item[@n = 1]//*")]


def test_the_views_agree_with_each_other(root, shell):
    swizzled = shell("""
        SELECT (p.off << 3) | (r.rid & 7) AS pre, r.size, r.level, r.node
        FROM node_rid n JOIN rid_size_level r ON r.rid = n.rid AND r.node = n.node
        JOIN pg_off p ON p.page = r.rid >> 3 ORDER BY pre""")
    assert swizzled == shell("SELECT pre, size, level, node FROM pre_size_level ORDER BY pre")
    assert len(swizzled) == 1 + len(list(root.iter()))
