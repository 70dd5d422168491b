"""Whatever goes wrong during an edit, the file is whole: the old one or the new one."""

import os
import re
import signal
import subprocess
import sys

import pytest

import relxml
from relxml.xmlio.source import BLOCK_SIZE
from tests.shared_data import PROJECT

RECORD = b"<r><b/>" + b"x" * 1000 + b"</r>\n"
OLD = b"<a>" + RECORD * (3 * BLOCK_SIZE // len(RECORD)) + b"</a>"
NEW = OLD.replace(b"<b/>", b"")
UPDATE = "delete nodes //b"
REPORTS = 6
"""Of progress: three blocks in each of two passes."""


@pytest.fixture
def path(tmp_path, monkeypatch):
    """A file alone in its folder, beside the folder for temporary files."""
    for name in ("data", "temporary"):
        (tmp_path / name).mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    monkeypatch.setattr("tempfile.tempdir", None)
    (tmp_path / "data" / "a.xml").write_bytes(OLD)
    return tmp_path / "data" / "a.xml"


def leftovers(path):
    return [other.name for other in path.parents[1].glob("*/*") if other != path]


def in_a_process(path, program):
    command = [sys.executable, "-c", f"import os, sys, relxml\npath = sys.argv[1]\n{program}", path]
    return subprocess.run(command, cwd=PROJECT, capture_output=True, text=True)


def at_report(number, action):
    """A `progress` callback that does `action` once."""
    reports = iter(range(1, 1000))
    return lambda *_: next(reports) == number and action()


@pytest.mark.parametrize(
    ("updates", "message"),
    [
        ([UPDATE, "error()"], "FOER0000"),
        (["rename node (//b)[1] as 'c'", "delete node 1"], "XUTY0007"),
        ([UPDATE, "delete nodes //"], "XPST0003"),
        ("count(//b)", "does not update"),
        ("COMMIT", "transaction"),
        ("delete node /a", "one root"),
        ("insert node <c/> after /a", "one root"),
        ("insert node 'text' into /", "one root"),
        (42, "statement"),
    ],
)
def test_an_error(path, updates, message):
    with pytest.raises(relxml.Error, match=message):
        relxml.edit_file(path, updates)
    assert (path.read_bytes() == OLD, leftovers(path)) == (True, [])


def test_bad_xml_at_the_very_end(path):
    path.write_bytes(OLD[:-1])
    with pytest.raises(relxml.DocumentError, match=r"a\.xml, line \d+"):
        relxml.edit_file(path, UPDATE)
    assert (path.read_bytes() == OLD[:-1], leftovers(path)) == (True, [])


@pytest.mark.parametrize("report", range(1, REPORTS + 1))
def test_an_interrupt(path, report):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        relxml.edit_file(path, UPDATE, progress=at_report(report, interrupt))
    assert (path.read_bytes() == OLD, leftovers(path)) == (True, [])


@pytest.mark.parametrize(
    ("updates", "message"),
    [
        ("delete node (/a/r/b)[1]", "cannot write .*a.xml"),
        ("delete nodes //r[. = 'x']", "temporary"),
        (["rename node /a as 'c'", UPDATE], "temporary"),
        (
            "let $c := string-join(1 to 4000) for $b in //b return insert node $c into $b",
            "temporary",
        ),
    ],
    ids=["output", "projection", "between passes", "pending updates"],
)
def test_a_full_disk(path, updates, message):
    pytest.importorskip("resource")
    finished = in_a_process(
        path,
        "import resource\n"
        "from relxml.stream import workspace\n"
        "workspace._CACHE_KIB = 64\n"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({len(OLD) // 2}, -1))\n"
        f"relxml.edit_file(path, {updates!r})",
    )
    assert re.search(f"\nrelxml.errors.StorageError: .*{message}", finished.stderr)
    assert (path.read_bytes() == OLD, leftovers(path)) == (True, [])


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_device(path):
    with pytest.raises(relxml.StorageError, match="No space left"):
        relxml.edit_file(path, UPDATE, "/dev/full")
    with open("/dev/full", "wb", 0) as full, pytest.raises(relxml.StorageError, match="No space"):
        relxml.edit_file(path, UPDATE, full)


@pytest.mark.parametrize(
    ("trap", "expected"),
    [
        ("progress = lambda *_, n=iter(range(9)): next(n) == 1 and die()", OLD),
        ("progress = lambda *_, n=iter(range(9)): next(n) == 4 and die()", OLD),
        ("os.replace = die", OLD),
        ("os.replace = lambda *names, replace=os.replace: die(replace(*names))", NEW),
    ],
    ids=["first pass", "second pass", "before the rename", "after the rename"],
)
def test_a_kill(path, trap, expected):
    finished = in_a_process(
        path,
        f"progress, die = None, lambda *_: os.kill(os.getpid(), 9)\n{trap}\n"
        f"relxml.edit_file(path, {UPDATE!r}, progress=progress)",
    )
    assert (finished.returncode, path.read_bytes() == expected) == (-signal.SIGKILL, True)
    relxml.edit_file(path, UPDATE)
    assert path.read_bytes() == NEW


@pytest.mark.parametrize("report", [1, 3, 4, REPORTS])
@pytest.mark.parametrize(
    "other",
    [OLD.replace(b"x", b"y"), OLD.replace(b"<b/>", b"\xff<>&"), b"<a/>", b" " + OLD],
    ids=["same shape", "garbage", "shorter", "shifted"],
)
def test_a_file_that_changes_meanwhile(path, other, report):
    with pytest.raises(relxml.DocumentError, match="changed while"):
        relxml.edit_file(path, UPDATE, progress=at_report(report, lambda: path.write_bytes(other)))
    assert (path.read_bytes() == other, leftovers(path)) == (True, [])


def test_a_change_that_the_clock_of_the_file_system_misses(path, monkeypatch):
    other = OLD.replace(b"x", b"y")
    monkeypatch.setattr("relxml.stream.original.stamp", lambda _: ())
    with pytest.raises(relxml.DocumentError, match="changed while"):
        relxml.edit_file(path, UPDATE, progress=at_report(3, lambda: path.write_bytes(other)))
    assert path.read_bytes() == other


def test_a_file_that_is_removed_meanwhile(path):
    with pytest.raises(relxml.DocumentError, match="changed while"):
        relxml.edit_file(path, UPDATE, progress=at_report(REPORTS, path.unlink))
    assert (path.exists(), leftovers(path)) == (False, [])
