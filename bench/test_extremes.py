"""Ten times the depth, width, attribute count and text length: about ten times the cost at most.

One process loads, queries, updates and exports the document. Its time leaves out Python's start
and the imports; its peak memory includes them.
"""

import pytest

from bench.harness.timing import run_python

ABOUT_TENFOLD = 13

SHAPES = {
    "depth": (50_000, lambda n: "<a>x" * n + "</a>" * n),
    "width": (1_000_000, lambda n: "<a>" + "<a>x</a>" * n + "</a>"),
    "attribute count": (200_000, lambda n: "<a" + "".join(f' a{i}="x"' for i in range(n)) + "/>"),
    "text length": (100_000_000, lambda n: "<a>" + "some text\n" * (n // 10) + "</a>"),
}

JOB = """
import io, relxml, sys, time

def job(source, path):
    with relxml.connect(path) as db:
        db.load(source, "a")
        before = db.query("count(//*), count(//@*), string-length(/a), count(//a[last()]/..)")
        elements, *_ = before
        db.update("insert node <b/> into (//a)[last()]")
        assert db.query("count(//*)").one() == elements + 1
        db.export("a", path + ".xml")

job(io.BytesIO(b"<a/>"), sys.argv[1] + ".warm-up.db")
start = time.perf_counter()
job(sys.argv[1], sys.argv[1] + ".db")
print(time.perf_counter() - start)
"""


@pytest.mark.parametrize("name", SHAPES)
def test_tenfold(name, factor, record, tmp_path):
    largest, document = SHAPES[name]
    size = int(largest * float(factor))
    runs = []
    for n in (size // 10, size):
        (tmp_path / f"{n}.xml").write_text(document(n))
        runs.append(run_python(JOB, tmp_path / f"{n}.xml"))
    small, large = runs
    beside = {"peer_name": f"{size // 10:,}", "at_most": ABOUT_TENFOLD, "data": "generated"}
    record(f"{name} {size:,}", float(large.output), peer=float(small.output), **beside)
    record(f"{name} {size:,}, peak memory", large.megabytes, "MB", peer=small.megabytes, **beside)
