import pytest

import relxml
from tests.txn.shop import SHOP


@pytest.fixture
def shop(db):
    db.loads(SHOP, "shop")
    return db


@pytest.fixture
def shop_path(tmp_path):
    path = tmp_path / "shop.db"
    with relxml.connect(path) as db:
        db.loads(SHOP, "shop")
    return path
