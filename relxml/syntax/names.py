"""The state that all areas of the grammar share: namespaces, variables in scope and nesting.

Prefixes and local variables are resolved as they are read. Functions and global variables may be
declared later or in another module, so their uses are listed for `syntax.linking`.
"""

from __future__ import annotations

from typing import TypeAlias, TypeVar

from relxml.errors import QueryError
from relxml.limits import Limits
from relxml.model import qname
from relxml.model.chars import collapse_whitespace
from relxml.model.collation import resolve_collation
from relxml.model.qname import QName
from relxml.model.uri import resolve_reference
from relxml.syntax import ast
from relxml.syntax.scanner import BRACED_NAME, NAME, Scanner
from relxml.syntax.static_context import StaticContext

PREDECLARED_NAMESPACES = {
    "xml": qname.XML,
    "xs": qname.XS,
    "xsi": qname.XSI,
    "fn": qname.FN,
    "local": qname.LOCAL,
    "math": qname.MATH,
    "map": qname.MAP,
    "array": qname.ARRAY,
    "err": qname.ERR,
    "output": qname.OUTPUT,
    "ft": qname.FT,
}
RESERVED_NAMESPACES = frozenset(
    {qname.XML, qname.XS, qname.XSI, qname.FN, qname.MATH, qname.MAP, qname.ARRAY, qname.XQUERY}
)

_Tree = TypeVar("_Tree", bound=ast.Tree)
Scope: TypeAlias = "tuple[ast.Variable, Scope] | None"
"""The local variables in scope as a linked list, innermost first."""


def at(offset: int, tree: _Tree) -> _Tree:
    """`tree`, with its place in the text set."""
    tree.offset = offset
    return tree


def absolute_uri(uri: str, base: str | None) -> str:
    """`uri` resolved against `base`, if there is one."""
    return resolve_reference(uri, base) if base else uri


class NameParser(Scanner):
    """Reads and resolves names."""

    def __init__(self, static: StaticContext, limits: Limits) -> None:
        super().__init__(static.text, static.location)
        static.text = self.text
        self.static = static
        self.limits = limits
        self.namespaces = static.namespaces
        self.scope: Scope = None
        self.nesting = -1  # The outermost expression is inside nothing.
        self.function_uses: list[ast.Call | ast.FunctionRef] = []
        self.global_uses: list[tuple[ast.VariableRef, Scope]] = []
        self.has_update_syntax = False

    def descend(self) -> None:
        """Open one level of nesting. The caller lowers `nesting` again."""
        self.nesting += 1
        if self.nesting > self.limits.query_nesting:
            raise self.limits.exceeded("query_nesting", "the nesting of the query")

    def name(self, default_namespace: str, what: str = "a name") -> QName:
        """Pass over an EQName."""
        token, start = self.token, self.start
        if self.kind != NAME and self.kind != BRACED_NAME:
            self.expected(what)
        self.advance()
        return self.resolve(token, default_namespace, start)

    def element_name(self, what: str = "a name") -> QName:
        """Pass over the name of an element or a type."""
        return self.name(self.namespaces.get("", ""), what)

    def ncname(self, what: str) -> str:
        """Pass over a name without a prefix."""
        token = self.token
        if self.kind != NAME or ":" in token:
            self.expected(what)
        self.advance()
        return token

    def resolve(self, token: str, default_namespace: str, offset: int) -> QName:
        """The name that the EQName or wildcard `token`, found at `offset`, stands for."""
        if "}" in token:
            brace = token.index("}")
            uri = collapse_whitespace(self.expand_references(offset + 2, offset + brace))
            if uri == qname.XMLNS:
                self.reject("XQST0070", f"no name can be in the namespace {uri}", offset)
            return QName(uri, token[brace + 1 :])
        if ":" not in token:
            return QName(default_namespace, token)
        prefix, _, local = token.partition(":")
        if prefix not in self.namespaces:
            self.reject("XPST0081", f"the namespace prefix '{prefix}' is not declared", offset)
        return QName(self.namespaces.get(prefix, ""), local, prefix)

    def uri_literal(self) -> str:
        return collapse_whitespace(self.string_literal())

    def known_collation(self, uri: str, code: str, offset: int) -> str:
        """`uri` made absolute. Notes the error `code` unless it names a collation."""
        try:
            resolve_collation(uri, self.static.base_uri)
        except QueryError as error:
            self.reject(code, error.description, offset)
        return absolute_uri(uri, self.static.base_uri)

    def variable_name(self) -> QName:
        """Pass over `$name`."""
        if self.token != "$":
            self.expected("a variable such as $name")
        self.advance()
        return self.name("", "the name of a variable")

    def bind(self, variable: ast.Variable) -> ast.Variable:
        """Bring `variable` into scope, until the caller restores `scope`."""
        self.scope = variable, self.scope
        return variable

    def variable_reference(self) -> ast.VariableRef:
        start = self.start
        name = self.variable_name()
        scope = self.scope
        while scope is not None:
            variable, scope = scope
            if variable.name.local == name.local and variable.name.uri == name.uri:
                return at(start, ast.VariableRef(variable))
        reference = at(start, ast.VariableRef(ast.Variable(name)))
        self.global_uses.append((reference, self.scope))
        return reference

    def require_distinct(self, variables: list[ast.Variable], code: str, offset: int) -> None:
        seen: set[QName] = set()
        for variable in variables:
            if variable.name in seen:
                self.reject(code, f"the variable ${variable.name} is bound twice here", offset)
            seen.add(variable.name)


def variables_in(scope: Scope, outer: Scope = None) -> dict[QName, ast.Variable]:
    """The variables of `scope` that are not hidden and not part of `outer`, innermost first."""
    visible: dict[QName, ast.Variable] = {}
    while scope is not None and scope is not outer:
        variable, scope = scope
        visible.setdefault(variable.name, variable)
    return visible
