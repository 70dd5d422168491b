"""The grammar of sequence types, kind tests and annotations."""

from __future__ import annotations

from relxml.model import node, qname
from relxml.model.atomic import ATOMIC_TYPES, LIST_TYPES
from relxml.model.chars import collapse_whitespace, is_ncname
from relxml.model.node import NodeFilter
from relxml.model.qname import QName
from relxml.model.types import (
    AnyItem,
    ArrayTest,
    AtomicType,
    FunctionTest,
    ItemType,
    MapTest,
    NodeTest,
    SequenceType,
)
from relxml.syntax import ast
from relxml.syntax.names import RESERVED_NAMESPACES, NameParser
from relxml.syntax.scanner import NUMBER, STRING

_ABSTRACT_TYPES = frozenset({"anyAtomicType", "anySimpleType", "NOTATION"})
_SCHEMA_TYPES = ATOMIC_TYPES | {*LIST_TYPES, "anyType", "anySimpleType", "untyped"}
CAST_TARGETS = (ATOMIC_TYPES | set(LIST_TYPES)) - _ABSTRACT_TYPES
"""The local names of the types that have a constructor function."""

ANY_KIND = NodeTest(node.ANY_NODE)
_PLAIN_KIND_TESTS = {
    "node": ANY_KIND,
    "text": NodeTest(NodeFilter(node.TEXT)),
    "comment": NodeTest(NodeFilter(node.COMMENT)),
    "namespace-node": NodeTest(NodeFilter(node.NAMESPACE)),
}
KIND_TESTS = frozenset(
    {*_PLAIN_KIND_TESTS, "document-node", "processing-instruction"}
    | {"element", "attribute", "schema-element", "schema-attribute"}
)
_KNOWN_ANNOTATIONS = frozenset({"public", "private", "updating", "simple"})


class TypeParser(NameParser):
    """Reads types."""

    def type_declaration(self) -> SequenceType | None:
        """An optional `as T`."""
        return self.sequence_type() if self.accept("as") else None

    def typed_variable(self) -> ast.Variable:
        """`$name` and its optional type. The variable is not yet in scope."""
        return ast.Variable(self.variable_name(), self.type_declaration())

    def sequence_type(self) -> SequenceType:
        if self.token == "empty-sequence" and self.peek() == "(":
            self.expect("empty-sequence", "(", ")")
            return SequenceType(None)
        item = self.item_type()
        occurrence = self.token
        if occurrence not in ("?", "*", "+"):
            return SequenceType(item)
        self.advance()
        return SequenceType(item, occurrence)

    def item_type(self) -> ItemType:
        self.descend()
        item: ItemType
        if self.accept("("):
            item = self.item_type()
            self.expect(")")
        elif self.token == "%":
            item = self._function_test()
        elif self.peek() == "(":
            item = self._test_with_parentheses()
        else:
            item = self._atomic_type()
        self.nesting -= 1
        return item

    def _test_with_parentheses(self) -> ItemType:
        keyword, start = self.token, self.start
        if keyword == "function":
            return self._function_test()
        if keyword in KIND_TESTS:
            self.advance()
            return self.kind_test(keyword, start)
        if keyword not in ("item", "map", "array"):
            self.expected("a type")
        self.expect(keyword, "(")
        item: ItemType
        if keyword == "item":
            item = AnyItem()
        elif self.accept("*"):
            item = MapTest() if keyword == "map" else ArrayTest()
        elif keyword == "array":
            item = ArrayTest(self.sequence_type())
        else:
            key = self._atomic_type()
            self.expect(",")
            item = MapTest(key, self.sequence_type())
        self.expect(")")
        return item

    def _atomic_type(self) -> AtomicType:
        start = self.start
        name = self.element_name("a type")
        if name.uri != qname.XS or name.local not in ATOMIC_TYPES:
            self.reject("XPST0051", f"{name} is not an atomic type", start)
        return AtomicType(name.local)

    def cast_target(self) -> AtomicType:
        start = self.start
        name = self.element_name("a type")
        if name.uri == qname.XS and name.local in _ABSTRACT_TYPES:
            self.reject("XPST0080", f"nothing can be cast to the abstract type {name}", start)
        elif name.uri != qname.XS or name.local not in CAST_TARGETS:
            self.reject("XQST0052", f"{name} is not a simple type", start)
        return AtomicType(name.local)

    def _function_test(self) -> FunctionTest:
        start = self.start
        updating = self.updating_annotation(self.annotations(), start)
        self.expect("function", "(")
        if self.accept("*"):
            self.expect(")")
            return FunctionTest(updating=updating)
        parameters = [] if self.token == ")" else [self.sequence_type()]
        while self.accept(","):
            parameters.append(self.sequence_type())
        self.expect(")", "as")
        return FunctionTest(tuple(parameters), self.sequence_type(), updating)

    def annotations(self) -> list[str]:
        """Pass over any annotations; give the local names of those that XQuery defines."""
        known = []
        while self.accept("%"):
            start = self.start
            name = self.name(qname.XQUERY, "the name of an annotation")
            if name.uri == qname.XQUERY and name.local in _KNOWN_ANNOTATIONS:
                known.append(name.local)
            elif name.uri in RESERVED_NAMESPACES:
                self.reject("XQST0045", f"the annotation %{name} is in a reserved namespace", start)
            if self.accept("("):
                self._annotation_value()
                while self.accept(","):
                    self._annotation_value()
                self.expect(")")
        return known

    def _annotation_value(self) -> None:
        if self.kind == NUMBER:
            self.advance()
        else:
            self.string_literal()

    def updating_annotation(self, annotations: list[str], offset: int) -> bool | None:
        """Whether `annotations` say `%updating` or `%simple`; `None` for neither."""
        categories = [name for name in annotations if name in ("updating", "simple")]
        if len(categories) > 1:
            self.reject("XUST0033", "only one of %updating and %simple may be given", offset)
        self.has_update_syntax |= "updating" in categories
        return categories[0] == "updating" if categories else None

    def kind_test(self, keyword: str, start: int) -> NodeTest:
        """The rest of the kind test that began with `keyword` at `start`."""
        self.expect("(")
        if keyword in _PLAIN_KIND_TESTS:
            test = _PLAIN_KIND_TESTS[keyword]
        elif keyword == "document-node":
            test = self._document_test()
        elif keyword == "processing-instruction":
            test = self._processing_instruction_test()
        elif keyword.startswith("schema-"):
            name = self.element_name()
            self.reject("XPST0008", f"no imported schema declares {name}", start)
            test = ANY_KIND
        else:
            test = self._named_kind_test(keyword)
        self.expect(")")
        return test

    def _document_test(self) -> NodeTest:
        if self.token == ")":
            return NodeTest(NodeFilter(node.DOCUMENT))
        start = self.start
        root = self.kind_test(self.choose("element", "schema-element"), start)
        return NodeTest(NodeFilter(node.DOCUMENT), root_element=root)

    def _processing_instruction_test(self) -> NodeTest:
        start = self.start
        if self.token == ")":
            return NodeTest(NodeFilter(node.PROCESSING_INSTRUCTION))
        if self.kind == STRING:
            target = collapse_whitespace(self.string_literal())
            if not is_ncname(target):
                self.reject("XPTY0004", f"{target!r} is not a possible target", start)
        else:
            target = self.ncname("a target or ')'")
        return NodeTest(NodeFilter(node.PROCESSING_INSTRUCTION, None, target))

    def _named_kind_test(self, kind: str) -> NodeTest:
        names = NodeFilter(kind)
        if self.token == ")":
            return NodeTest(names)
        if not self.accept("*"):
            name = self.element_name() if kind == node.ELEMENT else self.name("")
            names = NodeFilter(kind, name.uri, name.local)
        if not self.accept(","):
            return NodeTest(names)
        annotation = self._schema_type()
        if kind == node.ELEMENT:
            self.accept("?")
        return NodeTest(names, annotation)

    def _schema_type(self) -> QName:
        start = self.start
        name = self.element_name("a type")
        if name.uri != qname.XS or name.local not in _SCHEMA_TYPES:
            self.reject("XPST0008", f"the type {name} is not known", start)
        return name
