"""The files of `fn:put`.

A file shows its node as the statement leaves it. It is rendered from the state before the
statement, and written only once the statement has taken effect, so one that fails writes nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from io import BytesIO
from pathlib import Path

from relxml.model.memory import build_tree
from relxml.model.node import Node
from relxml.update.in_memory import apply_in_memory
from relxml.update.pending import PendingUpdates
from relxml.update.primitives import Primitives
from relxml.xmlio.atomic_file import replacing
from relxml.xmlio.serialize import write


def render_puts(pending: PendingUpdates) -> list[tuple[Path, bytes]]:
    """The path and content of each file. To be called before the edits are applied."""
    primitives = pending.checked()
    files = []
    for node, path in pending.puts:
        content = BytesIO()
        write([_updated(node, primitives)], {}, content)
        files.append((path, content.getvalue()))
    return files


def write_puts(files: Iterable[tuple[Path, bytes]]) -> None:
    """Write what `render_puts` gave."""
    for path, content in files:
        with replacing(path) as file:
            file.write(content)


def _updated(node: Node, primitives: Primitives) -> Node:
    """`node` itself if no primitive reaches into it; otherwise an updated copy."""
    targets = set(primitives.targets())
    if not targets or targets.isdisjoint(_subtree(node)):
        return node
    copy: Node = build_tree(node.events(), info=node.document_info())
    apply_in_memory(primitives.retargeted(dict(zip(_subtree(node), _subtree(copy), strict=True))))
    return copy


def _subtree(top: Node) -> Iterator[Node]:
    for node in top.axis("descendant-or-self"):
        yield node
        yield from node.axis("attribute")
