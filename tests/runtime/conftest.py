"""Ways to run a query on the step-by-step evaluator."""

import pytest

import relxml


@pytest.fixture(scope="module")
def empty_db():
    with relxml.connect(":memory:") as database:
        yield database


@pytest.fixture
def evaluate(empty_db):
    """The serialized result of a query, or the code of its error."""

    def run(query, **options):
        try:
            return empty_db.query(query, optimize=False, **options).serialize()
        except relxml.QueryError as error:
            return error.code

    return run
