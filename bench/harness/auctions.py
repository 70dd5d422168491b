"""The auction documents and their statements: XMark's, or generated ones where those are absent.

Each document is unpacked once and loaded once in a run, when it is first asked for.
"""

import os
import shutil
from functools import cached_property
from itertools import count

import relxml
from bench.workloads import auction
from tests import xmark

_IS_XMARK = xmark.FOLDER.is_dir()
QUERIES = xmark.statements("queries") if _IS_XMARK else auction.QUERIES
UPDATES = xmark.statements("updates") if _IS_XMARK else auction.UPDATES

_statements = count()


def fresh(text):
    """`text` as no cache of plans has seen it."""
    return f"{text}\n(: {next(_statements)} :)"


def copy_database(source, target):
    """Copy a closed database. The copy is in the system's cache, and already on disk, so that
    the next commit does not pay for writing it."""
    for leftover in target.parent.glob(f"{target.name}*"):
        shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
    shutil.copyfile(source, target)
    with target.open("rb+") as file:
        os.fsync(file.fileno())
    return target


class Auction:
    """One document. `queries` and `updates` are texts by name."""

    name, is_xmark, queries, updates = "auction", _IS_XMARK, QUERIES, UPDATES

    def __init__(self, factor, folder):
        self.factor, self._folder = factor, folder
        self.label = f"{'XMark' if self.is_xmark else 'generated auctions'}, factor {factor}"

    @cached_property
    def xml(self):
        """The path of the XML file. Never change it."""
        path = self._folder / f"auction-{self.factor}.xml"
        (xmark.unpack if self.is_xmark else auction.write)(self.factor, path)
        return path

    @cached_property
    def database(self):
        """The path of a database that holds the document. Never change it: take a `copy`."""
        path = self._folder / f"auction-{self.factor}.db"
        with relxml.connect(path) as db:
            db.load(self.xml, self.name)
        return path

    def copy(self, folder):
        """A fresh copy of the database in `folder`, in place of any earlier one."""
        return copy_database(self.database, folder / "copy.db")

    def verify(self, name, xml):
        """Fail unless `xml` (text, bytes or a path) has the digest that XMark's statement `name`
        or the "document" should give. A generated document has no digests."""
        if self.is_xmark:
            assert xmark.digest(xml) == xmark.expected(self.factor)[name], f"{name} is wrong"
