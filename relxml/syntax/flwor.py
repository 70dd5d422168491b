"""The grammar of FLWOR expressions."""

from __future__ import annotations

from relxml.model import qname
from relxml.model.qname import QName
from relxml.syntax import ast
from relxml.syntax.names import Scope, at, variables_in
from relxml.syntax.operators import OperatorParser


class FlworParser(OperatorParser):
    """Reads the clauses of a FLWOR expression, and keeps the scope of their variables."""

    empty_greatest = False

    def flwor(self) -> ast.Expr:
        outer = self.scope
        clauses: list[ast.Clause] = []
        while (keyword := self.token) != "return":
            start = self.start
            if keyword == "for":
                self._for_clause(clauses)
            elif keyword == "let":
                self.advance()
                clauses += self.let_bindings()
            elif self.accept("where"):
                clauses.append(at(start, ast.Where(self.single())))
            elif self.accept("count"):
                clauses.append(at(start, ast.Count(self.bind(ast.Variable(self.variable_name())))))
            elif keyword in ("order", "stable"):
                clauses.append(at(start, self._order_by()))
            elif keyword == "group":
                self._group_by(clauses, outer)
            else:
                self.expected("'return' or another clause")
        self.advance()
        result = self.single()
        self.scope = outer
        return ast.Flwor(clauses, result)

    def _for_clause(self, clauses: list[ast.Clause]) -> None:
        self.advance()
        if self.token in ("tumbling", "sliding"):
            clauses.append(at(self.start, self._window()))
            return
        clauses.append(self._for_binding())
        while self.accept(","):
            clauses.append(self._for_binding())

    def _for_binding(self) -> ast.For:
        start = self.start
        variable = self.typed_variable()
        allowing_empty = self.accept("allowing")
        if allowing_empty:
            self.expect("empty")
        position = self._variable_after("at")
        self.expect("in")
        source = self.single()
        self.bind(variable)
        if position:
            self.require_distinct([variable, self.bind(position)], "XQST0089", start)
        return at(start, ast.For(variable, source, position, allowing_empty))

    def _variable_after(self, keyword: str) -> ast.Variable | None:
        return ast.Variable(self.variable_name()) if self.accept(keyword) else None

    def let_bindings(self, typed: bool = True) -> list[ast.Let]:
        """`$a := x, $b := y`, which stay in scope."""
        bindings = []
        while True:
            start = self.start
            variable = self.typed_variable() if typed else ast.Variable(self.variable_name())
            self.expect(":=")
            value = self.single()
            bindings.append(at(start, ast.Let(self.bind(variable), value)))
            if not self.accept(","):
                return bindings

    def _window(self) -> ast.Window:
        offset = self.start
        sliding = self.choose("tumbling", "sliding") == "sliding"
        self.expect("window")
        variable = self.typed_variable()
        self.expect("in")
        source = self.single()
        variables = [variable]
        start = self._window_condition("start", variables)
        only_end = self.accept("only")
        has_end = sliding or only_end or self.token == "end"
        end = self._window_condition("end", variables) if has_end else None
        self.require_distinct(variables, "XQST0103", offset)
        return ast.Window(sliding, self.bind(variable), source, start, end, only_end)

    def _window_condition(self, keyword: str, variables: list[ast.Variable]) -> ast.WindowCondition:
        start = self.start
        self.expect(keyword)
        current = ast.Variable(self.variable_name()) if self.token == "$" else None
        position, previous, following = map(self._variable_after, ("at", "previous", "next"))
        variables += map(self.bind, filter(None, (current, position, previous, following)))
        self.expect("when")
        return at(start, ast.WindowCondition(current, position, previous, following, self.single()))

    def _order_by(self) -> ast.OrderBy:
        self.accept("stable")
        self.expect("order", "by")
        keys = [self._order_key()]
        while self.accept(","):
            keys.append(self._order_key())
        return ast.OrderBy(keys)

    def _order_key(self) -> ast.OrderKey:
        start = self.start
        value = self.single()
        descending = not self.accept("ascending") and self.accept("descending")
        empty_greatest = self.empty_greatest
        if self.accept("empty"):
            empty_greatest = self.choose("greatest", "least") == "greatest"
        return at(start, ast.OrderKey(value, descending, empty_greatest, self._collation()))

    def _collation(self) -> str:
        if not self.accept("collation"):
            return self.static.default_collation
        start = self.start
        return self.known_collation(self.uri_literal(), "XQST0076", start)

    def _group_by(self, clauses: list[ast.Clause], outer: Scope) -> None:
        start = self.start
        self.expect("group", "by")
        written = [self._grouping_key(clauses)]
        while self.accept(","):
            written.append(self._grouping_key(clauses))
        visible = variables_in(self.scope, outer)
        keys = []
        for name, collation, offset in written:
            if name in visible:
                keys.append((visible[name], self.bind(ast.Variable(name)), collation))
            else:
                self.reject("XQST0094", f"no earlier clause of this FLWOR binds ${name}", offset)
        key_names = {name for name, _, _ in written}
        others = [
            (before, self.bind(ast.Variable(name)))
            for name, before in reversed(visible.items())
            if name not in key_names
        ]
        clauses.append(at(start, ast.GroupBy(keys, others)))

    def _grouping_key(self, clauses: list[ast.Clause]) -> tuple[QName, str, int]:
        """The name, collation and place of a key. One with a value adds its `let` to `clauses`."""
        start = self.start
        variable = self.typed_variable()
        if variable.type or self.token == ":=":
            self.expect(":=")
            value = self.single()
            if variable.type:  # The type is that of the atomized key.
                value = at(start, ast.Call(QName(qname.FN, "data", "fn"), [value], self.namespaces))
            clauses.append(at(start, ast.Let(self.bind(variable), value)))
        return variable.name, self._collation(), start
