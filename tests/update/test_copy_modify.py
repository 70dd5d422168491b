"""Modified copies, and the rules for where an updating expression may stand."""

import pytest

import relxml
from tests.outcomes import outcome


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            "let $a := <a><b/></a> return (copy $c := $a modify delete node $c/b return $c, $a)",
            "<a/>, <a><b/></a>",
        ),
        ("copy $a := <a/>, $b := $a modify insert node $a into $b return $b", "<a><a/></a>"),
        ("copy $a := <a>x<b/>y</a> modify delete node $a/b return count($a/text())", "1"),
        ("copy $a := <a k='1'/>/@k modify rename node $a as 'm' return name($a)", '"m"'),
        ("copy $t := text { 1 } modify replace value of node $t with 2 return string($t)", '"2"'),
        ("<a><b/></a> transform with { rename node b as 'c' }", "<a><c/></a>"),
        ("<a/> transform with { }", "<a/>"),
        (
            "for $i in 1 to 2 return <a/> transform with { insert node $i into . }",
            "<a>1</a>, <a>2</a>",
        ),
        ("copy $a := (<a/>, <b/>) modify () return $a", "XUTY0013"),
        ("let $b := <b/> return copy $a := $b modify rename node $b as 'c' return 1", "XUDY0014"),
    ],
)
def test_copy(db, query, expected):
    assert outcome(db, query) == expected


def test_a_constructed_node_of_an_earlier_result_is_never_changed(db):
    earlier = db.query("<a><b/></a>")
    db.update("delete node $a/b", variables={"a": earlier})
    assert earlier.serialize() == "<a><b/></a>"


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        ("delete node a, 1", "XUST0001"),
        ("count(delete node a)", "XUST0001"),
        ("if (1) then delete node a else 0", "XUST0001"),
        ("let $x := delete node a return ()", "XUST0001"),
        ("a/(delete node .)", "XUST0001"),
        ("<a>{ put(<a/>, 'f') }</a>", "XUST0001"),
        ("declare variable $x := delete node a; ()", "XUST0001"),
        ("declare function local:f() { delete node a }; ()", "XUST0001"),
        ("function() { delete node a }", "XUST0001"),
        ("declare updating function local:f() { 1 }; ()", "XUST0002"),
        ("copy $a := <a/> modify 1 return $a", "XUST0002"),
        ("declare updating function local:f() as item() { () }; ()", "XUST0028"),
        ("declare %updating variable $x := 1; ()", "XUST0032"),
        ("declare %updating %simple function local:f() { () }; ()", "XUST0033"),
    ],
)
def test_misplaced_updates(db, statement, code):
    with pytest.raises(relxml.QueryError) as raised:
        db.execute(statement)
    assert raised.value.code == code
