"""Runs the command line in a temporary folder that holds a small document and its database."""

import io
import sys
from typing import NamedTuple

import pytest

import relxml
from relxml.cli import program

SHOP = (
    "<shop>"
    '<item id="i1"><name>Green tea</name><price>4.50</price></item>'
    '<item id="i2"><name>Cups &amp; saucers</name><price>12</price></item>'
    "</shop>"
)


class Output(NamedTuple):
    stdout: str
    stderr: str


@pytest.fixture
def shop(tmp_path, monkeypatch):
    """The working directory, with shop.xml and shop.db."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.xml").write_text(SHOP)
    with relxml.connect("shop.db") as db:
        db.load("shop.xml")
    return tmp_path


@pytest.fixture
def run(shop, monkeypatch, capsys):
    """Runs a command in this process, and checks its exit status."""

    def run(*arguments, input="", status=0):
        data = io.BytesIO(input.encode() if isinstance(input, str) else input)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(data))
        try:
            actual = program.run(arguments)
        except SystemExit as exit:
            actual = exit.code
        output = Output(*capsys.readouterr())
        assert actual == status, output.stderr
        return output

    return run
