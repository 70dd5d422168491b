"""The options and fixtures of the benchmarks, and the table of ratios at the end of a run.

A wrong answer fails a benchmark. A missed bound does not: the table marks it.
"""

import compileall
import shutil
from functools import cache

import pytest

from bench.harness import figures, machine
from bench.harness.auctions import Auction
from bench.harness.basex import BaseX
from tests import xmark
from tests.shared_data import ABSENT, PROJECT

RECORDED = pytest.StashKey[list]()
PEERS = pytest.StashKey[dict]()


def pytest_addoption(parser):
    group = parser.getgroup("relxml benchmarks")
    group.addoption(
        "--factor",
        choices=["0.01", "0.1", "1"],
        default="1",
        help="the XMark factor, and the scale of all other data (default: 1, for which the "
        "bounds are meant)",
    )
    group.addoption(
        "--figures",
        default=PROJECT / ".benchmarks" / "figures.json",
        help="the JSON file that the figures are added to (default: .benchmarks/figures.json)",
    )
    group.addoption("--no-basex", action="store_true", help="leave BaseX out")
    group.addoption(
        "--verify-updates",
        action="store_true",
        help="export and check the document after each update at factor 1 too, which is slow",
    )


def pytest_configure(config):
    # Commands start from bytecode, as an installed package does, even where Python writes none.
    compileall.compile_dir(PROJECT / "relxml", quiet=1)
    config.stash[RECORDED], config.stash[PEERS] = [], {}


@pytest.fixture(scope="session")
def scratch(tmp_path_factory):
    """A folder that is removed after the run, for its files are large."""
    folder = tmp_path_factory.mktemp("bench")
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def tmp_path(tmp_path):
    yield tmp_path
    shutil.rmtree(tmp_path)


@pytest.fixture(scope="session")
def factor(pytestconfig):
    return pytestconfig.getoption("factor")


@pytest.fixture(scope="session")
def auction_at(scratch):
    """`auction_at("0.1")` is the `Auction` of that factor."""
    return cache(lambda factor: Auction(factor, scratch))


@pytest.fixture(scope="session")
def auction(auction_at, factor):
    return auction_at(factor)


@pytest.fixture(scope="session")
def modest_auction(auction_at, factor):
    """The document at factor 0.1 at most, for jobs that would take too long on a larger one."""
    return auction_at(min(factor, "0.1", key=float))


def _basex_program(config):
    return None if config.getoption("no_basex") else shutil.which("basex")


@pytest.fixture(scope="session")
def basex(pytestconfig, scratch):
    """The peer, or `None` where it is left out."""
    if not (program := _basex_program(pytestconfig)):
        return None
    (scratch / "basex").mkdir()
    peer = BaseX(program, scratch / "basex")
    pytestconfig.stash[PEERS]["BaseX"] = peer.version()
    return peer


@pytest.fixture
def measure(benchmark):
    """`measure(call, rounds, setup)` is the median time of `call()`. It works once in a test;
    time what you compare it with by `timing.median_seconds`."""

    def median(call, rounds=1, setup=None):
        def prepare():
            if setup:
                setup()

        benchmark.pedantic(call, setup=prepare, rounds=rounds)
        return benchmark.stats.stats.median

    return median


@pytest.fixture(scope="module")
def record(request, auction):
    """`record(name, value, unit, peer=, peer_name=, at_most=, ...)` keeps a `Figure`, under the
    topic of the benchmark's file."""
    topic = request.path.stem.removeprefix("test_")

    def keep(name, value, unit="s", **fields):
        figure = figures.Figure(topic, name, value, unit, **{"data": auction.label, **fields})
        request.config.stash[RECORDED].append(figure)
        return figure

    return keep


def pytest_terminal_summary(terminalreporter, config):
    recorded = config.stash[RECORDED]
    for topic, rows in figures.by_topic(recorded).items():
        terminalreporter.section(topic)
        for line in figures.text_table(rows):
            terminalreporter.line(line, red=line.endswith("MISSED"))
    terminalreporter.section("relxml benchmarks")
    if not xmark.FOLDER.is_dir():
        terminalreporter.line(f"Left out: XMark and its digests ({ABSENT}).")
        terminalreporter.line("A generated document and statements of our own stood in.")
    if not _basex_program(config):
        terminalreporter.line("Left out: BaseX, and so the ratios to it (apt install basex).")
    if recorded:
        path = config.getoption("figures")
        figures.add(path, machine.describe() | config.stash[PEERS], recorded)
        missed = sum(figure.holds is False for figure in recorded)
        terminalreporter.line(f"{len(recorded)} figures added to {path}; {missed} miss a bound.")
