"""Help with namespaces: the prefixes of a document's root, and the default namespace trap.

The text of a statement is only skimmed here. A word that is mistaken for a name costs a look-up,
and never changes what the statement means.
"""

from __future__ import annotations

import re
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from relxml.cli.messages import tell
from relxml.errors import Error, printable

if TYPE_CHECKING:
    from relxml import Database

_PREFIXED_NAME = r"(?<![\w.-])([\w.-]++):(?:\*|\w[\w.-]*+(\s*[(#])?)"
_SCHEMA_PREFIXES = ("xml", "xs")
_NOT_A_PATH = r"""(?s)"[^"]*"|'[^']*'|\(:.*?:\)|</?[\w:.-]+|Q\{[^}]*\}[\w.-]+"""
_BARE_NAME = r"(?<![\w.@$?-])(?<![\w*]:)[^\W\d][\w.-]*+(?![:#]|\s*[({])"
_NS_OPTION = "--ns '={}'"
_ROOT_BINDINGS = """
    for $root in subsequence(/*, 1, 100), $prefix in in-scope-prefixes($root)
    return [$prefix, namespace-uri-for-prefix($prefix, $root)]
"""


class Vocabulary:
    """The namespaces that some documents use."""

    @cached_property
    def root_bindings(self) -> dict[str, str]:
        raise NotImplementedError

    def hidden_namespace(self, local: str) -> str | None:
        """A namespace that has elements called `local`, if none of them is in no namespace."""
        raise NotImplementedError

    def namespaces(self, text: str, given: dict[str, str]) -> dict[str, str]:
        """`given`, and the root's bindings for the other prefixes that `text` uses.

        A prefix that XQuery has too, such as `math`, is XQuery's if a function is called with it.
        """
        from relxml.syntax.names import PREDECLARED_NAMESPACES

        names = re.findall(_PREFIXED_NAME, text)
        taken = {prefix for prefix, call in names if call and prefix in PREDECLARED_NAMESPACES}
        wanted = {prefix for prefix, _ in names}.difference(given, taken, _SCHEMA_PREFIXES)
        return {p: self.root_bindings[p] for p in wanted if p in self.root_bindings} | given

    def warn_of_trap(self, text: str, given: dict[str, str], fix: str = _NS_OPTION) -> None:
        """Say so if `text` names, without a prefix, elements that are all in a namespace."""
        if "" in given or re.search(r"\bdefault\s+element\s+namespace\b", text):
            return
        for name in dict.fromkeys(re.findall(_BARE_NAME, re.sub(_NOT_A_PATH, " ", text))):
            if uri := self.hidden_namespace(name):
                uri = printable(uri)
                option = fix.format(uri.replace("'", "'\\''"))
                tell(
                    f"Hint: `{name}` matches nothing, because those elements are in the namespace "
                    f"{uri}\n  Use {option} or write *:{name}"
                )
                return

    def warn_if_default_namespace(
        self, text: str, given: dict[str, str], fix: str = _NS_OPTION
    ) -> None:
        """The same for a statement that has no result to show that it found nothing."""
        if self.root_bindings.get(""):
            self.warn_of_trap(text, given, fix)

    def prepare(self, texts: list[str], given: dict[str, str]) -> dict[str, str]:
        """The namespaces for updates or definitions, after a warning if they need one."""
        text = "\n".join(texts)
        self.warn_if_default_namespace(text, given)
        return self.namespaces(text, given)


class StoredVocabulary(Vocabulary):
    def __init__(self, database: Database, doc: str | None) -> None:
        self._database = database
        self._doc = doc

    def _ask(self, query: str) -> list[Any]:
        # If there is no such document, the user's own statement will say so.
        with suppress(Error):
            return list(self._database.query(query, doc=self._doc))
        return []

    @cached_property
    def root_bindings(self) -> dict[str, str]:
        return dict(reversed(self._ask(_ROOT_BINDINGS)))

    def hidden_namespace(self, local: str) -> str | None:
        uris = self._ask(f"(//*:{local})[1][namespace-uri()][empty(//{local})]/namespace-uri()")
        return uris[0] if uris else None


class _Enough(Exception):
    """Stops the parser."""


class FileVocabulary(Vocabulary):
    """Judges a file by its first block, so that a large one is not read twice."""

    def __init__(self, path: str, **reading: Any) -> None:
        self._path = path
        self._reading = reading

    @cached_property
    def _head(self) -> tuple[dict[str, str], dict[str, None]]:
        """The root's bindings, and the raw names of the elements."""
        from relxml.xmlio.handler import Handler
        from relxml.xmlio.reader import ReadOptions, Source, read

        bindings: dict[str, str] = {}
        names: dict[str, None] = {}

        def declare(prefix: str | None, uri: str | None) -> None:
            if not names:
                bindings[prefix or ""] = uri or ""

        def checkpoint() -> None:
            if names:
                raise _Enough

        def ignore(*_: object) -> None:
            pass

        handler = Handler(
            lambda name, _: names.setdefault(name),
            ignore,
            ignore,
            declare,
            ignore,
            ignore,
            checkpoint,
        )
        with suppress(_Enough):
            read(Source.of(self._path), handler, ReadOptions(**self._reading))
        return bindings, names

    @cached_property
    def root_bindings(self) -> dict[str, str]:
        return self._head[0]

    def hidden_namespace(self, local: str) -> str | None:
        from relxml.xmlio.handler import split_name

        uris = [name.uri for name in map(split_name, self._head[1]) if name.local == local]
        return uris[0] if uris and all(uris) else None
