"""The table of built-in functions.

A built-in is a Python function with its XQuery signature beside it:

    @builtin("fn:substring-before(xs:string?, xs:string?, [xs:string]) as xs:string")
    def substring_before(static, text, part, collation=None): ...

Parameters in square brackets may be left out from the right, and `...` repeats the last one.
Arguments arrive converted: one item bare, an optional item bare or `None`, anything else as a
sequence. The result is returned in the same way. Leading Python parameters named `context` and
`static` receive the dynamic and the static context. Families are imported only until a name is
found, which keeps start-up short.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, TypeVar

from relxml.model import qname
from relxml.model.qname import QName
from relxml.model.types import SequenceType

_Function = TypeVar("_Function", bound=Callable[..., Any])

_NAMESPACES = {
    "fn": qname.FN,
    "math": qname.MATH,
    "map": qname.MAP,
    "array": qname.ARRAY,
    "ft": qname.FT,
}
_COMMON_FAMILIES = ("sequences", "aggregates", "nodes", "strings", "numeric")
_FAMILIES_BY_NAMESPACE = {qname.MATH: "math", qname.MAP: "maps", qname.ARRAY: "arrays"}
_FAMILIES_BY_WORD = {
    **dict.fromkeys(("doc", "collection", "xml"), "resources"),
    **dict.fromkeys(("matches", "replace", "tokenize"), "regex_matching"),
    **dict.fromkeys(("fold", "each", "filter", "sort"), "higher_order"),
    **dict.fromkeys(("current", "from"), "dates"),
}
"""Where to look first for a name with this word in it. It only saves importing other families."""


class Builtin:
    """One Python function and the arities under which XQuery knows it."""

    def __init__(
        self, signature: str, function: Callable[..., Any], focus: bool, pure: bool, updating: bool
    ) -> None:
        name, _, rest = signature.partition("(")
        prefix, _, local = name.partition(":")
        self.name = QName(_NAMESPACES[prefix], local, prefix)
        self.function = function
        self.focus = focus
        self.pure = pure
        self.updating = updating
        self._parameters, self._result = _split_signature(rest)
        self.variadic = self._parameters[-1:] == ["..."]
        if self.variadic:
            self._parameters.pop()
        self.least_arity = sum(not text.startswith("[") for text in self._parameters)
        leading = function.__code__.co_varnames[: min(2, function.__code__.co_argcount)]
        self.takes_context = "context" in leading
        self.takes_static = "static" in leading

    def accepts(self, arity: int) -> bool:
        return self.least_arity <= arity and (self.variadic or arity <= len(self._parameters))

    @cached_property
    def _types(self) -> list[SequenceType]:
        from relxml.syntax.parser import parse_sequence_type

        return [parse_sequence_type(t.strip("[]")) for t in (*self._parameters, self._result)]

    def parameter_types(self, arity: int) -> list[SequenceType]:
        declared = self._types[:-1]
        return (declared + declared[-1:] * (arity - len(declared)))[:arity]

    @property
    def result_type(self) -> SequenceType:
        return self._types[-1]


def _split_signature(text: str) -> tuple[list[str], str]:
    """The parameters and the result of a signature, given what follows its opening parenthesis."""
    parameters = []
    depth = start = 0
    for index, character in enumerate(text):
        if depth == 0 and character in ",)":
            if parameter := text[start:index].strip():
                parameters.append(parameter)
            start = index + 1
            if character == ")":
                break
        depth += (character == "(") - (character == ")")
    return parameters, text[start:].removeprefix(" as ")


_table: dict[QName, list[Builtin]] = {}


def builtin(
    signature: str, *, focus: bool = False, pure: bool = True, updating: bool = False
) -> Callable[[_Function], _Function]:
    """Register a function. All arities of one name belong in one file.

    `focus` marks one that reads the context item, position or size. `pure=False` marks one whose
    calls the optimizer must neither share nor move: it makes nodes, calls a function item or has
    an effect.
    """

    def register(function: _Function) -> _Function:
        entry = Builtin(signature, function, focus, pure, updating)
        _table.setdefault(entry.name, []).append(entry)
        return function

    return register


def _families(name: QName | None = None) -> Iterator[str]:
    """All families, beginning with those most likely to have `name`."""
    if name is not None:
        words = map(_FAMILIES_BY_WORD.get, name.local.split("-"))
        yield from filter(None, (_FAMILIES_BY_NAMESPACE.get(name.uri), *words))
    yield from _COMMON_FAMILIES
    import pkgutil

    package = importlib.import_module(__package__)
    yield from (module.name for module in pkgutil.iter_modules(package.__path__))


def overloads(name: QName) -> list[Builtin]:
    """Every built-in called `name`."""
    if name not in _table and name.uri in _NAMESPACES.values():
        for family in _families(name):
            importlib.import_module(f"{__package__}.{family}")
            if name in _table:
                break
    return _table.get(name, [])


def lookup(name: QName, arity: int) -> Builtin | None:
    """The built-in `name#arity`."""
    return next((entry for entry in overloads(name) if entry.accepts(arity)), None)


def all_names() -> list[QName]:
    """The name of every built-in."""
    for family in _families():
        importlib.import_module(f"{__package__}.{family}")
    return list(_table)
