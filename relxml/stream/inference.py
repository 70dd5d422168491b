"""Inferring a statement's projector from its syntax tree.

An expression is evaluated abstractly: its value is the set of places whose nodes it may hold, in a
map, an array or a closure too, and the functions that it may hold. A variable has the union of all
its bindings, and the statement is evaluated again until none grows. The nodes of every path's
result are kept; whatever has no rule of its own is taken to read all below its operands.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import singledispatchmethod

from relxml.model.types import AtomicType, SequenceType
from relxml.stream import builtins
from relxml.stream.builtins import NOTHING, Reach, Reference, need, step
from relxml.stream.paths import follow
from relxml.stream.projector import ANY_ELEMENT, CannotTell, Level, Place, Projector
from relxml.syntax import ast
from relxml.syntax.walk import children


def infer(programs: Iterable[ast.Program]) -> Projector:
    """One projector for as many of `programs`, from the first on, as can run on one projection.

    That ends with the first that renames elements, because what was kept went by the old names.
    """
    projector = Projector()
    for program in programs:
        projector.statements += 1
        inference = Inference(projector.root, projector.root)
        try:
            inference.run(program)
        except (CannotTell, RecursionError):
            projector.keep_everything()
        if inference.renames_elements:
            break
    projector.settle()
    return projector


class Inference:
    """The abstract evaluation of one program."""

    def __init__(self, context: Place, document: Place) -> None:
        self.root = context.root
        self.document = document
        """What `fn:doc` and `fn:collection` may give."""
        self.renames_elements = False
        self._context: Reach = frozenset([context])
        self._bound: dict[Hashable, Reach] = defaultdict(frozenset)
        """By variable, and by function for its result."""
        self._functions: dict[ast.FunctionDeclaration | ast.InlineFunction, None] = {}
        self._grew = False

    def run(self, program: ast.Program) -> None:
        self._grew = True
        while self._grew:
            self._grew = False
            focus = self._context
            for item in program.context_item:
                focus |= self.value(item.value, focus)
            for declaration in program.variables:
                self._convert(declaration.variable, self.value(declaration.value, focus))
            need(self.value(program.body, focus), Level.SUBTREE)
            for function in list(self._functions):
                result = self.value(function.body, NOTHING)
                self.bind(function, _converted(result, function.result))

    def bind(self, key: Hashable, value: Reach) -> Reach:
        """Add `value` to what `key` may hold, and give all of that."""
        if key is not None and not value <= self._bound[key]:
            self._bound[key] |= value
            self._grew = True
        return self._bound[key]

    def _convert(self, variable: ast.Variable, value: Reach) -> None:
        self.bind(variable, _converted(value, variable.type))

    def value(self, expression: ast.Tree | None, focus: Reach) -> Reach:
        return NOTHING if expression is None else self._value(expression, focus)

    def _union(self, expressions: Iterable[ast.Tree | None], focus: Reach) -> Reach:
        return NOTHING.union(*[self.value(expression, focus) for expression in expressions])

    def _read(self, expressions: Iterable[ast.Tree | None], focus: Reach) -> Reach:
        """For operands that are atomized or copied."""
        need(self._union(expressions, focus), Level.SUBTREE)
        return NOTHING

    @singledispatchmethod
    def _value(self, expression: ast.Tree, focus: Reach) -> Reach:
        return self._read(children(expression), focus)

    @_value.register
    def _holds_operands(
        self,
        expression: ast.SequenceExpr
        | ast.SetOperation
        | ast.Treat
        | ast.SquareArray
        | ast.CurlyArray,
        focus: Reach,
    ) -> Reach:
        return self._union(children(expression), focus)

    @_value.register
    def _needs_only_nodes(
        self,
        expression: ast.Logical | ast.NodeComparison | ast.InstanceOf | ast.Delete | ast.Where,
        focus: Reach,
    ) -> Reach:
        self._union(children(expression), focus)
        return NOTHING

    @_value.register
    def _variable(self, expression: ast.VariableRef, focus: Reach) -> Reach:
        return self._bound[expression.variable]

    @_value.register
    def _context_item(self, expression: ast.ContextItem, focus: Reach) -> Reach:
        return focus

    @_value.register
    def _root(self, expression: ast.Root, focus: Reach) -> Reach:
        return frozenset([self.root])

    # Paths

    @_value.register
    def _step(self, expression: ast.Step, focus: Reach) -> Reach:
        return follow([expression], focus, self.value)

    @_value.register
    def _path(self, expression: ast.Path, focus: Reach) -> Reach:
        return follow([expression.start, *expression.steps], focus, self.value)

    @_value.register
    def _filter(self, expression: ast.Filter, focus: Reach) -> Reach:
        base = self.value(expression.base, focus)
        self.value(expression.predicate, base)
        return base

    @_value.register
    def _simple_map(self, expression: ast.SimpleMap, focus: Reach) -> Reach:
        return self.value(expression.right, self.value(expression.left, focus))

    # Control

    @_value.register
    def _if(self, expression: ast.If, focus: Reach) -> Reach:
        self.value(expression.condition, focus)
        return self._union([expression.then, expression.otherwise], focus)

    @_value.register
    def _switch(self, expression: ast.Switch, focus: Reach) -> Reach:
        cases = expression.cases
        self._read([expression.operand, *(key for case in cases for key in case.operands)], focus)
        return self._union([expression.default, *(case.result for case in cases)], focus)

    @_value.register
    def _typeswitch(self, expression: ast.Typeswitch, focus: Reach) -> Reach:
        operand = self.value(expression.operand, focus)
        for case in expression.cases:
            self.bind(case.variable, operand)
        return self._union([case.result for case in expression.cases], focus)

    @_value.register
    def _try(self, expression: ast.Try, focus: Reach) -> Reach:
        for catch in expression.catches:
            self.bind(catch.variables.get("value"), self._bound[builtins.ERROR_VALUE])
        return self._union([expression.body, *(c.result for c in expression.catches)], focus)

    @_value.register
    def _quantified(self, expression: ast.Quantified, focus: Reach) -> Reach:
        self.bind(expression.variable, self.value(expression.source, focus))
        self.value(expression.condition, focus)
        return NOTHING

    @_value.register
    def _flwor(self, expression: ast.Flwor, focus: Reach) -> Reach:
        self._union(expression.clauses, focus)
        return self.value(expression.result, focus)

    @_value.register
    def _for(self, clause: ast.For, focus: Reach) -> Reach:
        return self.bind(clause.variable, self.value(clause.source, focus))

    @_value.register
    def _let(self, clause: ast.Let, focus: Reach) -> Reach:
        return self.bind(clause.variable, self.value(clause.value, focus))

    @_value.register
    def _group_by(self, clause: ast.GroupBy, focus: Reach) -> Reach:
        for key, _, _ in clause.keys:
            need(self._bound[key], Level.SUBTREE)
        for before, after in clause.others:
            self.bind(after, self._bound[before])
        return NOTHING

    @_value.register
    def _window(self, clause: ast.Window, focus: Reach) -> Reach:
        source = self.bind(clause.variable, self.value(clause.source, focus))
        for condition in filter(None, (clause.start, clause.end)):
            for variable in (condition.current, condition.previous, condition.next):
                self.bind(variable, source)
            self.value(condition.when, focus)
        return NOTHING

    # Maps, arrays and functions

    @_value.register
    def _map(self, expression: ast.MapConstructor, focus: Reach) -> Reach:
        self._read(expression.keys, focus)
        return self._union(expression.values, focus)

    @_value.register
    def _lookup(self, expression: ast.Lookup, focus: Reach) -> Reach:
        self._read([expression.key], focus)
        return self.value(expression.base, focus)

    @_value.register
    def _inline_function(self, expression: ast.InlineFunction, focus: Reach) -> Reach:
        return frozenset([expression])

    @_value.register
    def _function_reference(self, expression: ast.FunctionRef, focus: Reach) -> Reach:
        named = expression.declaration or Reference.of(expression.name, expression.arity, focus)
        return frozenset([named])

    @_value.register
    def _call(self, expression: ast.Call, focus: Reach) -> Reach:
        arguments = [self.value(argument, focus) for argument in expression.arguments]
        function = expression.declaration or Reference.of(expression.name, len(arguments), focus)
        if None in expression.arguments:
            return frozenset([function]).union(*arguments)
        return self._apply(function, arguments)

    @_value.register
    def _dynamic_call(self, expression: ast.DynamicCall, focus: Reach) -> Reach:
        operands = self._union([expression.function, *expression.arguments], focus)
        return self.call_any(expression, operands)

    def call_any(self, site: Hashable, operands: Reach) -> Reach:
        """What calling any function in `operands` with any of them, or with a result, may give."""
        # A function item may have been coerced to a type that atomizes.
        operands = need(self.bind(site, operands), Level.SUBTREE)
        for function in operands:
            if isinstance(function, Reference):
                self.bind(site, builtins.call(self, function, [operands] * function.arity, site))
            elif not isinstance(function, Place):
                self.bind(site, self._apply(function, [operands] * len(function.parameters)))
        return operands

    def _apply(
        self,
        function: Reference | ast.FunctionDeclaration | ast.InlineFunction,
        values: list[Reach],
    ) -> Reach:
        if isinstance(function, Reference):
            return builtins.call(self, function, values)
        if function not in self._functions:
            self._functions[function] = None
            self._grew = True
        for parameter, value in zip(function.parameters, values, strict=True):
            self._convert(parameter, value)
        return self._bound[function]

    # Updates

    @_value.register
    def _insert(self, expression: ast.Insert, focus: Reach) -> Reach:
        self.value(expression.target, focus)
        return self._read([expression.source], focus)

    @_value.register
    def _replace(self, expression: ast.Replace, focus: Reach) -> Reach:
        self.value(expression.target, focus)
        return self._read([expression.replacement], focus)

    @_value.register
    def _rename(self, expression: ast.Rename, focus: Reach) -> Reach:
        targets = step(self.value(expression.target, focus), "self", ANY_ELEMENT)
        self.renames_elements |= bool(targets)
        if _may_change_default_namespace(expression, targets):
            # The children must then declare the namespace that they had.
            need(step(targets, "child", ANY_ELEMENT), Level.NODE)
        return self._read([expression.name], focus)

    @_value.register
    def _copy_modify(self, expression: ast.CopyModify, focus: Reach) -> Reach:
        self._read([copy.value for copy in expression.copies], focus)
        self.value(expression.modify, focus)
        return self.value(expression.result, focus)


def _converted(value: Reach, declared: SequenceType | None) -> Reach:
    if declared is not None and isinstance(declared.item, AtomicType):
        need(value, Level.SUBTREE)
        return NOTHING
    return value


def _may_change_default_namespace(rename: ast.Rename, elements: Reach) -> bool:
    name = rename.name.value if isinstance(rename.name, ast.Literal) else None
    if not isinstance(name, str) or "{" in name or rename.namespaces.get(""):
        return True
    return any(isinstance(place, Place) and place.test.uri != "" for place in elements)
