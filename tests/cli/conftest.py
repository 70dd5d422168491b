"""Runs the command line in a temporary folder that holds a small document and its database."""

import pytest
from click.testing import CliRunner

import relxml
from relxml.cli.program import program

SHOP = (
    "<shop>"
    '<item id="i1"><name>Green tea</name><price>4.50</price></item>'
    '<item id="i2"><name>Cups &amp; saucers</name><price>12</price></item>'
    "</shop>"
)


@pytest.fixture
def shop(tmp_path, monkeypatch):
    """The working directory, with shop.xml and shop.db."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.xml").write_text(SHOP)
    with relxml.connect("shop.db") as db:
        db.load("shop.xml")
    return tmp_path


@pytest.fixture
def run(shop):
    """Runs a command in this process, and checks its exit status."""

    def run(*arguments, input=None, status=0):
        result = CliRunner().invoke(program, arguments, input=input, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    return run
