"""What the row of a definition reads: a graph of steps that begins at the row's node.

The graph errs on the wide side. Whatever could make a value change without a change to a node that
the graph reaches is refused.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from relxml.derived.expression import Refusal
from relxml.model import qname
from relxml.model.node import ANY_NODE, ATTRIBUTE, DOCUMENT, ELEMENT, NAMESPACE, Axis, NodeFilter
from relxml.model.types import AtomicType
from relxml.runtime.functions import registry
from relxml.syntax import ast
from relxml.syntax.walk import bound_variables, children
from relxml.txn.function_reads import Reads, looks_elsewhere, may_be_node, reads_of

_ELSEWHERE = (
    "it reads across the whole document, so one change could affect every row; use .. or "
    "ancestor:: for what is above a row, or make a second table and join the two in SQL"
)
_UNSTABLE = frozenset(
    "available-environment-variables current-date current-dateTime current-time "  # noqa: SIM905
    "environment-variable generate-id json-doc random-number-generator unparsed-text "
    "unparsed-text-available unparsed-text-lines".split()
)
_INHERITED = {
    "base-uri": NodeFilter(ATTRIBUTE, qname.XML, "base"),
    "lang": NodeFilter(ATTRIBUTE, qname.XML, "lang"),
    **dict.fromkeys(
        ("in-scope-prefixes", "namespace-uri-for-prefix", "resolve-QName", "serialize"),
        NodeFilter(NAMESPACE),
    ),
}
"""The functions that read attributes or declarations of the ancestors of their argument."""
_COPYING = (ast.ElementConstructor, ast.DocumentConstructor, ast.CopyModify)
_ATOMIZING = (
    ast.Arithmetic,
    ast.Cast,
    ast.Concatenation,
    ast.GeneralComparison,
    ast.Range,
    ast.StringConstructor,
    ast.Unary,
    ast.ValueComparison,
)


class Read:
    """The nodes on `axis` of those of `sources`: which they are, and perhaps all below them."""

    __slots__ = ("axis", "reads_content", "sources", "test")

    def __init__(self, sources: Origins, axis: Axis, test: NodeFilter) -> None:
        self.sources = sources
        """Empty for the row's own node."""
        self.axis = axis
        self.test = test
        self.reads_content = False


Origins: TypeAlias = frozenset[Read]
"""The reads that the stored nodes in a value can come from."""
_NOWHERE: Origins = frozenset()


class ReadGraph:
    """`reads` lists each read after its sources."""

    def __init__(self) -> None:
        self.reads: list[Read] = []
        self._bindings: dict[ast.Variable, Origins] = {}
        self._roots: set[Read] = set()

    def row(self, test: NodeFilter) -> Origins:
        return self._add(_NOWHERE, "child", test)

    def step(self, sources: Origins, axis: Axis, test: NodeFilter) -> Origins:
        if axis in ("following", "preceding") or not self._roots.isdisjoint(sources):
            raise Refusal(_ELSEWHERE)
        if axis in ("following-sibling", "preceding-sibling"):
            sources, axis = self.step(sources, "parent", ANY_NODE), "child"
        return self._add(sources, axis, test) if sources else _NOWHERE

    def _add(self, sources: Origins, axis: Axis, test: NodeFilter) -> Origins:
        self.reads.append(Read(sources, axis, test))
        return frozenset(self.reads[-1:])

    def content(self, origins: Origins) -> Origins:
        if not self._roots.isdisjoint(origins):
            raise Refusal(_ELSEWHERE)
        for read in origins:
            read.reads_content = True
        return origins

    def visit(self, tree: ast.Tree, focus: Origins) -> Origins:
        """Add what `tree` reads, and give the origins of its value."""
        return _RULES.get(type(tree), ReadGraph._other)(self, tree, focus)

    def _all(self, trees: Iterable[ast.Tree], focus: Origins) -> Origins:
        return _NOWHERE.union(*[self.visit(tree, focus) for tree in trees])

    def _other(self, tree: ast.Tree, focus: Origins) -> Origins:
        """It may read all of its operands, bind them to its variables, and pass them on."""
        origins = _NOWHERE
        for child in children(tree):
            for variable in (*bound_variables(tree), *bound_variables(child)):
                self._bindings[variable] = origins.union(self._bindings.get(variable, ()))
            origins |= self.content(self.visit(child, focus))
        if isinstance(tree, _COPYING):
            self._inherited(origins, NodeFilter(NAMESPACE))
        return _NOWHERE if isinstance(tree, _ATOMIZING) else origins

    def _passing(self, tree: ast.Tree, focus: Origins) -> Origins:
        return self._all(children(tree), focus)

    def _testing(self, tree: ast.Tree, focus: Origins) -> Origins:
        self._passing(tree, focus)
        return _NOWHERE

    def _if(self, expr: ast.If, focus: Origins) -> Origins:
        self.visit(expr.condition, focus)
        return self._all((expr.then, expr.otherwise), focus)

    # Paths

    def _root(self, _: ast.Tree | None, focus: Origins) -> Origins:
        roots = self.step(focus - self._roots, "ancestor-or-self", NodeFilter(DOCUMENT))
        self._roots |= roots
        return roots | (focus & self._roots)

    def _step(self, expr: ast.Step, focus: Origins, axis: Axis | None = None) -> Origins:
        origins = self.step(focus, axis or expr.axis, expr.test.filter)
        if expr.test.root_element is not None:
            self.content(origins)
        self._all(expr.predicates, origins)
        return origins

    def _path(self, expr: ast.Path, focus: Origins) -> Origins:
        focus = self.visit(expr.start, focus)
        steps = expr.steps[::-1]
        while steps:
            step = steps.pop()
            following = steps[-1] if steps and is_double_slash(step) else None
            if isinstance(following, ast.Step) and following.axis == "child":
                focus = self._step(following, focus, "descendant")
                steps.pop()
            else:
                focus = self.visit(step, focus)
        return focus

    def _filter(self, expr: ast.Filter, focus: Origins) -> Origins:
        origins = self.visit(expr.base, focus)
        self.visit(expr.predicate, origins)
        return origins

    def _simple_map(self, expr: ast.SimpleMap, focus: Origins) -> Origins:
        return self.visit(expr.right, self.visit(expr.left, focus))

    # Variables

    def _bind(self, variable: ast.Variable, origins: Origins) -> Origins:
        self._bindings[variable] = self.content(origins) if variable.type else origins
        return origins

    def _flwor(self, expr: ast.Flwor, focus: Origins) -> Origins:
        for clause in expr.clauses:
            self.visit(clause, focus)
        return self.visit(expr.result, focus)

    def _for(self, clause: ast.For | ast.Quantified, focus: Origins) -> Origins:
        return self._bind(clause.variable, self.visit(clause.source, focus))

    def _let(self, clause: ast.Let, focus: Origins) -> Origins:
        return self._bind(clause.variable, self.visit(clause.value, focus))

    def _quantified(self, expr: ast.Quantified, focus: Origins) -> Origins:
        self._for(expr, focus)
        self.visit(expr.condition, focus)
        return _NOWHERE

    def _group_by(self, clause: ast.GroupBy, focus: Origins) -> Origins:
        for key, _, _ in clause.keys:
            self.content(self._bindings.get(key, _NOWHERE))
        for before, after in clause.others:
            self._bindings[after] = self._bindings.get(before, _NOWHERE)
        return _NOWHERE

    def _try(self, expr: ast.Try, focus: Origins) -> Origins:
        first = len(self.reads)
        origins = self.visit(expr.body, focus)
        for catch in expr.catches:
            if value := catch.variables.get("value"):
                # `fn:error` can throw any node that the body has at hand.
                self._bindings[value] = focus.union(self.reads[first:], *self._bindings.values())
            origins |= self.visit(catch.result, focus)
        return origins

    # Functions

    def _function_item(self, expr: ast.Expr, focus: Origins) -> Origins:
        raise Refusal("it makes a function item, and what that reads cannot be told")

    def _call(self, expr: ast.Call, focus: Origins) -> Origins:
        local = expr.name.local if expr.name.uri == qname.FN else ""
        reads = reads_of(expr.name)
        if None in expr.arguments:
            return self._function_item(expr, focus)
        if local in _UNSTABLE:
            raise Refusal(f"the value of {expr.name}() changes while the documents do not")
        if looks_elsewhere(expr.name) and reads is not Reads.ROOT and local not in _INHERITED:
            raise Refusal(f"{expr.name}() reads beyond the row, its ancestors and what they hold")
        arguments = [self.visit(each, focus) for each in expr.arguments if each is not None]
        builtin = registry.lookup(expr.name, len(arguments))
        types = builtin.parameter_types(len(arguments)) if builtin else [None] * len(arguments)
        for origins, wanted in zip(arguments, types, strict=True):
            if reads is Reads.CONTENT or (wanted and isinstance(wanted.item, AtomicType)):
                self.content(origins)
        if builtin and builtin.focus and local not in ("position", "last"):
            is_implied = len(arguments) == (local == "lang")
            arguments += [self.content(focus) if reads is Reads.CONTENT else focus] * is_implied
        origins = _NOWHERE.union(*arguments)
        if local in _INHERITED:
            self._inherited(origins, _INHERITED[local])
        if reads is Reads.ROOT:
            return self._root(None, origins)
        return origins if builtin and may_be_node(builtin.result_type) else _NOWHERE

    def _inherited(self, origins: Origins, test: NodeFilter) -> None:
        owners = self.step(origins - self._roots, "ancestor-or-self", NodeFilter(ELEMENT))
        self.content(self.step(owners, "attribute", test))


def is_double_slash(step: ast.Expr) -> bool:
    return (
        isinstance(step, ast.Step)
        and (step.axis, step.test.filter) == ("descendant-or-self", ANY_NODE)
        and not step.predicates
    )


_RULES: dict[type, Callable[[ReadGraph, Any, Origins], Origins]] = {
    ast.ContextItem: lambda graph, expr, focus: focus,
    ast.VariableRef: lambda graph, expr, focus: graph._bindings.get(expr.variable, _NOWHERE),
    ast.Root: ReadGraph._root,
    ast.Step: ReadGraph._step,
    ast.Path: ReadGraph._path,
    ast.Filter: ReadGraph._filter,
    ast.SimpleMap: ReadGraph._simple_map,
    ast.SequenceExpr: ReadGraph._passing,
    ast.SetOperation: ReadGraph._passing,
    ast.Logical: ReadGraph._testing,
    ast.NodeComparison: ReadGraph._testing,
    ast.Where: ReadGraph._testing,
    ast.If: ReadGraph._if,
    ast.Flwor: ReadGraph._flwor,
    ast.For: ReadGraph._for,
    ast.Let: ReadGraph._let,
    ast.GroupBy: ReadGraph._group_by,
    ast.Quantified: ReadGraph._quantified,
    ast.Try: ReadGraph._try,
    ast.Call: ReadGraph._call,
    ast.FunctionRef: ReadGraph._function_item,
    ast.InlineFunction: ReadGraph._function_item,
}
