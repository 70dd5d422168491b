"""The rules that primitives must keep among themselves.

Each rule is checked for all targets at once, with a number of queries that does not grow with them.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

from relxml.errors import QueryError, printable
from relxml.limits import Limits
from relxml.model.chars import find_non_xml_char
from relxml.model.matching import describe_item
from relxml.model.node import ANY_NODE, ATTRIBUTE, ELEMENT, END, Axis, Navigator, Node, NodeFilter
from relxml.model.qname import QName
from relxml.store.edits import Content
from relxml.store.node import StoredNode
from relxml.store.rows import FIRST_TEXT
from relxml.update.primitives import Primitives, target_of

_Member = TypeVar("_Member", bound=Hashable)
_TEXTS_AT_ONCE = 1024


def check_compatibility(primitives: Primitives, put_paths: Sequence[Hashable]) -> None:
    """Refuse two primitives that would each decide the same thing."""
    for code, members, what in (
        ("XUDY0015", primitives.renames, "renames {}"),
        ("XUDY0016", primitives.replacements, "replaces {}"),
        ("XUDY0017", primitives.values, "replaces the value of {}"),
    ):
        if (target := _repeated(list(map(target_of, members)))) is not None:
            raise QueryError(code, f"the statement {what.format(describe_item(target))} twice")
    if (path := _repeated(put_paths)) is not None:
        raise QueryError("XUDY0031", f"the statement writes '{printable(str(path))}' twice")


def _repeated(members: Sequence[_Member]) -> _Member | None:
    if len(members) < 2 or len(set(members)) == len(members):
        return None
    return Counter(members).most_common(1)[0][0]


def check_limits(primitives: Primitives, limits: Limits) -> None:
    """Refuse to store what could not be loaded."""
    texts = [value for _, value in primitives.values]
    texts += [value for _, _, value in (*primitives.attributes, *primitives.declarations)]
    texts += {name.uri for _, name in primitives.renames}
    additions: list[Any] = [*primitives.inserts, *primitives.replacements]
    contents: dict[int, Any] = {id(entry[-1]): entry[-1] for entry in additions}
    depths = {key: _depth(content, texts) for key, content in contents.items()}
    if max(map(len, texts), default=0) > limits.text_size:
        raise limits.exceeded("text_size", "a text that the statement stores")
    for start in range(0, len(texts), _TEXTS_AT_ONCE):
        joined = "".join(texts[start : start + _TEXTS_AT_ONCE])
        if (index := find_non_xml_char(joined)) >= 0:
            raise QueryError("FOCH0001", f"XML does not allow the character {joined[index]!r}")
    room = limits.depth - max(depths.values(), default=0)
    for entry in [e for e in additions if e[0].__class__ is StoredNode and e[0].row.level > room]:
        if entry[0].row.level - _is_beside(*entry) + depths[id(entry[-1])] > limits.depth:
            raise limits.exceeded("depth", "the nesting of elements after the update")


def _is_beside(target: StoredNode, position: Any, _content: Any = None) -> bool:
    """Whether new content goes on the level of the target's row, and not one below."""
    return position not in ("first", "last") and target.side != FIRST_TEXT


def _depth(content: Content, texts: list[str]) -> int:
    """How deep the elements of `content` nest. Its texts are added to `texts`."""
    depth = deepest = 0
    for event in content:
        if event[0] == END:
            depth -= 1
        elif event[0] != ELEMENT:
            texts.append(event[-1])
        else:
            depth += 1
            if depth > deepest:
                deepest = depth
            if event[2] or event[3]:
                texts += [value for _, value in (*event[2], *event[3])]
    return deepest


def check_attribute_names(primitives: Primitives) -> None:
    """Refuse updates that would leave an element with two attributes of one name."""
    gaining: dict[QName, list[Node]] = defaultdict(list)
    for element, name, _ in primitives.attributes:
        gaining[name].append(element)
    replaced = [entry for entry in primitives.replacements if entry[0].kind == ATTRIBUTE]
    renamed = [entry for entry in primitives.renames if entry[0].kind == ATTRIBUTE]
    if not (gaining or replaced or renamed):
        return
    gone = {node for node in primitives.deletes if node.kind == ATTRIBUTE}
    gone.update(map(target_of, replaced))
    becoming: dict[QName, list[Node]] = defaultdict(list)
    for attribute, content in replaced:
        for _, name, _ in content:
            becoming[name].append(attribute)
    for attribute, name in renamed:
        if attribute not in gone and attribute.has_parent():
            becoming[name].append(attribute)
    gone.update(map(target_of, renamed))
    for name in {**gaining, **becoming}:
        if _is_duplicated(name, gaining[name], becoming[name], gone):
            raise QueryError("XUDY0021", f"an element would have two attributes named {name}")


def _is_duplicated(name: QName, gaining: list[Node], becoming: list[Node], gone: set[Node]) -> bool:
    """The `gaining` elements get an attribute `name`; the `becoming` attributes turn into one."""
    owners = {*gaining, *_step(becoming, "parent", ANY_NODE)}
    if len(owners) < len(gaining) + len(becoming):
        return True
    present = _step(list(owners), "attribute", NodeFilter(ATTRIBUTE, name.uri, name.local))
    return not gone.issuperset(present)


def _step(nodes: list[Node], axis: Axis, test: NodeFilter) -> list[Node]:
    """The nodes on `axis` of any of `nodes`, in no order."""
    found: list[Node] = []
    stored: dict[Navigator, list[Node]] = defaultdict(list)
    for node in nodes:
        if (navigator := node.navigator) is None:
            found += node.axis(axis, test)
        else:
            stored[navigator].append(node)
    for navigator, group in stored.items():
        found += navigator.step(group, axis, test)
    return found
