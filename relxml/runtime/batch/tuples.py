"""A batch: some tuples, each of which binds the same variables.

A batch is derived from its parent by choosing, repeating or ordering tuples and binding more
variables. The parent's columns are carried over only when they are read.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from relxml.model.items import Value
from relxml.runtime.batch.columns import Column, Constant, Retreat, taken
from relxml.runtime.context import Execution
from relxml.syntax.ast import Variable
from relxml.syntax.static_context import StaticContext

if TYPE_CHECKING:
    from relxml.runtime.batch.optimizer import Optimizer


class Setting(NamedTuple):
    """What all batches of one evaluation share."""

    optimizer: Optimizer
    execution: Execution
    static: StaticContext
    width: int
    """How many tuples a loop puts in one batch."""


class Batch:
    """`constants` are the same for all tuples; `depths` says where other variables were bound."""

    __slots__ = (
        "_columns",
        "constants",
        "depth",
        "depths",
        "indexes",
        "loop_depth",
        "parent",
        "setting",
        "size",
    )

    def __init__(self, setting: Setting, constants: Mapping[Variable, Value]) -> None:
        """One tuple."""
        self.setting = setting
        self.constants = constants
        self.depths: Mapping[Variable, int] = {}
        self.size = 1
        self.parent: Batch | None = None
        self.indexes: Sequence[int] | None = None
        """For each tuple, the parent's that it comes from; `None` if that has the same index."""
        self.depth = 0
        self.loop_depth = 0
        """The depth of the latest batch that may repeat its parent's tuples."""
        self._columns: dict[Variable, Column] = {}

    def derive(
        self,
        indexes: Sequence[int] | None,
        bindings: Mapping[Variable, Column] | None = None,
        *,
        repeats: bool = False,
    ) -> Batch:
        """The tuples at `indexes`, or all, with more variables bound."""
        child = Batch(self.setting, self.constants)
        child.size = self.size if indexes is None else len(indexes)
        child.parent, child.indexes, child.depth = self, indexes, self.depth + 1
        child.loop_depth = child.depth if repeats else self.loop_depth
        child.depths = self.depths
        if bindings:
            child.constants, child.depths = constants, depths = (
                dict(self.constants),
                dict(self.depths),
            )
            for variable, column in bindings.items():
                if isinstance(column, Constant) or child.size == 1:
                    constants[variable] = value_of(column)
                    depths.pop(variable, None)
                else:
                    child._columns[variable], depths[variable] = column, child.depth
                    constants.pop(variable, None)
        return child

    def column(self, variable: Variable) -> Column:
        if variable in self.constants:
            return Constant(self.constants[variable], self.size)
        if variable not in self.depths:
            raise Retreat  # A part of the focus is absent.
        column = self._columns.get(variable)
        if column is None:
            home, indexes = self.ancestor(self.depths[variable])
            column = home._columns[variable]
            column = self._columns[variable] = column if indexes is None else column.select(indexes)
        return column

    def depth_of(self, variables: Iterable[Variable]) -> int:
        """The depth of the latest batch in which one of `variables` varies; else -1."""
        depths = self.depths
        return max([depths.get(variable, -1) for variable in variables], default=-1)

    def ancestor(self, depth: int) -> tuple[Batch, Sequence[int] | None]:
        """The batch at a depth, and for each tuple here the one there that it comes from."""
        batch, indexes = self, None
        while batch.depth > depth:
            if batch.indexes is not None:
                indexes = batch.indexes if indexes is None else taken(batch.indexes, indexes)
            assert batch.parent is not None
            batch = batch.parent
        return batch, indexes

    def alone(self) -> Batch:
        """One tuple with just the constants."""
        return Batch(self.setting, self.constants)


def value_of(column: Column) -> Value:
    """The value of a constant, or of a column for one tuple."""
    return column.value if isinstance(column, Constant) else column.items
