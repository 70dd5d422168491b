"""The locks of a statement as text. It is evaluated for that, but locks and changes nothing."""

from __future__ import annotations

from relxml.runtime.statement import Request, Statement
from relxml.store.view import View
from relxml.txn.evaluation import evaluate

_MOST_LINES = 40


def explain_locks(statement: Statement, request: Request, view: View) -> str:
    claim = evaluate(statement, request, view).claim
    lines = []
    for members in (claim.locks, claim.facts):
        described = list(dict.fromkeys(map(str, members)))
        lines += described[:_MOST_LINES]
        if len(described) > _MOST_LINES:
            lines.append(f"and {len(described) - _MOST_LINES} more")
    listed = "".join(f"\n  {line}" for line in lines)
    return f"Locks in a serializable transaction:{listed or ' none'}"
