"""Expanded names, and the namespaces that the specifications fix."""

from __future__ import annotations

XML = "http://www.w3.org/XML/1998/namespace"
XMLNS = "http://www.w3.org/2000/xmlns/"
XS = "http://www.w3.org/2001/XMLSchema"
XSI = "http://www.w3.org/2001/XMLSchema-instance"
FN = "http://www.w3.org/2005/xpath-functions"
MATH = "http://www.w3.org/2005/xpath-functions/math"
MAP = "http://www.w3.org/2005/xpath-functions/map"
ARRAY = "http://www.w3.org/2005/xpath-functions/array"
ERR = "http://www.w3.org/2005/xqt-errors"
LOCAL = "http://www.w3.org/2005/xquery-local-functions"
OUTPUT = "http://www.w3.org/2010/xslt-xquery-serialization"
XQUERY = "http://www.w3.org/2012/xquery"
FT = "urn:relxml:full-text"


class QName:
    """An `xs:QName`. "No namespace" and "no prefix" are `""`. Equality ignores the prefix."""

    __slots__ = ("local", "prefix", "uri")

    def __init__(self, uri: str, local: str, prefix: str = "") -> None:
        self.uri = uri
        self.local = local
        self.prefix = prefix

    @property
    def lexical(self) -> str:
        """The name as written: `prefix:local` or `local`."""
        return f"{self.prefix}:{self.local}" if self.prefix else self.local

    @property
    def expanded(self) -> str:
        """The name as an EQName: `Q{uri}local`."""
        return f"Q{{{self.uri}}}{self.local}"

    @property
    def clark(self) -> str:
        """The name as lxml writes it: `{uri}local` or `local`."""
        return f"{{{self.uri}}}{self.local}" if self.uri else self.local

    def __eq__(self, other: object) -> bool:
        return isinstance(other, QName) and self.local == other.local and self.uri == other.uri

    def __hash__(self) -> int:
        return hash((self.uri, self.local))

    def __str__(self) -> str:
        return self.lexical

    def __repr__(self) -> str:
        return f"QName({self.uri!r}, {self.local!r}, {self.prefix!r})"
