"""Classes of named fields, like dataclasses but at almost no cost to import.

Making a dataclass takes longer than most queries do, and the syntax tree has some seventy classes.
Here a class gets only `__init__`, and only when its first instance is made.
"""

from __future__ import annotations

from typing import Any, TypeVar, dataclass_transform

_Class = TypeVar("_Class", bound=type)
_Instance = TypeVar("_Instance")


@dataclass_transform(eq_default=False)
def with_fields(cls: _Class) -> _Class:
    """Give `cls` an `__init__` that takes the fields of its bases, then those that it annotates."""
    names = tuple(dict.fromkeys((*getattr(cls, "__match_args__", ()), *cls.__annotations__)))

    def first_init(self: Any, *arguments: Any, **keywords: Any) -> None:
        parameters = ", ".join(f"{n}=cls.{n}" if hasattr(cls, n) else n for n in names)
        body = "; ".join(f"self.{name} = {name}" for name in names) or "pass"
        namespace: dict[str, Any] = {"cls": cls}
        exec(f"def __init__(self, {parameters}): {body}", namespace)
        cls.__init__ = namespace["__init__"]  # type: ignore[misc]
        namespace["__init__"](self, *arguments, **keywords)

    cls.__match_args__ = names  # type: ignore[attr-defined, misc]
    cls.__init__ = first_init  # type: ignore[misc]
    return cls


def replace(instance: _Instance, /, **changes: Any) -> _Instance:
    """A shallow copy of `instance` with some fields changed."""
    copy = object.__new__(type(instance))
    vars(copy).update(vars(instance), **changes)
    return copy
