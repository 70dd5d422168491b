"""Installed outside the checkout, relxml loads, queries, updates and exports."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.shared_data import PROJECT


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", PROJECT, cwd=folder)
    return next((folder / "dist").glob("*.whl"))


def git_url(folder):
    if not (shutil.which("git") and (PROJECT / ".git").exists()):
        pytest.skip("this is not a git checkout")
    return f"git+{PROJECT.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_the_installed_package_does_its_job(package, tmp_path):
    requirement = package(tmp_path)
    python, relxml = tmp_path / "venv/bin/python", tmp_path / "venv/bin/relxml"
    run(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=tmp_path)
    install = ["-m", "pip", "--python", python, "install", "--no-compile", requirement]
    run(sys.executable, *install, cwd=tmp_path)
    (tmp_path / "list.xml").write_text("<list><item>one</item></list>")

    run(relxml, "load", "list.db", "list.xml", cwd=tmp_path)
    run(relxml, "update", "list.db", "insert node <item>two</item> into /list", cwd=tmp_path)
    # Regular expressions and collations are where optional libraries would be missed.
    query = "count(//item[matches(., '^\\p{L}+$')][compare(., 'A', $uca) = 1])"
    uca = "uca=http://www.w3.org/2013/collation/UCA"
    assert run(relxml, "query", "list.db", query, "--var", uca, cwd=tmp_path) == "2\n"
    exported = run(python, "-m", "relxml", "export", "list.db", "list.xml", cwd=tmp_path)
    assert "<list><item>one</item><item>two</item></list>" in exported

    where = run(python, "-c", "import relxml; print(relxml.__file__)", cwd=tmp_path)
    assert where.startswith(str(tmp_path))
