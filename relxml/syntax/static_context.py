"""The settings of one module that its expressions need when they run."""

from __future__ import annotations

from relxml.model.collation import CODEPOINT
from relxml.model.qname import FN, QName


class StaticContext:
    """In `namespaces`, here and in the syntax tree, `""` is the default element namespace."""

    default_function_namespace = FN
    default_collation = CODEPOINT
    construction_preserve = False
    preserve_namespaces = True
    inherit_namespaces = True

    def __init__(
        self, text: str, location: str | None, base_uri: str | None, namespaces: dict[str, str]
    ) -> None:
        self.text = text
        self.location = location
        """Where a library module was read from, for error messages."""
        self.base_uri = base_uri
        self.namespaces = namespaces
        self.decimal_formats: dict[QName | None, dict[str, str]] = {}
        """The properties that each declaration sets; `None` names the default format."""
