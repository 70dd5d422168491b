"""Two Dask workers beside one, loading and scanning a collection, and from that an estimate for a
terabyte. The cluster is running, and has done the job once on a few documents, before the clock."""

import shutil
from pathlib import Path

import pytest

import relxml
from bench.harness.timing import median_seconds

pytest.importorskip("distributed", reason="pip install 'relxml[dask]'")
import relxml.dask  # noqa: E402
from tests.scale.cluster import local_client  # noqa: E402

SHARDS, WARM_UP_COPIES = 16, 6
SCAN = """count(//item[contains(description, "gold")]) + count(//text[contains(., "river")])"""
TERABYTE_IN_MB, WORKERS_FOR_A_TERABYTE = 1e6, 64


def collection(document, folder, copies):
    folder.mkdir()
    for n in range(copies):
        shutil.copyfile(document, folder / f"{n}.xml")
    return folder


def load_and_scan(source, folder, scans):
    """The seconds of each, the answer, and the megabytes of the shards."""
    shards, answers = [], []
    load = median_seconds(lambda: shards.extend(relxml.dask.load(source, folder, shards=SHARDS)))
    scan = median_seconds(
        lambda: answers.append(sum(relxml.dask.query(shards, SCAN).compute())), scans
    )
    return load, scan, answers[-1], sum(Path(shard).stat().st_size for shard in shards) / 1e6


def test_two_workers_against_one(auction_at, factor, record, tmp_path):
    document, copies = auction_at("0.01"), max(int(128 * float(factor)), WARM_UP_COPIES)
    source = collection(document.xml, tmp_path / "source", copies)
    warm_up = collection(document.xml, tmp_path / "warm-up", WARM_UP_COPIES)
    megabytes = copies * document.xml.stat().st_size / 1e6
    with relxml.connect(document.database) as db:
        expected = copies * db.query(SCAN).one()

    speeds = {"load": [], "scan": []}
    for workers in (1, 2):
        with local_client(workers):
            load_and_scan(warm_up, tmp_path / f"warm-up-{workers}", 1)
            load, scan, answer, on_disk = load_and_scan(source, tmp_path / f"shards-{workers}", 5)
        assert answer == expected
        speeds["load"].append(megabytes / load)
        speeds["scan"].append(megabytes / scan)

    data = f"{copies} copies of {document.label} ({megabytes:.0f} MB) in {SHARDS} shards"
    for job, (one, two) in speeds.items():
        beside = {"peer": one, "peer_name": "one worker", "at_least": 1.6}
        record(f"{job} with two workers", two, "MB/s", **beside, data=data)
    estimate = {"note": "an estimate", "data": data}
    record("1 TB of XML: disk", on_disk / megabytes, "TB", **estimate)
    for job, (_, two) in speeds.items():
        minutes = TERABYTE_IN_MB / (two / 2 * WORKERS_FOR_A_TERABYTE) / 60
        name = f"1 TB of XML: {job} with {WORKERS_FOR_A_TERABYTE} workers"
        record(name, minutes, "minutes", **estimate)
