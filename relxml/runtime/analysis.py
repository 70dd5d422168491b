"""What the form of an expression tells about its value. Every answer errs on the safe side.

A class of expression that is defined elsewhere can register a better answer with these functions.
"""

from __future__ import annotations

from enum import IntEnum
from functools import singledispatch

from relxml.model import qname
from relxml.model.types import AtomicType, NodeTest
from relxml.runtime.functions import registry
from relxml.syntax import ast
from relxml.syntax.walk import children


class FocusUse(IntEnum):
    """How much of its focus an expression reads."""

    NONE = 0
    ITEM = 1
    POSITION = 2
    """The position or the size, and perhaps the item."""


_POSITIONAL_FUNCTIONS = ("position", "last", "function-lookup")
_NEVER_NUMERIC = (
    ast.Step,
    ast.Root,
    ast.SetOperation,
    ast.Logical,
    ast.GeneralComparison,
    ast.ValueComparison,
    ast.NodeComparison,
    ast.Quantified,
    ast.InstanceOf,
    ast.Concatenation,
)
_CONSTRUCTORS = (
    ast.ElementConstructor,
    ast.AttributeConstructor,
    ast.DocumentConstructor,
    ast.TextConstructor,
    ast.CommentConstructor,
    ast.ProcessingInstructionConstructor,
    ast.NamespaceConstructor,
)


def is_call(expr: ast.Expr, local: str) -> bool:
    """Whether `expr` is `fn:local()`, with no arguments."""
    return (
        isinstance(expr, ast.Call)
        and not expr.arguments
        and expr.name.local == local
        and expr.name.uri == qname.FN
    )


def focus_use(tree: ast.Tree) -> FocusUse:
    """How much `tree` reads of the focus in which it stands."""
    if isinstance(tree, ast.Literal | ast.VariableRef | ast.InlineFunction):
        return FocusUse.NONE
    if isinstance(tree, ast.ContextItem | ast.Root | ast.Step):
        return FocusUse.ITEM
    if isinstance(tree, ast.Path):
        return focus_use(tree.start)
    if isinstance(tree, ast.Filter):
        return focus_use(tree.base)
    if isinstance(tree, ast.SimpleMap):
        return focus_use(tree.left)
    return max([_own_focus_use(tree), *[focus_use(child) for child in children(tree)]])


def _own_focus_use(tree: ast.Tree) -> FocusUse:
    if not isinstance(tree, ast.Call | ast.FunctionRef):
        return FocusUse.NONE if type(tree).__module__ == ast.__name__ else FocusUse.ITEM
    arity = len(tree.arguments) if isinstance(tree, ast.Call) else tree.arity
    builtin = None if tree.declaration else registry.lookup(tree.name, arity)
    if builtin is None or not builtin.focus:
        return FocusUse.NONE
    return FocusUse.POSITION if tree.name.local in _POSITIONAL_FUNCTIONS else FocusUse.ITEM


@singledispatch
def may_be_numeric(expr: ast.Expr) -> bool:
    """Whether the value of `expr` could be a number."""
    if isinstance(expr, _NEVER_NUMERIC):
        return False
    if isinstance(expr, ast.Path):
        return may_be_numeric(expr.steps[-1] if expr.steps else expr.start)
    if isinstance(expr, ast.Filter):
        return may_be_numeric(expr.base)
    if isinstance(expr, ast.Cast):
        return not expr.test_only
    if isinstance(expr, ast.Call) and expr.declaration is None:
        builtin = registry.lookup(expr.name, len(expr.arguments))
        result = builtin.result_type.item if builtin else None
        if isinstance(result, AtomicType):
            return result.name not in ("boolean", "string")
        return not isinstance(result, NodeTest)
    return True


def is_positional(predicate: ast.Expr) -> bool:
    """Whether the items that `predicate` keeps could depend on where they stand."""
    return may_be_numeric(predicate) or focus_use(predicate) is FocusUse.POSITION


@singledispatch
def has_only_new_nodes(expr: ast.Expr, assumed: set[ast.FunctionDeclaration]) -> bool:
    """Whether nothing else can refer to a node in the value of `expr`, so it needs no copying.

    `assumed` holds the functions that are being examined already.
    """
    if isinstance(expr, ast.Call) and expr.declaration is not None:
        declaration = expr.declaration
        if declaration in assumed:
            return True
        assumed.add(declaration)
        return declaration.body is not None and has_only_new_nodes(declaration.body, assumed)
    branches = _branches(expr)
    if branches is not None:
        return all([has_only_new_nodes(branch, assumed) for branch in branches])  # noqa: C419
    if isinstance(expr, ast.Call):
        builtin = registry.lookup(expr.name, len(expr.arguments))
        return builtin is None or isinstance(builtin.result_type.item, AtomicType)
    return isinstance(expr, (*_CONSTRUCTORS, ast.Literal, ast.Arithmetic, ast.Concatenation))


def _branches(expr: ast.Expr) -> list[ast.Expr] | None:
    """The expressions whose values make up that of `expr`, if it only passes them on."""
    if isinstance(expr, ast.SequenceExpr):
        return expr.members
    if isinstance(expr, ast.Flwor):
        return [expr.result]
    if isinstance(expr, ast.SimpleMap):
        return [expr.right]
    if isinstance(expr, ast.If):
        return [expr.then, expr.otherwise]
    if isinstance(expr, ast.Switch):
        return [expr.default, *(case.result for case in expr.cases)]
    if isinstance(expr, ast.Typeswitch):
        return [case.result for case in expr.cases]
    return None
