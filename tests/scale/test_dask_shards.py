"""Shards on a real cluster give what one database gives, also when workers are killed."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import relxml
from relxml.store.writer import Writer

distributed = pytest.importorskip("distributed", reason="pip install 'relxml[dask]'")
import relxml.dask  # noqa: E402
from relxml.dask.layout import shard_of  # noqa: E402
from tests.scale.cluster import local_client  # noqa: E402

DOCUMENTS = 24
RAISE_PRICES = "for $price in //price return replace value of node $price with $price + 1"


@pytest.fixture(scope="module")
def client():
    with local_client(2) as client:
        yield client


@pytest.fixture
def orders(tmp_path):
    folder = tmp_path / "orders"
    for n in range(DOCUMENTS):
        path = folder / f"{2020 + n % 2}" / f"{n}.xml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'<order id="{n}"><price>{n}</price><note>a &amp; b</note></order>')
    return folder


@pytest.fixture
def whole(db, orders):
    db.load_all(orders)
    return db


@pytest.fixture
def shards(client, orders, tmp_path):
    return relxml.dask.load(orders, tmp_path / "shards", shards=3)


def contents(db):
    assert db.check() == []
    return [(name, db.dumps(name)) for name in db.documents()]


def assert_same(shards, whole):
    found = []
    for shard in shards:
        with relxml.connect(shard) as db:
            found += contents(db)
    assert sorted(found) == sorted(contents(whole))


class DieAfter(distributed.WorkerPlugin):
    """Kills the first worker, and only that, in which `method` of the class `owner` returns."""

    name = "die-after"

    def __init__(self, owner, method, marker):
        self.owner, self.method, self.marker = owner, method, marker

    def setup(self, worker):
        original = self.original = getattr(self.owner, self.method)
        marker = self.marker

        def call_then_die(*arguments, **options):
            value = original(*arguments, **options)
            with suppress(FileExistsError):
                marker.touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
            return value

        setattr(self.owner, self.method, call_then_die)

    def teardown(self, worker):
        setattr(self.owner, self.method, self.original)


@pytest.fixture
def kill_a_worker_after(client, tmp_path):
    marker = tmp_path / "killed"
    yield lambda owner, method: client.register_plugin(DieAfter(owner, method, marker))
    client.wait_for_workers(2)
    client.unregister_worker_plugin(DieAfter.name)
    assert marker.exists()


def test_a_name_always_goes_to_the_same_shard():
    assert [shard_of(name, 1000) for name in ("a.xml", "2020/é.xml")] == [801, 354]


@pytest.mark.parametrize("form", ["folder", "glob", "zip", "gztar"])
def test_load_spreads_every_document_once(client, orders, whole, tmp_path, form):
    source = {"folder": orders, "glob": orders / "*" / "*.xml"}.get(form)
    source = source or shutil.make_archive(tmp_path / "orders", form, orders)
    shards = relxml.dask.load(source, tmp_path / "shards", shards=3)
    assert_same(shards, whole)
    for index, shard in enumerate(shards):
        with relxml.connect(shard) as db:
            assert {shard_of(name, 3) for name in db.documents()} == {index}


def test_loading_again_finishes_a_failed_load(client, orders, whole, tmp_path):
    broken = orders / "2021" / "13.xml"
    sound = broken.read_text()
    broken.write_text("<order>")
    with pytest.raises(relxml.DocumentError, match="13.xml, line 1"):
        relxml.dask.load(orders, tmp_path / "shards", shards=3)
    broken.write_text(sound)
    assert_same(relxml.dask.load(orders, tmp_path / "shards", shards=3), whole)
    with pytest.raises(relxml.StorageError, match="another number of shards"):
        relxml.dask.load(orders, tmp_path / "shards", shards=4)


def test_every_file_that_fails_is_named_and_the_others_are_loaded(client, orders, whole, tmp_path):
    for name in ("bad-1.xml", "bad-2.xml"):
        (orders / name).write_text("<order>")
    with pytest.raises(relxml.DocumentError, match=r"(?s)2 files failed.*bad-1.xml.*bad-2.xml"):
        relxml.dask.load(orders, tmp_path / "shards", shards=2)
    assert_same(sorted((tmp_path / "shards").glob("*.db")), whole)


def test_loading_again_keeps_updates_unless_told_to_replace(shards, orders, whole, tmp_path):
    relxml.dask.update(shards, "delete nodes //price")
    relxml.dask.load(orders, tmp_path / "shards", shards=3)
    assert relxml.dask.query(shards, "//price").compute() == []
    assert_same(relxml.dask.load(orders, tmp_path / "shards", shards=3, replace=True), whole)


def test_a_mistyped_source_leaves_no_shards(client, tmp_path):
    for source in ("absent", "absent/*.xml"):
        with pytest.raises(relxml.DocumentError, match="absent"):
            relxml.dask.load(tmp_path / source, tmp_path / "shards")
    assert not (tmp_path / "shards").exists()


def test_a_worker_killed_during_a_load(kill_a_worker_after, orders, whole, tmp_path):
    kill_a_worker_after(relxml.Database, "load")
    assert_same(relxml.dask.load(orders, tmp_path / "shards", shards=3), whole)


@pytest.mark.parametrize(
    "moment", [(Writer, "apply"), (relxml.Database, "update")], ids=["uncommitted", "committed"]
)
def test_a_worker_killed_during_an_update(kill_a_worker_after, shards, whole, moment):
    kill_a_worker_after(*moment)
    outcomes = relxml.dask.update(shards, RAISE_PRICES)
    assert [(outcome.shard, outcome.committed) for outcome in outcomes] == [
        (shard, True) for shard in shards
    ]
    whole.update(RAISE_PRICES)
    assert_same(shards, whole)


def test_an_update_that_fails_in_one_shard_can_be_finished(shards, whole):
    update = f"{RAISE_PRICES}, if (//order[@id = $refused]) then error() else ()"
    outcomes = relxml.dask.update(shards, update, variables={"refused": "5"})
    [failed] = [outcome for outcome in outcomes if not outcome.committed]
    assert (failed.shard, failed.committed) == (shards[shard_of("2021/5.xml", 3)], False)
    assert failed.error.code == "FOER0000"
    relxml.dask.update(shards, update, variables={"refused": "none"}, once=failed.once)
    whole.update(RAISE_PRICES)
    assert_same(shards, whole)


def test_a_query_gives_the_items_of_one_database(shards, whole):
    query, options = "//order[price >= $least]", {"variables": {"least": 10}}
    expected = [node.serialize() for node in whole.query(query, **options)]
    assert sorted(relxml.dask.query(shards, query, **options).compute()) == sorted(expected)
    assert relxml.dask.query(shards, "count(//order)").sum().compute() == DOCUMENTS


def test_records_go_on_to_a_data_frame(shards):
    pytest.importorskip("dask.dataframe")
    query = "//order ! map {'id': @id, 'price': number(price), 'note': note}"
    frame = relxml.dask.query(shards, query).to_dataframe().compute()
    assert frame.price.sum() == sum(range(DOCUMENTS))
    assert set(frame.id) == set(map(str, range(DOCUMENTS)))
    assert set(frame.note) == {"<note>a &amp; b</note>"}


def test_doc_picks_the_shard_that_has_it(shards):
    assert relxml.dask.query(shards, "string(*/@id)", doc="2021/7.xml").compute() == ["7"]
    with pytest.raises(relxml.QueryError, match="no shard has"):
        relxml.dask.query(shards, ".", doc="absent.xml")


def test_shards_without_documents_give_nothing(client, orders, tmp_path):
    shards = relxml.dask.load(orders / "2020" / "0.xml", tmp_path / "shards", shards=3)
    assert all(outcome.committed for outcome in relxml.dask.update(shards, RAISE_PRICES))
    assert relxml.dask.query(shards, "//price").compute() == ["<price>1</price>"]


def test_mistakes_are_relxml_errors(shards, orders, whole, tmp_path):
    with pytest.raises(relxml.QueryError, match="XPST0003"):
        relxml.dask.query(shards, "1 +").compute()
    with pytest.raises(relxml.Error, match="list of database paths"):
        relxml.dask.query(shards[0], "1")
    with pytest.raises(relxml.Error, match="cannot be sent"):
        relxml.dask.query(shards, "$x", variables={"x": whole.query("(//order)[1]").one()})
    with pytest.raises(relxml.Error, match="at least 1"):
        relxml.dask.load(orders, tmp_path, shards=0)
    [outcome] = relxml.dask.update([tmp_path / "absent.db"], RAISE_PRICES)
    assert isinstance(outcome.error, relxml.StorageError)
    assert not Path(outcome.shard).exists()


WITHOUT_A_CLIENT = f"""
import sys, relxml
relxml.connect(":memory:").query("1").one()
assert "dask" not in sys.modules
import relxml.dask
shards = relxml.dask.load("orders", "shards", shards=2)
relxml.dask.update(shards, "{RAISE_PRICES}")
print(relxml.dask.query(shards, "//price/xs:integer(.)").sum().compute())
"""


def test_without_a_client_local_processes_do_the_work(orders):
    command = [sys.executable, "-c", WITHOUT_A_CLIENT]
    printed = subprocess.run(command, cwd=orders.parent, stdout=subprocess.PIPE, check=True).stdout
    assert int(printed) == sum(range(1, DOCUMENTS + 1))
