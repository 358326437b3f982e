"""The public functions take the names and paths that the command line takes, or raise InputError."""

import pytest

from launch import faults, generate, load_day, load_run, place_order, run, solve, write_day
from planning import InputError
from tests.support.days import customer, day_of
from tests.support.files import DAY_FILE

pytestmark = pytest.mark.filterwarnings("ignore::planning.files.text.InputWarning")

DAY = day_of(customer(1, 3, 4))
WRONG = [None, 7.5, b"RC204", ["RC204"], {1: 2}, object(), "", "no\0where"]
CALLS = {
    "load_day": load_day,
    "generate": generate,
    "solve": solve,
    "run": run,
    "load_run": load_run,
    "day of write_day": lambda wrong: write_day(wrong, "day.json"),
    "path of write_day": lambda wrong: write_day(DAY, wrong),
    "day of faults": lambda wrong: faults(wrong, "result.json"),
    "result of faults": lambda wrong: faults(DAY, wrong),
    "level": lambda wrong: generate(DAY, wrong),
    "seed": lambda wrong: generate(DAY, "M", wrong),
    "method": lambda wrong: solve(DAY, wrong),
    "run of place_order": lambda wrong: place_order(wrong, 1),
}
OPTIONAL = {
    **{name: lambda **option: load_day("RC101", **option) for name in ("vehicles", "matrix", "rounding", "time_unit")},
    **dict.fromkeys(("logs", "seed", "processes"), lambda **option: run(DAY, **option)),
    **dict.fromkeys(("parameters", "iterations", "threads"), lambda **option: solve(DAY, **option)),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("wrong", WRONG, ids=range(len(WRONG)))
def test_a_wrong_argument_is_an_input_error(call, wrong):
    with pytest.raises(InputError):
        call(wrong)


@pytest.mark.parametrize("name", OPTIONAL)
@pytest.mark.parametrize("wrong", WRONG[1:], ids=range(1, len(WRONG)))
def test_a_wrong_option_is_an_input_error(name, wrong):
    with pytest.raises(InputError):
        OPTIONAL[name](**{name: wrong})


def test_a_name_stands_for_its_day(tmp_path):
    assert generate("RC204", "H") == generate("rc204-h") == load_day("RC204-H")
    assert generate("RC204") == load_day("RC204-M")
    write_day("RC204-H", tmp_path / "day.json")
    assert load_day(tmp_path / "day.json") == load_day("RC204-H")


def test_a_path_stands_for_its_day_or_result(tmp_path):
    (path := tmp_path / "tiny.json").write_text(DAY_FILE)
    finished, solution = run(path, effort=0.1, logs=tmp_path / "logs"), solve(path, iterations=100)
    assert solution.travel_time == 20
    for result in (finished, finished.result, tmp_path / "logs", str(tmp_path / "logs/result.json"), solution):
        assert faults(str(path), result) == []
    (tmp_path / "half.sol").write_text("Route #1: 1\nCost 10\n")
    assert faults(path, tmp_path / "half.sol") == ["customer São made a request, but has no outcome"]
    with pytest.raises(InputError, match="also reads"):
        write_day(path, path)
