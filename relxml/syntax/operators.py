"""The grammar of operators, read by precedence climbing."""

from __future__ import annotations

from relxml.model import qname
from relxml.model.qname import QName
from relxml.syntax import ast
from relxml.syntax.names import at
from relxml.syntax.paths import PathParser
from relxml.syntax.primaries import Chain
from relxml.syntax.scanner import BRACED_NAME, NAME

TRANSFORMED_COPY = QName(qname.XQUERY, "copy")
"""Names the variable that `transform with` binds; no query can refer to it."""

_GENERAL_COMPARISONS = {"=": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_VALUE_COMPARISONS = tuple(_GENERAL_COMPARISONS.values())
_NODE_COMPARISONS = ("is", "<<", ">>")
_SET_OPERATORS = ("union", "|", "intersect", "except")

# From the loosest binding to the tightest: the operators, and whether they may be repeated.
_LEVELS = (
    (("or",), False),
    (("and",), False),
    ((*_GENERAL_COMPARISONS, *_VALUE_COMPARISONS, *_NODE_COMPARISONS), False),
    (("||",), False),
    (("to",), False),
    (("+", "-"), True),
    (("*", "div", "idiv", "mod"), True),
    (("union", "|"), True),
    (("intersect", "except"), True),
    (("instance",), False),
    (("treat",), False),
    (("castable",), False),
    (("cast",), False),
    (("=>", "transform"), True),
)
_PRECEDENCE = {
    operator: (level, repeats)
    for level, (operators, repeats) in enumerate(_LEVELS)
    for operator in operators
}
_UNUSUAL_OPERAND_STARTS = frozenset({"-", "+", "validate", "(#"})


class OperatorParser(PathParser):
    """Reads an `OrExpr` and everything that binds more tightly."""

    def operators(self, loosest: int = 0) -> ast.Expr:
        """An expression whose operators are all at the level `loosest` or tighter."""
        left = self._unary() if self.token in _UNUSUAL_OPERAND_STARTS else self._simple_map()
        if self.token not in _PRECEDENCE:
            return left
        chain = Chain()
        tightest = len(_LEVELS)
        while (operator := self.token) in _PRECEDENCE:
            level, repeats = _PRECEDENCE[operator]
            if not loosest <= level <= tightest:
                break
            start = self.start
            self.advance()
            left = at(start, self._operation(operator, chain.extend(left), level + 1))
            tightest = level if repeats else level - 1
        return chain.close(left)

    def _operation(self, operator: str, left: ast.Expr, tighter: int) -> ast.Expr:
        """What `operator`, which has just been read, makes of `left` and the text that follows."""
        if operator == "or" or operator == "and":
            operands = self._operands(operator, left, tighter)
            return ast.Logical("or" if operator == "or" else "and", operands)
        if operator == "||":
            return ast.Concatenation(self._operands(operator, left, tighter))
        if operator == "=>":
            return self._arrow(left)
        if operator == "transform":
            return self._transform_with(left)
        if operator in ("instance", "treat", "castable", "cast"):
            return self._type_operation(operator, left)
        return self._binary(operator, left, self.operators(tighter))

    def _operands(self, operator: str, first: ast.Expr, tighter: int) -> list[ast.Expr]:
        operands = [first, self.operators(tighter)]
        while self.accept(operator):
            operands.append(self.operators(tighter))
        return operands

    def _binary(self, operator: str, left: ast.Expr, right: ast.Expr) -> ast.Expr:
        if comparison := _GENERAL_COMPARISONS.get(operator):
            return ast.GeneralComparison(comparison, left, right, self.namespaces)
        if operator in _VALUE_COMPARISONS:
            return ast.ValueComparison(operator, left, right)
        if operator in _NODE_COMPARISONS:
            return ast.NodeComparison(operator, left, right)
        if operator in _SET_OPERATORS:
            return ast.SetOperation("union" if operator == "|" else operator, left, right)
        if operator == "to":
            return ast.Range(left, right)
        return ast.Arithmetic(operator, left, right)

    def _type_operation(self, operator: str, operand: ast.Expr) -> ast.Expr:
        self.expect("of" if operator == "instance" else "as")
        if operator == "instance":
            return ast.InstanceOf(operand, self.sequence_type())
        if operator == "treat":
            return ast.Treat(operand, self.sequence_type())
        target = self.cast_target()
        return ast.Cast(operand, target, self.accept("?"), operator == "castable", self.namespaces)

    def _arrow(self, first: ast.Expr) -> ast.Expr:
        start = self.start
        function: ast.Expr
        if self.token == "$":
            function = self.variable_reference()
        elif self.token == "(":
            function = self.enclosed("(", ")")
        else:
            name = self.name(self.static.default_function_namespace, "a function after '=>'")
            return self.call(name, start, first)
        return ast.DynamicCall(function, [first, *self.arguments()])

    def _transform_with(self, source: ast.Expr) -> ast.Expr:
        """`N transform with { U }` is `copy $c := N modify $c ! U return $c`."""
        start = self.start
        self.has_update_syntax = True
        self.expect("with")
        copy = ast.Variable(TRANSFORMED_COPY)
        modify = at(start, ast.SimpleMap(at(start, ast.VariableRef(copy)), self.enclosed()))
        binding = at(source.offset, ast.Let(copy, source))
        return ast.CopyModify([binding], modify, at(start, ast.VariableRef(copy)))

    def _unary(self) -> ast.Expr:
        start = self.start
        signs = []
        while self.token in ("-", "+"):
            signs.append(self.choose("-", "+"))
        if self.token == "(#":
            operand = self._extension()
        elif self.token == "validate" and self.peek() in ("{", "lax", "strict", "type"):
            operand = self._validate()
        else:
            operand = self._simple_map()
        return at(start, ast.Unary(signs.count("-") % 2 == 1, operand)) if signs else operand

    def _simple_map(self) -> ast.Expr:
        left = self.path()
        if self.token != "!":
            return left
        chain = Chain()
        while self.token == "!":
            start = self.start
            self.advance()
            left = at(start, ast.SimpleMap(chain.extend(left), self.path()))
        return chain.close(left)

    def _validate(self) -> ast.Expr:
        self.reject("XQST0075", "validation is not supported", self.start)
        self.advance()
        if self.token != "{" and self.choose("lax", "strict", "type") == "type":
            self.element_name("a type")
        return self.bracketed("{", "}")

    def _extension(self) -> ast.Expr:
        """No pragma is recognised, so an extension expression is its fallback."""
        start = self.start
        while self.token == "(#":
            self._pragma()
        if self.token == "{" and self.peek() == "}":
            self.reject("XQST0079", "no pragma is recognised, and there is no fallback", start)
        return self.enclosed()

    def _pragma(self) -> None:
        start = self.start
        name_start = self.after_space(self.end)
        self.advance()
        if self.kind not in (NAME, BRACED_NAME) or self.start != name_start:
            self.expected_at("the name of a pragma", name_start)
        self.resolve(self.token, "", name_start)
        close = self.find_closer("#)", self.end, start)
        if self.after_space(self.end) == self.end < close:
            self.expected_at("a space or '#)'", self.end)
        self.resume(close + 2)
