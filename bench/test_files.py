"""Editing an XML file without a database, beside `basex -w -u` and a script on lxml.

Every figure is of a whole command, with its start-up. The document of 2 GB takes some minutes and
5 GB of disk: select it with `-k repeated` or `-k "repeated and U03"`, or leave it out with
`-k "not repeated"`.
"""

import hashlib
import shutil
from statistics import geometric_mean

import pytest

from bench.harness.timing import run_python, typical

REPETITIONS = 18
LXML_SCRIPT = """
import sys
from lxml import etree
tree = etree.parse(sys.argv[1])
for place in tree.xpath('/site/regions//item/location[text() = "United States"]'):
    place.text = "USA"
tree.write(sys.argv[2], encoding="utf-8", xml_declaration=True)
"""
# The command line itself, made to print the rows and the bytes of its temporary store.
RELXML_SCRIPT = """
from relxml.cli import main
from relxml.stream.workspace import Workspace

def report_and_close(workspace, close=Workspace.close):
    pragma = workspace.writer.connection.pragma
    print(len(workspace.spans), pragma("page_count") * pragma("page_size"))
    close(workspace)

Workspace.close = report_and_close
main()
"""


@pytest.fixture
def xmark(auction):
    if not auction.is_xmark:
        pytest.skip("this needs XMark's statements")
    return auction


def edit(source, statement, output):
    return run_python(RELXML_SCRIPT, "edit", source, "-e", statement, "-o", output)


def edit_with_basex(basex, source, statement, folder):
    """BaseX writes its changes back to the file that it read, so it gets a copy."""
    copy = shutil.copyfile(source, folder / "basex.xml")
    return basex.run("-u", "-i", copy, "-q", statement)


def test_one_edit(xmark, basex, record, tmp_path):
    output, statement = tmp_path / "edited.xml", xmark.updates["U03"]
    lxml = run_python(LXML_SCRIPT, xmark.xml, output)
    xmark.verify("U03", output)
    ours = typical(edit(xmark.xml, statement, output) for _ in range(3))
    xmark.verify("U03", output)
    peer = basex and edit_with_basex(basex, xmark.xml, statement, tmp_path)
    record("U03", ours.seconds, peer=peer and peer.seconds, peer_name="BaseX", at_most=1)
    record("U03, beside lxml", ours.seconds, peer=lxml.seconds, peer_name="lxml")
    record("U03, memory", ours.megabytes, "MB", at_most=128)
    for name, other in (("BaseX", peer), ("lxml", lxml)):
        if other:
            figure = f"U03, memory beside {name}"
            record(figure, ours.megabytes, "MB", peer=other.megabytes, peer_name=name)


def test_every_edit(auction, basex, record, tmp_path, pytestconfig):
    names = [name for name in auction.updates if name[0] == "U" or not auction.is_xmark]
    output, ours, peers = tmp_path / "edited.xml", [], []
    for name in names:
        statement = auction.updates[name]
        ours.append(run := edit(auction.xml, statement, output))
        if auction.factor != "1" or pytestconfig.getoption("verify_updates"):
            auction.verify(name, output)
        peers.append(peer := basex and edit_with_basex(basex, auction.xml, statement, tmp_path))
        beside = {"peer_name": "BaseX", "detail": True}
        record(f"{name}, time", run.seconds, peer=peer and peer.seconds, **beside)
        record(f"{name}, peak", run.megabytes, "MB", peer=peer and peer.megabytes, **beside)
        rows, size = map(int, run.output.split())
        record(f"{name}, projection", size / 1e6, "MB", detail=True)
        record(f"{name}, projected rows", rows, "rows", detail=True)
    title = f"{len(names)} updates"
    record(
        f"{title}, geometric mean",
        geometric_mean(run.seconds for run in ours),
        peer=basex and geometric_mean(run.seconds for run in peers),
        peer_name="BaseX",
        at_most=1,
    )
    memory = [run.megabytes for run in ours]
    record(f"{title}, memory, geometric mean", geometric_mean(memory), "MB", at_most=128)
    record(f"{title}, memory, highest", max(memory), "MB")


def repeated(source):
    """The pieces of a document that has the content of the root of `source` many times."""
    head, start, rest = source.read_bytes().partition(b"<site>")
    content, end, tail = rest.rpartition(b"</site>")
    return [head, start, *[content] * REPETITIONS, end, tail]


@pytest.mark.parametrize("name", ["U03", "U05"])
def test_a_repeated_document(xmark, record, tmp_path, name):
    """U05 has four times the targets of U03, and memory must not grow with them."""
    large, output, statement = tmp_path / "large.xml", tmp_path / "out.xml", xmark.updates[name]
    edit(xmark.xml, statement, output)
    xmark.verify(name, output)
    expected = hashlib.sha256()
    for piece in repeated(output):
        expected.update(piece)
    with large.open("wb") as file:
        file.writelines(repeated(xmark.xml))
    run = edit(large, statement, output)
    with output.open("rb") as file:
        assert hashlib.file_digest(file, "sha256").digest() == expected.digest()
    data = f"{xmark.label}, {REPETITIONS} times: {large.stat().st_size / 1e9:.2f} GB"
    record(f"{name} on the repeated document, memory", run.megabytes, "MB", at_most=256, data=data)
    record(f"{name} on the repeated document", run.seconds, data=data)
