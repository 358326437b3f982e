"""What a release stored must open whole in every later one. Never regenerate a folder; add one for a new format.

`cut-off` was killed in mid-day, and its `replayed.json` is what its release's `replay --json` printed. `format-2`
has what came with days of that format: `test_format_2.py` says what each of its folders is there for.
"""

import json
import shutil
from pathlib import Path

import pytest

from launch import faults, load_day, load_run
from launch.cli.main import exit_status
from launch.version import VERSION
from planning.files.results.resultfile import read_result
from planning.settings.run import Settings
from tests.support.stored import STORED, edit, of_another_release

FINISHED = sorted(path.parent for path in STORED.glob("format-*/*/result.json"))
EXPERIMENT = "--days", "solved/day.json", "--strategies", "kw-allv", "reoptimize", "--runs", 2, "--out", "experiment"

each_finished_run = pytest.mark.parametrize("folder", FINISHED, ids=lambda path: f"{path.parent.name}/{path.name}")


@pytest.fixture
def cartofleet(tmp_path, monkeypatch, capsys):
    """The command line, in a copy of the folders of format 1."""
    monkeypatch.chdir(shutil.copytree(STORED / "format-1", tmp_path / "copy"))
    return lambda *arguments: (exit_status(list(map(str, arguments))), *capsys.readouterr())


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).iterdir()}


@each_finished_run
@pytest.mark.filterwarnings("ignore:The history of")
def test_a_stored_run_replays_to_its_stored_result(folder, tmp_path):
    stored, run = json.loads((folder / "result.json").read_text()), load_run(of_another_release(folder, tmp_path))
    replayed = json.loads(run.result.to_json())
    assert [key for key in stored if replayed[key] != stored[key]] == ["logs", "seconds"]
    assert len(run.events) == (folder / "events.jsonl").read_text().count('"sender"')
    assert run.day == load_day(folder / "day.json")
    assert faults(run.day, read_result(folder / "result.json")) == []


@each_finished_run
def test_a_stored_run_is_verified_without_its_planner(cartofleet, folder, monkeypatch, tmp_path):
    monkeypatch.delattr("launch.records.verification.AgentFactory")
    folder = of_another_release(folder, tmp_path)
    release = json.loads((folder / "run.json").read_text())["versions"]["cartofleet"].replace("unknown", "0.1.0")
    status, _, err = cartofleet("replay", folder, "--verify")
    assert (status, f"Another release planned this run: Cartofleet {release}" in err) == (0, True), err
    assert "they give the stored result; the checker finds no fault" in err


@each_finished_run
def test_a_stored_run_is_exported_and_shown(cartofleet, folder, tmp_path):
    folder, served = of_another_release(folder, tmp_path), json.loads((folder / "result.json").read_text())["served"]
    assert cartofleet("export", folder, "--geojson", "routes.json")[0] == 0
    kinds = [feature["properties"]["kind"] for feature in json.loads(Path("routes.json").read_text())["features"]]
    assert kinds.count("stop") == served
    assert cartofleet("replay", folder, "--html", "day.html")[0] == cartofleet("sheets", folder)[0] == 0
    assert Path("day.html").read_text(encoding="utf-8").count('{"type":"served"') == served


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("result.json", '"travel_time": 55.7', '"travel_time": 54.7', "differ in travel_time"),
        ("result.json", '"start": 32.0', '"start": 33.0', "differ in routes"),
        ("events.jsonl", "too heavy", "too light", "differ in rejected, digest"),
        ("events.jsonl", '"until":15.0', '"until":14.0', "service of customer 1 does not last"),
        ("events.jsonl", '"demand":99.0', '"demand":98.0', "request of customer 6 is not the day's"),
        ("events.jsonl", '"departed","time":0.0', '"departed","time":1.0', "round at time 0 does not follow"),
        ("events.jsonl", '"alarm":[8.0,50]', '"alarm":[9.0,50]', "round at time 8 does not follow"),
        ("day.json", '"capacity": 10', '"capacity": 1', "vehicle 2 is overloaded"),
    ],
)
def test_a_stored_run_that_was_tampered_with_fails(cartofleet, file, old, new, message):
    edit(f"sc-arnr/{file}", old, new)
    status, _, err = cartofleet("replay", "sc-arnr", "--verify")
    assert (status, message in err) == (1, True), err


def test_a_cut_off_run_replays_as_far_as_it_came(cartofleet):
    stored = json.loads(Path("cut-off/replayed.json").read_text())
    status, out, err = cartofleet("replay", "cut-off", "--verify", "--json")
    assert (status, "To continue, with Cartofleet 0.1.0" in err) == (0, True)
    assert json.loads(out).items() >= stored.items()


@pytest.mark.parametrize("version", ["0.1.0", "unknown"])
def test_a_cut_off_run_is_left_to_its_release(cartofleet, version):
    edit("cut-off/run.json", '"0.1.0"', f'"{version}"')
    before = contents("cut-off")
    status, out, err = cartofleet("resume", "cut-off")
    assert (status, out, "To continue it, use Cartofleet 0.1.0" in err, contents("cut-off")) == (2, "", True, before)


def test_resuming_a_finished_run_prints_it_and_changes_nothing(cartofleet):
    before = contents("live-order")
    status, out, _ = cartofleet("resume", "live-order", "--json")
    assert (status, contents("live-order")) == (0, before)
    assert json.loads(out)["digest"] == json.loads(Path("live-order/result.json").read_text())["digest"]


def test_only_another_releases_run_may_have_other_settings(cartofleet):
    edit("sc-arnr/run.json", '"population": 100,', '"retired": 1,')
    edit("sc-arnr/run.json", '"generations": 1000', '"generations": 7')
    edit("sc-arnr/run.json", '"seed": 1,', '"seed": 1, "retired": {"too": 2},')
    memetic = load_run("sc-arnr").settings.memetic
    assert (memetic.generations, memetic.population) == (7, Settings().memetic.population)
    edit("sc-arnr/run.json", '"0.1.0"', f'"{VERSION}"')
    status, _, err = cartofleet("replay", "sc-arnr")
    assert (status, "run.json is damaged" in err, "retired" in err) == (2, True, True)


@pytest.mark.parametrize("name", ["solution.json", "solution.sol"])
def test_a_stored_solution_is_checked(cartofleet, name):
    status, out, _ = cartofleet("check", "solved/day.json", f"solved/{name}")
    assert (status, out.startswith("feasible: 3 served on 2 routes, travel time 34.00")) == (0, True)


@pytest.mark.parametrize("name", ["solution.json", "solution.sol"])
def test_a_stored_solution_of_format_2_is_checked(cartofleet, name):
    folder = STORED / "format-2/solved"
    status, out, _ = cartofleet("check", folder / "day.json", folder / name)
    assert (status, f"cost {json.loads((folder / 'solution.json').read_text())['cost']:.2f}" in out) == (0, True)


@pytest.mark.parametrize("settings_have_changed", [False, True])
def test_a_stored_experiment_is_reported_whole(cartofleet, monkeypatch, settings_have_changed):
    if settings_have_changed:
        monkeypatch.setattr("launch.experiment.methods._decisive", lambda *_: {"effort": 0.02, "added": 1})
    stored = Path("experiment/results.csv").read_text()
    for name in ("results.csv", "report.md"):
        Path("experiment", name).unlink()
    status, _, err = cartofleet("experiment", *EXPERIMENT, "--effort", 0.02, "--report-only")
    assert (status, "also holds" in err) == (0, False), err
    assert Path("experiment/results.csv").read_text() == stored
    assert "Cartofleet 0.1.0" in Path("experiment/report.md").read_text()


def test_a_stored_experiment_is_not_taken_for_one_of_other_settings(cartofleet):
    status, _, _ = cartofleet("experiment", *EXPERIMENT, "--effort", 0.03, "--report-only")
    assert (status, "kw-allv" in Path("experiment/results.csv").read_text()) == (0, False)


@pytest.mark.parametrize(("plans", "is_reported"), [(12, True), (20, False)])
def test_a_setting_whose_default_has_changed_counts_as_given(cartofleet, plans, is_reported):
    cartofleet("experiment", *EXPERIMENT, "--effort", 0.02, "--set", f"opening_plans={plans}", "--report-only")
    assert ("reoptimize" in Path("experiment/results.csv").read_text()) == is_reported
