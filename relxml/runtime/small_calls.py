"""Which calls of a function are quicker without the optimizer.

The optimizer pays a fixed price for each expression that it takes on, and earns it back on stored
nodes and long sequences. A function that is called again and again on a few values in memory, as
in a recursion or a fold, has neither. Both ways give the same result.
"""

from __future__ import annotations

from relxml.model.function import Function
from relxml.model.items import Value
from relxml.model.node import Node
from relxml.runtime.context import Execution
from relxml.syntax import ast, walk

_FIRST_CALLS = 8
"""So many calls are always optimized: a function that is called rarely may do much each time."""
_FEW_ITEMS = 256
_READERS = frozenset({"doc", "collection", "search"})


class SmallCalls:
    """Judges the calls of one function."""

    def __init__(self, body: ast.Expr) -> None:
        self._globals: set[ast.Variable] = set()
        self._has_steps = self._reads_documents = False
        bodies, seen = [body], {body}
        while bodies:
            for tree in walk.descendants(bodies.pop()):
                if isinstance(tree, ast.VariableRef) and tree.variable.is_global:
                    self._globals.add(tree.variable)
                elif isinstance(tree, ast.Step):
                    self._has_steps = True
                elif isinstance(tree, ast.Call) and tree.declaration is None:
                    self._reads_documents |= tree.name.local in _READERS
                elif isinstance(tree, ast.Call) and tree.declaration:
                    called = tree.declaration.body
                    if called and called not in seen:
                        seen.add(called)
                        bodies.append(called)

    def is_small(self, execution: Execution, arguments: list[Value]) -> bool:
        count = execution.call_counts.get(self, 0)
        if count < _FIRST_CALLS:
            execution.call_counts[self] = count + 1
            return False
        if self._reads_documents:
            return False
        for variable in self._globals:
            # The optimizer may keep an index on a global's nodes from one call to the next.
            value = execution.globals.get(variable)
            if isinstance(value, tuple | list | range):
                if len(value) > _FEW_ITEMS or (value and isinstance(value[0], Node | Function)):
                    return False
            elif value is not None:
                return False
        for value in arguments:
            if hasattr(value, "navigator") or len(value) > _FEW_ITEMS:
                return False
            if self._has_steps and value and _may_be_stored(value[0]):
                return False
        return True


def _may_be_stored(item: object) -> bool:
    """A map, an array or a function may hold any node."""
    return getattr(item, "navigator", None) is not None or isinstance(item, Function)
