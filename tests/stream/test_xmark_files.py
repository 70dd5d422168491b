"""The XMark queries and updates give the expected digests on a file.

Set RELXML_XMARK_FACTOR to 0.1 or 1 for a larger document.
"""

import hashlib
import json
import lzma
import os

import pytest
from lxml import etree

import relxml

FACTOR = os.environ.get("RELXML_XMARK_FACTOR", "0.01")
QUERIES = [f"Q{number:02}" for number in range(1, 21)]
UPDATES = ["K7b", *(f"K{n}" for n in range(1, 10)), *(f"U{n:02}" for n in range(1, 21))]


@pytest.fixture(scope="module")
def auction(shared, tmp_path_factory):
    path = tmp_path_factory.mktemp("xmark") / "auction.xml"
    path.write_bytes(lzma.decompress((shared / "xmark" / f"auction-{FACTOR}.xml.xz").read_bytes()))
    return path


@pytest.fixture(scope="module")
def expected(shared):
    return json.loads((shared / "xmark" / "expected.json").read_bytes())[FACTOR]


def digest(data):
    tree = etree.fromstring(data).getroottree()
    return hashlib.sha256(etree.tostring(tree, method="c14n")).hexdigest()


@pytest.mark.parametrize("name", QUERIES)
def test_query(shared, auction, expected, name):
    query = (shared / "xmark" / "queries" / f"{name}.xq").read_text()
    assert digest(relxml.query_file(auction, query).serialize().encode()) == expected[name]


@pytest.mark.parametrize("name", UPDATES)
def test_update(shared, auction, expected, name):
    update = (shared / "xmark" / "updates" / f"{name}.xq").read_text()
    output = auction.with_name("edited.xml")
    relxml.edit_file(auction, update, output)
    assert digest(output.read_bytes()) == expected[name]
