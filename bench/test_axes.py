"""The reverse and sibling axes, which XMark's queries leave out, beside BaseX."""

from bench.harness.comparison import compare_queries
from bench.harness.statements import record_summary
from bench.workloads.axes import QUERIES


def test_axes(auction, basex, record):
    rows = compare_queries(record, basex, auction.xml, auction.database, QUERIES)
    record_summary(record, f"{len(rows)} queries along axes", rows)
