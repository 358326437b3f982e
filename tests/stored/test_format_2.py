"""What came with format 2 opens with all that it holds. `test_stored.py` replays and verifies each run."""

import csv
import json
import shutil

import pytest

from agents.events import Foreign
from launch import load_day, load_run
from launch.cli.main import exit_status
from launch.records.folder import RunFolder
from planning.settings.auction import AuctionParameters
from tests.support.days import ROOT
from tests.support.stored import STORED, of_another_release

HERE = STORED / "format-2"


@pytest.fixture
def opened(tmp_path):
    return lambda name: load_run(of_another_release(HERE / name, tmp_path))


@pytest.mark.parametrize(
    ("name", "events"),
    [
        ("delays", "retimed slipped"),
        ("single", "call bid award lost remembered"),
        ("reauction", "for-sale parcel-prices sale sale-answer traded"),
        ("bundles", "lot tender submitted cleared settlement traded"),
        ("radio", "cleared verdict award confirmed"),
        ("trading", "invitation interest chosen offer traded loaded picked-up retimed"),
        ("own-mechanism", "task proposal contract"),
        ("remote-bidder", "prices-wanted prices outcome earnings"),
        ("live-fleet", "intention cancellation-notice breakdown-notice loaded picked-up"),
    ],
)
def test_a_stored_run_has_the_events_that_it_is_kept_for(opened, name, events):
    messages = (event.message for event in opened(name).events)
    found = {message.kind if isinstance(message, Foreign) else message.event for message in messages}
    assert set(events.split()) <= {kind.removeprefix("cartofleet.") for kind in found}


def test_a_stored_radio_has_its_settings_and_its_losses(opened):
    run = opened("radio")
    auction, receptions = run.settings.auction, [event.reception for event in run.events if event.reception]
    assert (auction.carriers, auction.radio_delay, auction.radio_loss, auction.radio_range) == (3, 0.2, 0.2, 30)
    assert any(each.lost for each in receptions) and any(each.out_of_range for each in receptions)


def test_stored_roads_open_without_their_map(opened):
    """The block is 100 m by 75 m, and both orders lie on its one-way circuit, which is driven at 25 km/h."""
    run = opened("roads")
    assert "OpenStreetMap" in run.day.roads.credit
    assert run.result.travel_time == pytest.approx(0.35 / 25 * 60, rel=1e-3)


@pytest.mark.filterwarnings("ignore::planning.files.text.InputWarning")
def test_a_history_file_is_read_as_the_stored_run_has_it(opened):
    day = opened("history").day
    assert load_day(HERE / "history/today.csv", history=HERE / "history/past.csv", capacity=5) == day
    assert [len(requests) for requests in day.history] == [2, 2, 3]


def test_a_stored_live_day_has_its_inputs_and_the_notes_for_its_sheets(tmp_path):
    folder = of_another_release(HERE / "live-fleet", tmp_path)
    at_start, run = RunFolder(folder).setup().day, load_run(folder)
    assert ([c.id for c in at_start.customers], [c.id for c in run.day.customers]) == (["a", "b"], ["a", "b", "c"])
    assert (run.result.cancelled, [breakdown.vehicle for breakdown in run.day.breakdowns]) == (["b"], [1])
    assert exit_status(["sheets", str(folder)]) == 0
    with (folder / "sheets/vehicle-2.csv").open(encoding="utf-8-sig") as file:
        addresses = {row["order"]: row["address"] for row in csv.DictReader(file) if row["address"]}
    assert addresses == {"a": "Mill Lane 1", "c": "Quay 3"}


def test_bidders_start_from_a_stored_memory(tmp_path):
    memory, logs = shutil.copy(HERE / "memory.json", tmp_path), tmp_path / "run"
    flags = "--mechanism", "single", "--bidder", f"{ROOT}/examples/learning_bidder.py:Learner", "--effort", "0.02"
    line = [f"{HERE}/single/day.json", *flags, "--memory", memory, "--processes", "0", "--logs", str(logs)]
    assert exit_status(line) == 0
    stored = json.loads((HERE / "memory.json").read_text())["vehicles"]
    assert json.loads(load_run(logs).settings.auction.memory) == stored


def test_a_vroom_problem_with_one_feasible_route_is_answered_as_stored(tmp_path):
    line = ["solve", f"{HERE}/vroom/problem.json", "--iterations", "200", "--vroom", f"{tmp_path}/solution.json"]
    assert exit_status(line) == 0
    stored, written = (json.loads((folder / "solution.json").read_text()) for folder in (HERE / "vroom", tmp_path))
    assert (written, stored["summary"]["cost"]) == (stored, 100 + 110 + 120 + 300)


def test_a_stored_experiment_with_markets_and_delays_is_reported_whole(tmp_path, capsys):
    out = shutil.copytree(HERE / "experiment", tmp_path / "experiment")
    for name in ("results.csv", "report.md"):
        (out / name).unlink()
    then, now = json.loads(next(out.glob("runs/*/single*")).read_text())["settings"]["auction"], AuctionParameters()
    tuning = [name for name, value in then.items() if type(value) in (int, float) and hasattr(now, name)]
    retuned = [f"--set=auction.{name}={then[name]}" for name in tuning if getattr(now, name) not in (then[name], None)]
    markets = "--mechanisms", "single", "bundles", "--carriers", "2", "--radios", "delay=0.2,loss=0.2", *retuned
    flags = "--delays", "0.2", "--runs", "1", "--effort", "0.02", "--out", str(out), "--report-only"
    assert exit_status(["experiment", "--days", f"{HERE}/bundles/day.json", *markets, *flags]) == 0
    assert "also holds" not in capsys.readouterr().err
    assert (out / "results.csv").read_text() == (HERE / "experiment/results.csv").read_text()
    assert "Spread of profit" in (out / "report.md").read_text()


def test_only_vrooms_files_carry_no_format():
    firsts = {path: path.read_text(encoding="utf-8") for path in HERE.rglob("*.json")}
    firsts |= {path: path.read_text(encoding="utf-8").partition("\n")[0] for path in HERE.rglob("*.jsonl")}
    assert {path.parent.name for path, text in firsts.items() if "format" not in json.loads(text)} == {"vroom"}
