"""Every update is made twice, to a stored document and to a copy in memory, with one outcome."""

import pytest

import relxml


@pytest.fixture(params=["stored", "copied"])
def updated(request, db):
    """Gives the document after an update of `$d`, or the code of the error."""

    def run(xml, update, prolog=""):
        db.loads(xml, "d")
        try:
            if request.param == "copied":
                return db.query(f"{prolog} copy $d := . modify ({update}) return $d").serialize()
            db.update(f"{prolog} let $d := . return ({update})")
        except relxml.QueryError as error:
            assert db.query(".").serialize() == xml
            return error.code
        assert db.check() == []
        return db.query(".").serialize()

    return run


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        ("insert node <n/> into $d/a", '<a k="1">x<b/>y<n/></a>'),
        ("insert nodes (1, 2, <n/>, [3]) as first into $d/a", '<a k="1">1 2<n/>3x<b/>y</a>'),
        ("insert node <n/> before $d//b, insert node 0 after $d//b", '<a k="1">x<n/><b/>0y</a>'),
        ("insert node 1 as last into $d//b, insert node 2 into $d//b", '<a k="1">x<b>21</b>y</a>'),
        ("for $i in 1 to 3 return insert node $i after $d//b", '<a k="1">x<b/>123y</a>'),
        ("insert node attribute n { 2 } before $d//b", '<a k="1" n="2">x<b/>y</a>'),
        ("insert node $d into $d//b", '<a k="1">x<b><a k="1">x<b/>y</a></b>y</a>'),
        ("delete nodes ($d//b, $d//b, $d//@k, $d)", "<a>xy</a>"),
        ("delete node $d//b, insert node <n/> after $d//b", '<a k="1">x<n/>y</a>'),
        ("delete node $d//b, replace node $d//b with <n/>", '<a k="1">x<n/>y</a>'),
        ("replace node $d//@k with (attribute m {}, attribute k {})", '<a m="" k="">x<b/>y</a>'),
        ("replace value of node $d/a with (1, 2), insert node <n/> into $d/a", '<a k="1">1 2</a>'),
        ("replace value of node $d/a/text()[1] with ''", '<a k="1"><b/>y</a>'),
        ("replace value of node $d//@k with '<'", '<a k="&lt;">x<b/>y</a>'),
        ("rename node $d//b as 'c', insert node $d//b into $d//b", '<a k="1">x<c><b/></c>y</a>'),
        (
            "rename node $d//@k as 'm', insert node attribute k { 2 } into $d/a",
            '<a m="1" k="2">x<b/>y</a>',
        ),
        ("try { delete node $d//b, error() } catch * { delete node $d//@k }", "<a>x<b/>y</a>"),
        ("insert node (<n/>, attribute m {}) into $d/a", "XUTY0004"),
        ("insert node <n/> into $d//*", "XUTY0005"),
        ("insert node <n/> after $d//@k", "XUTY0006"),
        ("delete node 1", "XUTY0007"),
        ("replace node $d with <n/>", "XUTY0008"),
        ("replace node $d//b with $d//@k", "XUTY0010"),
        ("replace node $d//@k with 'text'", "XUTY0011"),
        ("rename node $d/a/text()[1] as 'n'", "XUTY0012"),
        ("insert node attribute m {} into $d", "XUTY0022"),
        ("replace node <n/> with ()", "XUDY0009"),
        ("rename node $d/a as 'm', rename node $d/a as 'm'", "XUDY0015"),
        ("replace node $d//b with (), replace node $d//b with ()", "XUDY0016"),
        ("for $i in 1 to 2 return replace value of node $d//@k with $i", "XUDY0017"),
        ("insert node attribute k {} into $d/a", "XUDY0021"),
        ("rename node $d//@k as 'm', insert node attribute m {} into $d/a", "XUDY0021"),
        ("replace node $d//@k with (attribute m {}, attribute m {})", "XUDY0021"),
        ("rename node $d/none as 'n'", "XUDY0027"),
        ("insert node <n/> after <m/>", "XUDY0029"),
        ("insert node attribute m {} after $d/a", "XUDY0030"),
        ("rename node $d/a as 'not a name'", "XQDY0074"),
    ],
)
def test_update(updated, update, expected):
    assert updated('<a k="1">x<b/>y</a>', update) == expected


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        ("replace value of node $d/a/node()[1] with 'n'", "<a><!--n--><?t d?></a>"),
        ("rename node $d/a/node()[2] as 'u'", "<a><!--c--><?u d?></a>"),
        ("replace value of node $d/a/node()[1] with '--'", "XQDY0072"),
        ("replace value of node $d/a/node()[2] with '?>'", "XQDY0026"),
        ("rename node $d/a/node()[2] as 'xml'", "XQDY0064"),
    ],
)
def test_comments_and_processing_instructions(updated, update, expected):
    assert updated("<a><!--c--><?t d?></a>", update) == expected


@pytest.mark.parametrize(
    ("xml", "update", "expected"),
    [
        ('<a xmlns="u"/>', "insert node <b/> into $d/*", '<a xmlns="u"><b xmlns=""/></a>'),
        ('<a xmlns="u"/>', "insert node <b xmlns='u'/> into $d/*", '<a xmlns="u"><b/></a>'),
        (
            '<a xmlns="u"><b/></a>',
            "replace node $d/*/* with <p:b xmlns:p='v'><c/></p:b>",
            '<a xmlns="u"><p:b xmlns:p="v"><c xmlns=""/></p:b></a>',
        ),
        (
            "<a><b/></a>",
            "rename node $d/a as QName('u', 'a'), insert node <c/> into $d/a",
            '<a xmlns="u"><b xmlns=""/><c xmlns=""/></a>',
        ),
        (
            "<a><b><c/></b></a>",
            "for $e in $d//(a, b) return rename node $e as QName('u', name($e))",
            '<a xmlns="u"><b><c xmlns=""/></b></a>',
        ),
        (
            '<p:a xmlns:p="u"><p:b/></p:a>',
            "rename node $d/* as 'a'",
            '<a xmlns:p="u"><p:b/></a>',
        ),
        ('<a k="1"/>', "rename node $d//@k as QName('u', 'p:k')", '<a xmlns:p="u" p:k="1"/>'),
        ("<a/>", "insert node attribute xml:lang { 'en' } into $d/a", '<a xml:lang="en"/>'),
        ('<a xmlns:p="u"/>', "rename node $d/a as QName('v', 'p:a')", "XUDY0023"),
        ('<a xmlns="u"/>', "rename node $d/* as QName('v', 'a')", "XUDY0023"),
        (
            '<a k="1"/>',
            "rename node $d/a as QName('u', 'p:a'), rename node $d//@k as QName('v', 'p:k')",
            "XUDY0024",
        ),
    ],
)
def test_namespaces(updated, xml, update, expected):
    assert updated(xml, update) == expected


@pytest.mark.parametrize(
    ("mode", "inserted"),
    [
        ("preserve, inherit", '<p:b xmlns:p="v" xmlns:q="w"/>'),
        ("no-preserve, inherit", '<p:b xmlns:p="v"/>'),
        ("no-preserve, no-inherit", '<p:b xmlns="" xmlns:p="v"/>'),
    ],
)
def test_copy_namespaces_mode(updated, mode, inserted):
    update = "insert node <p:b xmlns:p='v' xmlns:q='w'/> into $d/*"
    result = updated('<a xmlns="u"/>', update, f"declare copy-namespaces {mode};")
    assert result == f'<a xmlns="u">{inserted}</a>'


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        ("local:drop($d//b)", "<a/>"),
        ("invoke updating local:drop#1($d//b)", "<a/>"),
        ("invoke updating %updating function($n) { rename node $n as 'c' }($d/a)", "<c><b/></c>"),
        ("invoke updating count#1($d)", "XUDY0038"),
    ],
)
def test_updating_functions(updated, update, expected):
    prolog = "declare updating function local:drop($n) { delete node $n };"
    assert updated("<a><b/></a>", update, prolog) == expected
