"""A database with small pages, and a way into its file from outside."""

import sqlite3
from contextlib import closing

import pytest

import relxml


@pytest.fixture
def path(tmp_path):
    return tmp_path / "store.db"


@pytest.fixture
def paged(path):
    """An empty database in a file, with pages of 8 slots."""
    with relxml.connect(path, page_slots=8) as db:
        yield db


@pytest.fixture
def sql(path):
    """Runs one statement on the file through another connection, and gives its rows."""

    def run(statement):
        with closing(sqlite3.connect(path, isolation_level=None)) as connection:
            return connection.execute(statement).fetchall()

    return run
