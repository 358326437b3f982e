import pytest

from planning.files.native.dayfile import write_day
from tests.support.days import random_day


@pytest.fixture
def days(tmp_path):
    """A folder with two small days."""
    for seed in (1, 2):
        write_day(random_day(seed, customers=6, vehicles=4), tmp_path / "days" / f"{seed}.json")
    return tmp_path / "days"
