"""Draws the DataGuide: a line for each path, with its place in the tree, count and samples."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from relxml.cli.record_formats import display_width, shorten
from relxml.errors import printable
from relxml.model.chars import collapse_whitespace
from relxml.model.node import ATTRIBUTE

if TYPE_CHECKING:
    from relxml.store.guide_report import GuideEntry

_SAMPLE_WIDTH = 30
_WIDEST_TREE = 40
_WIDEST_PATH = 50
_DEEPEST_DRAWN = 30
_DEEPEST_SHOWN = 100


def guide_lines(entries: Sequence[GuideEntry], terminal: bool) -> Iterator[str]:
    """The lines for the entries of `Database.guide`. On a terminal, samples are cut to fit."""
    hidden = sum(entry.depth > _DEEPEST_SHOWN for entry in entries)
    entries = [entry for entry in entries if entry.depth <= _DEEPEST_SHOWN]
    if not entries:
        return
    branches = _branches(entries)
    tree_width = min(max(map(display_width, branches)), _WIDEST_TREE)
    count_width = max(len(str(entry.count)) for entry in entries)
    path_width = min(max(display_width(entry.path) for entry in entries), _WIDEST_PATH)
    columns = shutil.get_terminal_size().columns
    for entry, branch in zip(entries, branches, strict=True):
        path = _padded(printable(entry.path), path_width)
        line = f"{_padded(branch, tree_width)}  {entry.count:>{count_width}}  {path}  "
        samples = _samples(entry.samples)
        if terminal:
            samples = shorten(samples, max(columns - display_width(line), _SAMPLE_WIDTH // 2))
        yield (line + samples).rstrip(" ") + "\n"
    if hidden:
        yield f"... and {hidden:,} paths more than {_DEEPEST_SHOWN} deep; --format csv has them\n"
    yield from _namespace_lines(entries)


def _padded(text: str, width: int) -> str:
    return text + " " * (width - display_width(text))


def _samples(samples: Sequence[str]) -> str:
    texts = (shorten(printable(collapse_whitespace(text)), _SAMPLE_WIDTH) for text in samples)
    return ", ".join(f'"{text}"' for text in texts if text)


def _branches(entries: Sequence[GuideEntry]) -> list[str]:
    """Each entry's name behind the lines that join it to its parent."""
    top = min(entry.depth for entry in entries)
    branches = []
    # Going upwards, this holds the depths at which a sibling is still to be reached from above.
    continuing: set[int] = set()
    for entry in reversed(entries):
        depth = entry.depth - top
        levels = range(max(1, depth - _DEEPEST_DRAWN), depth)
        lines = "".join("│ " if level in continuing else "  " for level in levels)
        joint = ("├ " if depth in continuing else "└ ") if depth else ""
        branches.append(f"{lines}{joint}{'@' if entry.kind == ATTRIBUTE else ''}{entry.name}")
        continuing.discard(depth + 1)
        continuing.add(depth)
    return branches[::-1]


def _namespace_lines(entries: Sequence[GuideEntry]) -> Iterator[str]:
    named = (entry for entry in entries if entry.namespace)
    bindings = dict.fromkeys((entry.name.rpartition(":")[0], entry.namespace) for entry in named)
    if bindings:
        yield "\nNamespaces:\n"
    for prefix, uri in bindings:
        yield f"  {prefix or '(default)'} = {printable(uri)}\n"
