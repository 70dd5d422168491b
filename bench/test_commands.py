"""Whole commands beside BaseX's, from the start of the process to its end, with peak memory."""

from bench.harness.auctions import QUERIES
from bench.harness.timing import run_python, run_relxml, typical

MEGABYTES = 256

ITERATE = """
import relxml, sys
with relxml.connect(sys.argv[1]) as db:
    print(sum(node.kind == "element" for node in db.query("//*")), db.query("count(//*)").one())
"""


def compare(record, name, ours, theirs, **bounds):
    record(name, ours.seconds, peer=theirs and theirs.seconds, peer_name="BaseX", **bounds)
    record(
        f"{name}, CPU time",
        ours.cpu_seconds,
        peer=theirs and theirs.cpu_seconds,
        peer_name="BaseX",
        detail=True,
    )
    record(f"{name}, peak memory", ours.megabytes, "MB", at_most=MEGABYTES)
    if theirs:
        beside = {"peer": theirs.megabytes, "peer_name": "BaseX", "detail": True}
        record(f"{name}, peak memory beside BaseX", ours.megabytes, "MB", **beside)


def test_load(auction, basex, record, tmp_path):
    paths = [tmp_path / f"{n}.db" for n in range(3)]
    ours = typical(run_relxml("load", path, auction.xml, "--name", "a") for path in paths)
    theirs = basex and typical(basex.create(auction.xml) for _ in paths)
    compare(record, "relxml load", ours, theirs, at_most=1.5, aim=1)

    sizes = [path.stat().st_size / 1e6 for path in (paths[0], auction.xml)]
    record("database file", sizes[0], "MB", peer=sizes[1], peer_name="XML", at_most=2.2, aim=1.5)
    if basex:
        files = (basex.folder / "data" / basex.database(auction.xml)).iterdir()
        theirs = sum(file.stat().st_size for file in files)
        beside = {"peer": theirs / 1e6, "peer_name": "BaseX", "detail": True}
        record("database file beside BaseX's", sizes[0], "MB", **beside)


def test_export(auction, basex, record, tmp_path):
    output = tmp_path / "exported.xml"
    export = ("export", auction.database, auction.name, "-o", output)
    ours = typical(run_relxml(*export) for _ in range(3))
    auction.verify("document", output)
    theirs = None
    if basex:
        opened = ("-i", basex.database(auction.xml), "-c", "SET EXPORTER indent=no")
        theirs = typical(basex.run(*opened, "-c", f"EXPORT {tmp_path}/{n}") for n in range(3))
        auction.verify("document", tmp_path / "0" / auction.xml.name)
    compare(record, "relxml export", ours, theirs, at_most=1.5, aim=1)


def test_query(auction, basex, record, tmp_path):
    name, text = next(iter(QUERIES.items()))
    query = tmp_path / "query.xq"
    query.write_text(text)
    ours = typical(run_relxml("query", auction.database, "-f", query) for _ in range(5))
    auction.verify(name, ours.output)
    theirs = None
    if basex:
        theirs = typical(basex.run("-i", basex.database(auction.xml), query) for _ in range(5))
        auction.verify(name, theirs.output)
    compare(record, f"relxml query with {name}", ours, theirs, at_most=0.3, aim=0.15)


def test_iterate_over_every_element(auction, record):
    run = run_python(ITERATE, auction.database)
    seen, counted = run.output.split()
    assert seen == counted
    record("iterating over //*", run.seconds)
    record("iterating over //*, peak memory", run.megabytes, "MB", at_most=MEGABYTES)
