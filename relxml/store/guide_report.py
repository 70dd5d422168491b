"""The DataGuide for people: each path of elements and attributes, with its count and samples.

Names that differ only in their prefix are one name here, as they are to a query.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from relxml.model import qname
from relxml.model.chars import WHITESPACE
from relxml.model.node import ATTRIBUTE, ELEMENT
from relxml.model.qname import QName
from relxml.store.census import Tally, census
from relxml.store.columns import Nodes
from relxml.store.guide import GuidePath

if TYPE_CHECKING:
    from relxml.store.view import View

_SAMPLES = 3
_SAMPLE_LENGTH = 200


class GuideEntry:
    """One path that occurs. `depth` is 1 for a root element, and `name` has its prefix."""

    __slots__ = ("_parent", "_step", "count", "depth", "kind", "name", "namespace", "samples")

    def __init__(self, parent: GuideEntry | None, step: str, group: _Group, view: View) -> None:
        self._parent = parent
        self._step = step
        self.depth: int = parent.depth + 1 if parent else 1
        self.kind = group.kind
        self.name = group.name.lexical
        self.namespace = group.name.uri
        self.count = group.count
        self.samples = _samples(view, group.firsts)

    @property
    def path(self) -> str:
        """A path that selects these nodes, and needs no namespace to be bound."""
        # Made on demand: all paths of a deep document together are of quadratic length.
        steps = []
        entry: GuideEntry | None = self
        while entry is not None:
            steps.append(entry._step)
            entry = entry._parent
        return "".join(reversed(steps))

    def __repr__(self) -> str:
        return f"<GuideEntry {self.path}: {self.count}>"


class _Group:
    """The paths of the guide that one path of a query selects."""

    def __init__(self, kind: str, name: QName) -> None:
        self.kind = kind
        self.name = name
        self.count = 0
        self.firsts: list[int] = []
        self.paths: list[GuidePath] = []


def guide_report(view: View, doc: str | None) -> list[GuideEntry]:
    """The entries for one document or all, each followed by its attributes and its children."""
    documents = view.collection() if doc is None else Nodes.of(view, [view.require_document(doc)])
    tallies = census(documents)
    entries: list[GuideEntry] = []
    waiting = list(_below(view, None, view.guide.paths[:1], tallies))[::-1]
    while waiting:
        entry, paths = waiting.pop()
        entries.append(entry)
        waiting += list(_below(view, entry, paths, tallies))[::-1]
    return entries


def _below(
    view: View, parent: GuideEntry | None, paths: list[GuidePath], tallies: dict[GuidePath, Tally]
) -> Iterator[tuple[GuideEntry, list[GuidePath]]]:
    kinds, names = view.guide.kinds, view.guide.names
    children = [child for path in paths for child in path.children.values() if child in tallies]
    children.sort(key=lambda child: (kinds[child.name] == ELEMENT, tallies[child].firsts[0]))
    groups: dict[tuple[str, QName], _Group] = {}
    for child in children:
        kind, name = kinds[child.name], names[child.name]
        if kind in (ELEMENT, ATTRIBUTE):
            group = groups.setdefault((kind, name), _Group(kind, name))
            group.count += tallies[child].rows
            group.firsts += tallies[child].firsts
            group.paths.append(child)
    namesakes = Counter((kind, name.local) for kind, name in groups)
    for (kind, name), group in groups.items():
        test = _name_test(name, is_unique=namesakes[kind, name.local] == 1)
        step = f"/@{test}" if kind == ATTRIBUTE else f"/{test}"
        yield GuideEntry(parent, step, group, view), group.paths


def _name_test(name: QName, is_unique: bool) -> str:
    if name.uri in ("", qname.XML):
        return name.lexical
    if is_unique:
        return f"*:{name.local}"
    if not any(character in f"{{}}&{WHITESPACE}" for character in name.uri):
        return name.expanded
    # A braced URI would have its white space collapsed.
    literal = "".join(f"&#{ord(c)};" if c in '&"\t\n\r' else c for c in name.uri)
    return f'*:{name.local}[namespace-uri() = "{literal}"]'


def _samples(view: View, pres: list[int]) -> tuple[str, ...]:
    """The first few different values, or for mixed content the texts that it begins with."""
    texts = view.at(sorted(pres), f"substr(coalesce(s.text, ''), 1, {_SAMPLE_LENGTH})")
    return tuple(dict.fromkeys(text for text in texts if text.strip(WHITESPACE)))[:_SAMPLES]
