"""XMark's documents come back whole, and Q1 to Q20 give the digests of another implementation."""

from contextlib import ExitStack
from functools import cache

import pytest

import relxml
from tests import xmark

QUERIES = [f"Q{number:02}" for number in range(1, 21)]


@pytest.fixture(scope="module")
def auction(shared, tmp_path_factory):
    """`auction(factor)` is a database of that document."""
    with ExitStack() as stack:

        @cache
        def load(factor):
            db = stack.enter_context(relxml.connect(":memory:"))
            db.load(xmark.unpack(factor, tmp_path_factory.mktemp("xmark") / "auction.xml"))
            return db

        yield load


@pytest.mark.parametrize("factor", ["0.01", "0.1"])
def test_the_document_comes_back(auction, factor):
    db = auction(factor)
    assert xmark.digest(db.dumps("auction.xml")) == xmark.expected(factor)["document"]
    assert db.check() == []


@pytest.mark.parametrize("name", QUERIES)
@pytest.mark.parametrize(
    ("factor", "optimize"), [("0.01", False), ("0.01", True), ("0.1", True)], ids=str
)
def test_query(auction, factor, optimize, name):
    result = auction(factor).query(xmark.statements("queries")[name], optimize=optimize)
    assert xmark.digest(result.serialize()) == xmark.expected(factor)[name]
