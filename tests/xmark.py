"""The XMark documents, statements and expected digests in the outside test data."""

import hashlib
import json
import lzma
import shutil
from pathlib import Path

from lxml import etree

from tests.shared_data import SHARED

FOLDER = SHARED / "xmark"


def unpack(factor, target):
    with lzma.open(FOLDER / f"auction-{factor}.xml.xz") as packed, target.open("wb") as file:
        shutil.copyfileobj(packed, file)
    return target


def statements(kind):
    """The texts of the "queries" or the "updates", by name."""
    return {path.stem: path.read_text("utf-8") for path in sorted((FOLDER / kind).glob("*.xq"))}


def expected(factor):
    return json.loads((FOLDER / "expected.json").read_bytes())[factor]


def digest(xml):
    """The SHA-256 of the canonical form of XML text, bytes or a file."""
    data = xml.read_bytes() if isinstance(xml, Path) else xml
    tree = etree.fromstring(data.encode() if isinstance(data, str) else data).getroottree()
    return hashlib.sha256(etree.tostring(tree, method="c14n")).hexdigest()
