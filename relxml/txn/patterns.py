"""Downward path patterns, matched against the label paths of the DataGuide.

A pattern is matched against labels, never against stored nodes, so it also covers paths that do
not exist yet. Labels and steps are plain tuples, because they travel between processes.
"""

from __future__ import annotations

from typing import Final, NamedTuple, TypeAlias

from relxml.model.node import ATTRIBUTE, DOCUMENT, ELEMENT, TEXT, NodeFilter
from relxml.model.qname import QName

Label: TypeAlias = tuple[str, str, str]
"""(kind, URI, local name). A document's local name is the name that it is stored under."""
Labels: TypeAlias = tuple[Label, ...]
Step: TypeAlias = tuple[str, str | None, str | None, str | None]
"""An axis and the three members of a `NodeFilter`."""
Pattern: TypeAlias = tuple[Step, ...]

DATABASE: Final = -(1 << 62)
"""The id of the imaginary parent of all stored documents."""
DATABASE_LABEL: Final[Label] = ("database", "", "")
INDEXES_LABEL: Final[Label] = ("text-indexes", "", "")
"""An imaginary child of the database, which stands for the list of its text indexes."""
TEXT_LABEL: Final[Label] = (TEXT, "", "")

DOWNWARD_AXES: Final = frozenset({"child", "attribute", "self", "descendant", "descendant-or-self"})
_COLLECTION: Final = "collection"
"""An axis from the database to the documents whose names begin with the step's local name."""
_DEEP_AXES: Final = ("descendant", "descendant-or-self")
_SELF_AXES: Final = ("self", "descendant-or-self")


def label_of(kind: str, name: QName | None) -> Label:
    return (kind, name.uri, name.local) if name else (kind, "", "")


def step_of(axis: str, test: NodeFilter) -> Step:
    return axis, test.kind, test.uri, test.local


def step_to(label: Label) -> Step:
    """The step from a parent to its children or attributes with `label`."""
    return (ATTRIBUTE if label[0] == ATTRIBUTE else "child", *label)


def document_step(name: str) -> Step:
    return step_to((DOCUMENT, "", name))


def collection_step(prefix: str) -> Step:
    return _COLLECTION, DOCUMENT, "", prefix


def final_name(pattern: Pattern) -> str | None:
    """The local name of every node that `pattern` selects, if it says so."""
    return pattern[-1][3] if pattern and pattern[-1][0] != _COLLECTION else None


class Match(NamedTuple):
    """What a pattern selects along one label path."""

    last: bool
    """The node at the end of the path."""
    any_on_path: bool
    below: bool
    """Perhaps something further down."""


def match(pattern: Pattern, labels: Labels) -> Match:
    """Run `pattern` from the first node of `labels` down to the last."""
    end = len(pattern)
    reached = _stay({0}, pattern, labels[0])
    descending: set[int] = set()
    any_on_path = end in reached
    for label in labels[1:]:
        descending |= {i for i in reached if i < end and pattern[i][0] in _DEEP_AXES}
        entered = {i + 1 for i in reached | descending if i < end and _enters(pattern[i], label)}
        reached = _stay(entered, pattern, label)
        any_on_path = any_on_path or end in reached
    below = bool(descending) or any(i < end for i in reached)
    return Match(end in reached, any_on_path, below)


def _stay(reached: set[int], pattern: Pattern, label: Label) -> set[int]:
    """`reached`, with the steps that can be taken without leaving the node."""
    for index, step in enumerate(pattern):
        if index in reached and step[0] in _SELF_AXES and _accepts(step, label):
            reached.add(index + 1)
    return reached


def _enters(step: Step, label: Label) -> bool:
    axis = step[0]
    if axis == _COLLECTION:
        return label[0] == DOCUMENT and label[2].startswith(step[3] or "")
    return (
        axis != "self" and (axis == ATTRIBUTE) == (label[0] == ATTRIBUTE) and _accepts(step, label)
    )


def _accepts(step: Step, label: Label) -> bool:
    return all(wanted in (None, found) for wanted, found in zip(step[1:], label, strict=True))


def pattern_text(pattern: Pattern) -> str:
    """The pattern as the rest of a path expression."""
    return "".join(map(_step_text, pattern))


def _step_text(step: Step) -> str:
    axis, kind, uri, local = step
    if axis == _COLLECTION:
        return f'collection("{local}")' if local else "collection()"
    if kind == DOCUMENT and local is not None:
        return f'doc("{local}")'
    if step == ("descendant-or-self", None, None, None):
        return "/"
    if kind in (ELEMENT, ATTRIBUTE):
        any_namespace = "*:" if uri is None and local else ""
        test = (f"Q{{{uri}}}" if uri else any_namespace) + (local or "*")
    else:
        test = "document-node()" if kind == DOCUMENT else f"{kind or 'node'}({local or ''})"
    return {"child": "/", ATTRIBUTE: "/@"}.get(axis, f"/{axis}::") + test
