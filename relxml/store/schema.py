"""Creating a database and recognising one. The schema itself is in `sql/` alone."""

from __future__ import annotations

import os
from functools import cache

import apsw

from relxml.errors import StorageError

APPLICATION_ID = int.from_bytes(b"rxml", "big")
FORMAT_VERSION = 1
_SCRIPTS = ("schema", "value_index", "views", "derived")


@cache
def script(name: str) -> str:
    """The text of `sql/<name>.sql`: inside the package when installed, beside it in a checkout."""
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    folder = os.path.join(package, "sql")
    if not os.path.isdir(folder):
        folder = os.path.join(os.path.dirname(package), "sql")
    with open(os.path.join(folder, f"{name}.sql"), encoding="utf-8") as file:
        return file.read()


def create_if_empty(connection: apsw.Connection, page_bits: int) -> None:
    """Write the schema into a file that has no content. Of several creators, one does it."""
    if connection.pragma("page_count") > 0:
        return
    connection.execute("BEGIN IMMEDIATE")
    with_tables = connection.execute("SELECT count(*) FROM sqlite_schema").get
    if not with_tables:
        for name in _SCRIPTS:
            connection.execute(script(name))
        connection.execute("INSERT INTO xml_state (page_bits) VALUES (?)", (page_bits,))
        connection.pragma("application_id", APPLICATION_ID)
        connection.pragma("user_version", FORMAT_VERSION)
    connection.execute("COMMIT")


def verify(connection: apsw.Connection, path: str) -> None:
    """Raise unless this version can read the database."""
    if connection.pragma("application_id") != APPLICATION_ID:
        raise StorageError(f"{path} is not a relxml database")
    version = connection.pragma("user_version")
    if version > FORMAT_VERSION:
        raise StorageError(
            f"{path} has format {version}, and this relxml reads up to {FORMAT_VERSION}: "
            "upgrade relxml"
        )
