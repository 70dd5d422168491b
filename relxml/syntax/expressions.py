"""The expressions that begin with a keyword: conditions, quantifiers, `try` and the updates.

XQuery reserves no word, so each of them is told from a path by its second token.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal as OneOf

from relxml.model import qname
from relxml.model.qname import QName
from relxml.model.types import SequenceType
from relxml.syntax import ast
from relxml.syntax.flwor import FlworParser
from relxml.syntax.names import at

_ERROR_VARIABLES = (
    *("code", "description", "value", "module", "line-number", "column-number", "additional"),
)


class ExpressionParser(FlworParser):
    """Reads any expression."""

    def single(self) -> ast.Expr:
        self.descend()
        keyword = _KEYWORDS.get(self.token)
        if keyword and self.peek() in keyword[0]:
            expression = at(self.start, keyword[1](self))
        else:
            expression = self.operators()
        self.nesting -= 1
        return expression

    def _if(self) -> ast.Expr:
        self.advance()
        condition = self.bracketed("(", ")")
        self.expect("then")
        then = self.single()
        self.expect("else")
        return ast.If(condition, then, self.single())

    def _quantified(self) -> ast.Expr:
        return self._quantified_binding(self.choose("some", "every") == "every")

    def _quantified_binding(self, every: bool) -> ast.Expr:
        start, outer = self.start, self.scope
        variable = self.typed_variable()
        self.expect("in")
        source = self.single()
        self.bind(variable)
        if self.choose(",", "satisfies") == ",":
            self.descend()
            condition = self._quantified_binding(every)
            self.nesting -= 1
        else:
            condition = self.single()
        self.scope = outer
        return at(start, ast.Quantified(every, variable, source, condition))

    def _switch(self) -> ast.Expr:
        self.advance()
        operand = self.bracketed("(", ")")
        cases = [self._switch_case()]
        while self.token == "case":
            cases.append(self._switch_case())
        self.expect("default", "return")
        return ast.Switch(operand, cases, self.single())

    def _switch_case(self) -> ast.SwitchCase:
        start = self.start
        self.expect("case")
        operands = [self.single()]
        while self.choose("case", "return") == "case":
            operands.append(self.single())
        return at(start, ast.SwitchCase(operands, self.single()))

    def _typeswitch(self) -> ast.Expr:
        self.advance()
        operand = self.bracketed("(", ")")
        cases = [self._typeswitch_case("case")]
        while cases[-1].types:
            cases.append(self._typeswitch_case("case", "default"))
        return ast.Typeswitch(operand, cases)

    def _typeswitch_case(self, *keywords: str) -> ast.TypeswitchCase:
        start, outer = self.start, self.scope
        keyword = self.choose(*keywords)
        variable = self.bind(ast.Variable(self.variable_name())) if self.token == "$" else None
        types: list[SequenceType] = []
        if keyword == "case":
            if variable:
                self.expect("as")
            types.append(self.sequence_type())
            while self.accept("|"):
                types.append(self.sequence_type())
        self.expect("return")
        result = self.single()
        self.scope = outer
        return at(start, ast.TypeswitchCase(variable, types, result))

    def _try(self) -> ast.Expr:
        self.advance()
        body = self.enclosed()
        catches = [self._catch()]
        while self.token == "catch":
            catches.append(self._catch())
        return ast.Try(body, catches)

    def _catch(self) -> ast.Catch:
        start = self.start
        self.expect("catch")
        codes = [self.name_pattern()]
        while self.accept("|"):
            codes.append(self.name_pattern())
        variables = {name: ast.Variable(QName(qname.ERR, name, "err")) for name in _ERROR_VARIABLES}
        result = self.function_body(list(variables.values()))
        return at(start, ast.Catch(codes, variables, result))

    def _begin_update(self) -> str:
        """Pass over the two words that open an update, and give the second."""
        self.has_update_syntax = True
        self.advance()
        return self.choose(self.token)

    def _insert(self) -> ast.Expr:
        self._begin_update()
        return ast.Insert(self.single(), self._insert_position(), self.single())

    def _insert_position(self) -> OneOf["into", "first", "last", "before", "after"]:
        word = self.choose("into", "as", "before", "after")
        if word == "as":
            first = self.choose("first", "last") == "first"
            self.expect("into")
            return "first" if first else "last"
        if word == "into":
            return "into"
        return "before" if word == "before" else "after"

    def _delete(self) -> ast.Expr:
        self._begin_update()
        return ast.Delete(self.single())

    def _replace(self) -> ast.Expr:
        value_only = self._begin_update() == "value"
        if value_only:
            self.expect("of", "node")
        target = self.single()
        self.expect("with")
        return ast.Replace(target, self.single(), value_only)

    def _rename(self) -> ast.Expr:
        self._begin_update()
        target = self.single()
        self.expect("as")
        return ast.Rename(target, self.single(), self.namespaces)

    def _invoke_updating(self) -> ast.Expr:
        self._begin_update()
        function = self.primary()
        arguments: list[ast.Expr | None] = [*self.listed("(", self.single, ")")]
        return ast.DynamicCall(function, arguments, updating=True)

    def _copy_modify(self) -> ast.Expr:
        self.has_update_syntax = True
        outer = self.scope
        self.advance()
        copies = self.let_bindings(typed=False)
        self.expect("modify")
        modify = self.single()
        self.expect("return")
        result = self.single()
        self.scope = outer
        return ast.CopyModify(copies, modify, result)


# For each first token: the second tokens that make it a keyword, and what reads the expression.
_KEYWORDS: dict[str, tuple[tuple[str, ...], Callable[[ExpressionParser], ast.Expr]]] = {
    "for": (("$", "tumbling", "sliding"), ExpressionParser.flwor),
    "let": (("$",), ExpressionParser.flwor),
    "some": (("$",), ExpressionParser._quantified),
    "every": (("$",), ExpressionParser._quantified),
    "if": (("(",), ExpressionParser._if),
    "switch": (("(",), ExpressionParser._switch),
    "typeswitch": (("(",), ExpressionParser._typeswitch),
    "try": (("{",), ExpressionParser._try),
    "insert": (("node", "nodes"), ExpressionParser._insert),
    "delete": (("node", "nodes"), ExpressionParser._delete),
    "replace": (("node", "value"), ExpressionParser._replace),
    "rename": (("node",), ExpressionParser._rename),
    "copy": (("$",), ExpressionParser._copy_modify),
    "invoke": (("updating",), ExpressionParser._invoke_updating),
}
