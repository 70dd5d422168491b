"""What a query gives: a `Result` of Python values and `Node`s, all from one state."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any, NamedTuple, Unpack

from relxml.errors import Error, QueryError
from relxml.model import node as model
from relxml.model.items import Item, Untyped, Value
from relxml.options import Options, Settings, request_of
from relxml.runtime.statement import Request, Statement, prepare, serialization_of
from relxml.store.file import DatabaseFile
from relxml.store.node import StoredNode
from relxml.store.view import View
from relxml.xmlio.serialize import serialize
from relxml.xmlio.serialize.chunks import with_markup

_EAGER_ITEMS = 10_000
_PLAIN_TYPES = frozenset({str, int, float, bool})
_ITEMS_IN_REPR = 5
_WIDTH_IN_REPR = 60


class Origin(NamedTuple):
    """Where a result came from, so that its nodes can be queried in turn."""

    file: DatabaseFile
    settings: Settings
    before_query: Callable[[Statement, Request, View], None] | None = None
    """Called by `Node.query` with the statement and the state that it is about to read."""


def check_is_query(statement: Statement) -> None:
    if statement.program.updating or statement.program.has_transaction_words:
        raise QueryError("XUST0001", "a query cannot update; use update() or `relxml update`")


def check_no_value(result: Result) -> None:
    if result:
        raise QueryError("XUST0002", "the statement does not update; use query() or `relxml query`")


def run_query(statement: Statement, request: Request, view: View, origin: Origin) -> Result:
    """The result of a statement that does not update. Most errors are raised at once."""
    check_is_query(statement)
    parameters = serialization_of(statement.program, request.files)
    return Result(lambda: statement.start(view, request).chunks(), origin, parameters)


class Result:
    """The items that a query found. A long result is computed as it is read."""

    def __init__(
        self,
        evaluate: Callable[[], Iterable[Value]],
        origin: Origin,
        serialization: Mapping[str, Any] | None = None,
    ) -> None:
        self._origin = origin
        self._serialization = serialization or {}
        self._lock = threading.Lock()
        self._evaluate: Callable[[], Iterable[Value]] | None = evaluate
        """`None` once all of the result is in `_head`; this lets go of the snapshot."""
        self._head: list[Value] = []
        self._rest: Iterator[Value] | None = iter(evaluate())
        count = 0
        for chunk in self._rest:
            self._head.append(chunk)
            count += len(chunk)
            if count > _EAGER_ITEMS:
                return
        self._evaluate = self._rest = None

    def _chunks(self) -> Iterator[Value]:
        """The first reader goes on with the evaluation; a later one runs it again."""
        with self._lock:
            evaluate, rest, self._rest = self._evaluate, self._rest, None
            if evaluate is None or rest is not None:
                return chain(self._head, rest or ())
        return iter(evaluate())

    def _items(self) -> Iterator[Item]:
        return chain.from_iterable(self._chunks())

    def _items_to_serialize(self) -> Iterator[Item]:
        return chain.from_iterable(map(with_markup, self._chunks()))

    def _complete(self) -> list[Value]:
        if self._evaluate is not None:
            chunks, held = [], 0
            for chunk in self._chunks():
                held += 1 if type(chunk) is range else len(chunk)
                if held > self._origin.settings.limits.sequence_size:
                    raise self._origin.settings.limits.exceeded("sequence_size", "the result")
                chunks.append(chunk)
            with self._lock:
                self._head, self._evaluate = chunks, None
        return self._head

    def _xdm_value(self) -> Value:
        chunks = self._complete()
        return chunks[0] if len(chunks) == 1 else list(chain.from_iterable(chunks))

    def _to_python(self, item: Item) -> Any:
        if type(item) in _PLAIN_TYPES:
            return item
        if isinstance(item, model.Node):
            return Node(item, self._origin)
        if type(item) is Untyped:
            return str(item)
        from relxml.model.python import to_python

        return to_python(item, lambda node: Node(node, self._origin))

    def __iter__(self) -> Iterator[Any]:
        return map(self._to_python, self._items())

    def __len__(self) -> int:
        return sum(map(len, self._complete()))

    def __bool__(self) -> bool:
        return any(self._head)

    def one(self) -> Any:
        """The only item. It is an error if there is none, or more than one."""
        items = list(islice(chain.from_iterable(self._head), 2))
        if len(items) != 1:
            found = "more than one" if items else "none"
            raise QueryError(
                "FORG0005", f"one() needs exactly one item, but the result has {found}"
            )
        return self._to_python(items[0])

    def serialize(self, **parameters: Any) -> str:
        """The result as text. `parameters` are those of XQuery serialization, such as `indent`."""
        given = {name.replace("_", "-"): value for name, value in parameters.items()}
        chosen = {**self._serialization, **given}
        return serialize(self._items() if chosen else self._items_to_serialize(), chosen)

    def records(self) -> Iterator[dict[str, Any]]:
        """A flat dict for each item, for a data frame or a CSV file."""
        from relxml.records import records

        return records(self._chunks())

    def __repr__(self) -> str:
        count = sum(map(len, self._head))
        size = f"{count:,}{'' if self._evaluate is None else '+'} item{'' if count == 1 else 's'}"
        try:
            first = map(self._to_python, islice(chain.from_iterable(self._head), _ITEMS_IN_REPR))
            shown = [_shortened(repr(value)) for value in first]
        except Error:
            shown = []
        more = ", ..." if shown and count > len(shown) else ""
        return f"<Result of {size}{': ' if shown else ''}{', '.join(shown)}{more}>"


def _shortened(text: str) -> str:
    return text if len(text) <= _WIDTH_IN_REPR else f"{text[: _WIDTH_IN_REPR - 3]}..."


class Node:
    """A node, as it was in the state in which it was found. Equal nodes are the same node."""

    __slots__ = ("_node", "_origin")

    def __init__(self, node: model.Node, origin: Origin) -> None:
        self._node = node
        self._origin = origin

    @property
    def kind(self) -> str:
        """`document`, `element`, `attribute`, `text`, `comment` or `processing-instruction`."""
        return self._node.kind

    @property
    def name(self) -> str | None:
        """The name as written, with its prefix; `None` for a kind that has no name."""
        name = self._node.name
        return None if name is None else name.lexical

    @property
    def text(self) -> str:
        """The string value: for an element, all the text inside it."""
        return self._node.string_value()

    @property
    def attrib(self) -> dict[str, str]:
        """An element's attributes in order. A name in a namespace is `{uri}local`, as in lxml."""
        attributes = self._node.axis("attribute")
        return {each.name.clark: each.string_value() for each in attributes if each.name}

    def query(self, text: str, **options: Unpack[Options]) -> Result:
        """Run a query with this node as the context item, on the state in which it was found."""
        request = request_of(text, options, self._origin.settings)._replace(context=self._node)
        node = self._node
        view = node.view if isinstance(node, StoredNode) else self._origin.file.shared_snapshot()
        statement = prepare(request)
        if self._origin.before_query:
            self._origin.before_query(statement, request, view)
        return run_query(statement, request, view, self._origin)

    def serialize(self, **parameters: Any) -> str:
        """The node as XML; an attribute as `name="value"`."""
        if self.kind in (model.ATTRIBUTE, model.NAMESPACE):
            parameters.setdefault("method", "adaptive")
        return serialize([self._node], parameters)

    def to_lxml(self) -> Any:
        """A copy for lxml: a tree for a document, and a string for text or an attribute."""
        from relxml.xmlio.to_lxml import to_lxml

        return to_lxml(self._node)

    def _xdm_value(self) -> Value:
        return (self._node,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self._node == other._node

    def __hash__(self) -> int:
        return hash(self._node)

    def __repr__(self) -> str:
        described = " ".join(filter(None, (self.kind, self.name)))
        try:
            texts = self._node.axis("descendant", model.NodeFilter(model.TEXT))
            is_leaf = self.kind not in (model.ELEMENT, model.DOCUMENT)
            text = self.text if is_leaf else "".join(t.string_value() for t in islice(texts, 16))
        except Error:
            text = ""
        text = " ".join(text[: 10 * _WIDTH_IN_REPR].split())
        shown = text if len(text) <= _WIDTH_IN_REPR // 2 else f"{text[: _WIDTH_IN_REPR // 2]}..."
        return f"<Node {described}{f' {shown!r}' if shown else ''}>"
