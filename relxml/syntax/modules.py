"""The grammar of a whole module, and the declarations of variables, functions and options."""

from __future__ import annotations

import re

from relxml.limits import Limits
from relxml.model import qname
from relxml.model.chars import split_qname
from relxml.model.qname import QName
from relxml.syntax import ast
from relxml.syntax.names import RESERVED_NAMESPACES, absolute_uri
from relxml.syntax.scanner import BRACED_NAME, NAME
from relxml.syntax.setters import SETTERS, SetterParser
from relxml.syntax.static_context import StaticContext

_DECLARATIONS = frozenset({"variable", "function", "%", "updating", "context", "option"})
_VERSIONS = ("1.0", "3.0", "3.1")
_OPTIONS_WITH_NAMES = ("method", "json-node-output-method")
_OPTIONS_WITH_ELEMENT_NAMES = ("cdata-section-elements", "suppress-indentation")
_OUTPUT_OPTIONS = frozenset(
    {*_OPTIONS_WITH_NAMES, *_OPTIONS_WITH_ELEMENT_NAMES, "allow-duplicate-names", "byte-order-mark"}
    | {"doctype-public", "doctype-system", "encoding", "escape-uri-attributes", "html-version"}
    | {"include-content-type", "indent", "item-separator", "media-type", "normalization-form"}
    | {"omit-xml-declaration", "parameter-document", "standalone", "undeclare-prefixes", "version"}
)


class Module(SetterParser):
    """One main or library module: its parser, and afterwards what was read."""

    def __init__(self, static: StaticContext, limits: Limits) -> None:
        super().__init__(static, limits)
        self.functions: list[ast.FunctionDeclaration] = []
        self.variables: list[ast.VariableDeclaration] = []
        self.context_item: ast.ContextItemDeclaration | None = None
        self.serialization: dict[str, str] = {}
        self.initializers: dict[ast.VariableRef, ast.Variable] = {}
        """For a use of a global variable, the variable in whose initial value it stands."""

    def read_header(self) -> None:
        """Read the version and module declarations, if there are any."""
        if self.token == "xquery" and self.peek() in ("version", "encoding"):
            self._version()
        if self.token == "module" and self.peek() == "namespace":
            start = self.start
            self.expect("module", "namespace")
            prefix, self.namespace = self.prefix_binding()
            if not self.namespace:
                self.reject("XQST0088", "a module's namespace cannot be empty", start)
            self.declare_prefix(prefix, self.namespace, start)
            self.expect(";")

    def _version(self) -> None:
        start = self.start
        self.advance()
        if self.accept("version") and (version := self.string_literal()) not in _VERSIONS:
            self.reject("XQST0031", f"XQuery version {version!r} is not supported", start)
        if self.accept("encoding"):
            encoding = self.string_literal()
            if not re.fullmatch("[A-Za-z][A-Za-z0-9._-]*", encoding):
                self.reject("XQST0087", f"{encoding!r} is not the name of an encoding", start)
        self.expect(";")

    def read_prolog(self) -> None:
        self.setters()
        while self.token == "declare" and self.peek() in _DECLARATIONS:
            start = self.start
            self.advance()
            if self.accept("option"):
                self._option()
            elif self.accept("context"):
                self._context_item(start)
            else:
                self._annotated_declaration(start)
            self.expect(";")
        if self.token in ("declare", "import") and self.peek() in SETTERS | {"module", "schema"}:
            self.fail("this must come before the declarations of variables, functions and options")

    def _annotated_declaration(self, start: int) -> None:
        annotations = self.annotations()
        while self.accept("updating"):
            annotations += ["updating", *self.annotations()]
        is_variable = self.choose("variable", "function") == "variable"
        if annotations.count("public") + annotations.count("private") > 1:
            code = "XQST0116" if is_variable else "XQST0106"
            self.reject(code, "only one of %public and %private may be given", start)
        updating = self.updating_annotation(annotations, start)
        if not is_variable:
            self._function("private" in annotations, bool(updating))
            return
        if updating is not None:
            self.reject("XUST0032", "a variable cannot be %updating or %simple", start)
        self._variable("private" in annotations)

    def _require_module_namespace(self, name: QName, start: int) -> None:
        if self.namespace is not None and name.uri != self.namespace:
            self.reject("XQST0048", f"{name} is not in the namespace of its module", start)

    def _initial_value(self) -> tuple[ast.Expr | None, bool]:
        """The value or default of a declaration, and whether the declaration is external."""
        external = self.choose(":=", "external") == "external"
        return self.single() if not external or self.accept(":=") else None, external

    def _variable(self, private: bool) -> None:
        start = self.start
        variable = self.typed_variable()
        variable.is_global = True
        self._require_module_namespace(variable.name, start)
        earlier_uses = len(self.global_uses)
        value, external = self._initial_value()
        self.initializers.update((use, variable) for use, _ in self.global_uses[earlier_uses:])
        self.variables.append(
            ast.VariableDeclaration(variable, value, external, self.static, private, start)
        )

    def _function(self, private: bool, updating: bool) -> None:
        start = self.start
        if self.kind not in (NAME, BRACED_NAME):
            self.expected("the name of a function")
        name = self.function_name(self.choose(self.token), start)
        if not name.uri:
            self.reject("XQST0060", f"the function {name} must be in a namespace", start)
        if name.uri in RESERVED_NAMESPACES:
            advice = f"the namespace of {name} is reserved; call it local:{name.local}"
            self.reject("XQST0045", advice, start)
        self._require_module_namespace(name, start)
        parameters, result = self.signature(updating, start)
        body = None if self.accept("external") else self.function_body(parameters)
        self.functions.append(
            ast.FunctionDeclaration(
                name, parameters, result, body, self.static, updating, private, start
            )
        )

    def _context_item(self, start: int) -> None:
        self.expect("item")
        self.once("context item", "XQST0099", "the context item", start)
        item_type = self.item_type() if self.accept("as") else None
        value, external = self._initial_value()
        if value is not None and self.namespace is not None:
            self.reject("XQST0113", "a library module cannot set the context item", start)
        self.context_item = ast.ContextItemDeclaration(item_type, value, external, self.static)

    def _option(self) -> None:
        start = self.start
        name = self.name(qname.XQUERY, "the name of an option")
        value = self.string_literal()
        if name.uri != qname.OUTPUT:
            return
        if self.namespace is not None:
            self.reject("XQST0108", "a library module cannot set output options", start)
        if name.local not in _OUTPUT_OPTIONS:
            self.reject("XQST0109", f"{name} is not an output option", start)
        self.once(name, "XQST0110", f"the option {name}", start)
        self.serialization[name.local] = self._option_value(name.local, value, start)

    def _option_value(self, option: str, value: str, start: int) -> str:
        """`value`, in a form that does not depend on the static context."""
        if option == "parameter-document":
            return absolute_uri(value.strip(), self.static.base_uri)
        if option in _OPTIONS_WITH_NAMES:
            return self._as_eqname(value.strip(), "", start)
        if option in _OPTIONS_WITH_ELEMENT_NAMES:
            default = self.namespaces.get("", "")
            return " ".join(self._as_eqname(name, default, start) for name in value.split())
        return value

    def _as_eqname(self, written: str, default_namespace: str, start: int) -> str:
        if split_qname(written) is None:
            return written  # An EQName already, or else for the serializer to refuse.
        name = self.resolve(written, default_namespace, start)
        return name.expanded if name.uri else name.local
