"""What an expression depends on and what it may do. Every answer errs on the safe side."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from relxml.model.qname import QName
from relxml.plan import operators
from relxml.plan.operators import FOCUS, FOCUS_PARTS, LAST, POSITION, ROOT
from relxml.syntax import ast, walk


class Facts(NamedTuple):
    variables: frozenset[ast.Variable]
    """The local variables, and the parts of the focus, that it reads."""
    pure: bool
    """Whether one evaluation can stand for many: it makes no nodes and has no effect."""
    updating: bool


_CONSTANT = Facts(frozenset(), True, False)
_OF_THE_FOCUS = Facts(frozenset({FOCUS}), True, False)
_UPDATES = (ast.Insert, ast.Delete, ast.Replace, ast.Rename, ast.TransactionWord)
_IMPURE = (
    *_UPDATES,
    ast.DynamicCall,
    ast.CopyModify,
    ast.ElementConstructor,
    ast.AttributeConstructor,
    ast.DocumentConstructor,
    ast.TextConstructor,
    ast.CommentConstructor,
    ast.ProcessingInstructionConstructor,
    ast.NamespaceConstructor,
)
_SETS_THE_FOCUS = (ast.Path, ast.Filter, ast.SimpleMap, operators.Pick, operators.Apply)
"""The first child of each is evaluated in the outer focus, and the others are not."""
_KNOWN_MODULES = (ast.__name__, operators.__name__)
_FOCUS_FUNCTIONS = {
    "position": frozenset({POSITION}),
    "last": frozenset({LAST}),
    "function-lookup": FOCUS_PARTS,
}


class FactFinder:
    """Remembers the facts of each expression of one program."""

    def __init__(self, builtin: Callable[[QName, int], Any]) -> None:
        self._builtin = builtin
        self._known: dict[ast.Tree, Facts] = {}
        self._pure_functions: dict[ast.FunctionDeclaration, bool] = {}

    def __call__(self, tree: ast.Tree) -> Facts:
        facts = self._known.get(tree)
        if facts is None:
            facts = self._known[tree] = self._find(tree)
        return facts

    def _find(self, tree: Any) -> Facts:
        kind = type(tree)
        if kind is ast.Literal:
            return _CONSTANT
        if kind is ast.VariableRef:
            variable = tree.variable
            return _CONSTANT if variable.is_global else Facts(frozenset({variable}), True, False)
        if kind is ast.Step and not tree.predicates:
            return _OF_THE_FOCUS
        if kind is operators.Descend or kind is operators.Along:
            return self(tree.base)
        inside = [self(child) for child in walk.children(tree)]
        variables: set[ast.Variable] = set()
        pure, updating = self._is_pure(tree), self._updates(tree)
        for facts in inside:
            variables |= facts.variables
            pure, updating = pure and facts.pure, updating or facts.updating
        if kind in _SETS_THE_FOCUS or (kind is operators.Select and tree.subject is FOCUS):
            variables = variables - FOCUS_PARTS | inside[0].variables
        elif kind is ast.Step:
            variables = variables - FOCUS_PARTS | {FOCUS}
        else:
            variables = variables - _bound_by(tree) | self._read_by(tree)
        if kind is ast.InlineFunction:
            return Facts(frozenset(variables - FOCUS_PARTS), True, False)
        if kind is ast.CopyModify:
            updating = inside[-1].updating
        return Facts(frozenset(variables), pure, updating)

    def _callee(self, tree: ast.Call | ast.FunctionRef) -> Any:
        arity = len(tree.arguments) if isinstance(tree, ast.Call) else tree.arity
        return tree.declaration or self._builtin(tree.name, arity)

    def _read_by(self, tree: ast.Tree) -> frozenset[ast.Variable]:
        if isinstance(tree, ast.Call | ast.FunctionRef):
            if getattr(self._callee(tree), "focus", False):
                return _FOCUS_FUNCTIONS.get(tree.name.local, frozenset({FOCUS}))
        elif isinstance(tree, ast.GroupBy):
            return frozenset([key[0] for key in tree.keys] + [before for before, _ in tree.others])
        elif isinstance(tree, ast.ContextItem | ast.Root):
            return frozenset({ROOT if isinstance(tree, ast.Root) else FOCUS})
        return frozenset()

    def _updates(self, tree: ast.Tree) -> bool:
        if isinstance(tree, ast.Call):
            return bool(getattr(self._callee(tree), "updating", False))
        return isinstance(tree, _UPDATES) or (isinstance(tree, ast.DynamicCall) and tree.updating)

    def _is_pure(self, tree: ast.Tree) -> bool:
        if isinstance(tree, ast.Call) and tree.declaration is not None:
            return self._is_pure_function(tree.declaration)
        if isinstance(tree, ast.Call):
            builtin = self._callee(tree)
            return builtin is None or (builtin.pure and not builtin.updating)
        if type(tree).__module__ not in _KNOWN_MODULES:
            return getattr(tree, "is_pure", False)
        return not isinstance(tree, _IMPURE)

    def _is_pure_function(self, function: ast.FunctionDeclaration) -> bool:
        if function not in self._pure_functions:
            self._pure_functions[function] = all(
                self._is_pure(tree)
                for tree in _reachable_from(function)
                if not (isinstance(tree, ast.Call) and tree.declaration)
            )
        return self._pure_functions[function]

    def is_recursive(self, function: ast.FunctionDeclaration) -> bool:
        trees = _reachable_from(function)
        return any(isinstance(tree, ast.Call) and tree.declaration is function for tree in trees)


def _reachable_from(function: ast.FunctionDeclaration) -> list[ast.Tree]:
    """All that is inside the body of `function`, and of the functions that it calls."""
    trees: list[ast.Tree] = []
    seen, waiting = {function}, [function]
    while waiting:
        body = waiting.pop().body
        for tree in walk.descendants(body) if body else ():
            trees.append(tree)
            if isinstance(tree, ast.Call) and tree.declaration and tree.declaration not in seen:
                seen.add(tree.declaration)
                waiting.append(tree.declaration)
    return trees


def _bound_by(tree: ast.Tree) -> set[ast.Variable]:
    """The variables that `tree` binds, itself or in its clauses."""
    bound = set(walk.bound_variables(tree))
    if isinstance(tree, ast.Flwor | operators.Loop | ast.CopyModify | ast.Window):
        for child in walk.children(tree):
            if isinstance(child, ast.Clause | ast.WindowCondition):
                bound |= _bound_by(child)
    return bound
