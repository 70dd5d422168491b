"""The examples in the README and the manual work as shown, and their links lead somewhere.

A page runs from top to bottom in an empty folder that has a copy of `examples/` and `sql/`. A
`pycon` block is a doctest. In a `console` block each `$ command` is run by the shell, and what
follows it is its output, errors included. In both, `...` stands for any text.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.shared_data import PROJECT

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def is_complete(command):
    """Whether the shell would run `command` as it stands, or ask for another line."""
    parsed = subprocess.run(["bash", "-n"], input=command, capture_output=True, text=True)
    return not parsed.stderr and not command.endswith("\\\n")


def commands(block):
    """Each command of a console block, with the output that is shown for it."""
    lines = block.splitlines(keepends=True)
    while lines:
        assert lines[0].startswith("$ "), "a console block begins with a command"
        command = lines.pop(0).removeprefix("$ ")
        while lines and not is_complete(command):
            command += lines.pop(0).removeprefix("> ")
        output = ""
        while lines and not lines[0].startswith("$ "):
            output += lines.pop(0)
        yield command, output


def run_console(block):
    for command, shown in commands(block):
        if re.search(r"\bsqlite3 ", command) and not shutil.which("sqlite3"):
            pytest.skip("the sqlite3 shell is not installed")
        printed = subprocess.run(
            ["bash", "-c", command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=120,
        ).stdout
        if not doctest.OutputChecker().check_output(shown, printed, FLAGS):
            pytest.fail(f"$ {command}shown:\n{shown}printed:\n{printed}", pytrace=False)


def run_pycon(block, names, page, line):
    test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), line)
    report = []
    doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
    if report:
        pytest.fail("".join(report), pytrace=False)
    names.update(test.globs)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda page: page.name
)
def test_examples_work_as_shown(page, tmp_path, monkeypatch):
    for folder in ("examples", "sql"):
        shutil.copytree(PROJECT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    text = page.read_text("utf-8")
    names = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        if block[1] == "console":
            run_console(block[2])
        else:
            run_pycon(block[2], names, page, text.count("\n", 0, block.start(2)))


@each_page
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_demo_ends_by_showing_the_updated_rows():
    demo = [sys.executable, PROJECT / "examples" / "demo.py"]
    printed = subprocess.run(demo, capture_output=True, encoding="utf-8", check=True).stdout
    assert '<sold name="Lavender" worth="32.5"/>' in printed
    assert "<stock>35</stock>" in printed
    assert re.search(r"element +\| note .*\| sold out", printed.partition("FROM pre_size_level")[2])
