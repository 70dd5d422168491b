"""Which shard a document belongs to, and what shards are called.

Both are part of the format: a collection loaded by one version is completed by the next.
"""

from __future__ import annotations

import hashlib
import os
from pathlib import Path

from relxml.errors import Error, StorageError
from relxml.xmlio.file_access import AnyPath


def shard_of(name: str, shards: int) -> int:
    """The index of the shard for the document `name`; the same in every process."""
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "big") % shards


def absolute(path: AnyPath) -> str:
    """`path` as workers must be given it, since they have working folders of their own."""
    if not isinstance(path, str | os.PathLike):
        raise Error(f"expected a path, not {type(path).__name__}")
    return os.path.abspath(path)


def prepare(folder: AnyPath, shards: int) -> list[str]:
    """Make the folder, and return the paths of its shards."""
    if type(shards) is not int or shards < 1:
        raise Error(f"shards must be a whole number of at least 1, not {shards!r}")
    home = Path(absolute(folder))
    try:
        home.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise StorageError(f"cannot make the folder for the shards: {error}") from None
    paths = [home / f"shard-{index:04}-of-{shards:04}.db" for index in range(shards)]
    if others := sorted(set(home.glob("shard-*-of-*.db")) - set(paths)):
        raise StorageError(
            f"{others[0]} belongs to a collection with another number of shards than {shards}; "
            "give the same number, or another folder"
        )
    return list(map(str, paths))
