"""The generic operations on syntax trees."""

import pytest

from relxml.model.qname import QName
from relxml.syntax import ast
from relxml.syntax.parser import parse
from relxml.syntax.walk import descendants, free_variables, map_children
from tests.syntax.test_query_fuzzing import QUERIES


@pytest.mark.parametrize(
    ("query", "free"),
    [
        ("for $a at $i in $x return ($a, $i, $y)", "x y"),
        ("let $x := $x return $x", "x"),
        ("function($x) { $x + $y }", "y"),
        ("for $a in 1 let $b := 2 group by $a return $b", ""),
        ("try { $x } catch * { $err:code }", "x"),
    ],
)
def test_free_variables(query, free):
    body = parse(query, variables=[QName("", "x"), QName("", "y")]).body
    assert sorted(variable.name.local for variable in free_variables(body)) == free.split()


def test_map_children_leaves_the_original_alone():
    body = parse("1 + 2").body
    doubled = map_children(body, lambda child: ast.Literal(child.value * 2))
    assert repr(body) == "Arithmetic('+', Literal(1), Literal(2))"
    assert repr(doubled) == "Arithmetic('+', Literal(2), Literal(4))"
    assert doubled.offset == body.offset == 2


@pytest.mark.parametrize("query", QUERIES, ids=range(len(QUERIES)))
def test_every_node_has_a_place(query):
    assert [tree for tree in descendants(parse(query).body) if tree.offset < 0] == []
