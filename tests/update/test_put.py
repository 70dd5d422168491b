"""`fn:put` writes the updated state, inside `file_roots`, and only if the statement succeeds."""

import pytest

import relxml


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "open").mkdir()
    return tmp_path / "open"


@pytest.fixture
def update(folder):
    with relxml.connect(":memory:", file_roots=[folder]) as db:
        db.loads("<a><b>é</b><c/></a>", "a")
        yield lambda statement: db.update(statement, base_uri=folder.as_uri() + "/")


@pytest.mark.parametrize(
    ("statement", "written"),
    [
        ("put(/, 'out.xml')", "<a><b>é</b><c/></a>"),
        ("put(/, 'out.xml'), delete node //b", "<a><c/></a>"),
        ("put(//c, 'out.xml'), rename node //c as 'd', delete node //c", "<d/>"),
        ("let $n := <n/> return (put($n, 'out.xml'), insert node //c into $n)", "<n><c/></n>"),
    ],
)
def test_put(update, folder, statement, written):
    update(statement)
    assert (folder / "out.xml").read_text(encoding="utf-8") == written


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        ("put(//text(), 'out.xml')", "FOUP0001"),
        ("put(/, '../out.xml')", "FOUP0002"),
        ("put(/, 'out.xml'), put(//b, './out.xml')", "XUDY0031"),
        ("put(/, 'out.xml'), rename node //b as 'x', rename node //b as 'y'", "XUDY0015"),
        ("delete node copy $c := . modify put($c, 'out.xml') return $c", "XUDY0037"),
    ],
)
def test_a_failed_statement_writes_nothing(update, folder, statement, code):
    with pytest.raises(relxml.QueryError) as raised:
        update(statement)
    assert raised.value.code == code
    assert list(folder.parent.rglob("*.xml")) == []
