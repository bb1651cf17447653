import pytest
from hypothesis import HealthCheck, settings

from tests.support.journals import open_journal

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture
def journal(tmp_path):
    with open_journal(tmp_path) as journal:
        yield journal
