"""The grammar of node constructors.

Direct constructors are read character by character: their methods take the offset at which to
begin, and give back the offset after what they have read.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from relxml.limits import Limits
from relxml.model import qname
from relxml.model.chars import collapse_whitespace
from relxml.model.qname import QName
from relxml.syntax import ast
from relxml.syntax.names import at
from relxml.syntax.primaries import PrimaryParser
from relxml.syntax.static_context import StaticContext

NAMED_CONSTRUCTORS = frozenset({"element", "attribute", "processing-instruction", "namespace"})

_SPACE = re.compile(r"[ \t\n]*")
_PLAIN_CHARACTERS = re.compile(r"""[^{}<&"']*""")
_AS_SPACES = str.maketrans("\t\n", "  ")


class _Attribute(NamedTuple):
    """An attribute as written, which may be a namespace declaration."""

    name: str
    offset: int
    parts: list[ast.Expr]
    computed: bool

    @property
    def is_declaration(self) -> bool:
        return self.name == "xmlns" or self.name.startswith("xmlns:")


class ConstructorParser(PrimaryParser):
    """Reads direct and computed constructors."""

    def __init__(self, static: StaticContext, limits: Limits) -> None:
        super().__init__(static, limits)
        self.preserve_boundary_space = False
        self._declarations: dict[str, str] = {}
        self._last_declaration = self.text.rfind("xmlns")
        self._scouted_tags: dict[int, list[_Attribute]] = {}
        self._scouting = False

    def computed_constructor(self, keyword: str) -> ast.Expr:
        """One of the `NAMED_CONSTRUCTORS`, from its name."""
        if keyword == "namespace":
            prefix = self.enclosed() if self.token == "{" else self._literal_ncname()
            return ast.NamespaceConstructor(prefix, self.enclosed())
        computed = self.bracketed("{", "}") if self.token == "{" else None
        if keyword == "processing-instruction":
            target = computed or self._literal_ncname()
            return ast.ProcessingInstructionConstructor(target, self.enclosed())
        if keyword == "attribute":
            name = computed or self.name("")
            return ast.AttributeConstructor(name, [self.enclosed()], self.namespaces)
        name = computed or self.element_name()
        return ast.ElementConstructor(
            name, self._declarations, [], [self.enclosed()], self.namespaces, direct=False
        )

    def _literal_ncname(self) -> ast.Literal:
        return at(self.start, ast.Literal(self.ncname("a name without a prefix")))

    def direct_constructor(self) -> ast.Expr:
        """The constructor that the current `<` opens."""
        constructor, end = self._markup(self.start)
        self.resume(end)
        return constructor

    def _markup(self, start: int, nested: bool = False) -> tuple[ast.Expr, int]:
        if self.text.startswith("<!--", start):
            return self._comment(start)
        if self.text.startswith("<?", start):
            return self._processing_instruction(start)
        return self._element(start, nested)

    def find_closer(self, closer: str, offset: int, start: int) -> int:
        """Where, from `offset`, `closer` closes what was opened at `start`."""
        found = self.text.find(closer, offset)
        if found < 0:
            self.fail(f"this is not closed: expected '{closer}'", start)
        return found

    def _after(self, characters: str, offset: int) -> int:
        if not self.text.startswith(characters, offset):
            self.expected_at(f"'{characters}'", offset)
        return offset + len(characters)

    def after_space(self, offset: int) -> int:
        match = _SPACE.match(self.text, offset)
        assert match is not None
        return match.end()

    def _name_at(self, offset: int, what: str) -> tuple[str, int]:
        match = self.qname_pattern.match(self.text, offset)
        if match is None:
            self.expected_at(what, offset)
        return match[0], match.end()

    def _comment(self, start: int) -> tuple[ast.Expr, int]:
        dashes = self.text.find("--", start + 4)
        if self.find_closer("-->", start + 4, start) != dashes:
            self.fail("a comment cannot contain '--' or end with '-'", dashes)
        content = at(start, ast.Literal(self.text[start + 4 : dashes]))
        return at(start, ast.CommentConstructor(content)), dashes + 3

    def _processing_instruction(self, start: int) -> tuple[ast.Expr, int]:
        name, offset = self._name_at(start + 2, "the target of a processing instruction")
        if ":" in name or name.lower() == "xml":
            self.fail(f"'{name}' cannot be the target of a processing instruction", start + 2)
        close = self.find_closer("?>", offset, start)
        content_start = self.after_space(offset)
        if content_start == offset < close:
            self.expected_at("a space or '?>'", offset)
        target = at(start, ast.Literal(name))
        content = at(start, ast.Literal(self.text[content_start:close]))
        return at(start, ast.ProcessingInstructionConstructor(target, content)), close + 2

    def _element(self, start: int, nested: bool) -> tuple[ast.Expr, int]:
        tag, offset = self._name_at(start + 1, "the name of an element after '<'")
        outer = self.namespaces, self._declarations
        if offset < self._last_declaration and not self._scouting:
            self._declare_namespaces(self._scout(offset))
        attributes, offset = self._attributes(offset)
        name = self.resolve(tag, self.namespaces.get("", ""), start + 1)
        constructors = self._attribute_constructors(attributes) if attributes else []
        content: list[ast.Expr] = []
        if self.text.startswith("/>", offset):
            offset += 2
        else:
            offset = self._content(content, offset + 1, tag)
            offset = self._end_tag(tag, offset)
        element = ast.ElementConstructor(
            name, self._declarations, constructors, content, self.namespaces, True, nested
        )
        self.namespaces, self._declarations = outer
        return at(start, element), offset

    def _scout(self, offset: int) -> list[_Attribute]:
        """The attributes at `offset`, from a reading that leaves no other trace.

        A declaration applies to the expressions in earlier attributes too, so it must be found
        before they are read in earnest. Tags inside them are remembered, to keep this linear.
        """
        if offset not in self._scouted_tags:
            state = self.first_error, self.function_uses, self.global_uses
            self.function_uses, self.global_uses, self._scouting = [], [], True
            self._attributes(offset)
            self.first_error, self.function_uses, self.global_uses = state
            self._scouting = False
        return self._scouted_tags.pop(offset)

    def _declare_namespaces(self, attributes: list[_Attribute]) -> None:
        declared: dict[str, str] = {}
        for attribute in attributes:
            if attribute.is_declaration:
                prefix = attribute.name[len("xmlns:") :]
                if prefix in declared:
                    self.reject("XQST0071", f"{attribute.name} is given twice", attribute.offset)
                declared[prefix] = self._declared_uri(prefix, attribute)
        declared.pop("xml", None)
        if declared:
            self.namespaces = self.namespaces | declared
            self._declarations = self._declarations | declared

    def _declared_uri(self, prefix: str, attribute: _Attribute) -> str:
        offset = attribute.offset
        if attribute.computed:
            self.reject("XQST0022", "a namespace declaration cannot hold an expression", offset)
        literals = [part.value for part in attribute.parts if isinstance(part, ast.Literal)]
        uri = "" if attribute.computed else collapse_whitespace("".join(literals))
        if prefix == "xmlns" or uri == qname.XMLNS or (prefix == "xml") != (uri == qname.XML):
            self.reject("XQST0070", f"{attribute.name} cannot be bound to {uri!r}", offset)
        if prefix and not uri:
            self.reject("XQST0085", f"the prefix '{prefix}' cannot be undeclared", offset)
        return uri

    def _attribute_constructors(self, written: list[_Attribute]) -> list[ast.AttributeConstructor]:
        constructors: dict[QName, ast.AttributeConstructor] = {}
        for attribute in written:
            if not attribute.is_declaration:
                offset = attribute.offset
                name = self.resolve(attribute.name, "", offset)
                if name in constructors:
                    self.reject("XQST0040", f"the attribute {name} is given twice", offset)
                constructor = ast.AttributeConstructor(name, attribute.parts, self.namespaces)
                constructors[name] = at(offset, constructor)
        return list(constructors.values())

    def _attributes(self, start: int) -> tuple[list[_Attribute], int]:
        """The attributes of a start tag, up to its `>` or `/>`."""
        attributes: list[_Attribute] = []
        if self._scouting:
            self._scouted_tags[start] = attributes
        end = start
        while not self.text.startswith((">", "/>"), offset := self.after_space(end)):
            if offset == end:
                self.expected_at("a space, '>' or '/>'", offset)
            name, end = self._name_at(offset, "an attribute, '>' or '/>'")
            end = self.after_space(self._after("=", self.after_space(end)))
            parts, computed, end = self._attribute_value(end)
            attributes.append(_Attribute(name, offset, parts, computed))
        return attributes, offset

    def _attribute_value(self, offset: int) -> tuple[list[ast.Expr], bool, int]:
        """The parts of a value, and whether any of them is an enclosed expression."""
        quote = self.text[offset : offset + 1]
        if quote not in ('"', "'"):
            self.expected_at("a value in quotes", offset)
        parts: list[ast.Expr] = []
        computed = False
        offset += 1
        while True:
            characters, _, end = self._characters(offset, quote)
            if characters:
                parts.append(at(offset, ast.Literal(characters)))
            if self.text.startswith(quote, end):
                return parts, computed, end + 1
            if not self.text.startswith("{", end):
                self.expected_at(f"{quote} to close the attribute value", end)
            computed = True
            offset = self._enclosed_at(parts, end)

    def _enclosed_at(self, parts: list[ast.Expr], offset: int) -> int:
        self.resume(offset + 1)
        parts.append(self.expression_before("}"))
        return self.end

    def _characters(self, offset: int, quote: str = "") -> tuple[str, bool, int]:
        """A run of characters, in content or within `quote`, and whether it is boundary space."""
        text = self.text
        pieces = []
        start = offset
        while True:
            plain = _PLAIN_CHARACTERS.match(text, offset)
            assert plain is not None
            pieces.append(plain[0].translate(_AS_SPACES) if quote else plain[0])
            offset = plain.end()
            character = text[offset : offset + 1]
            if character == "&":
                character, offset = self.reference(offset)
            elif (
                character in ("{", "}", quote) and character == text[offset + 1 : offset + 2] != ""
            ):
                offset += 2
            elif character in ('"', "'") and character != quote:
                offset += 1
            elif not quote and text.startswith("<![CDATA[", offset):
                close = self.find_closer("]]>", offset, offset)
                character, offset = text[offset + len("<![CDATA[") : close], close + 3
            elif character == "}":
                self.fail("expected '}}', which is how a '}' is written here", offset)
            else:
                return "".join(pieces), not text[start:offset].strip(" \t\n"), offset
            pieces.append(character)

    def _content(self, content: list[ast.Expr], offset: int, tag: str) -> int:
        """Add to `content` all that comes before the end tag."""
        while True:
            characters, is_boundary_space, end = self._characters(offset)
            if characters and (self.preserve_boundary_space or not is_boundary_space):
                content.append(at(offset, ast.Literal(characters)))
            if self.text.startswith("</", end):
                return end
            if end == len(self.text):
                self.expected_at(f"the end tag </{tag}>", end)
            if self.text[end] == "{":
                offset = self._enclosed_at(content, end)
            else:
                self.descend()
                child, offset = self._markup(end, nested=True)
                self.nesting -= 1
                content.append(child)

    def _end_tag(self, tag: str, start: int) -> int:
        name, offset = self._name_at(start + 2, f"the end tag </{tag}>")
        end = self._after(">", self.after_space(offset))
        if name != tag:
            raise self.error("XQST0118", f"expected the end tag </{tag}>, found </{name}>", start)
        return end
