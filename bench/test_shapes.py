"""Data of other shapes than XMark's, loaded, queried and updated beside BaseX."""

import pytest

from bench.harness.comparison import compare_queries
from bench.harness.statements import record_summary, time_update
from bench.harness.timing import run_relxml
from bench.workloads import bibliography, orders


@pytest.mark.parametrize("shape", [bibliography, orders], ids=["bibliography", "orders"])
def test_shape(shape, factor, basex, record, tmp_path):
    source, database = shape.write(factor, tmp_path), tmp_path / "shape.db"
    files = list(source.rglob("*.xml")) if source.is_dir() else [source]
    megabytes = sum(file.stat().st_size for file in files) / 1e6
    data = f"generated {shape.NAME}, {megabytes:.0f} MB in {len(files):,} file(s)"

    def keep(name, value, unit="s", **fields):
        return record(f"{shape.NAME}: {name}", value, unit, **{**fields, "data": data})

    ours = run_relxml("load", database, source)
    theirs = basex and basex.create(source)
    keep("relxml load", ours.seconds, peer=theirs and theirs.seconds, peer_name="BaseX")
    keep("relxml load, peak memory", ours.megabytes, "MB", at_most=256)
    keep("database file", database.stat().st_size / 1e6, "MB", peer=megabytes, peer_name="XML")

    rows = compare_queries(keep, basex, source, database, shape.QUERIES)
    record_summary(keep, f"{len(rows)} queries", rows)

    (tmp_path / "warm-up").mkdir()
    small = shape.write("0.01", tmp_path / "warm-up")
    peer = basex.update_seconds(source, shape.UPDATES, small, rounds=3) if basex else {}
    for name, text in shape.UPDATES.items():
        seconds = time_update(database, tmp_path / "copy.db", text, rounds=3)
        keep(name, seconds, peer=peer.get(name), peer_name="BaseX")
