"""Fixtures that every test may use, and the Hypothesis profile that makes runs repeatable."""

import pytest
from hypothesis import HealthCheck, settings

import relxml
from tests.shared_data import ABSENT, SHARED

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of outside test data. A test that asks for it is skipped where it is absent."""
    if not SHARED.is_dir():
        pytest.skip(ABSENT)
    return SHARED


@pytest.fixture
def db():
    """An empty throwaway database."""
    with relxml.connect(":memory:") as database:
        yield database
