"""A pending update list means the same on disk as in memory."""

import pytest

import relxml

DOCUMENT = "<a>" + "".join(f"<b n='{n}'>x</b>" for n in range(9)) + "</a>"
MANY = "(for $b in //b return insert node <c/> into $b)"
WITH_MANY = DOCUMENT.replace("x<", "x<c/><")


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr("relxml.stream.spool.IN_MEMORY", 2)
    monkeypatch.setattr("relxml.stream.spool.BATCH", 2)
    (tmp_path / "a.xml").write_text(DOCUMENT)
    return tmp_path / "a.xml"


@pytest.mark.parametrize(
    ("updates", "expected"),
    [
        (f"{MANY}, try {{ delete nodes //@n, {MANY}, error() }} catch * {{ () }}", WITH_MANY),
        (f"try {{ delete nodes //b, error() }} catch * {{ {MANY} }}", WITH_MANY),
        (f"rename node <x/> as 'y', {MANY}", WITH_MANY),
        ("for $n in 1 to 9 return insert node $n into /a", DOCUMENT[:-4] + "123456789</a>"),
        (f"{MANY}, insert node <!--z--> into /", f"{WITH_MANY}<!--z-->"),
        (f"{MANY}, delete nodes //b[@n > 0]", "<a><b n='0'>x<c/></b></a>"),
        ([MANY, "delete nodes //b[c]"], "<a></a>"),
        (["insert node <b/> into /a", "delete nodes //b"], "<a></a>"),
        (
            f"{MANY}, rename node /a as QName('u', 'p:a')",
            f'<p:a xmlns:p="u">{WITH_MANY[3:-4]}</p:a>',
        ),
    ],
)
def test_results(path, updates, expected):
    relxml.edit_file(path, updates)
    assert path.read_text() == expected


@pytest.mark.parametrize(
    ("first", "last", "code"),
    [
        ("rename node //b[9] as 'c'", "rename node //b[9] as 'd'", "XUDY0015"),
        ("rename node //b[9]/@n as 'm'", "insert node attribute m {} into //b[9]", "XUDY0021"),
        ("let $x := <x/> for $n in 1 to 2 return rename node $x as 'y'", "()", "XUDY0015"),
    ],
)
def test_conflicts_are_found_however_far_apart(path, first, last, code):
    with pytest.raises(relxml.QueryError, match=code):
        relxml.edit_file(path, f"({first}), {MANY}, {last}")
    assert path.read_text() == DOCUMENT
