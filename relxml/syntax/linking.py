"""Ties each use of a function or a global variable to its declaration.

This happens once all modules have been read, so declarations may refer to each other in any order
and modules may import each other.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from relxml.errors import QueryError
from relxml.model import qname
from relxml.model.qname import QName
from relxml.syntax import ast
from relxml.syntax.modules import Module
from relxml.syntax.names import variables_in
from relxml.syntax.sequence_types import CAST_TARGETS

_Declaration = TypeVar("_Declaration", ast.FunctionDeclaration, ast.VariableDeclaration)


class Builtins(Protocol):
    """The table of built-in functions."""

    def lookup(self, name: QName, arity: int) -> object: ...

    def overloads(self, name: QName) -> Sequence[object]: ...

    def all_names(self) -> Sequence[QName]: ...


def link(module: Module, libraries: Iterable[Module], builtins: Builtins | None) -> None:
    """Resolve the uses in `module`. Without `builtins`, any undeclared function is let pass."""
    namespaces = {entry.namespace for entry in module.imports}
    imported = [m for m in libraries if m.namespace in namespaces and m is not module]
    variables = [d for other in imported for d in other.variables if not d.private]
    functions = [d for other in imported for d in other.functions if not d.private]
    _link_variables(module, variables + module.variables)
    _link_functions(module, functions + module.functions, builtins)


def _declared_twice(code: str, what: str, declaration: _Declaration) -> QueryError:
    static = declaration.static
    error = QueryError(code, f"{what} is declared twice")
    return error.locate(static.text, declaration.offset, static.location)


def _link_variables(module: Module, declarations: list[ast.VariableDeclaration]) -> None:
    visible: dict[QName, ast.Variable] = {}
    for declaration in declarations:
        variable = declaration.variable
        if visible.setdefault(variable.name, variable) is not variable:
            raise _declared_twice("XQST0049", f"the variable ${variable.name}", declaration)
    for use, scope in module.global_uses:
        name = use.variable.name
        if name not in visible:
            advice = _suggestion(name, [*variables_in(scope), *visible], "$")
            description = f"the variable ${name} is not declared{advice}"
            raise module.error("XPST0008", description, use.offset)
        use.variable = visible[name]
        if module.initializers.get(use) is use.variable:
            raise module.error("XPST0008", f"${name} is used in its own value", use.offset)


def _link_functions(
    module: Module, declarations: list[ast.FunctionDeclaration], builtins: Builtins | None
) -> None:
    visible: dict[tuple[QName, int], ast.FunctionDeclaration] = {}
    for declaration in declarations:
        key = declaration.name, len(declaration.parameters)
        if visible.setdefault(key, declaration) is not declaration:
            raise _declared_twice("XQST0034", f"the function {declaration!r}", declaration)
    for use in module.function_uses:
        arity = len(use.arguments) if isinstance(use, ast.Call) else use.arity
        use.declaration = visible.get((use.name, arity))
        if use.declaration is not None:
            if use.declaration.body is None:
                description = f"the external function {use.name} has no implementation"
                raise module.error("XPST0017", description, use.offset)
        elif builtins and not _is_builtin(use.name, arity, builtins):
            declared = [name for name, _ in visible]
            description = _describe_unknown_function(use.name, arity, declared, builtins)
            raise module.error("XPST0017", description, use.offset)


def _is_builtin(name: QName, arity: int, builtins: Builtins) -> bool:
    if name.uri == qname.XS:
        return arity == 1 and name.local in CAST_TARGETS
    return builtins.lookup(name, arity) is not None


def _describe_unknown_function(
    name: QName, arity: int, declared: list[QName], builtins: Builtins
) -> str:
    constructors = [QName(qname.XS, local, "xs") for local in sorted(CAST_TARGETS)]
    if name in declared or name in constructors or builtins.overloads(name):
        return f"the function {name} does not take {arity} argument{'' if arity == 1 else 's'}"
    advice = _suggestion(name, [*declared, *builtins.all_names(), *constructors])
    return f"there is no function {name}{advice}"


def _suggestion(name: QName, candidates: list[QName], sigil: str = "") -> str:
    """A question that offers the candidate nearest to `name`, or nothing if none is near."""
    from difflib import get_close_matches

    by_local_name: dict[str, QName] = {}
    for candidate in sorted(candidates, key=lambda candidate: candidate.uri != name.uri):
        by_local_name.setdefault(candidate.local.lower(), candidate)
    nearest = get_close_matches(name.local.lower(), by_local_name, n=1)
    return f"; did you mean {sigil}{by_local_name[nearest[0]]}?" if nearest else ""
