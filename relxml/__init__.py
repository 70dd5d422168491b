"""An embedded XML database: XQuery 3.1, XQuery Update and transactions in one SQLite file.

Names are imported when they are first used, so that the command line starts quickly.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from relxml.errors import (
    DeadlockError,
    DocumentError,
    Error,
    LimitError,
    LockTimeout,
    QueryError,
    StorageError,
    TransactionError,
)
from relxml.limits import Limits

if TYPE_CHECKING:
    from relxml.database import Database, connect
    from relxml.files import edit_file, query_file
    from relxml.result import Node, Result
    from relxml.transaction import Transaction

__version__ = "0.1.0"
__all__ = [
    "Database",
    "DeadlockError",
    "DocumentError",
    "Error",
    "LimitError",
    "Limits",
    "LockTimeout",
    "Node",
    "QueryError",
    "Result",
    "StorageError",
    "Transaction",
    "TransactionError",
    "connect",
    "edit_file",
    "query_file",
]

_MODULES = {
    "Database": "database",
    "connect": "database",
    "Node": "result",
    "Result": "result",
    "Transaction": "transaction",
    "edit_file": "files",
    "query_file": "files",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'relxml' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"relxml.{_MODULES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
