"""The public names, signatures, flags and views. A later release may add to these, never change."""

import inspect
import re
import subprocess
import sys
from functools import reduce

import apsw
import pytest

import relxml
import relxml.dask

READING = "replace=False, dtd=None, external_entities=False"
SIGNATURES = {
    "connect": "path, *, readonly=False, timeout=30.0, file_roots=None, limits=Limits, "
    "page_slots=8192",
    "query_file": "path, text, **options",
    "edit_file": "path, updates, output=None, **options",
    "Database.load": f"source, name=None, *, {READING}, base_uri=None, progress=None",
    "Database.loads": f"text, name, *, {READING}, base_uri=None",
    "Database.load_all": f"source, *, {READING}, progress=None, on_error=None",
    "Database.documents": "",
    "Database.drop": "name",
    "Database.export": "name, target",
    "Database.dumps": "name",
    "Database.guide": "doc=None",
    "Database.query": "text, **options",
    "Database.update": "text, *, once=None, **options",
    "Database.execute": "text, **options",
    "Database.explain": "text, **options",
    "Database.transaction": "isolation='serializable', *, timeout=None",
    "Database.run_transaction": "function, isolation='serializable', *, timeout=None",
    "Database.locks": "",
    "Database.create_table": "name, rows, columns, *, namespaces=None",
    "Database.tables": "",
    "Database.drop_table": "name",
    "Database.create_text_index": "path, *, namespaces=None",
    "Database.text_indexes": "",
    "Database.drop_text_index": "path",
    "Database.check": "",
    "Database.vacuum": "",
    "Database.backup": "path",
    "Database.close": "",
    "Transaction.query": "text, **options",
    "Transaction.update": "text, **options",
    "Transaction.execute": "text, **options",
    "Transaction.commit": "",
    "Transaction.rollback": "",
    "Result.one": "",
    "Result.serialize": "**parameters",
    "Result.records": "",
    "Node.query": "text, **options",
    "Node.serialize": "**parameters",
    "Node.to_lxml": "",
    "dask.load": f"source, folder, shards=8, *, {READING}, limits=Limits",
    "dask.query": "shards, text, **options",
    "dask.update": "shards, text, *, once=None, **options",
    "dask.Outcome": "shard, committed, error, once",
}
PROPERTIES = ["Database.in_transaction", "Node.kind", "Node.name", "Node.text", "Node.attrib"]
ERRORS = {
    "Error": "Exception",
    "QueryError": "Error",
    "DocumentError": "Error",
    "LimitError": "Error",
    "StorageError": "Error",
    "TransactionError": "Error",
    "DeadlockError": "TransactionError",
    "LockTimeout": "TransactionError",
}
LIMITS = "depth text_size entity_expansion query_nesting recursion sequence_size markup_size"
OPTIONS = "doc context variables namespaces base_uri modules resources timeout optimize"

STATEMENT = "--var --ns --timeout --file-root --limit"
FLAGS = {
    "load": "--name --replace --skip-bad --dtd --external-entities --limit",
    "guide": "--doc --format --dtd --external-entities --limit",
    "query": f"-f -o --doc --format --dtd --external-entities {STATEMENT}",
    "explain": f"-f --doc --dtd --external-entities {STATEMENT}",
    "update": f"-f --doc {STATEMENT}",
    "edit": f"-e -f -o --in-place --dtd --external-entities {STATEMENT}",
    "shell": f"--doc --format {STATEMENT}",
    "export": "-o",
    "table": "--drop --ns",
    "index": "--drop --ns",
    "locks": "--format",
    **dict.fromkeys(["list", "drop", "check", "vacuum", "backup"], "--help"),
}
VIEWS = {
    "pg_off": "page off",
    "rid_size_level": "rid size level node",
    "node_rid": "node rid",
    "pre_size_level": "doc pre size level kind name node text tail uri parent",
    "attributes": "node name value uri",
}


def public(name):
    return reduce(getattr, name.split("."), relxml)


@pytest.mark.parametrize("name", SIGNATURES)
def test_signature(name):
    parameters = inspect.signature(public(name)).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    written = re.sub(r"Limits\(.*?\)", "Limits", str(inspect.Signature(bare)))
    assert written == f"({SIGNATURES[name]})"


def test_nothing_is_public_without_being_pinned():
    classes = ["Database", "Transaction", "Result", "Node"]
    members = {f"{each}.{name}" for each in classes for name in dir(public(each)) if name[0] != "_"}
    names = {*relxml.__all__, *members, *(f"dask.{name}" for name in relxml.dask.__all__)}
    assert names == {*SIGNATURES, *PROPERTIES, *ERRORS, *classes, "Limits"}


def test_errors_limits_and_options():
    assert {name: public(name).__base__.__name__ for name in ERRORS} == ERRORS
    assert relxml.Limits._fields == tuple(LIMITS.split())
    with relxml.connect(":memory:") as db:
        assert db.query("1", **dict.fromkeys(OPTIONS.split())).one() == 1


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    arguments = [sys.executable, "-m", "relxml", command, "--help"]
    shown = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
    options = shown.partition("options:")[2].partition("Example:")[0]
    assert set(FLAGS[command].split()) <= set(re.findall(r"--?[a-z-]+", options))


@pytest.mark.parametrize("view", VIEWS)
def test_views(tmp_path, view):
    relxml.connect(tmp_path / "new.db").close()
    columns = apsw.Connection(str(tmp_path / "new.db")).pragma("table_info", view)
    assert set(VIEWS[view].split()) <= {column[1] for column in columns}
