"""The settings of one module that its expressions need when they run."""

from __future__ import annotations

from dataclasses import dataclass, field

from relxml.model.qname import QName

CODEPOINT_COLLATION = "http://www.w3.org/2005/xpath-functions/collation/codepoint"


@dataclass(eq=False, repr=False)
class StaticContext:
    """In `namespaces`, here and in the syntax tree, `""` is the default element namespace."""

    text: str = ""
    location: str | None = None
    """Where a library module was read from, for error messages."""
    base_uri: str | None = None
    namespaces: dict[str, str] = field(default_factory=dict)
    default_function_namespace: str = ""
    default_collation: str = CODEPOINT_COLLATION
    construction_preserve: bool = False
    preserve_namespaces: bool = True
    inherit_namespaces: bool = True
    decimal_formats: dict[QName | None, dict[str, str]] = field(default_factory=dict)
    """The properties that each declaration sets; `None` names the default format."""
