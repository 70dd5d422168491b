"""Random documents, paths and updates over so few names and values that they often meet."""

NAMES = "abc"
AXES = (
    *["", "", "", "", "descendant::", "self::", "descendant-or-self::", "parent::", "ancestor::"],
    *["ancestor-or-self::", "following-sibling::", "preceding-sibling::"],
    *["following::", "preceding::"],
)


class Generator:
    def __init__(self, random):
        self.random = random

    def one_of(self, *choices):
        choice = self.random.choice(choices)
        return choice() if callable(choice) else choice

    def name(self):
        return self.random.choice(NAMES)

    def value(self):
        return str(self.random.randint(1, 6))

    def attribute(self):
        return self.one_of("k", "j")

    def element(self, depth=1):
        name = self.name()
        attribute = self.one_of("", lambda: f' {self.attribute()}="{self.value()}"')
        if not depth:
            return f"<{name}{attribute}>{self.value()}</{name}>"
        parts = (lambda: self.element(depth - 1), lambda: self.element(0), self.value, "<!--1-->")
        content = self.random.choices(parts, (5, 3, 3, 1), k=self.random.randint(1, 3))
        text = "".join(part() if callable(part) else part for part in content)
        return f"<{name}{attribute}>{text}</{name}>"

    def document(self):
        return f"<r>{''.join(self.element(2) for _ in range(4))}</r>"

    def comparison(self, start=""):
        path = self.one_of(self.name, self.name, ".", lambda: f"@{self.attribute()}", "text()")
        operand = self.one_of(self.value, self.value, lambda: f'"{self.value()}"')
        return f"{start}{path} {self.one_of('=', '=', '=', '<', '>', '!=')} {operand}"

    def predicate(self):
        return self.one_of(
            self.comparison,
            self.comparison,
            self.comparison,
            lambda: f"{self.comparison()} {self.one_of('and', 'or')} {self.comparison()}",
            lambda: f"not({self.comparison()})",
            lambda: f"@k = ../{self.name()}",
            lambda: f"{self.name()} = string($first/@k)",
            self.name,
            "1",
            "last()",
        )

    def step(self, axis=None):
        axis = self.one_of(*AXES) if axis is None else axis
        test = self.one_of(self.name, self.name, self.name, "*")
        return axis + test + self.one_of("", lambda: f"[{self.predicate()}]")

    def elements(self):
        start = self.one_of(
            lambda: f"/r/*[{self.random.randint(1, 4)}]",
            lambda: f"/r/*[{self.random.randint(1, 4)}]",
            lambda: f"//{self.step('')}",
            lambda: f"/r/{self.step('')}",
            "$first",
            "$found/ancestor-or-self::*[1]",
        )
        return "/".join([start, *(self.step() for _ in range(self.one_of(0, 1, 1, 2)))])

    def nodes(self):
        return self.elements() + self.one_of("", "", "", "/text()", "/@*", "/node()")

    def query(self):
        return self.one_of(
            self.nodes,
            lambda: f"count({self.nodes()})",
            lambda: f"count({self.nodes()})",
            lambda: f"{self.nodes()}/name()",
            lambda: f"{self.nodes()}/string()",
            lambda: self.comparison(self.elements() + "/"),
            lambda: f"for $x in {self.elements()} where {self.comparison('$x/')} return name($x)",
            lambda: f"for $x in {self.elements()} return count($x/{self.step()})",
            lambda: f"exactly-one({self.nodes()})/name()",
            "$found",
            self.compound_query,
            self.compound_query,
        )

    def compound_query(self):
        nodes, elements, name, step = self.nodes, self.elements, self.name, self.step
        return self.one_of(
            lambda: f"count({nodes()} {self.one_of('union', 'except', 'intersect')} {nodes()})",
            lambda: f"({nodes()})[1] {self.one_of('is', '<<')} ({nodes()})[last()]",
            lambda: f"some $x in {elements()} satisfies {self.comparison('$x/')}",
            lambda: f"for $x in {elements()} return count(//{name()}[@k = $x/@j])",
            lambda: f"for $x in //@k, $y in //{name()} where $y/{name()} = $x return $y/@*",
            lambda: f"for $x in {elements()} order by $x/@k return name($x)",
            lambda: f"for $x in {elements()} group by $k := $x/@k return count($x/{step()})",
            lambda: f"let $v := string(({nodes()})[1]) return count(//{name()}[. = $v])",
            lambda: f"if ({nodes()}) then count({nodes()}) else {nodes()}",
            lambda: f"try {{ exactly-one({elements()})/{step()} }} catch * {{ count({nodes()}) }}",
            lambda: f"for-each({elements()}, function($x) {{ count($x/{step()}) }})",
            lambda: f"count(array {{ {elements()} }}?*/{step()})",
            lambda: f"<x>{{ {elements()} }}</x>",
            lambda: f"head({elements()}) ! (path(), in-scope-prefixes(.), has-children())",
            lambda: f"count(reverse({nodes()})[1]/../node())",
        )

    def content(self):
        return self.one_of(lambda: self.element(0), self.element, lambda: f'"{self.value()}"')

    def primitive(self):
        below_top = "[parent::*/parent::* or parent::r and not(self::*)]"
        element = f"({self.elements()})[parent::*][{self.one_of('1', 'last()')}]"
        node = f"({self.nodes()}){below_top}[{self.one_of('1', 'last()')}]"
        position = self.one_of("into", "as first into", "before", "after")
        return self.one_of(
            lambda: f"insert node {self.content()} {position} {element}",
            lambda: f"insert node {self.content()} {position} {element}",
            lambda: f"insert node attribute {self.attribute()} {{{self.value()}}} into {element}",
            lambda: f"delete node {node}",
            lambda: f"replace node {node} with {self.content()}",
            lambda: f"replace value of node {node} with {self.value()}",
            lambda: f"replace value of node {node} with count({self.nodes()})",
            lambda: f'rename node {element} as "{self.name()}"',
            lambda: f'rename node ({self.elements()}/@*)[1] as "{self.attribute()}"',
            lambda: f"delete nodes ({self.nodes()}){below_top}",
            lambda: f'rename node {element} as QName("urn:{self.name()}", "p:{self.name()}")',
            lambda: f"for $x in {node} return (insert node $x into {element}, delete node $x)",
        )

    def statement(self):
        both = lambda: f"{self.primitive()}, {self.primitive()}"  # noqa: E731
        return self.one_of(self.query, self.query, self.query, self.primitive, self.primitive, both)
