"""Function calls, references to functions, inline functions and partial application."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence

from relxml.errors import QueryError
from relxml.model import qname
from relxml.model.atomize import atomize
from relxml.model.function import Function
from relxml.model.items import EMPTY, Item, Value
from relxml.model.qname import QName
from relxml.model.types import FunctionTest, SequenceType
from relxml.runtime.builtin_calls import Invoker, builtin_function, constructor_function, invoker
from relxml.runtime.compiler import Compiler, Condition, Stream, compiles, decides
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.conversion import FunctionItem, convert, mismatch
from relxml.runtime.functions import registry
from relxml.runtime.routines import Routine
from relxml.runtime.sequences import FALSE, TRUE
from relxml.syntax import ast
from relxml.syntax.walk import free_variables

_ONE_FUNCTION = SequenceType(FunctionTest())
_INLINE_NAME = QName("", "an inline function")
_PUT = QName(qname.FN, "put")
_SUM_BLOCK = 4096


@compiles(ast.Call, locates=True)
def _call(compiler: Compiler, expr: ast.Call) -> Evaluator:
    given = [argument for argument in expr.arguments if argument is not None]
    if len(given) < len(expr.arguments):
        reference = ast.FunctionRef(
            expr.name, len(expr.arguments), expr.namespaces, expr.declaration
        )
        application = ast.DynamicCall(reference, expr.arguments)
        application.offset = expr.offset
        return compiler.compile(application)
    if holds := _test_call(compiler, expr):
        return lambda context: TRUE if holds(context) else FALSE
    call = _callee(compiler, expr)
    if (operand := _only_argument(expr, _STREAM_READERS)) and compiler.is_lazy(operand):
        read = _STREAM_READERS[expr.name.local]
        chunks = compiler.stream(operand)
        return compiler.located(expr, lambda context: read(context, chunks, call))
    arguments = [compiler.compile(argument) for argument in given]
    if expr.name == _PUT:
        from relxml.runtime.functions.put import require_storable

        node = arguments[0]
        arguments[0] = lambda context: require_storable(node(context))
    return _apply(compiler, expr, call, arguments)


def _callee(compiler: Compiler, expr: ast.Call) -> Callable[[Context, list[Value]], Value]:
    if expr.declaration is not None:
        return compiler.program.routine(expr.declaration).call
    if expr.name.uri == qname.XS:
        return constructor_function(expr.name, expr.namespaces).call
    builtin = registry.lookup(expr.name, len(expr.arguments))
    if builtin is None:
        raise _unknown_function(expr.name, len(expr.arguments)).locate(*compiler.place(expr))
    return invoker(builtin, len(expr.arguments), compiler.static_with(expr.namespaces))


def _unknown_function(name: QName, arity: int) -> QueryError:
    return QueryError("XPST0017", f"there is no function {name}#{arity}")


def _apply(
    compiler: Compiler,
    expr: ast.Call,
    call: Callable[[Context, list[Value]], Value],
    arguments: list[Evaluator],
) -> Evaluator:
    place = compiler.place(expr)
    arity = len(arguments)

    absent: list[Evaluator] = [lambda context: EMPTY] * 3
    first, second, third = (arguments + absent)[:3]

    def evaluate(context: Context) -> Value:
        try:
            if arity == 1:
                return call(context, [first(context)])
            if arity == 2:
                return call(context, [first(context), second(context)])
            if arity == 3:
                return call(context, [first(context), second(context), third(context)])
            return call(context, [argument(context) for argument in arguments])
        except QueryError as error:
            error.locate(*place)
            raise

    return evaluate


def _only_argument(expr: ast.Call, names: Container[str]) -> ast.Expr | None:
    """The argument, if `expr` calls one of the built-ins `names` with just one."""
    applies = len(expr.arguments) == 1 and expr.name.local in names and expr.name.uri == qname.FN
    return expr.arguments[0] if applies else None


@decides(ast.Call, locates=True)
def _test_call(compiler: Compiler, expr: ast.Call) -> Condition | None:
    """The built-ins that need no more of their argument than its first item."""
    operand = _only_argument(expr, ("boolean", "not", "exists", "empty"))
    if operand is None:
        return None
    wanted = expr.name.local in ("boolean", "exists")
    if expr.name.local in ("boolean", "not") or isinstance(operand, ast.Step):
        holds = compiler.condition(operand)
        return holds if wanted else lambda context: not holds(context)
    chunks = compiler.stream(operand)
    return lambda context: any(chunks(context)) == wanted


def _count(context: Context, chunks: Stream, call: Invoker) -> Value:
    return (sum(map(len, chunks(context))),)


def _head(context: Context, chunks: Stream, call: Invoker) -> Value:
    return next(((chunk[0],) for chunk in chunks(context) if chunk), EMPTY)


def _sum(context: Context, chunks: Stream, call: Invoker) -> Value:
    """Adds from the left a block at a time, so that the result is that of one long sum."""
    block: list[Item] = []
    for chunk in chunks(context):
        long_range = type(chunk) is range and len(chunk) > _SUM_BLOCK
        block += call(context, [chunk]) if long_range else atomize(chunk)
        if len(block) > _SUM_BLOCK:
            block = list(call(context, [block]))
    return call(context, [block])


_STREAM_READERS: dict[str, Callable[..., Value]] = {"count": _count, "head": _head, "sum": _sum}


@compiles(ast.FunctionRef)
def _reference(compiler: Compiler, expr: ast.FunctionRef) -> Evaluator:
    if expr.declaration is not None:
        value = (compiler.program.routine(expr.declaration),)
        return lambda context: value
    static = compiler.static_with(expr.namespaces)

    def evaluate(context: Context) -> Value:
        function = builtin_function(expr.name, expr.arity, context, static)
        if function is None:
            raise _unknown_function(expr.name, expr.arity)
        return (function,)

    return evaluate


@compiles(ast.InlineFunction, locates=True)
def _inline_function(compiler: Compiler, expr: ast.InlineFunction) -> Evaluator:
    captured = [variable for variable in free_variables(expr) if not variable.is_global]
    slots = [compiler.slot(variable) for variable in captured]
    declaration = ast.FunctionDeclaration(
        _INLINE_NAME, expr.parameters, expr.result, expr.body, compiler.static
    )
    routine = Routine(compiler.program, declaration, captured)
    parameter_types, result_type = routine.parameter_types, routine.result_type

    def evaluate(context: Context) -> Value:
        values = [context.frame[slot] for slot in slots]

        def call_with_captured(caller: Context, arguments: list[Value]) -> Value:
            return routine.call(caller, arguments + values)

        call = call_with_captured if values else routine.call
        return (FunctionItem(None, parameter_types, result_type, call, expr.updating),)

    return evaluate


@compiles(ast.DynamicCall)
def _dynamic_call(compiler: Compiler, expr: ast.DynamicCall) -> Evaluator:
    callee = compiler.compile(expr.function)
    given = [compiler.compile(argument) for argument in expr.arguments if argument is not None]
    is_given = [argument is not None for argument in expr.arguments]
    is_partial = not all(is_given)

    def evaluate(context: Context) -> Value:
        value = callee(context)
        if len(value) != 1 or not isinstance(function := value[0], Function):
            raise mismatch(value, _ONE_FUNCTION, "what is called")
        check_call(function, len(is_given), None if is_partial else expr.updating, "XPTY0004")
        arguments = [argument(context) for argument in given]
        if is_partial:
            return (_partial(function, is_given, arguments),)
        return function.call(context, arguments)

    return evaluate


def check_call(function: Function, arity: int, updating: bool | None, arity_code: str) -> None:
    """Refuse a call of the wrong arity or, unless `updating` is `None`, of the wrong category."""
    name = function.name or "the function"
    if function.arity != arity:
        problem = f"{name} has arity {function.arity}, but is given {arity} arguments"
        raise QueryError(arity_code, problem)
    if updating is not None and function.updating != updating:
        category = "is updating: call it with" if function.updating else "is simple: leave out"
        raise QueryError("XUDY0038", f"{name} {category} `invoke updating`")


def _partial(function: Function, is_given: Sequence[bool], given: list[Value]) -> Function:
    """`function` with the values `given` fixed as those arguments that `is_given` marks."""
    types = function.parameter_types
    label = function.name or "a function"
    values = iter(given)
    fixed = [
        convert(next(values), types[index], f"argument {index + 1} of {label}") if known else None
        for index, known in enumerate(is_given)
    ]

    def call(context: Context, arguments: list[Value]) -> Value:
        rest = iter(arguments)
        return function.call(context, [next(rest) if each is None else each for each in fixed])

    remaining = [each for each, known in zip(types, is_given, strict=True) if not known]
    return FunctionItem(None, remaining, function.result_type, call, function.updating)
