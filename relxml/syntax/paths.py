"""The grammar of paths and steps, and the choice between a step and a primary expression."""

from __future__ import annotations

from typing import cast, get_args

from relxml.limits import Limits
from relxml.model import node
from relxml.model.node import Axis, NodeFilter
from relxml.model.types import NodeTest
from relxml.syntax import ast
from relxml.syntax.constructors import NAMED_CONSTRUCTORS, ConstructorParser
from relxml.syntax.names import at
from relxml.syntax.scanner import BRACED_NAME, NAME, NUMBER, STRING, WILDCARD
from relxml.syntax.sequence_types import ANY_KIND, KIND_TESTS
from relxml.syntax.static_context import StaticContext

_AXES = frozenset(get_args(Axis))
_STEP_SYMBOLS = frozenset({"*", "@", ".", "..", "$", "(", "[", "<", "?", "%", "``["})
_AFTER_MORE_THAN_A_NAME_TEST = frozenset({"(", "::", "#", "{"})
_TRANSACTION_WORDS = frozenset({"BEGIN", "COMMIT", "ROLLBACK"})
_WRAPPERS = {
    "document": ast.DocumentConstructor,
    "text": ast.TextConstructor,
    "comment": ast.CommentConstructor,
    "array": ast.CurlyArray,
}


class PathParser(ConstructorParser):
    """Reads paths."""

    def __init__(self, static: StaticContext, limits: Limits) -> None:
        super().__init__(static, limits)
        self.possible_words: dict[ast.Expr, str] = {}
        """The steps that are transaction words if they turn out to stand where an update may."""

    def path(self) -> ast.Expr:
        start = self.start
        first: ast.Expr
        if self.token == "/" or self.token == "//":
            first = at(start, ast.Root())
            if self.token == "/" and not self._step_follows():
                self.advance()
                return first
        else:
            first = self._step()
        steps: list[ast.Expr] = []
        while (separator := self.token) == "/" or separator == "//":
            if separator == "//":
                steps.append(at(self.start, ast.Step("descendant-or-self", ANY_KIND, [])))
            self.advance()
            steps.append(self._step())
        return at(start, ast.Path(first, steps)) if steps else first

    def _step_follows(self) -> bool:
        slash = self.start
        self.advance()
        follows = self.kind <= STRING or self.token in _STEP_SYMBOLS
        self.resume(slash)
        return follows

    def _step(self) -> ast.Expr:
        token, start, kind = self.token, self.start, self.kind
        if kind in (NAME, BRACED_NAME):
            self.advance()
            if self.token in _AFTER_MORE_THAN_A_NAME_TEST or token in NAMED_CONSTRUCTORS:
                return self._step_after_name(token, start)
            step = self._axis_step("child", self._name_test(token, node.ELEMENT, start), start)
            if token in _TRANSACTION_WORDS and not step.predicates:
                self.possible_words[step] = token
            return step
        if token == "@":
            self.advance()
            return self._axis_step("attribute", self._node_test(node.ATTRIBUTE), start)
        if token == "*" or kind == WILDCARD:
            return self._axis_step("child", self._node_test(node.ELEMENT), start)
        if token == "..":
            self.advance()
            return self._axis_step("parent", ANY_KIND, start)
        primary = self._primary_without_name()
        return self.postfixes(primary) if self.token in ("[", "(", "?") else primary

    def _step_after_name(self, name: str, start: int) -> ast.Expr:
        if self.token == "::":
            if name not in _AXES:
                self.expected_at("the name of an axis", start, name)
            self.advance()
            principal_kind = node.ATTRIBUTE if name == "attribute" else node.ELEMENT
            return self._axis_step(cast(Axis, name), self._node_test(principal_kind), start)
        if self.token == "(" and name in KIND_TESTS:
            if name == "namespace-node":
                self.reject("XQST0134", "XQuery has no namespace axis", start)
            axis: Axis = "attribute" if name.endswith("attribute") else "child"
            return self._axis_step(axis, self.kind_test(name, start), start)
        if primary := self._primary_after_name(name, start):
            return self.postfixes(primary)
        return self._axis_step("child", self._name_test(name, node.ELEMENT, start), start)

    def _axis_step(self, axis: Axis, test: NodeTest, start: int) -> ast.Step:
        step = ast.Step(axis, test, [])
        step.offset = start
        while self.token == "[":
            step.predicates.append(self.bracketed("[", "]"))
        return step

    def _node_test(self, principal_kind: str) -> NodeTest:
        token, start = self.token, self.start
        if self.kind > NAME and token != "*":
            self.expected("a name, '*' or a kind test")
        self.advance()
        if self.token == "(" and token in KIND_TESTS:
            return self.kind_test(token, start)
        return self._name_test(token, principal_kind, start)

    def _name_test(self, token: str, kind: str, start: int) -> NodeTest:
        if token[0] == "*":
            return NodeTest(NodeFilter(kind, None, token[2:] or None))
        default = self.namespaces.get("", "") if kind == node.ELEMENT else ""
        name = self.resolve(token, default, start)
        return NodeTest(NodeFilter(kind, name.uri, None if name.local == "*" else name.local))

    def name_pattern(self) -> tuple[str | None, str | None]:
        """A name test of a `catch` clause, as a URI and a local name."""
        token, start = self.token, self.start
        if self.kind > NAME and token != "*":
            self.expected("an error code or '*'")
        self.advance()
        names = self._name_test(token, node.ELEMENT, start).filter
        return names.uri, names.local

    def primary(self) -> ast.Expr:
        """A primary expression with nothing after it."""
        token, start = self.token, self.start
        if self.kind not in (NAME, BRACED_NAME):
            return self._primary_without_name()
        self.advance()
        return self._primary_after_name(token, start) or self.expected_at(
            "a function", start, token
        )

    def _primary_after_name(self, name: str, start: int) -> ast.Expr | None:
        """The primary expression that begins with `name`, if one does."""
        token = self.token
        if token == "(":
            if name == "function":
                return self.inline_function([], start)
            return self.call(self.function_name(name, start), start)
        if token == "#":
            return self.function_reference(self.function_name(name, start), start)
        if name in NAMED_CONSTRUCTORS:
            if token == "{" or (self.kind in (NAME, BRACED_NAME) and self.peek() == "{"):
                return at(start, self.computed_constructor(name))
        elif token == "{":
            if name in _WRAPPERS:
                return at(start, _WRAPPERS[name](self.enclosed()))
            if name == "map":
                return at(start, self.map_constructor())
            if name in ("ordered", "unordered"):
                return self.enclosed()
        return None

    def _primary_without_name(self) -> ast.Expr:
        token, start = self.token, self.start
        if token == "$":
            return self.variable_reference()
        if self.kind == STRING:
            return at(start, ast.Literal(self.string_literal()))
        if self.kind == NUMBER:
            return self.number()
        if token == "(":
            return self.enclosed("(", ")")
        if token == "<":
            return self.direct_constructor()
        if token == ".":
            self.advance()
            return at(start, ast.ContextItem())
        if token == "[":
            return at(start, ast.SquareArray(self.listed("[", self.single, "]")))
        if token == "?":
            return self.lookup(at(start, ast.ContextItem()))
        if token == "``[":
            return self.string_constructor()
        if token != "%":
            self.expected("an expression")
        annotations = self.annotations()
        self.expect("function")
        return self.inline_function(annotations, start)
