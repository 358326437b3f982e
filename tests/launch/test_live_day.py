"""Orders, slots, cancellations and breakdowns on a day that runs."""

import json
import re
import signal
from contextlib import contextmanager

import pytest

from launch import cancel_order, faults, find_slots, load_run, place_order, report_breakdown, write_day
from launch.cli.main import exit_status
from planning import InputError
from tests.support.commands import PATIENCE, Command, finish, pids, until
from tests.support.days import ROOT, customer, day_of
from tests.support.experiments import plugin
from tests.support.sample import EFFORT

LIVE_DAY = ROOT / "tests/launch/faults/live-day.csv"
INSERTION = f"{ROOT}/examples/strategy.py:CheapestInsertion"


@contextmanager
def running(logs, *arguments):
    """A day in one process, which is interrupted afterwards."""
    with Command(*arguments, "--processes", 1, "--logs", logs) as command:
        command.reach(logs, 0)
        until(lambda: '"opened"' in (logs / "events.jsonl").read_text(), "the opening")
        yield command
        command.process.send_signal(signal.SIGINT)
        assert command.status == 130


def concluded(logs):
    assert finish("resume", logs, "--speed", "max")[0] == finish("replay", logs, "--verify")[0] == 0
    run = load_run(logs)
    assert faults(logs, logs) == []
    return run


@pytest.mark.filterwarnings("ignore:.*gives no capacity")
def test_a_day_without_a_capacity_takes_a_live_order_heavier_than_all_the_others(tmp_path):
    (orders := tmp_path / "orders.csv").write_text("id,x,y,demand,ready,due\ndepot,0,0,0,0,900\na,5,0,2,500,600\n")
    with running(logs := tmp_path / "today", orders, "--strategy", INSERTION, "--speed", 0.5):
        assert place_order(logs, "b", x=6, y=0, demand=1000).accepted
    status, out, _ = finish("resume", logs, "--speed", "max")
    assert (status, "load 1002" in out) == (0, True), out


@pytest.mark.filterwarnings("ignore:.*km from the others")
def test_an_order_is_given_and_answered_in_the_files_terms_and_resume_keeps_the_layout(tmp_path):
    logs = tmp_path / "today"
    with running(logs, LIVE_DAY, "--vehicle-speed", 30, "--speed", 0.5):
        status, out, _ = finish(
            "order", logs, "--id", "b", "--lat", 50.2, "--lon", 10.0, "--demand", 0, "--due", "14:00"
        )
        times = re.fullmatch(
            r"Order b at time (.*) accepted: vehicle 1, expected at (.*), promised for \1 - 14:00\n", out
        )
        placed, expected = (60 * int(time[:2]) + int(time[3:]) for time in times.groups())
        assert (status, expected - placed) in [(0, 44), (0, 45)]  # 22.24 km at 30 km/h
        status, out, _ = finish(
            "order", logs, "--id", "c", "--latitude", 50, "--longitude", 19, "--demand", 0, "--json"
        )
        assert (json.loads(out)["accepted"], json.loads(out)["shown"]["due"]) == (False, "17:00")
        with pytest.raises(InputError, match="its latitude"):
            place_order(logs, "d", latitude=95, longitude=10, demand=0)
        with pytest.raises(InputError, match="sc-arnr takes none with a value"):
            place_order(logs, "d", latitude=50, longitude=10, demand=0, value=3)
        before = set(pids(logs).values())
    served = concluded(logs).result.served
    assert (served, len(set(pids(logs).values()) - before)) == (2, 1)


def test_the_slots_offered_are_those_that_fit(tmp_path):
    """The one vehicle is busy at x = 10 from 400 to 600. A stop at x = -40 takes 20, and is 50 from there."""
    write_day(
        day_of(customer("a", 10, 0, ready=400, due=400, service=200), due=1000, vehicles=1), tmp_path / "day.json"
    )
    logs, order = tmp_path / "run", {"x": -40, "y": 0, "demand": 1, "service": 20}
    with running(logs, tmp_path / "day.json", "--strategy", INSERTION, "--speed", 0.01):
        assert [slot.ready for slot in find_slots(logs, **order)] == [0, 100, 200, 300, 600, 700, 800, 900]
        slots = find_slots(logs, length=20, window=(310, 670), **order)
        assert [(slot.ready, slot.due) for slot in slots] == [(310, 320), (320, 340), (640, 660), (660, 670)]
        assert find_slots(logs, **order | {"demand": 10}) == []
        assert not place_order(logs, "between", ready=340, due=360, **order).accepted
        assert place_order(logs, "after", ready=640, due=660, **order).expected == 650
        for wrong, cause in [({"length": 0}, "more than 0"), ({"length": 0.01}, "1,000 slots"), ({"du": 1}, "'due'")]:
            with pytest.raises(InputError, match=cause):
                find_slots(logs, **order, **wrong)


@pytest.mark.parametrize("planner", [("--strategy", "reoptimize"), ("--strategy", "auction"), ("--carriers", 2)])
def test_cancellations_and_breakdowns_become_part_of_the_day(tmp_path, planner):
    later = {"ready": 500, "due": 900}
    orders = [customer("now", 0, 0, due=0), customer(1, 10, 0, **later), customer(2, 20, 0, **later, cancel_time=400)]
    write_day(day_of(*orders, customer("unknown", 5, 5, **later, request_time=300), due=1000), tmp_path / "day.json")
    logs = tmp_path / "run"
    with running(logs, tmp_path / "day.json", *planner, "--effort", EFFORT, "--speed", 0.5):
        cancelled = cancel_order(logs, "2")
        holder = next(
            e.message.vehicle for e in reversed(load_run(logs).events) if 1 in getattr(e.message, "stops", ())
        )
        broken = report_breakdown(logs, holder)
        assert [(order.customer, order.vehicle) for order in broken.orders] == [(1, 3 - holder)]
        pickup = {"x": 0, "y": 9, "ready": 600}  # for which the search may have to be compiled again
        assert place_order(logs, "fetch", x=3, y=4, demand=1, pickup=pickup, timeout=PATIENCE).accepted
        assert find_slots(logs, x=1, y=1, demand=1)
        for refused, argument, cause in [
            (cancel_order, "now", "its service began at 0.00"),
            (cancel_order, 2, "it was cancelled at"),
            (cancel_order, "unknown", "no such order"),
            (report_breakdown, holder, "it broke down at"),
            (report_breakdown, 3, "from 1 to 2"),
            (report_breakdown, "van", "by its number"),
        ]:
            with pytest.raises(InputError, match=cause):
                refused(logs, argument)
    run = concluded(logs)
    assert (run.result.cancelled, run.result.served, run.result.format) == ([2], 4, 2)
    assert exit_status(["sheets", str(logs)]) == 0
    sheet = (logs / "sheets/all.html").read_text(encoding="utf-8")
    assert ("Pick up for <b>fetch" in sheet, "Serve <b>1<" in sheet, "On board" in sheet) == (True, True, False)
    assert run.day.customers[2].cancel_time == cancelled.time < 400
    assert [(breakdown.vehicle, breakdown.time) for breakdown in run.day.breakdowns] == [(holder, broken.time)]
    assert faults(logs / "day-at-start.json", logs) != []


def test_the_command_waits_for_a_slow_decision(tmp_path, monkeypatch, capsys):
    write_day(day_of(customer("a", 10, 0, demand=1, ready=500, due=900), due=1000, vehicles=1), tmp_path / "day.json")
    logs, slow = (
        tmp_path / "run",
        plugin(tmp_path / "slow.py", "if situation.now: time.sleep(1.5 * bool(situation.requests))"),
    )
    monkeypatch.setattr("launch.cli.order.USUAL_WAIT", 0.1)
    with running(logs, tmp_path / "day.json", "--strategy", slow, "--speed", 0.5):
        assert exit_status(["order", str(logs), "--id", "b", "--x", "3", "--y", "4", "--demand", "1"]) == 0
    said = capsys.readouterr()
    assert ("accepted" in said.out, "has not answered yet" in said.err) == (True, True)
