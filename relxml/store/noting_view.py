"""A view that notes the statements that it runs, and how SQLite runs each."""

from __future__ import annotations

from typing import Any

from relxml.store.view import Bindings, View


class Note:
    def __init__(self, steps: list[str]) -> None:
        self.steps = steps
        """The searches and scans of tables, with the index that each uses."""
        self.runs = 0


class NotingView(View):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.notes: dict[str, Note] = {}

    def _note(self, sql: str, bindings: Bindings) -> None:
        if sql not in self.notes:
            steps = [row[3] for row in super().fetch(f"EXPLAIN QUERY PLAN {sql}", bindings)]
            reads = [step for step in steps if step.startswith(("SEARCH", "SCAN"))]
            self.notes[sql] = Note([step for step in reads if "VIRTUAL TABLE" not in step])
        self.notes[sql].runs += 1

    def fetch(self, sql: str, bindings: Bindings = ()) -> list[Any]:
        self._note(sql, bindings)
        return super().fetch(sql, bindings)

    def column(self, sql: str, bindings: Bindings = ()) -> list[Any]:
        self._note(sql, bindings)
        return super().column(sql, bindings)
