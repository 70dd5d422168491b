"""The locks of `ft:search`: it reads which text indexes there are, and all that they hold.

The order of its result depends on every indexed element, and not only on those that match.
"""

from __future__ import annotations

from functools import lru_cache

from relxml.limits import Limits
from relxml.runtime.functions import registry
from relxml.runtime.stack import deep_stack
from relxml.store.full_text import indexed_paths
from relxml.store.view import View
from relxml.syntax.parser import parse
from relxml.txn.analysis import plan_locks
from relxml.txn.locks import CONTENT, EXISTENCE, READ_EVERYTHING, Lock
from relxml.txn.origins import CONTEXT, FETCHED
from relxml.txn.patterns import DATABASE, INDEXES_LABEL, collection_step, step_to


def search_locks(view: View) -> list[Lock]:
    locks = [Lock((DATABASE,), (step_to(INDEXES_LABEL),), CONTENT)]
    for path, namespaces in indexed_paths(view):
        locks += _locks_on(path, tuple(namespaces.items()))
    return locks


@lru_cache(maxsize=256)
def _locks_on(path: str, namespaces: tuple[tuple[str, str], ...]) -> list[Lock]:
    """Those of a query that returns `path` in all documents, if they can be told without it."""
    with deep_stack(Limits()):
        plan = plan_locks(parse(path, namespaces=dict(namespaces), builtins=registry))
    sources = {template.origin.source for template in plan.templates}
    if plan.reads_everything or not sources <= {CONTEXT, FETCHED}:
        return [READ_EVERYTHING]
    documents = collection_step("")
    return [
        Lock((DATABASE,), (documents, *origin.pattern), EXISTENCE if mode == EXISTENCE else CONTENT)
        for origin, mode, _ in plan.templates
    ]
