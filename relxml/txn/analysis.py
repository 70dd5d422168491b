"""Derives a statement's lock templates from its syntax tree, before any rewrite has seen it.

The result is the same program with a few observations in it. An expression with no rule here is
taken to read all of every node that its operands give: the unknown takes a wider lock, never none.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final, NamedTuple

from relxml.model.fields import replace
from relxml.model.node import ANY_NODE, ATTRIBUTE
from relxml.runtime.functions import registry
from relxml.syntax import ast
from relxml.syntax.static_context import StaticContext
from relxml.syntax.walk import bound_variables, map_children
from relxml.txn.function_reads import Reads, looks_elsewhere, may_be_node, mode_to_match, reads_of
from relxml.txn.locks import CONTENT, EXISTENCE
from relxml.txn.narrowing import with_where_as_predicates
from relxml.txn.observe import Observe, without_unused
from relxml.txn.origins import CONTEXT, FETCHED, NOWHERE, Origins, Site, Template, at, follow, roots
from relxml.txn.path_analysis import PathAnalysis, Scope, Visited

_MOST_ORIGINS: Final = 32
_GIVE_NO_STORED_NODES: Final = (
    ast.Literal,
    ast.Arithmetic,
    ast.Unary,
    ast.Range,
    ast.Concatenation,
    ast.Cast,
    ast.StringConstructor,
    ast.MapConstructor,
    ast.SquareArray,
    ast.CurlyArray,
    ast.ElementConstructor,
    ast.AttributeConstructor,
    ast.DocumentConstructor,
    ast.TextConstructor,
    ast.CommentConstructor,
    ast.ProcessingInstructionConstructor,
    ast.NamespaceConstructor,
    ast.TransactionWord,
)


class LockPlan(NamedTuple):
    program: ast.Program
    templates: list[Template]
    failure_templates: list[Template]
    """What the checks of the pending update list have read if they raise an error."""
    reads_everything: bool
    leaves_subtrees: bool
    """Whether it may read anything that is not at or below the nodes that it is given."""
    searches: bool


def plan_locks(program: ast.Program) -> LockPlan:
    return _Analysis(program).plan()


class _Analysis(PathAnalysis):
    def __init__(self, program: ast.Program) -> None:
        super().__init__()
        self.program = program
        self.reads_everything = self.fetches = self.searches = False
        self.targets = NOWHERE
        self.initial_focus = at(CONTEXT)
        self.bindings: dict[ast.Variable, Origins] = {}
        self.globals = {each.variable: replace(each) for each in program.variables}
        self.started_globals: set[ast.Variable] = set()
        self.functions: dict[ast.FunctionDeclaration, ast.FunctionDeclaration] = {}
        self.results: dict[ast.FunctionDeclaration, Origins] = {}
        self.function_items: list[ast.FunctionDeclaration] = []
        for each in program.variables:
            if each.external and each.value is None and each.variable.type is None:
                self.supplied[each.variable] = each.variable.name

    def plan(self) -> LockPlan:
        program = replace(self.program)
        program.context_item = [self._context_item(each) for each in program.context_item]
        program.body, _ = self.use(program.body, Scope(program.static, self.initial_focus), CONTENT)
        for declaration in self.function_items:
            self.lock(self.results[declaration], CONTENT)
        program.variables = list(self.globals.values())
        program.functions = [self.functions.get(each, each) for each in program.functions]
        templates = [each for each in self.templates if not self._is_implied(each)]
        owners = self.targets | follow(self.targets, "parent", ANY_NODE)
        failure = [Template(each, EXISTENCE) for each in follow(owners, ATTRIBUTE, ANY_NODE)]
        self._remove_unused_observations(program, [*templates, *failure])
        lifts = any(template.origin.lift != "self" for template in self.templates)
        leaves_subtrees = lifts or self.fetches or self.searches or self.reads_everything
        return LockPlan(
            program, templates, failure, self.reads_everything, leaves_subtrees, self.searches
        )

    def _is_implied(self, template: Template) -> bool:
        """Whether `template` only says that nodes exist of which another lock says as much."""
        origin, mode, _ = template
        if mode != EXISTENCE:
            return False
        was_observed = not origin.pattern and origin.source not in (CONTEXT, FETCHED)
        return was_observed or Template(origin, CONTENT) in self.templates

    def _remove_unused_observations(self, program: ast.Program, templates: list[Template]) -> None:
        used = {each.origin.source for each in templates}
        used |= {each.operand.source for each in templates if each.operand and each.operand.source}
        if self.sites <= used:
            return
        program.body = without_unused(program.body, used)
        for function in self.functions.values():
            function.body = function.body and without_unused(function.body, used)
        declarations: list[ast.VariableDeclaration | ast.ContextItemDeclaration]
        declarations = [*program.variables, *program.context_item]
        for declaration in declarations:
            declaration.value = declaration.value and without_unused(declaration.value, used)

    def visit(self, expr: ast.Expr, scope: Scope) -> Visited:
        expr, origins = _RULES.get(type(expr), _Analysis._other)(self, expr, scope)
        if len(origins) > _MOST_ORIGINS:
            self.lock(origins, EXISTENCE)
            return self.observed(expr)
        return expr, origins

    def _use_children(self, tree: Any, scope: Scope, mode: str) -> Any:
        return map_children(tree, lambda child: self.use(child, scope, mode)[0])

    def _other(self, expr: ast.Expr, scope: Scope) -> Visited:
        expr = self._use_children(expr, scope, CONTENT)
        return (expr, NOWHERE) if isinstance(expr, _GIVE_NO_STORED_NODES) else self.observed(expr)

    # Variables

    def _context_item(self, declaration: ast.ContextItemDeclaration) -> ast.ContextItemDeclaration:
        declaration = replace(declaration)
        if declaration.value is not None:
            scope = Scope(declaration.static, at(CONTEXT))
            declaration.value, origins = self.use(declaration.value, scope, EXISTENCE)
            self.initial_focus |= origins
        if declaration.type is not None:
            self.lock(self.initial_focus, CONTENT)
        return declaration

    def _variable(self, expr: ast.VariableRef, scope: Scope) -> Visited:
        variable = expr.variable
        if variable not in self.bindings and variable in self.globals:
            self._global(self.globals[variable])
        if variable in self.bindings:
            return expr, self.bindings[variable]
        return self.observed(expr)

    def _global(self, declaration: ast.VariableDeclaration) -> None:
        variable = declaration.variable
        if variable in self.started_globals:
            self.reads_everything = True
            return
        self.started_globals.add(variable)
        origins = at(variable.name) if declaration.external else NOWHERE
        if declaration.value is not None:
            scope = Scope(declaration.static, self.initial_focus)
            declaration.value, computed = self.visit(declaration.value, scope)
            origins |= computed
        self._bind(variable, origins)

    def _bind(self, variable: ast.Variable, origins: Origins) -> None:
        if variable.type is not None:
            self.lock(origins, mode_to_match(variable.type))
        self.bindings[variable] = origins

    # Expressions that pass nodes on

    def _passing(self, tree: Any, scope: Scope) -> Visited:
        """Every child's value may be the value of `tree`."""
        origins = NOWHERE

        def visit(child: Any) -> ast.Tree:
            nonlocal origins
            rule = self.visit if isinstance(child, ast.Expr) else self._passing
            child, found = rule(child, scope)
            origins |= found
            return child  # type: ignore[no-any-return]

        return map_children(tree, visit), origins

    def _set_operation(self, expr: ast.SetOperation, scope: Scope) -> Visited:
        visited, origins = self._passing(expr, scope)
        if expr.operator != "union":
            self.lock(origins, EXISTENCE)
        return visited, origins

    def _simple_map(self, expr: ast.SimpleMap, scope: Scope) -> Visited:
        expr = replace(expr)
        expr.left, focus = self.use(expr.left, scope, EXISTENCE)
        expr.right, origins = self.visit(expr.right, scope.on_each(focus))
        return expr, origins

    def _if(self, expr: ast.If, scope: Scope) -> Visited:
        expr = replace(expr)
        expr.condition, _ = self.use(expr.condition, scope, EXISTENCE)
        expr.then, then = self.visit(expr.then, scope)
        expr.otherwise, otherwise = self.visit(expr.otherwise, scope)
        return expr, then | otherwise

    def _switch(self, expr: ast.Switch, scope: Scope) -> Visited:
        expr = replace(expr)
        expr.operand, _ = self.use(expr.operand, scope, CONTENT)
        expr.default, origins = self.visit(expr.default, scope)
        expr.cases = list(map(replace, expr.cases))
        for case in expr.cases:
            case.operands = [self.use(each, scope, CONTENT)[0] for each in case.operands]
            case.result, found = self.visit(case.result, scope)
            origins |= found
        return expr, origins

    def _typeswitch(self, expr: ast.Typeswitch, scope: Scope) -> Visited:
        expr = replace(expr)
        mode = mode_to_match(*(each for case in expr.cases for each in case.types))
        expr.operand, operand = self.use(expr.operand, scope, mode)
        self.bindings.update({case.variable: operand for case in expr.cases if case.variable})
        cases: list[Any] = [self._passing(case, scope) for case in expr.cases]
        expr.cases = [case for case, _ in cases]
        return expr, NOWHERE.union(*(origins for _, origins in cases))

    def _type_test(self, expr: ast.InstanceOf | ast.Treat, scope: Scope) -> Visited:
        expr = replace(expr)
        expr.operand, origins = self.use(expr.operand, scope, mode_to_match(expr.type))
        return expr, origins if isinstance(expr, ast.Treat) else NOWHERE

    def _on_identities(self, expr: ast.Expr, scope: Scope) -> Visited:
        return self._use_children(expr, scope, EXISTENCE), NOWHERE

    # Loops

    def _quantified(self, expr: ast.Quantified, scope: Scope) -> Visited:
        expr = replace(expr)
        expr.source, origins = self.use(expr.source, scope, EXISTENCE)
        self._bind(expr.variable, origins)
        expr.condition, _ = self.use(expr.condition, scope.on_each(scope.focus), EXISTENCE)
        return expr, NOWHERE

    def _flwor(self, expr: ast.Flwor, scope: Scope) -> Visited:
        expr = replace(expr)
        loops = sum(isinstance(clause, ast.For) for clause in expr.clauses)
        clauses = with_where_as_predicates(expr.clauses, scope.in_loop or loops > 1)
        expr.clauses = []
        for clause in clauses:
            expr.clauses.append(self._clause(replace(clause), scope))
            if isinstance(clause, ast.For | ast.Window):
                scope = scope.on_each(scope.focus)
        expr.result, origins = self.visit(expr.result, scope)
        return expr, origins

    def _clause(self, clause: ast.Clause, scope: Scope) -> ast.Clause:
        self.bindings.update(dict.fromkeys(bound_variables(clause), NOWHERE))
        if isinstance(clause, ast.Let):
            clause.value, origins = self.visit(clause.value, scope)
            self._bind(clause.variable, origins)
        elif isinstance(clause, ast.For | ast.Window):
            clause.source, origins = self.use(clause.source, scope, EXISTENCE)
            self._bind(clause.variable, origins)
            if isinstance(clause, ast.Window):
                clause.start = self._window_condition(clause.start, origins, scope)
                clause.end = clause.end and self._window_condition(clause.end, origins, scope)
        elif isinstance(clause, ast.Where):
            clause.condition, _ = self.use(clause.condition, scope, EXISTENCE)
        elif isinstance(clause, ast.OrderBy):
            clause.keys = [self._use_children(key, scope, CONTENT) for key in clause.keys]
        elif isinstance(clause, ast.GroupBy):
            for key, _, _ in clause.keys:
                self.lock(self.bindings[key], CONTENT)
            self.bindings.update({new: self.bindings[old] for old, new in clause.others})
        return clause

    def _window_condition(
        self, condition: ast.WindowCondition, source: Origins, scope: Scope
    ) -> ast.WindowCondition:
        self.bindings.update(dict.fromkeys(bound_variables(condition), source))
        condition = replace(condition)
        condition.when, _ = self.use(condition.when, scope.on_each(scope.focus), EXISTENCE)
        return condition

    # Functions

    def _call(self, expr: ast.Call, scope: Scope) -> Visited:
        expr = replace(expr)
        declaration = expr.declaration
        if None in expr.arguments:
            self._refer(expr, len(expr.arguments))
            return self._use_children(expr, scope, CONTENT), NOWHERE
        if declaration is None:
            return self._builtin_call(expr, scope)
        expr.declaration = self._function(declaration)
        expr.arguments = [
            argument and self.use(argument, scope, mode_to_match(parameter.type))[0]
            for argument, parameter in zip(expr.arguments, declaration.parameters, strict=True)
        ]
        gives_nodes = may_be_node(declaration.result) and not declaration.updating
        return self.observed(expr) if gives_nodes else (expr, NOWHERE)

    def _builtin_call(self, expr: ast.Call, scope: Scope) -> Visited:
        reads = reads_of(expr.name)
        builtin = registry.lookup(expr.name, len(expr.arguments))
        types = builtin.parameter_types(len(expr.arguments)) if builtin else [None]
        origins = NOWHERE
        arguments: list[ast.Expr | None] = []
        for argument, parameter in zip(filter(None, expr.arguments), types, strict=True):
            mode = CONTENT if reads is Reads.CONTENT else mode_to_match(parameter)
            argument, found = self.use(argument, scope, mode)
            arguments.append(argument)
            origins |= found
        expr.arguments = arguments
        if builtin and builtin.focus and (not arguments or reads is Reads.DOCUMENT):
            origins |= scope.focus
            if reads is Reads.CONTENT:
                self.lock(scope.focus, CONTENT)
        self.reads_everything |= reads is Reads.DATABASE
        self.fetches |= reads is Reads.FETCH
        self.searches |= reads is Reads.SEARCH
        if reads is Reads.DOCUMENT:
            self.lock(roots(origins), CONTENT)
        known = {Reads.SELECTION: origins, Reads.ROOT: roots(origins), Reads.FETCH: at(FETCHED)}
        if reads in known:
            return expr, known[reads]
        gives_nodes = builtin is not None and may_be_node(builtin.result_type)
        return self.observed(expr) if gives_nodes else (expr, NOWHERE)

    def _function_reference(self, expr: ast.FunctionRef, scope: Scope) -> Visited:
        expr = replace(expr)
        self._refer(expr, expr.arity)
        return expr, NOWHERE

    def _refer(self, expr: ast.Call | ast.FunctionRef, arity: int) -> None:
        """A function becomes an item. Its callers lock the content of what they pass to it."""
        if expr.declaration is not None:
            self.function_items.append(expr.declaration)
            expr.declaration = self._function(expr.declaration)
        elif builtin := registry.lookup(expr.name, arity):
            self.reads_everything |= looks_elsewhere(expr.name) or (builtin.focus and not arity)

    def _function(self, declaration: ast.FunctionDeclaration) -> ast.FunctionDeclaration:
        if declaration not in self.functions:
            twin = self.functions[declaration] = replace(declaration)
            origins = NOWHERE
            if twin.body is not None:
                twin.body, origins = self._body(twin.parameters, twin.body, twin.static)
            self.lock(origins, mode_to_match(twin.result))
            self.results[declaration] = origins
        return self.functions[declaration]

    def _inline_function(self, expr: ast.InlineFunction, scope: Scope) -> Visited:
        expr = replace(expr)
        expr.body, origins = self._body(expr.parameters, expr.body, scope.static)
        self.lock(origins, CONTENT)
        return expr, NOWHERE

    def _body(
        self, parameters: list[ast.Variable], body: ast.Expr, static: StaticContext
    ) -> Visited:
        sites = {each: Site() for each in parameters if may_be_node(each.type)}
        for parameter in parameters:
            self.bindings[parameter] = at(sites[parameter]) if parameter in sites else NOWHERE
        # Where there is no focus, a leading `/` may still range over all documents.
        body, origins = self.visit(body, Scope(static, at(CONTEXT)))
        self.sites.update(sites.values())
        inputs: list[ast.Expr] = [ast.VariableRef(parameter) for parameter in sites]
        return Observe(body, None, inputs, list(sites.values())) if sites else body, origins

    # Updates

    def _update(self, expr: Any, scope: Scope) -> Visited:
        """What is read of the target to work out the facts is locked with them."""

        def visit(child: ast.Expr) -> ast.Expr:
            if child is not expr.target:
                return self.use(child, scope, CONTENT)[0]
            child, origins = self.use(child, scope, EXISTENCE)
            if not isinstance(expr, ast.Delete):
                self.targets |= origins
            return child

        return map_children(expr, visit), NOWHERE

    def _copy_modify(self, expr: ast.CopyModify, scope: Scope) -> Visited:
        expr = replace(expr)
        self.bindings.update({each.variable: NOWHERE for each in expr.copies})
        expr.copies = [self._use_children(each, scope, CONTENT) for each in expr.copies]
        expr.modify, _ = self.visit(expr.modify, scope)
        expr.result, origins = self.visit(expr.result, scope)
        return expr, origins


_RULES: Final[dict[type, Callable[[_Analysis, Any, Scope], Visited]]] = {
    ast.ContextItem: lambda analysis, expr, scope: (expr, scope.focus),
    ast.Root: lambda analysis, expr, scope: (expr, roots(scope.focus)),
    ast.VariableRef: _Analysis._variable,
    ast.Path: _Analysis.path,
    ast.Step: _Analysis.path,
    ast.Filter: _Analysis.filter,
    ast.GeneralComparison: _Analysis.comparison,
    ast.ValueComparison: _Analysis.comparison,
    ast.NodeComparison: _Analysis._on_identities,
    ast.Logical: _Analysis._on_identities,
    ast.SequenceExpr: _Analysis._passing,
    ast.Try: _Analysis._passing,
    ast.SetOperation: _Analysis._set_operation,
    ast.SimpleMap: _Analysis._simple_map,
    ast.If: _Analysis._if,
    ast.Switch: _Analysis._switch,
    ast.Typeswitch: _Analysis._typeswitch,
    ast.InstanceOf: _Analysis._type_test,
    ast.Treat: _Analysis._type_test,
    ast.Quantified: _Analysis._quantified,
    ast.Flwor: _Analysis._flwor,
    ast.Call: _Analysis._call,
    ast.FunctionRef: _Analysis._function_reference,
    ast.InlineFunction: _Analysis._inline_function,
    ast.Insert: _Analysis._update,
    ast.Delete: _Analysis._update,
    ast.Replace: _Analysis._update,
    ast.Rename: _Analysis._update,
    ast.CopyModify: _Analysis._copy_modify,
}
