"""The expressions of a definition, evaluated for many stored nodes in one run.

They get no file, no variable and the default limits, so every connection computes the same values.
"""

from __future__ import annotations

from collections.abc import Mapping

from relxml.errors import Error
from relxml.model.collation import CODEPOINT
from relxml.model.fields import replace
from relxml.model.items import Value
from relxml.model.qname import QName
from relxml.runtime.statement import Request, Statement, prepare
from relxml.store.columns import Nodes
from relxml.syntax import ast
from relxml.xmlio.file_access import FileAccess

_NO_FILES = FileAccess(None)
_NODES = ast.Variable(QName("", "nodes"), is_global=True)
_SETTINGS: dict[str, object] = {
    "base_uri": None,
    "construction_preserve": False,
    "decimal_formats": {},
    "default_collation": CODEPOINT,
    "inherit_namespaces": True,
    "preserve_namespaces": True,
}
"""Expressions that leave these alone can be compiled together."""


class Refusal(Error):
    """The reason why a definition cannot be kept current. Its catcher adds which part is meant."""


def parsed(text: str, namespaces: Mapping[str, str]) -> ast.Program:
    program = prepare(Request(text, _NO_FILES, namespaces=namespaces)).program
    if program.updating or program.has_transaction_words:
        raise Refusal("it is an update")
    has_settings = any(getattr(program.static, name) != usual for name, usual in _SETTINGS.items())
    if has_settings or program.functions or program.variables or program.context_item:
        raise Refusal("it declares something other than namespaces")
    return program


def given_nodes() -> ast.Expr:
    """Stands for the nodes on which an `Expression` is called."""
    return ast.VariableRef(_NODES)


class Expression:
    """A `body` that is made of `given_nodes()` and of parts of `program`."""

    def __init__(self, program: ast.Program, body: ast.Expr) -> None:
        declaration = ast.VariableDeclaration(_NODES, None, True, program.static)
        self._statement = Statement(replace(program, body=body, variables=[declaration]), True)

    def __call__(self, nodes: Nodes) -> Value:
        # The body never reads the context item, and to have one spares looking for a document.
        request = Request("", _NO_FILES, context=True, variables={_NODES.name: nodes})
        return self._statement.start(nodes.navigator, request).value()
