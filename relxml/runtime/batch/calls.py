"""Function calls. A user's function is evaluated for all tuples at once, unless it is recursive."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from operator import not_
from typing import Any

from relxml.errors import QueryError
from relxml.model import qname
from relxml.model.atomic import LIST_TYPES
from relxml.model.casts import cast
from relxml.model.items import Untyped
from relxml.model.numerics import parse_double
from relxml.model.types import AtomicType
from relxml.plan.operators import LAST, POSITION
from relxml.runtime.batch import scalar
from relxml.runtime.batch.atoms import Atoms, as_stored, atomized, doubles
from relxml.runtime.batch.columns import Column, Constant, Flags, Retreat, taken
from relxml.runtime.batch.engine import evaluate, handles, pieces, test
from relxml.runtime.batch.tuples import Batch, value_of
from relxml.runtime.context import Context
from relxml.runtime.functions import registry
from relxml.runtime.functions.registry import Builtin
from relxml.store.columns import Nodes
from relxml.store.guide import LEVEL_BITS
from relxml.syntax import ast

_Special = Callable[[ast.Expr, Batch], Column]
_special: dict[str, _Special] = {}
_ON_THE_FOCUS = ("string", "data", "number", "name", "local-name")
_FOCUS = ast.ContextItem()


def _on_columns(*names: str) -> Callable[[_Special], _Special]:
    """Register the form for columns of some functions `fn:name#1`."""

    def register(function: _Special) -> _Special:
        _special.update(dict.fromkeys(names, function))
        return function

    return register


@handles(ast.Call)
def _call(expr: ast.Call, batch: Batch) -> Column:
    arguments = [argument for argument in expr.arguments if argument is not None]
    name, declaration = expr.name, expr.declaration
    if len(arguments) < len(expr.arguments):
        return scalar.for_each_tuple(expr, batch)
    if declaration is not None:
        if not batch.setting.optimizer.can_inline(declaration):
            return scalar.strict(expr, batch)
        return inlined(declaration, [evaluate(each, batch) for each in arguments], batch)
    if name.uri == qname.FN:
        if not arguments and name.local in ("position", "last"):
            return batch.column(POSITION if name.local == "position" else LAST)
        if not arguments and name.local in _ON_THE_FOCUS:
            arguments = [_FOCUS]
        if len(arguments) == 1 and name.local in _special:
            return _special[name.local](arguments[0], batch)
    if name.uri == qname.XS and name.local not in LIST_TYPES:
        return _cast(Atoms.of(evaluate(arguments[0], batch)), name.local, expr.namespaces)
    if batch.setting.optimizer.maps_over_items(expr):
        from relxml.runtime.batch.higher_order import apply_to_items

        return apply_to_items(expr, batch)
    builtin = registry.lookup(name, len(arguments))
    if builtin is None or builtin.focus or builtin.updating:
        return scalar.strict(expr, batch)
    return _builtin(builtin, expr.namespaces, [evaluate(each, batch) for each in arguments], batch)


def _cast(atoms: Atoms, target: str, namespaces: dict[str, str]) -> Column:
    if not atoms.column.has_at_most_one():
        raise Retreat
    if atoms.kind is Untyped and target == "double":
        return atoms.as_doubles().column
    return atoms.mapped(lambda values: [cast(each, target, namespaces) for each in values]).column


def inlined(function: ast.FunctionDeclaration, arguments: list[Column], batch: Batch) -> Column:
    from relxml.runtime.batch.conversion import converted

    assert function.body is not None
    pairs = zip(function.parameters, arguments, strict=True)
    inner = batch.derive(None, {each: converted(column, each.type) for each, column in pairs})
    inner.setting = batch.setting._replace(static=function.static)
    return converted(evaluate(function.body, inner), function.result)


def _builtin(builtin: Builtin, namespaces: Any, arguments: list[Column], batch: Batch) -> Column:
    from relxml.runtime.builtin_calls import invoker, with_static

    optimizer, execution, static, _ = batch.setting
    static = optimizer.static_with(static, namespaces)
    types = builtin.parameter_types(len(arguments))
    are_atomic = [isinstance(each.item, AtomicType) for each in types]
    are_single = all(each.occurrence in ("", "?") for each in (*types, builtin.result_type))
    is_plain = not builtin.takes_context or isinstance(builtin.result_type.item, AtomicType)
    if batch.size > 1 and types and all(are_atomic) and are_single and is_plain:
        from relxml.runtime.batch.conversion import converted_atoms

        function = with_static(builtin, static)
        if builtin.takes_context:
            function = partial(function, Context(execution, []))
        lists = [atoms.optional() for atoms in map(converted_atoms, arguments, types)]
        results = list(map(function, *lists))
        is_boolean = builtin.result_type == (AtomicType("boolean"), "")
        return Flags(results) if is_boolean else Column.of_optional(results)
    call, context = invoker(builtin, len(arguments), static), Context(execution, [])
    if batch.size == 1:
        return Constant(call(context, list(map(value_of, arguments))), 1)
    columns = [
        atomized(c) if atomic else c for c, atomic in zip(arguments, are_atomic, strict=True)
    ]
    values = []
    for each in zip(range(batch.size), *(column.values() for column in columns), strict=True):
        execution.check_deadline()
        values.append(call(context, each[1:]))
    return Column.of_values(values)


def _general(name: str, column: Column, batch: Batch) -> Column:
    builtin = registry.lookup(qname.QName(qname.FN, name), 1)
    assert builtin is not None
    return _builtin(builtin, batch.setting.static.namespaces, [column], batch)


@_on_columns("count")
def _count(argument: ast.Expr, batch: Batch) -> Column:
    if batch.size == 1:
        return Constant((sum(map(len, pieces(argument, batch))),), 1)
    return Column.of_each(evaluate(argument, batch).counts())


@_on_columns("exists")
def _exists(argument: ast.Expr, batch: Batch) -> Column:
    if batch.size == 1:
        return Flags([any(pieces(argument, batch, cautious=True))])
    return Flags(evaluate(argument, batch).present())


@_on_columns("empty")
def _empty(argument: ast.Expr, batch: Batch) -> Column:
    return Flags(list(map(not_, _exists(argument, batch).items)))


@_on_columns("boolean")
def _boolean(argument: ast.Expr, batch: Batch) -> Column:
    return Flags(test(argument, batch))


@_on_columns("not")
def _not(argument: ast.Expr, batch: Batch) -> Column:
    return Flags(list(map(not_, test(argument, batch))))


@_on_columns("head")
def _head(argument: ast.Expr, batch: Batch) -> Column:
    if batch.size > 1:
        return evaluate(argument, batch).nth(0)
    return Constant(next(filter(None, pieces(argument, batch, cautious=True)), ()), 1).nth(0)


@_on_columns("zero-or-one")
def _zero_or_one(argument: ast.Expr, batch: Batch) -> Column:
    column = evaluate(argument, batch)
    if not column.has_at_most_one():
        raise Retreat
    return column


@_on_columns("exactly-one")
def _exactly_one(argument: ast.Expr, batch: Batch) -> Column:
    column = _zero_or_one(argument, batch)
    if not all(column.present()):
        raise Retreat
    return column


@_on_columns("data")
def _data(argument: ast.Expr, batch: Batch) -> Column:
    return atomized(evaluate(argument, batch))


@_on_columns("string")
def _string(argument: ast.Expr, batch: Batch) -> Column:
    column = evaluate(argument, batch)
    nodes = as_stored(value_of(column))
    if not isinstance(nodes, Nodes):
        return _general("string", column, batch)
    return Column.of_each(Atoms(column, str).with_values(nodes.strings(), str).optional(""))


@_on_columns("number")
def _number(argument: ast.Expr, batch: Batch) -> Column:
    atoms = Atoms.of(evaluate(argument, batch))
    if atoms.kind is not Untyped:
        return _general("number", atoms.column, batch)
    try:
        numbers = doubles(atoms.values)
    except QueryError:
        numbers = list(map(_number_or_nan, atoms.values))
    return Column.of_each(atoms.with_values(numbers, float).optional(float("nan")))


def _number_or_nan(text: str) -> float:
    try:
        return parse_double(text)
    except QueryError:
        return float("nan")


def _name(function: str, argument: ast.Expr, batch: Batch) -> Column:
    column = evaluate(argument, batch)
    nodes = value_of(column)
    if not isinstance(nodes, Nodes) or nodes.sides is not None:
        return _general(function, column, batch)
    names, keys = nodes.navigator.guide.names, nodes.index_keys()
    name_of = {key: names[key >> LEVEL_BITS] for key in set(keys)}
    text_of = {key: n.lexical if function == "name" else n.local for key, n in name_of.items()}
    return Column.of_each(Atoms(column, str).with_values(taken(text_of, keys), str).optional(""))


_special.update({name: partial(_name, name) for name in ("name", "local-name")})
