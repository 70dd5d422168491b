"""The first part of a prolog: the declarations that set up the static context, and imports."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from relxml.limits import Limits
from relxml.model import qname
from relxml.syntax.expressions import ExpressionParser
from relxml.syntax.names import absolute_uri
from relxml.syntax.scanner import STRING
from relxml.syntax.static_context import StaticContext

SETTERS = frozenset(
    {"default", "boundary-space", "base-uri", "construction", "ordering", "copy-namespaces"}
    | {"decimal-format", "namespace", "revalidation", "transaction"}
)
_PICTURE_CHARACTERS = {
    "decimal-separator": ".",
    "exponent-separator": "e",
    "grouping-separator": ",",
    "percent": "%",
    "per-mille": "\u2030",
    "zero-digit": "0",
    "digit": "#",
    "pattern-separator": ";",
}
_FORMAT_STRINGS = ("infinity", "NaN")
_FORMAT_PROPERTIES = (*_PICTURE_CHARACTERS, *_FORMAT_STRINGS, "minus-sign")


class Import(NamedTuple):
    """An `import module`."""

    namespace: str
    hints: list[str]
    offset: int


class SetterParser(ExpressionParser):
    """Reads setters, namespace declarations and imports."""

    def __init__(self, static: StaticContext, limits: Limits) -> None:
        super().__init__(static, limits)
        self.namespace: str | None = None
        """The target namespace of a library module."""
        self.imports: list[Import] = []
        self.isolation: str | None = None
        self._declared: set[Hashable] = set()
        self._collation_offset: int | None = None

    def once(self, key: Hashable, code: str, what: str, offset: int) -> None:
        """Note the error `code` if what `key` stands for has been declared before."""
        if key in self._declared:
            self.reject(code, f"{what} is declared twice", offset)
        self._declared.add(key)

    def setters(self) -> None:
        while True:
            start = self.start
            if self.token == "declare" and self.peek() in SETTERS:
                self.advance()
                self._setter(self.choose(self.token), start)
            elif self.token == "import" and self.peek() in ("module", "schema"):
                self.advance()
                self._import(self.choose(self.token), start)
            else:
                break
            self.expect(";")
        if self._collation_offset is not None:  # Only now is the base URI known.
            self.static.default_collation = self.known_collation(
                self.static.default_collation, "XQST0038", self._collation_offset
            )

    def _setter(self, keyword: str, start: int) -> None:
        static = self.static
        match keyword:
            case "namespace":
                self.declare_prefix(*self.prefix_binding(), start)
            case "default":
                self._default(start)
            case "decimal-format":
                self._decimal_format(self.name(""), start)
            case "boundary-space":
                self.once(keyword, "XQST0068", keyword, start)
                self.preserve_boundary_space = self.choose("preserve", "strip") == "preserve"
            case "base-uri":
                self.once(keyword, "XQST0032", keyword, start)
                static.base_uri = absolute_uri(self.uri_literal(), static.base_uri)
            case "construction":
                self.once(keyword, "XQST0067", keyword, start)
                static.construction_preserve = self.choose("preserve", "strip") == "preserve"
            case "ordering":
                self.once(keyword, "XQST0065", keyword, start)
                self.choose("ordered", "unordered")
            case "copy-namespaces":
                self.once(keyword, "XQST0055", keyword, start)
                static.preserve_namespaces = self.choose("preserve", "no-preserve") == "preserve"
                self.expect(",")
                static.inherit_namespaces = self.choose("inherit", "no-inherit") == "inherit"
            case "revalidation":
                self._revalidation(start)
            case "transaction":
                self._isolation_level(start)

    def _default(self, start: int) -> None:
        keyword = self.choose("element", "function", "collation", "order", "decimal-format")
        if keyword == "decimal-format":
            self._decimal_format(None, start)
        elif keyword == "collation":
            self.once(keyword, "XQST0038", "the default collation", start)
            self._collation_offset = self.start
            self.static.default_collation = self.uri_literal()
        elif keyword == "order":
            self.once(keyword, "XQST0069", "the default order", start)
            self.expect("empty")
            self.empty_greatest = self.choose("greatest", "least") == "greatest"
        else:
            self.once(keyword, "XQST0066", f"the default {keyword} namespace", start)
            self.expect("namespace")
            uri = self.uri_literal()
            if uri in (qname.XML, qname.XMLNS):
                self.reject("XQST0070", f"{uri} cannot be a default namespace", start)
            if keyword == "element":
                self._set_namespace("", uri)
            else:
                self.static.default_function_namespace = uri

    def prefix_binding(self) -> tuple[str, str]:
        """`prefix = "uri"`"""
        prefix = self.ncname("a prefix")
        self.expect("=")
        return prefix, self.uri_literal()

    def declare_prefix(self, prefix: str, uri: str, start: int) -> None:
        if prefix in ("xml", "xmlns") or uri in (qname.XML, qname.XMLNS):
            self.reject("XQST0070", f"the prefix '{prefix}' cannot be bound to {uri!r}", start)
        self.once(("prefix", prefix), "XQST0033", f"the prefix '{prefix}'", start)
        self._set_namespace(prefix, uri)

    def _set_namespace(self, prefix: str, uri: str) -> None:
        if uri:
            self.namespaces[prefix] = uri
        else:
            self.namespaces.pop(prefix, None)

    def _revalidation(self, start: int) -> None:
        if self.first_error and self.first_error[0] == "XUST0026":
            self.first_error = None  # Of the two errors, the repetition is the more basic.
        self.once("revalidation", "XUST0003", "revalidation", start)
        if self.choose("strict", "lax", "skip") != "skip":
            self.reject("XUST0026", "the only revalidation mode supported is skip", start)

    def _isolation_level(self, start: int) -> None:
        if self.isolation:
            self.fail("the isolation level is declared twice", start)
        self.expect("isolation", "level")
        words = [self.choose("read", "repeatable", "serializable")]
        if words == ["read"]:
            words.append(self.choose("committed", "uncommitted"))
        elif words == ["repeatable"]:
            words.append(self.choose("read"))
        self.isolation = " ".join(words)

    def _import(self, keyword: str, start: int) -> None:
        if keyword == "schema":
            self.reject("XQST0009", "schema import is not supported", start)
            if self.accept("default"):
                self.expect("element", "namespace")
        if self.kind != STRING:
            self.expect("namespace")
            prefix, namespace = self.prefix_binding()
            # A module may import the rest of its own namespace under its own prefix.
            if not namespace == self.namespace == self.namespaces.get(prefix):
                self.declare_prefix(prefix, namespace, start)
        else:
            namespace = self.uri_literal()
        if not namespace:
            self.reject("XQST0088", "a module's namespace cannot be empty", start)
        self.once(("import", namespace), "XQST0047", f"the import of {namespace!r}", start)
        hints: list[str] = []
        while self.accept("," if hints else "at"):
            hints.append(self.uri_literal())
        self.imports.append(Import(namespace, hints, start))

    def _decimal_format(self, name: qname.QName | None, start: int) -> None:
        self.once(("format", name), "XQST0111", "this decimal format", start)
        properties: dict[str, str] = {}
        while self.token != ";":
            offset = self.start
            key = self.choose(*_FORMAT_PROPERTIES)
            self.expect("=")
            if key in properties:
                self.reject("XQST0114", f"the property {key} is given twice", offset)
            properties[key] = value = self.string_literal()
            if not _is_valid_property(key, value):
                self.reject("XQST0097", f"{value!r} is not a possible {key}", offset)
        if self.first_error is None and _is_ambiguous(_PICTURE_CHARACTERS | properties):
            self.reject("XQST0098", "this format gives one character two meanings", start)
        self.static.decimal_formats[name] = properties


def _is_valid_property(key: str, value: str) -> bool:
    if key == "zero-digit":
        return len(value) == 1 and value.isdecimal() and int(value) == 0
    return len(value) == 1 or key in _FORMAT_STRINGS


def _is_ambiguous(properties: dict[str, str]) -> bool:
    characters = [properties[key] for key in _PICTURE_CHARACTERS]
    characters += [chr(ord(properties["zero-digit"]) + digit) for digit in range(1, 10)]
    return len(set(characters)) < len(characters)
