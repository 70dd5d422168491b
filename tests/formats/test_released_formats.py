"""A database written by any release opens whole, and can still be changed."""

import lzma
from pathlib import Path

import apsw
import pytest

import relxml
from relxml.store.schema import FORMAT_VERSION

GARDEN = """<!--kept--><!DOCTYPE garden [<!ATTLIST plant id ID #IMPLIED>]>
<garden xmlns:care="urn:care"><?season spring?>
<plant id="p1" water="weekly"><name>Lavender</name><price>6.50</price></plant>{}
<plant id="p2"><name>Hosta</name><price>8.5</price>\
<note>Café in Likes  shade<i>sun</i></note></plant>
</garden>"""
FERNS = "".join(f'<plant id="p{n}"><name>Fern {n}</name><price>{n}</price></plant>' for n in "345")


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def path(request, tmp_path):
    packed = Path(__file__).with_name(f"format-{request.param}.db.xz")
    (tmp_path / "garden.db").write_bytes(lzma.decompress(packed.read_bytes()))
    return tmp_path / "garden.db"


def sql(path, statement):
    connection = apsw.Connection(str(path))
    try:
        return connection.execute(statement).fetchall()
    finally:
        connection.close()


def test_it_opens_whole(path):
    with relxml.connect(path) as db:
        assert db.check() == []
        assert db.documents() == ["garden", "lists/one"]
        assert db.dumps("garden") == GARDEN.format(FERNS)
        assert db.dumps("lists/one") == '<list xmlns="urn:list"><entry>ünï</entry></list>'
        assert list(db.query("id('p4')/name/string(), base-uri()", doc="garden")) == [
            "Fern 4",
            "urn:garden",
        ]
        assert db.query("//plant[price = 8.5]/name/string()").one() == "Hosta"
        assert db.query("ft:search('cafe')").one().name == "note"
    assert sql(path, "SELECT name FROM plants WHERE price > 6 ORDER BY 1") == [
        ("Hosta",),
        ("Lavender",),
    ]


def test_it_can_be_changed_and_vacuumed(path):
    with relxml.connect(path) as db:
        db.update("delete node /garden", once="update 0")
        db.update("insert node <plant><name>Ivy</name><note>climbs</note></plant> into /garden")
        db.vacuum()
        assert db.check() == []
        assert db.query("ft:search('climbs')/../name/string()").one() == "Ivy"
    assert sql(path, "SELECT count(*) FROM plants") == [(6,)]


def test_the_schema_has_not_changed_without_a_new_version(path, tmp_path):
    relxml.connect(path).close()
    relxml.connect(tmp_path / "new.db").close()
    listing = "SELECT name, sql FROM sqlite_schema"
    assert set(sql(tmp_path / "new.db", listing)) <= set(sql(path, listing))
