"""XQuery Update's division of expressions into simple, updating and vacuous ones.

An updating expression may stand only in a *branch*: a place whose value is the value of the
enclosing expression. Transaction words are recognised in the same places, and go with either kind.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import Any

from relxml.model import qname
from relxml.model.qname import QName
from relxml.syntax import ast
from relxml.syntax.modules import Module
from relxml.syntax.names import at
from relxml.syntax.operators import TRANSFORMED_COPY
from relxml.syntax.walk import children, map_children

_ERROR = QName(qname.FN, "error")
_PUT = QName(qname.FN, "put")
_CASES = (ast.SwitchCase, ast.TypeswitchCase, ast.Catch)


class Category(Enum):
    SIMPLE = auto()
    UPDATING = auto()
    VACUOUS = auto()


def _branches(tree: ast.Tree) -> list[ast.Tree]:
    """The children of `tree` that give it its value."""
    if isinstance(tree, ast.SequenceExpr | ast.Try):
        return children(tree)
    if isinstance(tree, ast.If):
        return [tree.then, tree.otherwise]
    if isinstance(tree, ast.Switch):
        return [*tree.cases, tree.default]
    if isinstance(tree, ast.Typeswitch):
        return [*tree.cases]
    if isinstance(tree, (ast.Flwor, *_CASES)):
        return [tree.result]
    return []


def with_transaction_words(tree: Any, possible: dict[ast.Expr, Any], found: list[str]) -> Any:
    """`tree` with each of the `possible` steps that is in a branch made a word, and `found`."""
    if tree in possible:
        found.append(possible[tree])
        return at(tree.offset, ast.TransactionWord(possible[tree]))
    branches = set(_branches(tree))
    if not branches:
        return tree
    return map_children(
        tree,
        lambda child: (
            with_transaction_words(child, possible, found) if child in branches else child
        ),
    )


def _is_updating_call(use: ast.Tree) -> bool:
    if isinstance(use, ast.DynamicCall):
        return use.updating
    if not isinstance(use, ast.Call) or None in use.arguments:
        return False
    return use.declaration.updating if use.declaration else use.name == _PUT


class CategoryChecker:
    """Raises `XUST0001` and `XUST0002` for one linked module."""

    def __init__(self, module: Module) -> None:
        self._module = module

    def check(self, body: ast.Expr | None) -> bool:
        """Check the module's declarations and its `body`; say whether that is updating."""
        module = self._module
        if not (module.has_update_syntax or any(map(_is_updating_call, module.function_uses))):
            return False
        for declaration in (*module.variables, module.context_item):
            if declaration and declaration.value:
                self._require_simple(declaration.value)
        for function in module.functions:
            if function.body:
                self._check_function(function.body, function.updating)
        return body is not None and self._category(body) is Category.UPDATING

    def _check_function(self, body: ast.Expr, updating: bool) -> None:
        if updating:
            self._require_updating(body, "the body of an updating function")
        elif self._category(body) is Category.UPDATING:
            description = "a function that updates must be declared 'updating'"
            raise self._module.error("XUST0001", description, body.offset)

    def _require_simple(self, tree: ast.Tree) -> None:
        if self._category(tree) is Category.UPDATING:
            description = "a value is needed here, and an updating expression has none"
            raise self._module.error("XUST0001", description, tree.offset)

    def _require_updating(self, tree: ast.Tree, what: str) -> None:
        if self._category(tree) is Category.SIMPLE:
            description = f"{what} must be an updating expression or ()"
            raise self._module.error("XUST0002", description, tree.offset)

    def _category(self, tree: ast.Tree) -> Category:
        if isinstance(tree, ast.InlineFunction):
            self._check_function(tree.body, tree.updating)
            return Category.SIMPLE
        if isinstance(tree, ast.CopyModify):
            self._check_copy_modify(tree)
            return Category.SIMPLE
        branches = _branches(tree)
        exempt = set(branches)
        for child in children(tree):
            if child not in exempt:
                self._require_simple(child)
        return self._common_category(branches) if branches else _own_category(tree)

    def _check_copy_modify(self, tree: ast.CopyModify) -> None:
        for copy in tree.copies:
            self._require_simple(copy)
        modify = tree.modify
        if tree.copies[0].variable.name is TRANSFORMED_COPY:
            assert isinstance(modify, ast.SimpleMap)
            modify = modify.right
        self._require_updating(modify, "what modifies a copy")
        self._require_simple(tree.result)

    def _common_category(self, branches: list[ast.Tree]) -> Category:
        categories = [self._category(branch) for branch in branches]
        if Category.SIMPLE not in categories:
            return Category.UPDATING if Category.UPDATING in categories else Category.VACUOUS
        if Category.UPDATING in categories:
            offset = branches[categories.index(Category.SIMPLE)].offset
            description = "an expression with a value cannot be combined with an updating one"
            raise self._module.error("XUST0001", description, offset)
        return Category.SIMPLE


def _own_category(tree: ast.Tree) -> Category:
    """The category of an expression that has no branches."""
    if isinstance(tree, ast.Insert | ast.Delete | ast.Replace | ast.Rename):
        return Category.UPDATING
    if _is_updating_call(tree):
        return Category.UPDATING
    if isinstance(tree, ast.SequenceExpr | ast.TransactionWord):
        return Category.VACUOUS
    if isinstance(tree, ast.Call) and tree.name == _ERROR and None not in tree.arguments:
        return Category.VACUOUS
    return Category.SIMPLE
