"""Running and replaying from the command line, within the test's own process."""

import json
import re
import subprocess
import sys
from typing import get_args, get_type_hints

import pytest
from msgspec.structs import replace
from rich.console import Console

from clock.packets import Status
from launch import load_run, run
from launch.cli.day_options import DayOptions
from launch.cli.main import COMMANDS, exit_status
from launch.records.folder import RunFolder
from launch.terminal.live import LiveDisplay
from planning.files.native.dayfile import write_day
from tests.support.days import ROOT, customer, day_of, shared
from tests.support.sample import EFFORT, sample_arguments, sample_day, undisturbed

STRATEGY = f"{ROOT}/examples/strategy.py:CheapestInsertion"


@pytest.fixture
def cartofleet(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (exit_status(list(map(str, arguments))), *capsys.readouterr())


@pytest.fixture
def logs(tmp_path):
    run(sample_day(), effort=EFFORT, logs=tmp_path / "run")
    return tmp_path / "run"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["RC24-H"], "Did you mean 'RC204-H'?"),
        (["relpay"], "Did you mean 'replay'?"),
        (["sample.json", "--strategy", "lokahead"], "Did you mean 'lookahead'?"),
        (["sample.json", "--sped", "60"], "--speed"),
        (["sample.json", "--speed", "0"], "--speed must be a positive number or max"),
        (["sample.json", "--speed", "nan"], "--speed must be a positive number or max"),
        (["sample.json", "--processes", "-1"], "processes cannot be -1"),
        (["sample.json", "--effort", "0"], "effort cannot be 0"),
        (["sample.json", "--set", "generatons=5"], "Did you mean 'generations'?"),
        (["sample.json", "--set", "crossover_rate=2"], "crossover_rate cannot be '2'"),
        (["sample.json", "--logs", "sample.json"], "Cannot make the log folder"),
        (["replay", "nowhere"], "nowhere is not a run's folder"),
        (["serve", "sample.json", "--bind", "here"], "tcp://HOST:PORT"),
        (["order", ".", "--id", "1"], "No day is running"),
        (["cancel", "tody", "1"], "there is no such folder"),
        (["run", "sample.json"], "A day is run without a command"),
        (["sample.json", "--capacity", "800", "kg"], "Did not expect 'kg'. A value with spaces needs quotes"),
        (["generate", "RC101"], "--out is missing"),
        (["check", "sample.json"], "name the result too"),
    ],
)
def test_bad_usage_is_named_and_leaves_nothing(cartofleet, tmp_path, arguments, message):
    sample_arguments(tmp_path)
    status, out, err = cartofleet(*arguments)
    assert (status, out, message in err) == (2, "", True), err
    assert [path.name for path in tmp_path.iterdir()] == ["sample.json"]


def test_help_points_to_lookahead(cartofleet):
    status, out, _ = cartofleet("--help")
    assert (status, "lookahead" in out, "replay" in out) == (0, True, True)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_groups_flags_by_purpose(cartofleet, command):
    status, out, _ = cartofleet(*command.split(), "--help")
    panels = dict(re.findall(r"╭─ (.+?) ─+╮(.*?)╰", out, re.DOTALL))
    flags = [re.findall(r"^│ [* ]{0,3}--", panel, re.MULTILINE) for panel in panels.values()]
    assert status == 0 and "Parameters" not in panels  # where Cyclopts puts a flag without a group
    assert max(map(len, flags)) <= 10


def test_a_grouped_flag_keeps_the_order_in_which_its_types_are_tried():
    hints = get_type_hints(DayOptions)
    assert (get_args(hints["capacity"])[0], get_args(hints["opens"])[0]) == (float, str)


def test_a_folder_with_a_run_is_never_overwritten(cartofleet, tmp_path, logs):
    before = {path: path.read_bytes() for path in logs.iterdir()}
    assert cartofleet(*sample_arguments(tmp_path), "--logs", logs)[0] == 2
    assert {path: path.read_bytes() for path in logs.iterdir()} == before


def test_a_finished_run_is_checked_by_its_folder_alone_and_takes_no_order(cartofleet, logs):
    assert cartofleet("check", logs) == cartofleet("check", logs, logs)
    assert cartofleet("check", logs)[1].startswith("feasible")
    status, _, err = cartofleet("order", logs, "--id", 1)
    assert (status, "its day is over" in err) == (2, True)


def test_the_example_bidder_takes_a_day_with_a_fleet(cartofleet):
    day = ROOT / "examples/fleet.xlsx"
    flags = "--bidder", f"{ROOT}/examples/bidder.py:Busy", "--mechanism", "single", "--effort", EFFORT
    status, out, err = cartofleet(day, *flags, "--processes", 0, "--json")
    assert (status, json.loads(out)["served"] > 0) == (0, True), err


def test_the_example_history_teaches_who_returns(cartofleet):
    day, past = ROOT / "examples/deliveries.csv", ROOT / "examples/past.csv"
    status, out, err = cartofleet("inspect", day, "--vehicle-speed", 25, "--history", past)
    assert (status, "History: 10 past days" in out, "The history" in err) == (0, True, False)
    assert sorted(re.findall(r"returning:\d +(\S+)", out)) == ["38.7003", "38.7532"]


def test_a_stand_in_is_announced_at_the_start_and_in_the_summary(cartofleet, tmp_path, monkeypatch):
    monkeypatch.setenv("CARTOFLEET_CACHE", str(tmp_path / "empty"))
    status, out, err = cartofleet("rc204-h", "--strategy", STRATEGY, "--processes", 0, "--logs", "run")
    assert (status, "stand-in" in err.splitlines()[0], "data import" in out) == (0, True, True)
    assert load_run("run").result.source == "stand-in"


def test_names_are_shown_as_text(cartofleet, tmp_path):
    write_day(replace(day_of(customer("[red]x[/red]", 1, 1, demand=99)), name="[/bold]:smile:"), tmp_path / "day.json")
    status, out, err = cartofleet("day.json", "--strategy", STRATEGY, "--processes", 0)
    assert (status, out.startswith("[/bold]:smile: with")) == (0, True)
    assert "customer [red]x[/red] at 0.00: too heavy" in out
    assert "customer [red]x[/red] rejected" in err


def test_the_screen_shows_the_clock_the_fleet_and_the_latest_decisions(logs):
    screen, console = LiveDisplay(RunFolder(logs).setup()), Console(width=100, record=True)
    screen.show(
        [event for event in load_run(logs).events if event.time <= 121], Status(time=121, opened=True, speed=60)
    )
    console.print(screen)
    shown = console.export_text()
    assert [word for word in ("121.00", "speed 60", "broken down", "vehicle 1 broke down") if word not in shown] == []


def test_a_moved_folder_replays_to_its_result_without_planning(logs, tmp_path):
    moved = logs.rename(tmp_path / "moved")
    stored = json.loads((moved / "result.json").read_text())
    (moved / "result.json").unlink()
    line = [sys.executable, "-X", "importtime", "-m", "launch", "replay", moved, "--json", "--speed", "3000"]
    replayed = subprocess.run(line, capture_output=True, text=True, check=True, cwd=ROOT)
    elsewhere = {"logs": None, "seconds": None}
    assert json.loads(replayed.stdout) | elsewhere == stored | elsewhere
    assert "numba" not in replayed.stderr


def test_verifying_names_the_first_event_that_differs(cartofleet, logs):
    assert cartofleet("replay", logs, "--verify")[0] == 0
    lines = [json.loads(line) for line in (logs / "events.jsonl").read_text().splitlines()]
    events = [line for line in lines if "sender" in line]
    number, served = next((n, event) for n, event in enumerate(events, start=1) if event["event"] == "served")
    served["data"]["until"] += 1
    (logs / "events.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    status, _, err = cartofleet("replay", logs, "--verify")
    assert (status, f"Event {number}, at time" in err, f"{served['sender']} served" in err) == (1, True, True)


def test_a_log_cut_mid_line_replays_up_to_the_cut_and_says_so(cartofleet, logs):
    whole = (logs / "events.jsonl").read_bytes()
    (logs / "events.jsonl").write_bytes(whole[: whole.rindex(b'{"event":"served"') + 9])
    status, out, err = cartofleet("replay", logs, "--json", "--verify")
    assert (status, "cut off" in err) == (0, True)
    assert json.loads(out)["served"] == json.loads((logs / "result.json").read_text())["served"] - 1
    assert json.loads(cartofleet("resume", logs, "--json", "--processes", 0)[1])["digest"] == undisturbed()


def test_a_damaged_log_is_refused_with_its_line(cartofleet, logs):
    lines = (logs / "events.jsonl").read_text().splitlines(keepends=True)
    (logs / "events.jsonl").write_text("".join([*lines[:4], "{oops\n", *lines[5:]]))
    for command in ("replay", "resume"):
        status, _, err = cartofleet(command, logs)
        assert (status, "events.jsonl, line 5" in err) == (2, True)


def test_the_shared_verifier_accepts_a_benchmark_day(cartofleet, tmp_path):
    day = shared("days/RC104-H.json")
    assert cartofleet(day, "--effort", EFFORT, "--processes", 0, "--logs", "run")[0] == 0
    line = [sys.executable, shared("verify.py"), day, tmp_path / "run/result.json"]
    assert subprocess.run(line, capture_output=True, text=True).stdout == "feasible\n"


def test_the_example_strategy_and_observer_work(cartofleet, tmp_path):
    day, observer = sample_arguments(tmp_path)[0], ROOT / "examples/observer.py"
    status, out, _ = cartofleet(day, "--strategy", STRATEGY, "--agent", f"{observer}:Punctuality", "--json")
    assert (status, json.loads(out)["digest"]) == (0, undisturbed(STRATEGY))
    printed = subprocess.run([sys.executable, observer, day], capture_output=True, text=True, check=True).stdout
    assert f"of {run(day).result.served} services began later" in printed


def test_verifying_holds_the_stored_result_against_the_log(cartofleet, logs):
    stored = json.loads((logs / "result.json").read_text())
    (logs / "result.json").write_text(json.dumps(stored | {"served": stored["served"] + 1}))
    status, _, err = cartofleet("replay", logs, "--verify")
    assert (status, "differ in served" in err) == (1, True)


def test_a_run_names_the_release_that_the_command_does(cartofleet, logs):
    stored = json.loads((logs / "run.json").read_text())["versions"]["cartofleet"]
    assert cartofleet("--version")[1].strip() == stored != "0.1.0"
