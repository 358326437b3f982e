import json
import signal

from planning.checker import solution_faults
from planning.files.native.dayfile import write_day
from planning.files.results.solution import read_solution
from tests.support.commands import Command, finish
from tests.support.days import customer, day_of, random_day


def test_json_and_the_sol_file_hold_the_same_feasible_routes(tmp_path):
    day, path, out = random_day(1), tmp_path / "day.json", tmp_path / "day.sol"
    write_day(day, path)
    status, stdout, stderr = finish("solve", path, "--json", "--seconds", 0.1, "--seed", 7, "--out", out)
    assert status == 0, stderr
    solution = json.loads(stdout)
    assert (solution["format"], solution["feasible"], solution["seed"]) == (1, True, 7)
    assert solution_faults(day, solution["routes"], solution["travel_time"]) == []
    assert read_solution(day, out).routes == solution["routes"]


def test_the_summary_says_who_does_not_fit_and_shows_names_as_text(tmp_path):
    write_day(day_of(customer("[red]a", 3, 4), customer("b", 1, 1, demand=99)), tmp_path / "day.json")
    status, stdout, _ = finish("solve", tmp_path / "day.json")
    assert status == 0
    for expected in ("Route 1: [red]a", "Not served: b, too heavy", "10.00 (Euclidean distances, rounding: exact)"):
        assert expected in stdout


def test_the_day_is_never_overwritten(tmp_path):
    write_day(random_day(1), path := tmp_path / "day.sol")
    before = path.read_bytes()
    status, _, stderr = finish("solve", path, "--out", path)
    assert (status, path.read_bytes()) == (2, before)
    assert "choose another name" in stderr


def test_ctrl_c_ends_a_long_search(tmp_path):
    write_day(random_day(1), tmp_path / "day.json")
    with Command("solve", tmp_path / "day.json", "--seconds", 100_000, "--threads", 1) as command:
        command.says("Planning routes")
        command.process.send_signal(signal.SIGINT)
        assert (command.status, command.stdout) == (130, "")
