"""Each rewrite rule, as a query and the plan that it gives."""

import pytest

from relxml.plan.outline import outline
from relxml.runtime.statement import Request, prepare
from relxml.xmlio.file_access import FileAccess

PROLOG = "declare variable $A external; declare variable $B external;"


def plan(text):
    """The outline on one line, with each operator's operands in brackets."""
    statement = prepare(Request(PROLOG + text, FileAccess()))
    shown, depth = "", 0
    for line in outline(statement.program.body, statement.compiled.optimizer):
        level = (len(line) - len(line.lstrip())) // 2
        shown += "(" if level > depth else ")" * (depth - level) + ", " * bool(shown)
        shown, depth = shown + line.strip(), level
    return (shown + ")" * depth).replace("general comparison ", "").replace("context item", ".")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("/a/b//c/@d", "descend a/b/descendant::c/@d(root)"),
        ("//@d", "descend descendant-or-self::*/@d(root)"),
        ("/a/text()", "step text()(descend a(root))"),
        ("/a[b and c]", "select(select(descend a(root), descend b(.)), descend c(.))"),
        ("/a[b][@k = 1]", "select(select(descend a(root), eq(descend @k(.), 1)), descend b(.))"),
        ("/a[b > 1][. = 2]", "select(select(descend a(root), gt(descend b(.), 1)), eq(., 2))"),
        ("/a/b[1]", "apply(descend a(root), pick(descend b(.), 1))"),
        ("(/a/b)[1]", "pick(descend a/b(root), 1)"),
        (
            "$A//(b | c)",
            "apply($A, set operation union(descend descendant::b(.), descend descendant::c(.)))",
        ),
        (
            "//b[../@k = 'x']",
            'descend b(select(descend descendant::*(root), eq(descend @k(.), "x")))',
        ),
        ("for $a in $A where $a/b return $a", "select $a($A, descend b($a))"),
        (
            "for $a in $A, $b in $B where $b/k = $a/k and $a/x return 1",
            "loop(for $a(select $a($A, descend x($a))), "
            "for $b(select $b($B, eq(descend k($b), descend k($a)))), 1)",
        ),
        (
            "for $a in $A let $k := $a/k where $k = 'x' return $k",
            'loop(for $a(select $a($A, eq(descend k($a), "x"))), let $k(descend k($a)), $k)',
        ),
        (
            "for $a in $A let $k := $a/k + 1 where $a/b return $k",
            "loop(for $a($A), let $k(arithmetic +(descend k($a), 1)), where(descend b($a)), $k)",
        ),
        (
            "for $a at $i in $A where $a/b return $i",
            "loop(for $a($A), where(descend b($a)), $i)",
        ),
    ],
)
def test_plan(text, expected):
    assert plan(text) == expected
