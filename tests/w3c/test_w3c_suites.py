"""Both W3C suites, optimized and not. The cases that fail are exactly the known failures."""

from itertools import product
from pathlib import Path

import pytest

from tests.shared_data import ABSENT, SHARED

from .catalog import all_test_sets, cases_of
from .runner import Runner

if not SHARED.is_dir():
    pytest.skip(ABSENT, allow_module_level=True)

pytestmark = pytest.mark.w3c


def read_known_failures():
    """(test set, case) for each indented line; the line above a group of them is their cause."""
    lines = Path(__file__).with_name("known_failures.txt").read_text().splitlines()
    return {tuple(line.split()) for line in lines if line.startswith(" ")}


KNOWN_FAILURES = read_known_failures()
LONG_CASES = {
    *("currencysvg", "raytracer", "sudoku", "XMark-All", "XMark-Q9", "XMark-Q10", "XMark-Q12"),
    *("fold-left-020", "map-for-each-014", "map-keys-014", "map-remove-012"),
    *("same-key-010", "same-key-011", "same-key-023"),
}
"""These take longer than all the others together, so here they run only optimized."""


@pytest.fixture(scope="module")
def runner():
    runner = Runner()
    yield runner
    runner.close()


@pytest.mark.parametrize("test_set", all_test_sets(), ids=lambda test_set: test_set.name)
def test_only_the_known_failures_fail(runner, test_set):
    surprises = {}
    for case, optimize in product(cases_of(test_set), (True, False)):
        if not optimize and case.name in LONG_CASES:
            continue
        verdict = runner.run(case, optimize)
        if (verdict.status == "failed") != ((test_set.name, case.name) in KNOWN_FAILURES):
            surprises[case.name, optimize] = f"{verdict.status} {verdict.detail[:300]}"
    assert surprises == {}


def test_every_known_failure_names_a_case():
    names = {name for name, _ in KNOWN_FAILURES}
    listed_sets = [test_set for test_set in all_test_sets() if test_set.name in names]
    cases = {(case.test_set.name, case.name) for s in listed_sets for case in cases_of(s)}
    assert KNOWN_FAILURES - cases == set()
