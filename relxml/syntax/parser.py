"""From the text of a query to a checked `Program`.

Each area of the grammar is a class that extends the one before it:

    scanner, names, sequence_types, primaries, constructors, paths, operators, flwor, expressions,
    setters, modules

Here the main module and all that it imports are read, then linked, then checked for their use of
updating expressions. Every static error is raised before `parse` returns. The parser
recurses on nesting, so a caller that allows deep queries must raise Python's recursion limit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import TypeAlias

from relxml.errors import QueryError
from relxml.limits import Limits
from relxml.model import qname
from relxml.model.qname import QName
from relxml.model.types import SequenceType
from relxml.syntax import ast
from relxml.syntax.categories import CategoryChecker, with_transaction_words
from relxml.syntax.linking import Builtins, link
from relxml.syntax.modules import Module
from relxml.syntax.names import PREDECLARED_NAMESPACES
from relxml.syntax.sequence_types import TypeParser
from relxml.syntax.setters import Import
from relxml.syntax.static_context import StaticContext

ModuleReader: TypeAlias = Callable[[str, list[str], str | None], list[tuple[str, str]]]
"""Gives the (URI, text) of each module, for a namespace, its location hints and a base URI."""

_DEFAULT_LIMITS = Limits()


def parse(
    text: str,
    *,
    namespaces: Mapping[str, str] | None = None,
    base_uri: str | None = None,
    variables: Iterable[QName] = (),
    read_module: ModuleReader | None = None,
    builtins: Builtins | None = None,
    limits: Limits = _DEFAULT_LIMITS,
) -> ast.Program:
    """The program that `text` is. The caller's `variables` need no declaration."""
    main = Module(_static_context(text, None, base_uri, namespaces), limits)
    body = _read_main_module(main)
    libraries = _read_libraries(main, read_module)
    _declare_supplied_variables(variables, main, libraries)
    modules = [*libraries, main]
    words: list[str] = []
    for module in modules:
        link(module, libraries, builtins)
        if module.possible_words:
            for function in module.functions:
                function.body = with_transaction_words(function.body, module.possible_words, words)
    if main.possible_words:
        body = with_transaction_words(body, main.possible_words, words)
    for library in libraries:
        CategoryChecker(library).check(None)
    return ast.Program(
        body,
        main.static,
        [function for module in modules for function in module.functions],
        [variable for module in modules for variable in module.variables],
        [module.context_item for module in modules if module.context_item],
        CategoryChecker(main).check(body),
        main.serialization,
        main.isolation,
        bool(words),
    )


@lru_cache(maxsize=512)
def parse_sequence_type(text: str) -> SequenceType:
    """The sequence type that `text` is, with only the predeclared prefixes."""
    parser = TypeParser(_static_context(text), _DEFAULT_LIMITS)
    sequence_type = parser.sequence_type()
    parser.finish("the end of the type")
    return sequence_type


def _static_context(
    text: str,
    location: str | None = None,
    base_uri: str | None = None,
    namespaces: Mapping[str, str] | None = None,
) -> StaticContext:
    bindings = dict(PREDECLARED_NAMESPACES)
    if namespaces:
        if namespaces.get("xml", qname.XML) != qname.XML or "xmlns" in namespaces:
            raise QueryError("XQST0070", "the prefixes 'xml' and 'xmlns' cannot be bound")
        bindings = {prefix: uri for prefix, uri in {**bindings, **namespaces}.items() if uri}
    return StaticContext(text, location, base_uri, bindings)


def _read_main_module(main: Module) -> ast.Expr:
    main.read_header()
    if main.namespace is not None:
        main.fail("a library module can be imported, but not run", 0)
    main.read_prolog()
    body = main.expression()
    main.finish("an operator or the end of the query")
    return body


def _read_libraries(main: Module, read_module: ModuleReader | None) -> list[Module]:
    """Every module that `main` imports, directly or not, once each."""
    by_text: dict[str, Module] = {}
    waiting = [main]
    while waiting:
        importer = waiting.pop()
        for entry in importer.imports:
            base_uri = importer.static.base_uri
            sources = read_module(entry.namespace, entry.hints, base_uri) if read_module else []
            for location, text in sources:
                if text not in by_text:
                    by_text[text] = _read_library(location, text, importer, entry)
                    waiting.append(by_text[text])
            if all(library.namespace != entry.namespace for library in by_text.values()):
                description = f"no module with the namespace {entry.namespace!r} was found"
                raise importer.error("XQST0059", description, entry.offset)
    return list(by_text.values())


def _read_library(location: str, text: str, importer: Module, entry: Import) -> Module:
    library = Module(_static_context(text, location, location), importer.limits)
    library.read_header()
    if library.namespace is not None:
        library.read_prolog()
        library.finish("a declaration or the end of the library module")
    if library.namespace != entry.namespace:
        description = f"{location} is not a library module with the namespace {entry.namespace!r}"
        raise importer.error("XQST0059", description, entry.offset)
    return library


def _declare_supplied_variables(
    names: Iterable[QName], main: Module, libraries: list[Module]
) -> None:
    declared = {entry.variable.name for module in (main, *libraries) for entry in module.variables}
    for name in names:
        if name not in declared:
            declared.add(name)
            variable = ast.Variable(name, is_global=True)
            main.variables.append(ast.VariableDeclaration(variable, None, True, main.static))
