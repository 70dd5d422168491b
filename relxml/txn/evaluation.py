"""Evaluates a statement on one state, and says what it read and what it would write."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from relxml.errors import Error, LimitError, QueryError
from relxml.model.arrays import Array
from relxml.model.function import Function
from relxml.model.items import Value
from relxml.model.maps import Map
from relxml.runtime.stack import deep_stack
from relxml.runtime.statement import Request, Run, Statement
from relxml.store.columns import Nodes
from relxml.store.node import StoredNode
from relxml.store.private_view import PrivateView
from relxml.store.view import View
from relxml.txn.analysis import LockPlan, plan_locks
from relxml.txn.claims import Claim
from relxml.txn.effects import Effects, effects_of
from relxml.txn.facts import claim_for
from relxml.txn.locks import EXISTENCE, READ_EVERYTHING, Lock
from relxml.txn.observe import observations
from relxml.txn.origins import CONTEXT, Site, Template
from relxml.txn.patterns import DATABASE, collection_step, document_step
from relxml.txn.places import existence_locks
from relxml.txn.reads import Reads

_ATOMIC = frozenset({str, int, float, bool})
_instrumented: WeakKeyDictionary[Statement, tuple[LockPlan, Statement]] = WeakKeyDictionary()


class Outcome(NamedTuple):
    effects: Effects
    error: Error | None
    claim: Claim
    """All of the statement's locks and facts."""
    writes: Claim
    """The facts, and those of the locks without which the edits could not be replayed."""
    has_started: bool = True
    """False if the document or a node that the caller gave was not found."""


def _plan(statement: Statement, request: Request) -> tuple[LockPlan, Statement]:
    """The statement's lock templates, and the same statement with their observations in it."""
    found = _instrumented.get(statement)
    if found is None:
        with deep_stack(request.limits):
            plan = plan_locks(statement.program)
            found = _instrumented[statement] = plan, Statement(plan.program, statement.optimize)
    return found


def evaluate(statement: Statement, request: Request, view: View) -> Outcome:
    """An error that depends on the data is part of the outcome: it too is something learned."""
    plan, instrumented = _plan(statement, request)
    try:
        run = instrumented.start(view, request)
    except QueryError as failure:
        claim = Claim(_locks_on_missing(request, view))
        return Outcome(Effects(), failure.with_traceback(None), claim, Claim(), False)
    effects, error, templates = Effects(), None, plan.templates
    try:
        effects = effects_of(run)
    except (QueryError, LimitError) as failure:
        error, templates = failure.with_traceback(None), templates + plan.failure_templates
    writes = claim_for(view, effects.edits) if effects.edits else Claim()
    locks = (
        [READ_EVERYTHING] if plan.reads_everything else _read_locks(run, request, view, templates)
    )
    if plan.searches:
        from relxml.txn.searches import search_locks

        locks += search_locks(view)
    return Outcome(effects, error, Claim([*locks, *writes.locks], writes.facts), writes)


def _read_locks(run: Run, request: Request, view: View, templates: list[Template]) -> list[Lock]:
    """The locks on what `run` met, and on the nodes that the caller gave it."""
    execution = run.execution
    noted = observations(execution)
    supplied = list(run.variables.values())
    for name, value in run.variables.items():
        noted[name] = [value]
    context = None
    if request.context is None:
        context = collection_step("") if request.doc is None else document_step(request.doc)
    else:
        supplied.append((run.context_item,))
        noted[CONTEXT] = [supplied[-1]]
    fetched = [*map(document_step, execution.asked_names)]
    fetched += map(collection_step, execution.asked_prefixes)
    reads = Reads(view, noted, context, fetched)
    found = Found(supplied)
    if not (found.nodes or found.columns):
        return list(reads.locks(each for each in templates if type(each.origin.source) is Site))
    nested = [node for node in found.nested if node.view is view]
    return [*reads.supplied_locks(found.of(view), nested), *reads.locks(templates)]


def _locks_on_missing(request: Request, view: View) -> list[Lock]:
    """A text node that was merged away under the log can come back by another's commit."""
    found = Found([*request.variables.values(), (request.context,)])
    nodes = [*found.nodes, *(node for column in found.columns if column.sides for node in column)]
    locks = existence_locks(
        node for node in nodes if node.side and node.view.file.path == view.file.path
    )
    if request.doc is not None:
        locks.append(Lock((DATABASE,), (document_step(request.doc),), EXISTENCE))
    return locks


class Found:
    """The stored nodes in some values, at any depth of maps and arrays."""

    def __init__(self, values: Iterable[Value]) -> None:
        self.columns: list[Nodes] = []
        self.nodes: list[StoredNode] = []
        self.nested: list[StoredNode] = []
        """Those of `nodes` that are inside a map or an array."""
        self.has_closures = False
        """Whether there is a function item, which may hold any node out of sight."""
        waiting = [(value, False) for value in values]
        while waiting:
            value, is_nested = waiting.pop()
            if isinstance(value, Nodes) and not is_nested:
                self.columns.append(value)
                continue
            if type(value) is range or _ATOMIC.issuperset(map(type, value)):
                continue
            for item in value:
                if isinstance(item, StoredNode):
                    self.nodes.append(item)
                    self.nested += [item] * is_nested
                elif isinstance(item, Map):
                    waiting += [(member, True) for _, member in item.items()]
                elif isinstance(item, Array):
                    waiting += [(member, True) for member in item.members]
                elif isinstance(item, Function):
                    self.has_closures = True

    def __bool__(self) -> bool:
        return bool(self.nodes or any(self.columns) or self.has_closures)

    def of(self, view: View) -> Sequence[StoredNode]:
        nodes = [node for node in self.nodes if node.view is view]
        columns = [column for column in self.columns if column.navigator is view]
        return Nodes.join(view, [*columns, Nodes.of(view, nodes)]) if columns else nodes


def keep_result(value: Value, view: PrivateView) -> None:
    """See to it that the nodes in `value` can be read when the writer has moved on."""
    found = Found([value])
    if found and not found.has_closures and (nodes := found.of(view)):
        view.keep(Nodes.of(view, nodes))


def prepare_for_query(statement: Statement, request: Request, view: View) -> None:
    """For `Node.query`: an excerpt will do only for a query that stays at or below its node."""
    if isinstance(view, PrivateView):
        plan, _ = _plan(statement, request)
        if plan.leaves_subtrees or Found(request.variables.values()):
            view.widen()
