"""docs/api.md names everything that is public, with the arguments that it has."""

import inspect
import re

import pytest

import relxml
from relxml.files import FileOptions
from tests.shared_data import PROJECT

PAGE = (PROJECT / "docs" / "api.md").read_text("utf-8")
CLASSES = [relxml.Database, relxml.Transaction, relxml.Result, relxml.Node]
MEMBERS = [each for cls in CLASSES for each in vars(cls).items() if not each[0].startswith("_")]
MEMBERS += [(name, getattr(relxml, name)) for name in relxml.__all__]


@pytest.mark.parametrize("name, member", MEMBERS, ids=[name for name, _ in MEMBERS])
def test_each_public_name_is_documented(name, member):
    if not inspect.isfunction(member):
        assert f"`{name}`" in PAGE
        return
    shown = [
        re.findall(r"(?:^|, )\*{0,2}(\w+)", arguments)
        for arguments in re.findall(rf"`{name}\(([^`]*)\)`", PAGE)
    ]
    assert [each for each in inspect.signature(member).parameters if each != "self"] in shown


def test_each_option_and_limit_is_documented():
    names = [*FileOptions.__annotations__, *relxml.Limits._fields]
    assert [name for name in names if f"`{name}`" not in PAGE] == []
