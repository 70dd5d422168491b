"""Generic traversal of syntax trees.

The children of a tree are found in its fields, so a new kind of node needs no code here. Nothing
recurses, and no function alters the tree that it is given.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from relxml.syntax.ast import Catch, GroupBy, Tree, Variable, VariableRef

_Tree = TypeVar("_Tree", bound=Tree)


def children(tree: Tree) -> list[Tree]:
    """The expressions, clauses and cases directly inside `tree`, in the order of its fields."""
    found = []
    for value in vars(tree).values():
        if isinstance(value, Tree):
            found.append(value)
        elif type(value) is list:
            found += [member for member in value if isinstance(member, Tree)]
    return found


def descendants(tree: Tree) -> Iterator[Tree]:
    """`tree` itself and everything inside it, parents first. Calls are not followed."""
    waiting = [tree]
    while waiting:
        tree = waiting.pop()
        yield tree
        waiting += children(tree)[::-1]


def map_children(tree: _Tree, change: Callable[[Any], Tree]) -> _Tree:
    """A copy of `tree` in which each child has been replaced by `change(child)`."""
    copy = object.__new__(type(tree))
    for name, value in vars(tree).items():
        if isinstance(value, Tree):
            value = change(value)
        elif type(value) is list:
            value = [change(member) if isinstance(member, Tree) else member for member in value]
        setattr(copy, name, value)
    return copy


def bound_variables(tree: Tree) -> list[Variable]:
    """The variables that `tree` itself binds."""
    if isinstance(tree, VariableRef):
        return []
    if isinstance(tree, GroupBy):
        return [key[1] for key in tree.keys] + [after for _, after in tree.others]
    if isinstance(tree, Catch):
        return list(tree.variables.values())
    found = []
    for value in vars(tree).values():
        if type(value) is Variable:
            found.append(value)
        elif type(value) is list:
            found += [member for member in value if type(member) is Variable]
    return found


def free_variables(tree: Tree) -> set[Variable]:
    """The variables, global ones included, that `tree` uses and does not bind."""
    used: set[Variable] = set()
    bound: set[Variable] = set()
    for part in descendants(tree):
        if isinstance(part, VariableRef):
            used.add(part.variable)
        else:
            bound.update(bound_variables(part))
            if isinstance(part, GroupBy):
                used.update((key[0] for key in part.keys), (before for before, _ in part.others))
    return used - bound
