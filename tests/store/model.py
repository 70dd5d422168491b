"""Random documents and updates, and a model in lxml of what the updates do.

In the model every node is an lxml element whose tag is the node's kind, so that text nodes and
attributes have an identity too. `Statement.apply` follows `upd:applyUpdates` step by step.
"""

from dataclasses import dataclass, field
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

URIS = {"p": "urn:p", "q": "urn:q", "d": "urn:default", "": ""}
"""The prefix `d` stands for no prefix and a default namespace."""
ELEMENT_NAMES = ["a", "a", "b", "b", "c", "p:a", "q:b", "d:a"]
ATTRIBUTE_NAMES = ["j", "k", "l", "p:k", "q:j"]
WORDS = ["x", "y ", " ", "1", "2.5", "<&>", "é\U0001d11e", "a value longer than twenty letters"]
CHILD_KINDS = ("element", "text", "comment", "pi")


def node(kind, name="", value="", below=()):
    made = etree.Element(kind, name=name, value=value)
    made.extend(below)
    return made


def children(parent):
    return [each for each in parent if each.tag != "attribute"]


def random_nodes(rng, budget, kinds=("element",) * 5 + ("text",) * 4 + ("comment", "pi")):
    """Siblings with about `budget` nodes in all, and no text after text."""
    nodes = []
    while budget > 0:
        kind, share = rng.choice(kinds), 1
        if kind == "element":
            share = rng.randint(1, budget)
            names = rng.sample(ATTRIBUTE_NAMES, rng.choice([0, 0, 1, 3]))
            below = [random_attribute(rng, name) for name in names] + random_nodes(rng, share - 1)
            nodes.append(node(kind, rng.choice(ELEMENT_NAMES), below=below))
        elif kind != "text":
            nodes.append(node(kind, "t" if kind == "pi" else "", rng.choice("xyz")))
        elif not nodes or nodes[-1].tag != "text":
            nodes.append(node(kind, value=rng.choice(WORDS)))
        budget -= share
    return nodes


def random_attribute(rng, name):
    return node("attribute", name, rng.choice([*WORDS, ""]))


def random_document(rng, budget):
    root = node("element", rng.choice(ELEMENT_NAMES), below=random_nodes(rng, budget))
    before, after = (random_nodes(rng, rng.randint(0, 2), ("comment", "pi")) for _ in "12")
    return node("document", below=[*before, root, *after])


def split(name):
    """The prefix as it is written, the URI and the name as it is written."""
    prefix = name.rpartition(":")[0]
    return prefix.replace("d", ""), URIS[prefix], name.removeprefix("d:")


def markup(model, scope=None):
    """The node as XML, which is also its constructor unless it is text."""
    name, value = model.get("name"), model.get("value")
    if model.tag == "text":
        return escape(value)
    if model.tag in ("comment", "pi"):
        return f"<!--{value}-->" if model.tag == "comment" else f"<?{name} {value}?>"
    if model.tag == "document":
        return "".join(map(markup, model))
    outer = scope or {"": ""}
    attributes = model.findall("attribute")
    names = [name, *(each.get("name") for each in attributes if ":" in each.get("name"))]
    scope = {**outer, **dict(split(each)[:2] for each in names)}
    tag = split(name)[2]
    head = [
        f' xmlns{prefix and ":"}{prefix}="{uri}"'
        for prefix, uri in scope.items()
        if outer.get(prefix) != uri
    ] + [f" {each.get('name')}={quoteattr(each.get('value'))}" for each in attributes]
    return f"<{tag}{''.join(head)}>{''.join(markup(c, scope) for c in children(model))}</{tag}>"


def literal(text):
    return f"'{escape(text)}'"


def qname(name):
    return "QName('{1}', '{2}')".format(*split(name))


def constructor(model):
    if model.tag == "attribute":
        return f"attribute {{ {qname(model.get('name'))} }} {{ {literal(model.get('value'))} }}"
    return f"text {{ {literal(model.get('value'))} }}" if model.tag == "text" else markup(model)


@dataclass
class Primitive:
    action: str
    target: etree._Element
    content: list = field(default_factory=list)
    value: str = ""

    def text(self, target):
        content = f"({', '.join(map(constructor, self.content))})"
        if self.action == "delete":
            return f"delete node {target}"
        if self.action == "replace":
            return f"replace node {target} with {content}"
        if self.action == "value":
            return f"replace value of node {target} with {literal(self.value)}"
        if self.action == "rename":
            return f"rename node {target} as {qname(self.value)}"
        return f"insert nodes {content} {self.action} {target}"


class Statement:
    """Primitives that do not conflict, and leave a well-formed document."""

    def __init__(self, rng, document, count):
        self.primitives = []
        self._rng = rng
        self._document = document
        self._taken = set()
        nodes = list(document.iter())
        # Neighbours are likely to be chosen together, which is where the hard cases are.
        middle, reach = rng.randrange(len(nodes)), rng.choice([2, 6, len(nodes)])
        for _ in range(count):
            self._add(rng.choice(nodes[max(0, middle - reach) : middle + reach]))

    def _is_free(self, *what):
        free = what not in self._taken
        self._taken.add(what)
        return free

    def _new_attribute_name(self, element):
        present = {each.get("name") for each in element.findall("attribute")}
        name = self._rng.choice(ATTRIBUTE_NAMES)
        return name if name not in present and self._is_free(element, name) else None

    def _actions(self, target):
        parent = target.getparent()
        actions = []
        if target.tag in ("document", "element"):
            actions += ["into", "as first into", "as last into"]
        if target.tag in CHILD_KINDS:
            actions += ["before", "after"]
        if target.tag in ("element", "attribute", "pi"):
            actions += ["rename"]
        if parent is not None and (target.tag != "element" or parent is not self._document):
            actions += ["delete", "delete", "replace", "value"]
        return actions + ["attribute"] * (target.tag == "element")

    def _add(self, target):
        rng = self._rng
        action = rng.choice(self._actions(target))
        parent = target if action.endswith("into") else target.getparent()
        primitive = Primitive(action, target)
        if action in ("replace", "value", "rename") and not self._is_free(target, action):
            return
        if action == "value":
            primitive.value = rng.choice("xyz" if target.tag in ("comment", "pi") else [*WORDS, ""])
        elif action == "rename" and target.tag != "attribute":
            primitive.value = rng.choice(ELEMENT_NAMES if target.tag == "element" else "tu")
        elif action == "attribute" or (target.tag == "attribute" and action != "delete"):
            name = self._new_attribute_name(target if action == "attribute" else parent)
            if name is None:
                return
            primitive.action = "into" if action == "attribute" else action
            primitive.value, primitive.content = name, [random_attribute(rng, name)]
        elif parent is self._document:
            primitive.content = random_nodes(rng, rng.randint(1, 2), ("comment", "pi"))
        elif action != "delete":
            primitive.content = random_nodes(rng, rng.choice([0, 1, 1, 1, 2, 3, 8, 30]))
        self.primitives.append(primitive)

    def text(self):
        """The statement, in which `$t0`, `$t1`, ... are the targets of the primitives."""
        parts = [each.text(f"$t{index}") for index, each in enumerate(self.primitives)]
        return f"declare boundary-space preserve; ({', '.join(parts)})"

    def _each(self, *actions):
        return [each for each in self.primitives if each.action in actions]

    def apply(self):
        old = set(self._document.iter())
        for each in self._each("into") + self._each("as last into"):
            each.target.extend(each.content)
        for each in self._each("rename"):
            each.target.set("name", each.value)
        for each in reversed(self._each("as first into")):
            each.target[:0] = each.content
        for each in reversed(self._each("after")):
            index = each.target.getparent().index(each.target) + 1
            each.target.getparent()[index:index] = each.content
        for each in self._each("before") + self._each("replace"):
            for new in each.content:
                each.target.addprevious(new)
        for each in self._each("value"):
            each.target.set("value", each.value)
            if each.target.tag == "element":
                each.target[:] = [*each.target.findall("attribute"), node("text", "", each.value)]
        for each in self._each("replace", "delete"):
            if (parent := each.target.getparent()) is not None:
                parent.remove(each.target)
        for parent in list(self._document.iter("element")):
            parent[:] = parent.findall("attribute") + _with_text_joined(children(parent), old)


def _with_text_joined(nodes, old):
    """Joined text is the first of its parts that was there before."""
    joined = []
    for each in nodes:
        if each.tag != "text":
            joined.append(each)
        elif each.get("value") and joined and joined[-1].tag == "text":
            value = joined[-1].get("value") + each.get("value")
            if each in old and joined[-1] not in old:
                joined[-1] = each
            joined[-1].set("value", value)
        elif each.get("value"):
            joined.append(each)
    return joined
