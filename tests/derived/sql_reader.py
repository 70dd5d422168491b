"""Reads a database as another program would: by SQL, on a connection of its own."""

from contextlib import closing

import apsw


def sql(db, statement):
    with closing(apsw.Connection(db._file.path)) as connection:
        return connection.execute(statement).fetchall()
