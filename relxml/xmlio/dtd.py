"""What a document's DTD declares, as far as a processor that does not validate needs it."""

from __future__ import annotations

import re
from functools import cached_property

from relxml.xmlio.entities import PARAMETER_REFERENCE, Entities

_ELEMENT_DECLARATION = r"<!ELEMENT\s+(?:[^\s:<]+:)?([^\s<]+)\s+([^<>]*)>"
_REFERENCE_TYPES = ("ID", "IDREF", "IDREFS")


class Dtd:
    """The declarations read so far. Names are lexical, as in the DTD."""

    def __init__(self) -> None:
        self.version: str | None = None
        """The version of XML that the document declares."""
        self.text: str | None = None
        """The document type declaration as written."""
        self.position = 0
        """How many comments and processing instructions stand before it."""
        self.entities = Entities()
        self.attribute_types: dict[tuple[str, str], str] = {}
        self.defaults: dict[str, dict[str, str]] = {}
        """The default values of attributes, by element."""
        self.sources: list[str] = []
        """The text of all its parts."""
        self.unread: list[str] = []
        """The external parts that were remote, missing or out of bounds."""

    def declare_attribute(self, element: str, name: str, kind: str, default: str | None) -> None:
        # The first declaration binds.
        if (element, name) not in self.attribute_types:
            self.attribute_types[element, name] = kind
            if default is not None:
                self.defaults.setdefault(element, {})[name] = default

    def identifiers(self) -> tuple[tuple[str, str, str], ...]:
        """(element, attribute, type) of the attributes that `fn:id` and `fn:idref` look at."""
        types = self.attribute_types.items()
        return tuple((*names, kind) for names, kind in types if kind in _REFERENCE_TYPES)

    def descendants(self, element: str) -> set[str] | None:
        """The local names that the content models allow below `element`; `None` if not known.

        This is a hint: nothing is validated, and the models are read without a full parse.
        """
        found: set[str] = set()
        waiting = [element]
        while waiting:
            children = self.content_models.get(waiting.pop())
            if children is None:
                return None
            waiting += children - found
            found |= children
        return found

    @cached_property
    def content_models(self) -> dict[str, set[str] | None]:
        # expat's own report of a model recurses in C on its depth, so it is not asked for.
        text = re.sub(r"(?s)<!--.*?(?:-->|\Z)", "", "".join(self.sources))
        models: dict[str, set[str] | None] = {}
        for element, model in re.findall(_ELEMENT_DECLARATION, text):
            model = re.sub(
                PARAMETER_REFERENCE,
                lambda found: self.entities.value(f"%{found[1]}") or "ANY",
                model,
            )
            names = {name.rpartition(":")[2] for name in re.findall(r"[^\s()|,?*+]+", model)}
            models.setdefault(element, None if "ANY" in names else names - {"#PCDATA", "EMPTY"})
        return models

    def undeclared(self, entity: str) -> str:
        """Why a reference to `entity` cannot be expanded, and what to do about it."""
        cause = f"the entity &{entity}; is not declared"
        if not self.unread:
            return f"{cause}; declare it in a DTD (dtd=... or --dtd), or write the character itself"
        return (
            f"{cause}, and the DTD '{self.unread[0]}' was not read because it is remote, missing "
            "or outside the document's folder; put it beside the document, or give its path with "
            "dtd=... or --dtd"
        )
