"""A text index: an FTS5 table with the folded string value of each element of a path."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from relxml.derived.definition import Definition, Record
from relxml.derived.expression import Refusal
from relxml.model.node import ELEMENT
from relxml.store import full_text
from relxml.store.columns import Nodes
from relxml.syntax import ast


class TextIndex(Definition):
    def __init__(self, number: int, path: str, namespaces: Mapping[str, str]) -> None:
        label = f"the text index on {path!r}"
        super().__init__(label, path, namespaces, full_text.table_name(number), "rowid", ["words"])
        with self.analysing("its path"):
            if any(test.kind != ELEMENT for test in self.path.tests):
                raise Refusal("it selects nodes that are not elements")
        self.add_column(ast.ContextItem())

    def schema(self) -> str:
        tokenizer = f'tokenize = "{full_text.TOKENIZER}"'
        return f"CREATE VIRTUAL TABLE {self.table} USING fts5(words, {tokenizer})"

    def values(self, columns: Sequence[int], rows: Nodes) -> list[Record]:
        return [(full_text.folded(text),) for text in rows.strings()]
