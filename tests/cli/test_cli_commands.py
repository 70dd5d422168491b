"""Each command does its job, and each mistake gets a message and the right exit status."""

import gzip
import json
import shlex
import sqlite3
from contextlib import closing

import pytest

import relxml
from relxml.cli.program import COMMANDS
from tests.shared_data import PROJECT

each_source = pytest.mark.parametrize("source", ["shop.db", "shop.xml"])


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_that_work(run, command):
    examples = run(command, "--help").stdout.partition("Example:\n")[2].partition("\n\n")[0]
    assert f"relxml {command} " in examples
    if command == "load":
        run("drop", "shop.db", "shop.xml")
    for line in examples.splitlines():
        piped, _, arguments = line.partition("relxml ")
        run(*shlex.split(arguments), input="".join(shlex.split(piped)[1:2]))


@pytest.mark.parametrize("command", COMMANDS)
def test_the_manual_has_the_command(command):
    assert f"`relxml {command} " in (PROJECT / "docs" / "cli.md").read_text("utf-8")


@each_source
@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["//name"], "<name>Green tea</name>\n<name>Cups &amp; saucers</name>\n"),
        (["//name", "--format", "text"], "Green tea\nCups & saucers\n"),
        (["//@id, 1e0, map{'a': 1}"], 'id="i1"\nid="i2"\n1\nmap{"a":1}\n'),
        (["//item[@id = $id]/price * $n", "--var", "id=i2", "--var", "n=2"], "24\n"),
        (["declare variable $n as xs:integer external; $n + 1", "--var", "n=2"], "3\n"),
        (["$text", "--var", "text=a='b'"], "a='b'\n"),
        (["declare option output:method 'json'; [count(//item)]"], "[2]"),
        (["//nothing"], ""),
        (["--format", "text", "//item/(@id, name/text())"], "i1\nGreen tea\ni2\nCups & saucers\n"),
        (["//name/text()"], "Green tea\nCups &amp; saucers\n"),
        (["--", "-count(//item)"], "-2\n"),
    ],
)
def test_query(run, source, arguments, expected):
    result = run("query", source, *arguments)
    assert (result.stdout, result.stderr) == (expected, "")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("query shop.db '1 +'", 1, "XPST0003 at line 1"),
        ("query shop.db 'delete node //item'", 1, "XUST0001"),
        ("query shop.db . --doc other", 1, "other"),
        ("query missing.xml 1", 1, "missing.xml: No such file"),
        ("query . 1", 1, "Is a directory"),
        ("query shop.db -f missing.xq", 1, "missing.xq: No such file"),
        ("query shop.db 1 -o missing/out", 1, "cannot write missing/out"),
        ("query shop.db 'every $n in 1 to 9999999999 satisfies $n' --timeout 0.05", 1, "timeout"),
        ("query shop.xml //name --limit depth=2", 1, "--limit depth="),
        ("list missing.db", 1, "there is no database missing.db"),
        ("update shop.xml 'delete node //item'", 1, "not a relxml database"),
        ("export shop.db other", 1, "other"),
        ("query shop.db", 2, "either EXPR or -f FILE"),
        ("query shop.db 1 -f q.xq", 2, "either EXPR or -f FILE"),
        ("query - -f -", 2, "only one argument can be -"),
        ("query shop.db 1 --var n", 2, "has no '='"),
        ("query shop.db 1 --limit size=1", 2, "not one of depth"),
        ("query shop.db 1 --limit depth=deep", 2, "not a positive integer"),
        ("query shop.db 1 -o shop.db", 2, "would overwrite"),
        ("export shop.db shop.xml -o shop.db", 2, "would overwrite"),
        ("backup shop.db ./shop.db", 2, "would overwrite"),
        ("backup shop.db shop.xml", 1, "shop.xml is not a database"),
        ("backup shop.db -", 2, "not to standard output"),
        ("load shop.db -", 2, "needs --name"),
        ("load shop.db a.xml b.xml --name n", 2, "single document"),
        ("edit shop.xml -e '()'", 2, "either -o OUT or --in-place"),
        ("edit shop.xml --in-place", 2, "at least one -e"),
        ("edit shop.db -e '()' --in-place", 2, "relxml update"),
        ("table shop.db items", 2, "COLUMN=EXPR"),
        ("index shop.db --drop", 2, "needs the PATH"),
        ("unknown", 2, "there is no command"),
        ("qeury", 2, "is it query?"),
        ("", 2, "commands:"),
        ("query shop.db 1 --form csv", 2, "unrecognized arguments: --form"),
        ("query shop.db 1 --timeout nan", 2, "not a positive number"),
        ("table shop.db t //item a=name a=price", 2, "the same name"),
        ("drop shop.db shop.xml other", 1, "other"),
    ],
)
def test_mistake(run, shop, arguments, status, message):
    before = {path.name: path.read_bytes() for path in shop.iterdir()}
    result = run(*shlex.split(arguments), status=status)
    assert message in result.stderr
    assert result.stdout == ""
    assert {path.name: path.read_bytes() for path in shop.iterdir()} == before


def test_a_failed_query_keeps_the_old_output(run, shop):
    run("query", "shop.db", "'old'", "-o", "out.txt")
    run("query", "shop.db", "(1 to 5000) ! (1 idiv (5000 - .))", "-o", "out.txt", status=1)
    assert (shop / "out.txt").read_text() == "old\n"
    assert sorted(path.name for path in shop.iterdir()) == ["out.txt", "shop.db", "shop.xml"]


def test_files_are_open_in_the_working_directory_and_beside_the_query(run, tmp_path_factory):
    other = tmp_path_factory.mktemp("other")
    (other / "note.txt").write_text("beside")
    (other / "read.xq").write_text("unparsed-text('note.txt')", encoding="utf-8-sig")
    outside = f"unparsed-text('{(other / 'note.txt').as_uri()}')"
    assert run("query", ":memory:", "count(doc('shop.xml')//item)").stdout == "2\n"
    assert run("query", "shop.db", "-f", str(other / "read.xq")).stdout == "beside\n"
    assert "FOUT1170" in run("query", "shop.db", outside, status=1).stderr
    assert run("query", "shop.db", outside, "--file-root", str(other)).stdout == "beside\n"


def test_standard_input(run):
    assert run("query", "-", "sum(//n)", input="<a><n>1</n><n>2</n></a>").stdout == "3\n"
    assert "<stdin>, line 1" in run("query", "-", "/a", input="<a>", status=1).stderr
    assert run("query", "shop.db", "-f", "-", input="count(//item)").stdout == "2\n"
    run("load", "shop.db", "-", "--name", "piped", input=gzip.compress(b"<a/>"))
    assert "<a/>" in run("export", "shop.db", "piped").stdout
    edited = run("edit", "-", "-e", "delete node //b", "-o", "-", input="<a x='1'><b/></a>")
    assert edited.stdout == "<a x='1'></a>"


def test_load_goes_on_after_a_bad_source(run, shop):
    (shop / "more").mkdir()
    (shop / "more" / "good.xml").write_text("<good/>")
    (shop / "bad.xml").write_text("<bad>")
    assert "bad.xml, line 1" in run("load", "new.db", "bad.xml", "more", status=1).stderr
    assert run("list", "new.db").stdout == "good.xml\n"


def test_a_folder_is_all_or_nothing_unless_bad_files_are_skipped(run, shop):
    (shop / "more").mkdir()
    (shop / "more" / "good.xml").write_text("<good/>")
    (shop / "more" / "bad.xml").write_text("<bad>")
    assert "--skip-bad" in run("load", "shop.db", "more", status=1).stderr
    assert run("list", "shop.db").stdout == "shop.xml\n"
    assert "bad.xml, line 1" in run("load", "shop.db", "more", "--skip-bad", status=1).stderr
    assert run("list", "shop.db").stdout == "shop.xml\ngood.xml\n"
    assert "--doc" in run("query", "shop.db", "name(*)", status=1).stderr


def test_an_output_is_compressed_as_its_name_says(run, shop):
    run("query", "shop.db", "count(//item)", "-o", "count.txt.gz")
    assert gzip.decompress((shop / "count.txt.gz").read_bytes()) == b"2\n"


def test_a_transaction_left_open_is_a_failure(run):
    assert "no COMMIT" in run("update", "shop.db", "BEGIN", status=1).stderr


def test_update_backup_and_drop(run):
    run("update", "shop.db", "delete node //item[@id = $id]", "--var", "id=i1")
    run("backup", "shop.db", "copy.db")
    run("drop", "shop.db", "shop.xml")
    run("vacuum", "shop.db")
    assert run("list", "shop.db").stdout == ""
    assert run("query", "copy.db", "//item/string(@id)").stdout == "i2\n"
    assert run("check", "copy.db").stdout == "ok\n"


def test_check_fails_on_damage(run):
    with closing(sqlite3.connect("shop.db")) as connection, connection:
        connection.execute("UPDATE page_slot SET level = 9 WHERE level = 2")
    assert "is damaged" in run("check", "shop.db", status=1).stderr


def test_edit_runs_statements_in_the_order_given(run, shop):
    (shop / "a.xml").write_text("<a  x='1'>0</a>")
    append = "replace value of node /a with /a || {}".format
    (shop / "two.xq").write_text(append(2))
    run("edit", "a.xml", "-e", append(1), "-f", "two.xq", "-e", append(3), "--in-place")
    assert (shop / "a.xml").read_text() == "<a  x='1'>0123</a>"


def test_table_and_index(run):
    run("table", "shop.db", "items", "//item", "id=@id", "cheap=price <= 5")
    run("index", "shop.db", "//name")
    assert "items" in run("table", "shop.db").stdout
    assert run("index", "shop.db").stdout == "//name\n"
    assert run("query", "shop.db", "ft:search('tea')").stdout == "<name>Green tea</name>\n"
    with closing(sqlite3.connect("shop.db")) as connection:
        assert connection.execute("SELECT id FROM items WHERE cheap").fetchall() == [("i1",)]
    run("table", "shop.db", "items", "--drop")
    run("index", "shop.db", "//name", "--drop")
    assert run("table", "shop.db").stdout == run("index", "shop.db").stdout == ""


def test_locks(run):
    assert run("locks", "shop.db").stdout == ""
    with relxml.connect("shop.db") as db, db.transaction() as tx:
        tx.query("sum(//price)").one()
        assert "price" in run("locks", "shop.db").stdout


@each_source
def test_guide(run, source):
    assert run("guide", source).stdout.splitlines() == [
        "shop       1  /shop",
        "└ item     2  /shop/item",
        '  ├ @id    2  /shop/item/@id    "i1", "i2"',
        '  ├ name   2  /shop/item/name   "Green tea", "Cups & saucers"',
        '  └ price  2  /shop/item/price  "4.50", "12"',
    ]


def test_the_guide_of_a_deep_document_stays_short(run, shop):
    (shop / "deep.xml").write_text("<a>" * 1500 + "</a>" * 1500)
    lines = run("guide", "deep.xml").stdout.splitlines()
    assert (len(lines), lines[-1][:19]) == (101, "... and 1,400 paths")


def test_each_path_of_the_guide_can_be_pasted(run, shop):
    (shop / "n.xml").write_text('<a xmlns="urn:a"><b xmlns:p="urn:p" p:c="1"><p:b/></b><b/></a>')
    assert "(default) = urn:a" in run("guide", "n.xml").stdout
    entries = json.loads(run("guide", "n.xml", "--format", "json").stdout)
    counts = [int(run("query", "n.xml", f"count({entry['path']})").stdout) for entry in entries]
    assert counts == [entry["count"] for entry in entries] == [1, 2, 1, 1]
