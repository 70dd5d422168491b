"""What a query comes to as one string, so that a table of cases can hold values and errors."""

import relxml


def outcome(db, query, **options):
    """The adaptive serialization of the items, with commas between them; or the error's code."""
    try:
        return db.query(query, **options).serialize(method="adaptive", item_separator=", ")
    except relxml.QueryError as error:
        return error.code


def strings(db, query, **options):
    """The string values of the items, with spaces between them; or the error's code."""
    try:
        return db.query(f"string-join(({query}), ' ')", **options).one()
    except relxml.QueryError as error:
        return error.code
