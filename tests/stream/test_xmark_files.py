"""The XMark queries and updates give the expected digests on a file.

Set RELXML_XMARK_FACTOR to 0.1 or 1 for a larger document.
"""

import os

import pytest

import relxml
from tests import xmark

FACTOR = os.environ.get("RELXML_XMARK_FACTOR", "0.01")
QUERIES = [f"Q{number:02}" for number in range(1, 21)]
UPDATES = ["K7b", *(f"K{n}" for n in range(1, 10)), *(f"U{n:02}" for n in range(1, 21))]


@pytest.fixture(scope="module")
def auction(shared, tmp_path_factory):
    return xmark.unpack(FACTOR, tmp_path_factory.mktemp("xmark") / "auction.xml")


@pytest.mark.parametrize("name", QUERIES)
def test_query(auction, name):
    result = relxml.query_file(auction, xmark.statements("queries")[name])
    assert xmark.digest(result.serialize()) == xmark.expected(FACTOR)[name]


@pytest.mark.parametrize("name", UPDATES)
def test_update(auction, name):
    output = auction.with_name("edited.xml")
    relxml.edit_file(auction, xmark.statements("updates")[name], output)
    assert xmark.digest(output) == xmark.expected(FACTOR)[name]
