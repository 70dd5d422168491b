"""The grammar of primary expressions other than node constructors, and of what may follow one."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from relxml.model import qname
from relxml.model.numerics import parse_integer
from relxml.model.qname import QName
from relxml.model.types import SequenceType
from relxml.syntax import ast
from relxml.syntax.names import at
from relxml.syntax.scanner import NAME, NUMBER, WILDCARD
from relxml.syntax.sequence_types import KIND_TESTS, TypeParser

RESERVED_FUNCTION_NAMES = KIND_TESTS | {
    *("array", "empty-sequence", "function", "if", "item", "map", "switch", "typeswitch")
}
_LONGEST_CHAIN = 100
_PARTIAL_RESULT = QName(qname.XQUERY, "partial-result")

_Member = TypeVar("_Member")


class Chain:
    """Keeps the tree of a long run of left-associative operators shallow.

    After every so many operators the result so far is bound by a `let`, so that no later stage
    recurses on the length of the run.
    """

    def __init__(self) -> None:
        self._length = 0
        self._bindings: list[ast.Clause] = []

    def extend(self, left: ast.Expr) -> ast.Expr:
        """What stands for `left` as the operand of one more operator."""
        self._length += 1
        if self._length % _LONGEST_CHAIN:
            return left
        variable = ast.Variable(_PARTIAL_RESULT)
        self._bindings.append(at(left.offset, ast.Let(variable, left)))
        return at(left.offset, ast.VariableRef(variable))

    def close(self, last: ast.Expr) -> ast.Expr:
        """The whole run, given its last operator."""
        return at(last.offset, ast.Flwor(self._bindings, last)) if self._bindings else last


class PrimaryParser(TypeParser):
    """Reads literals, calls, functions, maps, arrays, predicates and lookups."""

    def single(self) -> ast.Expr:
        """An `ExprSingle`: an expression without a comma at its top."""
        raise NotImplementedError

    def expression(self) -> ast.Expr:
        first = self.single()
        if self.token != ",":
            return first
        members = [first]
        while self.accept(","):
            members.append(self.single())
        return at(first.offset, ast.SequenceExpr(members))

    def expression_before(self, closer: str) -> ast.Expr:
        """An expression that may be empty. `closer` must follow, and stays the current token."""
        if self.token == closer:
            return at(self.start, ast.SequenceExpr([]))
        content = self.expression()
        if self.token != closer:
            self.expected(f"'{closer}' or an operator")
        return content

    def enclosed(self, opener: str = "{", closer: str = "}") -> ast.Expr:
        """An expression in brackets, which may be empty."""
        self.expect(opener)
        content = self.expression_before(closer)
        self.advance()
        return content

    def bracketed(self, opener: str, closer: str) -> ast.Expr:
        """An expression in brackets, which must not be empty."""
        self.expect(opener)
        if self.token == closer:
            self.expected("an expression")
        content = self.expression_before(closer)
        self.advance()
        return content

    def listed(self, opener: str, member: Callable[[], _Member], closer: str) -> list[_Member]:
        """Any number of members between brackets, separated by commas."""
        self.expect(opener)
        if self.accept(closer):
            return []
        members = [member()]
        while self.choose(",", closer) == ",":
            members.append(member())
        return members

    def number(self) -> ast.Literal:
        token, start = self.token, self.start
        if self.qname_pattern.match(self.text, self.end):
            self.expected_at("a space between a number and a name", self.end)
        self.advance()
        if token.isdigit():
            return at(start, ast.Literal(parse_integer(token)))
        is_double = "e" in token or "E" in token
        return at(start, ast.Literal(float(token) if is_double else Decimal(token)))

    def _integer(self, what: str) -> ast.Literal:
        if self.kind != NUMBER or not self.token.isdigit():
            self.expected(what)
        return self.number()

    def function_name(self, token: str, start: int) -> QName:
        if token in RESERVED_FUNCTION_NAMES:
            self.fail(f"'{token}' is a keyword here, and cannot name a function", start)
        return self.resolve(token, self.static.default_function_namespace, start)

    def call(self, name: QName, start: int, *leading: ast.Expr) -> ast.Call:
        """A static call, from its argument list."""
        call = at(start, ast.Call(name, [*leading, *self.arguments()], self.namespaces))
        self.function_uses.append(call)
        return call

    def arguments(self) -> list[ast.Expr | None]:
        return self.listed("(", self._argument, ")")

    def _argument(self) -> ast.Expr | None:
        if self.token == "?" and self.peek() in (",", ")"):
            self.advance()
            return None
        return self.single()

    def function_reference(self, name: QName, start: int) -> ast.FunctionRef:
        """A named function reference, from its `#`."""
        self.advance()
        arity = self._integer("the number of arguments").value
        if arity >= 2**31:
            self.reject("FOAR0002", "no function takes so many arguments", start)
        reference = at(start, ast.FunctionRef(name, arity, self.namespaces))
        self.function_uses.append(reference)
        return reference

    def signature(
        self, updating: bool, start: int
    ) -> tuple[list[ast.Variable], SequenceType | None]:
        """The parameters and the result type of a function."""
        parameters = self.listed("(", self.typed_variable, ")")
        self.require_distinct(parameters, "XQST0039", start)
        result = self.type_declaration()
        if updating and result is not None and result.item is not None:
            self.reject("XUST0028", "an updating function cannot have a result type", start)
        return parameters, result

    def function_body(self, parameters: list[ast.Variable]) -> ast.Expr:
        outer = self.scope
        for parameter in parameters:
            self.bind(parameter)
        body = self.enclosed()
        self.scope = outer
        return body

    def inline_function(self, annotations: list[str], start: int) -> ast.InlineFunction:
        """An inline function, from its parameters."""
        if "public" in annotations or "private" in annotations:
            self.reject("XQST0125", "an inline function cannot be public or private", start)
        updating = bool(self.updating_annotation(annotations, start))
        parameters, result = self.signature(updating, start)
        body = self.function_body(parameters)
        return at(start, ast.InlineFunction(parameters, result, body, updating))

    def map_constructor(self) -> ast.MapConstructor:
        entries = self.listed("{", self._map_entry, "}")
        return ast.MapConstructor([key for key, _ in entries], [value for _, value in entries])

    def _map_entry(self) -> tuple[ast.Expr, ast.Expr]:
        key = self.single()
        self.expect(":")
        return key, self.single()

    def string_constructor(self) -> ast.StringConstructor:
        start, offset = self.start, self.end
        parts: list[ast.Expr] = []
        while True:
            close = self.text.find("]``", offset)
            if close < 0:
                self.fail("this string constructor is not closed: expected ']``'", start)
            opening = self.text.find("`{", offset, close)
            characters = self.text[offset : close if opening < 0 else opening]
            parts.append(at(offset, ast.Literal(characters)))
            if opening < 0:
                self.resume(close + 3)
                return at(start, ast.StringConstructor(parts))
            self.resume(opening + 2)
            parts.append(self.expression_before("}"))
            if not self.text.startswith("`", self.end):
                self.expected_at("'`' after '}'", self.end)
            offset = self.end + 1

    def lookup(self, base: ast.Expr) -> ast.Lookup:
        """`?key` applied to `base`."""
        start = self.start
        self.advance()
        key: ast.Expr | None
        if self.token == "(":
            key = self.enclosed("(", ")")
        elif self.kind == NAME or (self.kind == WILDCARD and "}" not in self.token):
            # A key has no prefix, so in `map { $m?a:b }` the colon belongs to the map.
            name = self.token.partition(":")[0]
            key = None if name == "*" else at(self.start, ast.Literal(name))
            self.resume(self.start + len(name))
        else:
            key = None if self.accept("*") else self._integer("a key after '?'")
        return at(start, ast.Lookup(base, key))

    def postfixes(self, base: ast.Expr) -> ast.Expr:
        """`base` with the predicates, argument lists and lookups that follow it."""
        chain = Chain()
        while (token := self.token) in ("[", "(", "?"):
            start = self.start
            base = chain.extend(base)
            if token == "[":
                base = at(start, ast.Filter(base, self.bracketed("[", "]")))
            elif token == "(":
                base = at(start, ast.DynamicCall(base, self.arguments()))
            else:
                base = self.lookup(base)
        return chain.close(base)
