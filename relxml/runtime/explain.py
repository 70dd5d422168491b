"""The plan of a statement as text.

Which SQL runs depends on the DataGuide and on how many nodes each step finds. So the statement is
evaluated, briefly and without effect, on a view that notes every statement that it is given.
"""

from __future__ import annotations

import re

from relxml.errors import LimitError, QueryError, printable
from relxml.plan.outline import outline
from relxml.runtime.stack import deep_stack
from relxml.runtime.statement import Request, Statement
from relxml.store.file import DatabaseFile
from relxml.store.noting_view import NotingView

_SECONDS = 2.0
_MOST_ITEMS = 10_000


def explain(statement: Statement, request: Request, file: DatabaseFile) -> str:
    lines = ["Plan:"]
    with deep_stack(request.limits):
        planner = statement.compiled.optimizer if statement.optimize else None
        lines += [f"  {printable(line)}" for line in outline(statement.program.body, planner)]
    view = file.snapshot(NotingView)
    assert isinstance(view, NotingView)
    try:
        remark = _evaluate(statement, request, view)
        lines.append("SQL:" if view.notes else "SQL: none")
        for sql, note in view.notes.items():
            text = re.sub(r"\s+", " ", sql).strip()
            lines.append(f"  {text}" + (f"  -- {note.runs} times" if note.runs > 1 else ""))
            lines += [f"    {step}" for step in note.steps]
    finally:
        view.close()
    return "\n".join([*lines, *remark])


def _evaluate(statement: Statement, request: Request, view: NotingView) -> list[str]:
    """Evaluate enough to see the SQL; give the reason if that ends early."""
    run = statement.start(view, request._replace(timeout=request.timeout or _SECONDS))
    view.notes.clear()
    count = 0
    try:
        for chunk in run.chunks():
            if (count := count + len(chunk)) > _MOST_ITEMS:
                break
    except LimitError:
        return ["The statement was stopped here; it may run more SQL."]
    except QueryError as error:
        return [f"The statement ends here with {error.code}: {printable(error.description)}"]
    return []
