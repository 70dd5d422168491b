"""Random documents and queries, built so that most queries find something and a few fail."""

NAMES = ["a", "b", "c", "p:d"]
NUMBERS = ["1", "2", "3", "10", "-1", "2.5", "-0.5", "0", "1e1", " 2 ", "007", "1.0"]
ODD_NUMBERS = ["INF", "-INF", "NaN", "0.99999999999999999", "1" + "0" * 22, "+3", "3.", "-0"]
WORDS = ["x", "y", "", "x y", "<&>", "é", "long " * 6 + "tail one", "long " * 5 + "other tail one"]
AXES = [
    *["child"] * 8,
    *["descendant"] * 3,
    *["descendant-or-self", "self", "parent", "ancestor", "ancestor-or-self"],
    *["following-sibling", "preceding-sibling", "following", "preceding"],
]
TESTS = [*NAMES * 3, "*", "*", "node()", "text()", "*:d", "p:*", "comment()"]
NAMESPACES = {"p": "urn:p"}


def escaped(text):
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def document(chance):
    values = chance.choice([NUMBERS, NUMBERS + ODD_NUMBERS, NUMBERS[:4] + WORDS])
    mixed, inner_declarations = chance.random() < 0.4, chance.random() < 0.3

    def element(depth):
        name = chance.choice(NAMES)
        tag = name + "".join(
            f' {each}="{escaped(chance.choice(values))}"'
            for each in ("k", "n", "p:m")
            if chance.random() < 0.5
        )
        if inner_declarations and chance.random() < 0.2:
            tag += chance.choice([' xmlns:p="urn:p"', ' xmlns:q="urn:q"', ' xmlns="urn:p"'])
        if depth == 0 or (not mixed and name in ("c", "p:d")) or chance.random() < 0.2:
            return f"<{tag}>{escaped(chance.choice(values))}</{name}>"
        return f"<{tag}>{content(depth - 1, chance.randint(1, 4))}</{name}>"

    def content(depth, count):
        parts = []
        for _ in range(count):
            if mixed and chance.random() < 0.4:
                parts.append(chance.choice([escaped(chance.choice(values)), "<!--1-->", "<?i 2?>"]))
            parts.append(element(depth))
        return "".join(parts)

    return f'<a xmlns:p="urn:p">{content(chance.randint(1, 2), chance.randint(3, 8))}</a>'


class Queries:
    def __init__(self, chance):
        self.chance = chance
        self.pick = chance.choice
        self.count = 0

    def either(self, *makers):
        return self.pick(makers)()

    def step(self, scope, depth):
        if self.chance.random() < 0.12:
            return self.pick(["@k", "@n", "@*", "@p:m"])
        axis = self.pick(AXES)
        text = self.pick(TESTS) if axis == "child" else f"{axis}::{self.pick(TESTS)}"
        while depth and self.chance.random() < 0.3:
            text += f"[{self.predicate([*scope, '.'], depth - 1)}]"
        return text

    def predicate(self, scope, depth):
        return self.either(
            *[lambda: self.condition(scope, depth)] * 4,
            lambda: self.pick(["1", "2", "last()", "last() - 1", "position() <= 2", "1.0"]),
            lambda: self.pick(["position() mod 2 = 0", "position() = last()", "count(*)"]),
        )

    def near(self, scope):
        """A short path from the innermost variable or focus, as comparisons mostly have."""
        start = self.pick([scope[-1], scope[-1], self.pick(scope)]) if scope else "/a"
        rest = self.pick(["", "/@k", "/@n", "/c", "/c/text()", "/text()", "/*/@k", "/b/c", "/p:d"])
        return start + rest

    def nodes(self, scope, depth):
        def path():
            text = self.pick([*scope, *scope, "/a", "(/)"])
            for _ in range(self.chance.randint(1, 3)):
                text += self.pick(["/", "/", "//"]) + self.step(scope, depth)
            return text

        def everywhere():
            return f"//{self.pick(NAMES + ['*'])}"

        if not depth:
            return self.either(path, everywhere)
        inner = depth - 1
        return self.either(
            path,
            path,
            everywhere,
            lambda: f"{everywhere()}[{self.condition([*scope, '.'], inner)}]",
            lambda: f"({self.nodes(scope, inner)})[{self.predicate([*scope, '.'], inner)}]",
            lambda: (
                f"({self.nodes(scope, inner)} "
                f"{self.pick(['|', 'except', 'intersect'])} {self.nodes(scope, inner)})"
            ),
            lambda: f"({self.nodes(scope, inner)})//({self.step([], 0)} | {self.step([], 0)})",
            lambda: f"({self.flwor(scope, inner, self.nodes)})/{self.step(scope, inner)}",
            lambda: f"({self.constructor(scope, inner)})//{self.step(scope, 0)}",
            lambda: f"//{self.pick(NAMES)}[../@k {self.pick(['=', 'eq'])} '1']",
        )

    def literal(self):
        return self.either(
            lambda: self.pick(["1", "2", "2.5", "-1", "10", "1e0", "0"]),
            lambda: f'"{escaped(self.pick(NUMBERS + WORDS))}"',
            lambda: self.pick(['("1", "x")', "(1, 3)", "()", "(1 to 3)", "$v"]),
        )

    def atomic(self, scope, depth):
        near, nodes = self.near(scope), self.nodes(scope, max(0, depth - 1))
        return self.pick(
            [
                self.literal(),
                f"count({nodes})",
                f"count({near})",
                f"string(({near})[1])",
                f"number(({near})[1])",
                f"({near})[1] * 2",
                f"count({near}) + 1",
                f"name(({nodes})[last()])",
                f"sum({near})",
                f"string-join({nodes}, '-')",
                f"distinct-values({near})",
                f"head({near}) || 'z'",
                f"local:twice(({near})[1])",
                f"data({nodes})",
                f"xs:{self.pick(['double', 'decimal', 'string'])}(({near})[1])",
                f"({nodes})/string-length()",
                f"({nodes}) ! position()",
            ]
        )

    def condition(self, scope, depth):
        operator = self.pick(["=", "=", "=", "<", ">=", ">", "<=", "!="])
        simple = [
            *[lambda: f"{self.near(scope)} {operator} {self.literal()}"] * 3,
            *[lambda: f"{self.near(scope)} {operator} {self.near(scope[:-1])}"] * 2,
            lambda: f"{self.atomic(scope[:-1], 0)} {operator} {self.near(scope)}",
            lambda: f"{scope[-1] if scope else '/a'}/@k eq {self.either(self.literal)}",
            lambda: f"{self.pick(['', 'not', 'exists', 'empty'])}({self.nodes(scope, 0)})",
            lambda: f"contains(({self.near(scope)})[1], '1')",
            lambda: f"{self.atomic(scope, 0)} {operator} {self.atomic(scope, 0)}",
        ]
        if not depth:
            return self.either(*simple)
        variable, inner = self.variable(), depth - 1
        return self.either(
            *simple,
            lambda: f"({self.condition(scope, inner)} and {self.condition(scope, inner)})",
            lambda: f"({self.condition(scope, inner)} or {self.condition(scope, inner)})",
            lambda: (
                f"({self.pick(['some', 'every'])} {variable} in {self.nodes(scope, inner)} "
                f"satisfies {self.condition([*scope, variable], inner)})"
            ),
            lambda: f"({self.nodes(scope, 0)})[1] << ({self.nodes(scope, 0)})[last()]",
        )

    def variable(self):
        self.count += 1
        return f"$v{self.count}"

    def flwor(self, scope, depth, result):
        text, extra = "", []
        for index in range(self.chance.randint(1, 3)):
            variable = self.variable()
            if index and self.chance.random() < 0.4:
                source = self.either(
                    lambda s=scope: self.near(s), lambda s=scope: self.nodes(s, depth)
                )
                text += f"let {variable} := {source} "
            else:
                position = self.variable() if self.chance.random() < 0.15 else None
                allowing = " allowing empty" * (self.chance.random() < 0.07)
                at = f" at {position}" if position else ""
                text += f"for {variable}{allowing}{at} in {self.nodes(scope, depth)} "
                extra += [position] if position else []
            scope = [*scope, variable]
            if self.chance.random() < 0.55:
                text += f"where {self.condition(scope, depth)} "
        if self.chance.random() < 0.1:
            extra.append(self.variable())
            text += f"group by {extra[-1]} := string(({self.near(scope)})[1]) "
        if self.chance.random() < 0.2:
            key = self.pick(["({})[1]", "count({})", "number(({})[1])"]).format(self.near(scope))
            text += f"order by {key} {self.pick(['', 'descending', 'empty greatest'])} "
        if self.chance.random() < 0.07:
            extra.append(self.variable())
            text += f"count {extra[-1]} "
        if result == self.any:
            return f"{text}return ({', '.join([result(scope, depth), *extra])})"
        is_bare = result == self.nodes and self.chance.random() < 0.5
        return f"{text}return {scope[-1] if is_bare else result(scope, depth)}"

    def constructor(self, scope, depth):
        name = self.pick(["r", "r", "p:r", 'r xmlns="urn:p"', 'r xmlns:p="urn:p"'])
        content = "".join(
            self.either(
                lambda: f"{{{self.any(scope, depth)}}}",
                lambda: f"{{{self.near(scope)}}}",
                lambda: f"<s>{{{self.atomic(scope, 0)}}}</s>",
                lambda: "t&amp;",
            )
            for _ in range(self.chance.randint(0, 2))
        )
        attribute = f' k="-{{{self.near(scope)}}}"' * (self.chance.random() < 0.4)
        if self.chance.random() < 0.15:
            return f"element e {{attribute k {{{self.near(scope)}}}, {self.any(scope, depth)}}}"
        return f"<{name}{attribute}>{content}</{name.split()[0]}>"

    def any(self, scope, depth):
        simple = [lambda: self.nodes(scope, depth), lambda: self.atomic(scope, depth)]
        if not depth:
            return self.either(*simple)
        inner = depth - 1
        return self.either(
            *simple,
            *[lambda: f"({self.flwor(scope, inner, self.any)})"] * 3,
            lambda: self.constructor(scope, inner),
            lambda: f"count({self.flwor(scope, inner, self.nodes)})",
            lambda: f"({self.any(scope, inner)}, {self.any(scope, inner)})",
            lambda: f"(({self.nodes(scope, inner)}) ! ({self.any([*scope, '.'], inner)}))",
            lambda: f"(if ({self.condition(scope, inner)}) then {self.any(scope, inner)} else ())",
            lambda: f"(try {{ {self.any(scope, inner)} }} catch * {{ 'caught' }})",
            lambda: self.mapping(scope, inner),
            lambda: (
                f"(switch (({self.near(scope)})[1]) case '1' case '2' return "
                f"{self.any(scope, 0)} case () return 0 default return {self.any(scope, 0)})"
            ),
            lambda: (
                f"(typeswitch ({self.near(scope)}) case $c as element(c) return $c/@k "
                f"case attribute()+ return {self.any(scope, 0)} default $d return count($d))"
            ),
            lambda: f"local:below({self.nodes(scope, inner)})",
        )

    def mapping(self, scope, depth):
        source, variable = self.nodes(scope, depth), self.variable()
        scope = [variable]
        name, collation, body = self.pick(
            [
                ("for-each", "", self.near(scope)),
                ("filter", "", f"{self.near(scope)} = {self.literal()}"),
                ("sort", "(), ", self.near(scope)),
            ]
        )
        return f"{name}({source}, {collation}function({variable}) {{ {body} }})"

    def change(self, scope, depth):
        target = scope[-1]
        return self.either(
            lambda: f"delete nodes {self.near(scope)}",
            lambda: f"insert node {self.constructor(scope, 0)} into ({target}/self::*, /a)[1]",
            lambda: (
                f"(insert node <b k='2'/> as first into (/a)[1], insert node "
                f"<c>{{{self.atomic(scope, 0)}}}</c> as first into (/a)[1])"
            ),
            lambda: (
                f"if ({self.condition(scope, 0)}) then insert node 1 into (/a)[1] "
                f"else insert node <c>2</c> into (/a)[1]"
            ),
            lambda: f"for $t in ({target}/c)[1] return replace value of node $t with 3",
            lambda: f"for $t in {target}/self::*[parent::*] return rename node $t as 'b'",
        )

    def query(self):
        return PROLOG + self.any([], self.chance.randint(1, 2))

    def update(self):
        return PROLOG + self.flwor([], 0, self.change)


PROLOG = """
declare variable $v := "2";
declare function local:twice($n as xs:double?) as xs:double? { $n * 2 };
declare function local:below($nodes as node()*) { for $n in $nodes return $n/*[@k] };
"""
