"""Node constructors, direct and computed, and string constructors."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from relxml.errors import QueryError
from relxml.model.atomize import atomize, atomize_one
from relxml.model.chars import collapse_whitespace, is_ncname
from relxml.model.items import EMPTY, Value
from relxml.model.memory import (
    Attribute,
    Comment,
    Document,
    Element,
    Namespace,
    ProcessingInstruction,
    Text,
)
from relxml.model.node import DocumentInfo
from relxml.model.qname import QName
from relxml.runtime import node_names
from relxml.runtime.analysis import has_only_new_nodes
from relxml.runtime.compiler import Compiler, compiles
from relxml.runtime.content import (
    Content,
    adopt_children,
    fill_element,
    joined_text,
    stop_inheritance,
)
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.sequences import held, joined
from relxml.syntax import ast


def _text_of(compiler: Compiler, parts: Sequence[ast.Expr]) -> Callable[[Context], str]:
    """What atomizes each part, joins its items with spaces, and concatenates the parts."""
    evaluators = [compiler.compile(part) for part in parts]
    if len(evaluators) == 1:
        only = evaluators[0]
        return lambda context: joined_text(held(context, only(context)))
    return lambda context: joined(
        context.execution, [joined_text(held(context, each(context))) for each in evaluators]
    )


def _name_of(
    compiler: Compiler,
    name: QName | ast.Expr,
    namespaces: Mapping[str, str],
    resolve: Callable[[Value, Mapping[str, str]], QName],
) -> Callable[[Context], QName]:
    if not isinstance(name, QName):
        evaluate = compiler.compile(name)
        return lambda context: resolve(evaluate(context), namespaces)
    try:
        checked = resolve((name,), namespaces)
    except QueryError:
        # A forbidden name is an error only if the constructor is evaluated.
        return lambda context: resolve((name,), namespaces)
    return lambda context: checked


def _content_of(
    compiler: Compiler, parts: Sequence[ast.Expr], uninherited: Sequence[str] = ()
) -> Callable[[Context], list[Any]]:
    static = compiler.static
    compiled = [_part(compiler, part, uninherited) for part in parts]

    def nodes(context: Context) -> list[Any]:
        content = Content(static)
        for evaluate, is_new in compiled:
            content.add(held(context, evaluate(context)), is_new)
        return content.finish()

    return nodes


def _part(compiler: Compiler, part: ast.Expr, uninherited: Sequence[str]) -> tuple[Evaluator, bool]:
    """What evaluates one part of a node's content, and whether its nodes can go without a copy."""
    if isinstance(part, ast.ElementConstructor) and part.nested:
        return _element(compiler, part, uninherited), True
    is_new = compiler.static.preserve_namespaces and has_only_new_nodes(part, set())
    return compiler.compile(part), is_new


def _implied_prefixes(expr: ast.ElementConstructor) -> list[str]:
    """The prefixes that only the names in a start tag bind, which nested tags do not inherit."""
    names = [expr.name, *(attribute.name for attribute in expr.attributes)]
    prefixes = (name.prefix for name in names if isinstance(name, QName))
    return [prefix for prefix in prefixes if prefix and prefix not in expr.declarations]


@compiles(ast.ElementConstructor, locates=True)
def _element(
    compiler: Compiler, expr: ast.ElementConstructor, uninherited: Sequence[str] = ()
) -> Evaluator:
    static = compiler.static
    name = _name_of(compiler, expr.name, expr.namespaces, node_names.element_name)
    content = _content_of(compiler, [*expr.attributes, *expr.content], _implied_prefixes(expr))
    declarations = {prefix: uri for prefix, uri in expr.declarations.items() if prefix != "xml"}
    fixed = declarations if expr.direct else {}
    place = compiler.place(expr)

    def evaluate(context: Context) -> Value:
        try:
            element = Element(name(context), declarations, static.base_uri)
            fill_element(element, content(context), fixed)
        except QueryError as error:
            error.locate(*place)
            raise
        element.untyped = not static.construction_preserve
        element.uninherited = uninherited
        if not static.inherit_namespaces:
            stop_inheritance(element, element.children)
        return (element,)

    return evaluate


@compiles(ast.AttributeConstructor)
def _attribute(compiler: Compiler, expr: ast.AttributeConstructor) -> Evaluator:
    name_of = _name_of(compiler, expr.name, expr.namespaces, node_names.attribute_name)
    text = _text_of(compiler, expr.parts)

    def evaluate(context: Context) -> Value:
        name = name_of(context)
        return (Attribute(name, node_names.attribute_value(name, text(context))),)

    return evaluate


@compiles(ast.DocumentConstructor)
def _document(compiler: Compiler, expr: ast.DocumentConstructor) -> Evaluator:
    content = _content_of(compiler, [expr.content])
    info = DocumentInfo(base_uri=compiler.static.base_uri)

    def evaluate(context: Context) -> Value:
        document = Document(info)
        adopt_children(document, content(context))
        return (document,)

    return evaluate


@compiles(ast.TextConstructor)
def _text(compiler: Compiler, expr: ast.TextConstructor) -> Evaluator:
    content = compiler.compile(expr.content)

    def evaluate(context: Context) -> Value:
        items = atomize(held(context, content(context)))
        return (Text(joined_text(items)),) if items else EMPTY

    return evaluate


@compiles(ast.CommentConstructor)
def _comment(compiler: Compiler, expr: ast.CommentConstructor) -> Evaluator:
    text = _text_of(compiler, [expr.content])
    return lambda context: (Comment(node_names.check_comment(text(context))),)


@compiles(ast.ProcessingInstructionConstructor)
def _instruction(compiler: Compiler, expr: ast.ProcessingInstructionConstructor) -> Evaluator:
    target = compiler.compile(expr.target)
    text = _text_of(compiler, [expr.content])

    def evaluate(context: Context) -> Value:
        name = node_names.target_name(target(context))
        return (ProcessingInstruction(name, node_names.instruction_text(text(context))),)

    return evaluate


@compiles(ast.NamespaceConstructor)
def _namespace(compiler: Compiler, expr: ast.NamespaceConstructor) -> Evaluator:
    prefix_of, uri_of = compiler.compile(expr.prefix), compiler.compile(expr.uri)

    def evaluate(context: Context) -> Value:
        item = atomize_one(prefix_of(context), "a prefix")
        prefix = "" if item is None else node_names.name_text(item, "a prefix")
        if prefix and not is_ncname(prefix):
            raise QueryError("XQDY0074", f"{prefix!r} cannot be a prefix")
        item = atomize_one(uri_of(context), "a namespace URI")
        if not isinstance(item, str | None):
            raise QueryError("XPTY0004", "a namespace URI must be a string or a URI")
        uri = collapse_whitespace(item or "")
        if not uri or node_names.is_reserved_binding(prefix, uri):
            raise QueryError("XQDY0101", f"the prefix {prefix!r} cannot be bound to {uri!r}")
        return (Namespace(prefix, uri),)

    return evaluate


@compiles(ast.StringConstructor)
def _string(compiler: Compiler, expr: ast.StringConstructor) -> Evaluator:
    text = _text_of(compiler, expr.parts)
    return lambda context: (text(context),)
