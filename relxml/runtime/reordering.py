"""The `order by` and `group by` clauses, which read their whole tuple stream before they yield."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from relxml.errors import QueryError
from relxml.model.atomic import is_nan
from relxml.model.atomize import atomize_one
from relxml.model.collation import resolve_collation
from relxml.model.compare import EqualityClasses, sort_keys
from relxml.model.items import EMPTY, Item, Value
from relxml.runtime.compiler import Compiler
from relxml.runtime.context import Context
from relxml.runtime.flwor import Stage, Tuples
from relxml.runtime.sequences import check_size, collect, concatenate
from relxml.syntax import ast


def compile_order_by(
    compiler: Compiler, clause: ast.OrderBy, variables: Sequence[ast.Variable]
) -> Stage:
    """`variables` are those that differ from one tuple to the next."""
    slots = [compiler.slot(variable) for variable in variables]
    keys = [compiler.compile(key.value) for key in clause.keys]
    place = compiler.place(clause if clause.offset >= 0 else clause.keys[0].value)

    def stage(context: Context, tuples: Tuples) -> Iterator[None]:
        frame, execution = context.frame, context.execution
        rows = collect(
            execution,
            ([*[key(context) for key in keys], *[frame[slot] for slot in slots]] for _ in tuples),
        )
        try:
            columns = [
                [atomize_one(row[column], "an order by key") for row in rows]
                for column in range(len(keys))
            ]
            order = sorted_indexes(columns, clause.keys)
        except QueryError as error:
            error.locate(*place)
            raise
        for index in order:
            execution.check_deadline()
            for slot, value in zip(slots, rows[index][len(keys) :], strict=True):
                frame[slot] = value
            yield None

    return stage


def sorted_indexes(columns: Sequence[Sequence[Item]], keys: Sequence[ast.OrderKey]) -> list[int]:
    """The stable order of some tuples, given for each key their atomic values or `None`."""
    order = list(range(len(columns[0])))
    for column, key in zip(reversed(columns), reversed(keys), strict=True):
        present = [index for index in order if column[index] is not None]
        comparable = sort_keys([column[i] for i in present], resolve_collation(key.collation))
        key_of = dict(zip(present, comparable, strict=True))
        empty = [index for index in order if column[index] is None]
        not_a_number = [index for index in present if is_nan(column[index])]
        if not_a_number:
            present = [index for index in present if not is_nan(column[index])]
        present.sort(key=key_of.__getitem__, reverse=key.descending)
        if key.empty_greatest == key.descending:
            order = empty + not_a_number + present
        else:
            order = present + not_a_number + empty
    return order


def compile_group_by(compiler: Compiler, clause: ast.GroupBy) -> Stage:
    key_slots = [compiler.slot(before) for before, _, _ in clause.keys]
    collations = [resolve_collation(uri) for _, _, uri in clause.keys]
    other_slots = [compiler.slot(before) for before, _ in clause.others]
    new_slots = [compiler.slot(each[1]) for each in (*clause.keys, *clause.others)]
    read_keys = compiler.located(
        clause,
        lambda context: [atomize_one(context.frame[s], "a grouping key") for s in key_slots],
    )

    def stage(context: Context, tuples: Tuples) -> Iterator[None]:
        frame, execution = context.frame, context.execution
        groups: dict[Hashable, tuple[list[Item], list[list[Any]]]] = {}
        classes = [EqualityClasses(collation) for collation in collations]
        for count, _ in enumerate(tuples, 1):
            check_size(execution, count)
            keys = read_keys(context)
            identity = tuple(
                None if key is None else among.key(key)
                for key, among in zip(keys, classes, strict=True)
            )
            if identity not in groups:
                groups[identity] = keys, []
            groups[identity][1].append([frame[slot] for slot in other_slots])
        for keys, members in groups.values():
            execution.check_deadline()
            values: list[Value] = [EMPTY if key is None else (key,) for key in keys]
            values += (concatenate(execution, column) for column in zip(*members, strict=True))
            for slot, value in zip(new_slots, values, strict=True):
                frame[slot] = value
            yield None

    return stage
