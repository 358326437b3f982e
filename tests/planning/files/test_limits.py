"""Input that is too large, and input that is damaged. `benchmarks/mutations.py` tries many more seeds."""

import pytest

from tests.support.mutations import read_mutant, samples
from tests.support.oversized import CASES, refusals


def test_input_beyond_a_limit_is_refused_by_that_limit_in_little_memory(tmp_path):
    errors = {name: error for name, (error, _) in refusals(tmp_path).items()}
    assert {name: error for name, error in errors.items() if CASES[name][1] not in (error or "")} == {}
    assert max(len(error.splitlines()) for error in errors.values()) == 1


@pytest.mark.parametrize("name", samples())
def test_a_damaged_file_is_a_day_or_an_input_error(name, tmp_path, monkeypatch):
    monkeypatch.setenv("CARTOFLEET_CACHE", str(tmp_path))
    intact, *damaged = (read_mutant(name, seed, tmp_path) for seed in range(16))
    assert intact and not all(damaged)


def test_depots_do_not_count_as_customers(files):
    rows = "".join(f"{n},{'order' if n > 1 else 'depot'},{n},0\n" for n in range(10_002))
    assert len(files.read("id,type,x,y\n" + rows).customers) == 10_000
