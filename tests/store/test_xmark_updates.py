"""The 30 XMark updates give the expected documents, and leave a sound database."""

import shutil

import pytest

import relxml
from tests import xmark

NAMES = [*(f"K{n}" for n in range(1, 10)), "K7b", *(f"U{n:02}" for n in range(1, 21))]


@pytest.fixture(scope="module", params=["0.01", "0.1"])
def loaded(request, shared, tmp_path_factory):
    """The factor, and a database with its document."""
    folder = tmp_path_factory.mktemp("xmark")
    with relxml.connect(folder / "auction.db") as db:
        db.load(xmark.unpack(request.param, folder / "auction.xml"))
    return request.param, folder / "auction.db"


@pytest.mark.parametrize("name", NAMES)
def test_update(loaded, path, name):
    factor, original = loaded
    with relxml.connect(shutil.copy(original, path)) as db:
        db.update(xmark.statements("updates")[name])
        assert xmark.digest(db.dumps("auction.xml")) == xmark.expected(factor)[name]
        assert db.check() == []
    path.unlink()
