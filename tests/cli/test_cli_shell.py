"""The shell, running a script from standard input."""

import pytest


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("count(//item)\n//item[1]/@id\n(1)\n", '2\nid="i1"\n1\n'),
        ("1;\n2;", "1\n2\n"),
        ("for $n in 1 to 2\nwhere $n > 1\nreturn $n\n3", "2\n3\n"),
        ("//item\n  /name\n[. = 'Green tea']\n", "<name>Green tea</name>\n"),
        ("declare variable $a := 1;\n\n$a + 1;\n", "2\n"),
        ("(: a\n comment :)\n'x;\ny'\n<a>\nb</a>\n(: end :)", "x;\ny\n<a>\nb</a>\n"),
        ("BEGIN\ndelete node //item\ncount(//item)\nROLLBACK\ncount(//item)", "0\n2\n"),
        ("BEGIN;\ndelete node //item[1];\nCOMMIT;\ncount(//item);", "1\n"),
        (".format jsonl\n.list\n.doc shop.xml\n1\n.quit\n2", 'shop.xml\n{"value": 1}\n'),
        (".ns p=urn:p\n<p:a/>", '<p:a xmlns:p="urn:p"/>\n'),
    ],
)
def test_script(run, script, expected):
    result = run("shell", "shop.db", input=script)
    assert (result.stdout, result.stderr) == (expected, "")


@pytest.mark.parametrize("mistake", ["1 div 0", "1 2", ".unknown", ".format yaml", ".doc other"])
def test_a_script_stops_at_an_error_and_rolls_back(run, mistake):
    script = f"BEGIN\ndelete node //item\n{mistake}\nCOMMIT\n"
    messages = run("shell", "shop.db", input=script, status=1).stderr
    assert "statement on line 3" in messages
    assert "rolled back" in messages
    assert run("query", "shop.db", "count(//item)").stdout == "2\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_script_as_other_systems_save_it(run, encoding, line_end):
    script = "count(//item)\n.format jsonl\n'é\n€'\n".replace("\n", line_end).encode(encoding)
    assert run("shell", "shop.db", input=script).stdout == '2\n{"value": "é\\n€"}\n'


def test_a_script_in_a_code_page_is_refused_with_its_line(run):
    result = run("shell", "shop.db", input="1;\n'é'".encode("cp1252"), status=1)
    assert "line 2: this is not UTF-8" in result.stderr
