"""The locks of a statement as text. It is evaluated for that, but locks and changes nothing."""

from __future__ import annotations

from relxml.errors import LimitError
from relxml.runtime.statement import Request, Statement
from relxml.store.view import View
from relxml.txn.evaluation import evaluate

_MOST_LINES = 40
_SECONDS = 2.0


def explain_locks(statement: Statement, request: Request, view: View) -> str:
    _, error, claim, _, _ = evaluate(
        statement, request._replace(timeout=request.timeout or _SECONDS), view
    )
    lines = []
    for members in (claim.locks, claim.facts):
        described = list(dict.fromkeys(map(str, members)))
        lines += described[:_MOST_LINES]
        if len(described) > _MOST_LINES:
            lines.append(f"and {len(described) - _MOST_LINES} more")
    if isinstance(error, LimitError):
        lines.append("and perhaps more: the statement was stopped here")
    listed = "".join(f"\n  {line}" for line in lines)
    return f"Locks in a serializable transaction:{listed or ' none'}"
