"""The optimized evaluator gives what the reference gives: items, node identities and errors."""

import random
from contextlib import ExitStack
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

import relxml
from relxml.runtime.batch import entry
from tests.plan.random_queries import NAMESPACES, Queries, document

SEEDS = st.integers(0, 2**32)
SLOW = 2
"""Seconds after which the reference is let off a query, since a few are cubic."""


def outcome(db, text, optimize):
    options = {"namespaces": NAMESPACES, "optimize": optimize, "timeout": 30 if optimize else SLOW}
    try:
        result = db.execute(text, **options)
        items = [getattr(item, "node_id", type(item).__name__) for item in result._items()]
        kinds = [each.replace("Markup", "") if isinstance(each, str) else each for each in items]
        return kinds, result.serialize(method="adaptive"), _as_xml(result)
    except relxml.QueryError as error:
        return error.code


def _as_xml(result):
    try:
        return result.serialize()
    except relxml.QueryError as error:
        return error.code


def compare_on(seed, queries_per_state=8):
    chance = random.Random(seed)
    queries = Queries(chance)
    texts = [document(chance) for _ in range(chance.choice([1, 1, 1, 3]))]
    widths = chance.choice([entry.WIDTHS, (16, 4), (3,)])
    with ExitStack() as stack:
        stack.enter_context(patch.object(entry, "WIDTHS", widths))
        slots = chance.choice([8, 8192])
        fast, plain = (
            stack.enter_context(relxml.connect(":memory:", page_slots=slots)) for _ in range(2)
        )
        for db in (fast, plain):
            for number, text in enumerate(texts):
                db.loads(text, str(number))
        for _ in range(3):
            for text in (queries.query() for _ in range(queries_per_state)):
                try:
                    expected = outcome(fast, text, optimize=False)
                except relxml.LimitError:
                    continue
                assert outcome(fast, text, optimize=True) == expected, text
            update = queries.update()
            try:
                expected = outcome(plain, update, optimize=False)
            except relxml.LimitError:
                continue
            assert outcome(fast, update, optimize=True) == expected, update
            assert [*map(fast.dumps, fast.documents())] == [*map(plain.dumps, plain.documents())]
            if fast.query("count(//node()) > 1500").one():
                break


@settings(max_examples=25)
@given(SEEDS)
def test_random_queries_before_and_after_random_updates(seed):
    compare_on(seed)
