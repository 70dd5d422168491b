"""The dynamic context: what a running statement can see."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from time import monotonic, time
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from relxml.errors import LimitError, QueryError
from relxml.limits import Limits
from relxml.model.items import Item, Value
from relxml.model.node import Node
from relxml.model.qname import QName

if TYPE_CHECKING:
    from relxml.xmlio.file_access import FileAccess


class Documents(Protocol):
    """The stored documents, in the state that a statement reads."""

    def document(self, name: str) -> Node | None:
        """The document node stored under `name`."""

    def collection(self, prefix: str) -> Sequence[Node]:
        """The documents whose names begin with `prefix`, in document order."""


class Execution:
    """One run of one statement."""

    def __init__(
        self,
        documents: Documents,
        files: FileAccess,
        limits: Limits,
        timeout: float | None = None,
    ) -> None:
        self.documents = documents
        self.asked_names: set[str] = set()
        self.asked_prefixes: set[str] = set()
        """What `document` and `collection` were asked for, found or not: a transaction locks it."""
        self.files = files
        self.limits = limits
        self.timeout = timeout
        self.deadline = None if timeout is None else monotonic() + timeout
        self.started = time()
        """The instant that `fn:current-dateTime` gives."""
        self.roots: Callable[[], Sequence[Node]] | None = None
        """What a leading `/` ranges over when the statement has no context item."""
        self.globals: dict[Any, Value] = {}
        self.pending: Any = None
        """The pending update list that updating expressions add to."""
        self.cache: dict[Hashable, Any] = {}
        """Whatever must stay the same for the whole run, such as the result of `fn:doc`."""
        self.recent_paths: dict[Hashable, Value] = {}
        """The short results of some paths from single stored nodes."""
        self.program: Any = None
        """The compiled program, for `fn:function-lookup`."""
        self.variables: Mapping[QName, Value] = {}
        """The values that the caller supplied for external variables."""
        self.context_item: Item = None
        """The context item of the body and of global variables."""
        self.prolog_error: QueryError | None = None
        """The last error from a global variable's initializer, which no `try` may catch."""
        self.invariants: dict[Hashable, Any] = {}
        """Values and join tables that the optimizer uses again; void once a node is changed."""
        self.is_stepwise = False
        """Set while the reference evaluator takes over from the optimizer."""
        self.call_counts: dict[Hashable, int] = {}
        """How often some functions have been called, up to a few times."""
        self.depth = 0
        """How many function calls are open."""

    def document(self, name: str) -> Node | None:
        self.asked_names.add(name)
        return self.documents.document(name)

    def collection(self, prefix: str) -> Sequence[Node]:
        self.asked_prefixes.add(prefix)
        return self.documents.collection(prefix)

    def check_deadline(self) -> None:
        """Cancel the statement if its time is up. Every loop that a query controls calls this."""
        if self.deadline is not None and monotonic() > self.deadline:
            raise LimitError(
                f"the statement ran past its timeout of {self.timeout} s; raise it with timeout=..."
            )


class Context:
    """The focus, and the local variables of one function call by slot. `item` is `None` if absent.

    Contexts that differ only in their focus share one `frame`.
    """

    __slots__ = ("execution", "frame", "item", "position", "size")

    def __init__(
        self,
        execution: Execution,
        frame: list[Any],
        item: Item = None,
        position: int = 1,
        size: int = 1,
    ) -> None:
        self.execution = execution
        self.frame = frame
        self.item = item
        self.position = position
        self.size = size

    def focus(self) -> Item:
        """The context item."""
        if self.item is None:
            fix = "; of several documents, choose one with doc=... or --doc"
            fix = "" if self.execution.roots is None else fix
            raise QueryError("XPDY0002", f"there is no context item{fix}")
        return self.item


Evaluator: TypeAlias = Callable[[Context], Value]
