"""An update cannot store what a load would refuse."""

import pytest

import relxml
from relxml.update.pending import PendingUpdates

DOCUMENT = "<a><b>x<c k='1'/></b></a>"


@pytest.fixture
def db():
    with relxml.connect(":memory:", limits=relxml.Limits(depth=4, text_size=50)) as database:
        database.loads(DOCUMENT, "d")
        yield database


@pytest.mark.parametrize(
    "update",
    [
        "insert node <n/> into //c",
        "insert node <n><n/></n> after //c",
        "insert node <n><n/></n> before //b/text()",
        "replace node //c with <n><n>text</n></n>",
        "replace value of node //c with string-join((1 to 50) ! 'x')",
    ],
)
def test_up_to_the_limits(db, update):
    db.update(update)
    assert db.loads(db.dumps("d"), "again")


@pytest.mark.parametrize(
    ("update", "limit"),
    [
        ("insert node <n><n/></n> into //c", "depth"),
        ("insert node <n><n><n/></n></n> after //c", "depth"),
        ("insert node <n><n><n/></n></n> before //b/text()", "depth"),
        ("replace node //c with /a", "depth"),
        ("replace value of node //@k with string-join((1 to 51) ! 'x')", "text_size"),
        ("insert node <n k='{1 to 51}'/> into /a", "text_size"),
    ],
)
def test_past_the_limits(db, update, limit):
    before = db.dumps("d")
    with pytest.raises(relxml.LimitError, match=limit):
        db.update(update)
    assert db.dumps("d") == before


def test_a_character_that_xml_forbids_is_not_stored(db):
    pending = PendingUpdates()
    pending.replace_value(db.query("//c").one()._node, "a\x01b")
    with pytest.raises(relxml.QueryError, match="FOCH0001"):
        pending.edits()
