"""Whole days on roads."""

import json
import pickle
from pathlib import Path

import pytest
from msgspec.structs import replace

from examples.strategy import CheapestInsertion
from launch import faults, load_day, load_run, place_order, run, solve
from launch.cli.main import exit_status
from launch.viewer.plots import draw
from planning.checker import schedule_faults
from planning.errors import InputError
from planning.model.day import Breakdown, VehicleType
from planning.model.fleet import Break
from planning.model.result import Schedule
from tests.support.commands import Command, pids
from tests.support.days import customer, day_of
from tests.support.roads import degrees, road_day, roads_of, town

# A street from west to east, with a side street to the north at its first corner. Each block takes 10.
NODES = [(0, 0), (10, 0), (20, 0), (30, 0), (10, 10)]
STREET = roads_of(NODES, [(*ends, 10) for pair in [(0, 1), (1, 2), (2, 3), (1, 4)] for ends in (pair, pair[::-1])])
FAR = customer("far", 30, 0, ready=0, due=200, service=0)


def street_day(*customers, **fields):
    return day_of(FAR, *customers, due=300, vehicles=1, roads=STREET, **fields)


def at_once(situation):
    return CheapestInsertion().decide(situation)


def track_of(day):
    result = run(day, at_once).result
    assert faults(day, result) == []
    return result.routes[0].track if result.routes else []


def urgent(request_time, due):
    return customer("urgent", 10, 10, ready=0, due=due, service=0, request_time=request_time)


@pytest.mark.parametrize("request_time", [4, 10])
def test_a_vehicle_turns_at_the_next_corner(request_time):
    assert track_of(street_day(urgent(request_time, 20)))[:4] == [(0, 0, 0), (10, 10, 0), (20, 10, 10), (30, 10, 0)]


def test_a_vehicle_that_has_passed_a_corner_drives_on_to_the_next():
    assert track_of(street_day(urgent(11, 40)))[:5] == [(0, 0, 0), (10, 10, 0), (20, 20, 0), (30, 10, 0), (40, 10, 10)]
    assert len(run(street_day(urgent(11, 39)), at_once).result.rejected) == 1


def test_without_diversion_a_vehicle_finishes_its_leg():
    assert track_of(street_day(urgent(4, 60), diversion=False))[3:7] == [
        (30, 30, 0),
        (40, 20, 0),
        (50, 10, 0),
        (60, 10, 10),
    ]


def test_a_vehicle_breaks_down_and_takes_its_break_between_corners():
    assert track_of(street_day(breakdowns=[Breakdown(1, 14)])) == [(0, 0, 0), (10, 10, 0), pytest.approx((14, 14, 0))]
    resting = street_day(fleet=[VehicleType(breaks=[Break(ready=15, due=15, duration=7)])])
    assert track_of(resting)[1:5] == [
        pytest.approx(point) for point in [(10, 10, 0), (15, 15, 0), (22, 15, 0), (27, 20, 0)]
    ]


@pytest.mark.parametrize("strategy", ["reoptimize", "lookahead", "auction"])
@pytest.mark.parametrize("seed", range(12))
def test_drawn_days_pass_the_checker(seed, strategy):
    day = road_day(seed, mishaps=True)
    result = run(day, strategy, effort=0.02).result
    assert result.served
    assert faults(day, result) == []


def test_the_thesiss_strategy_and_solve_take_roads(tmp_path):
    orders, file = town(tmp_path)
    day = load_day(orders, roads=file, vehicles=2)
    result, solution = run(day, "sc-arnr", effort=0.05).result, solve(day, iterations=500)
    schedule = Schedule(solution.schedule, [], solution.travel_time, solution.cost)
    assert faults(day, result) == schedule_faults(day, schedule) == []
    assert (result.served, result.travel_time) == (4, pytest.approx(solution.travel_time))


@pytest.mark.parametrize(
    ("index", "point", "fault"),
    [
        (1, (10, 10, 3), "leaves the roads at 10.00"),
        (1, (10, 10, 10), "leaves the roads at 10.00"),
        (1, (9, 10, 0), "moves too fast at 9.00"),
    ],
)
def test_the_checker_follows_the_track(index, point, fault):
    result = run(day := street_day(), at_once).result
    result.routes[0].track[index] = point
    assert faults(day, result) == [f"vehicle 1 {fault}"]


def test_the_checker_has_its_own_fastest_times():
    result = run(street_day(), at_once).result
    slower = roads_of(NODES, [(0, 1, 10), (1, 2, 10), (2, 3, 15), (3, 0, 30)])
    assert any("cannot be there before 35.00" in fault for fault in faults(replace(street_day(), roads=slower), result))


def test_a_strategy_sees_no_trace_of_a_surprise():
    def seen_before(day):
        seen = []

        def spy(situation):
            roads = situation.problem.travel.roads
            known = dict(situation.problem.travel.router._slots), sorted(vars(roads))
            seen.extend([pickle.dumps((situation.problem, situation.vehicles, known))] * (situation.now < 11))
            return at_once(situation)

        run(day, spy)
        return seen

    assert seen_before(street_day(urgent(11, 40))) == seen_before(street_day()) != []


def test_a_live_day_on_a_map_leaves_a_whole_folder(tmp_path, capsys):
    (orders, file), logs = town(tmp_path), tmp_path / "logs"
    flags = "--vehicles", 2, "--strategy", "reoptimize", "--effort", 0.05, "--speed", 30, "--logs", logs, "--json"
    with Command(orders, "--roads", file, *flags) as command:
        command.reach(logs, 480)
        x, y = degrees(2.27, 0.03)
        place_order(logs, id="live", x=x, y=y, demand=0)
        with pytest.raises(InputError, match="place is outside the map"):
            place_order(logs, id="lost", x=x + 1, y=y, demand=0)
        if (maps := Path(f"/proc/{pids(logs)['customer:a']}/maps")).exists():
            assert "numpy" not in maps.read_text()
        assert command.result["served"] == 5
    file.unlink()
    exported = tmp_path / "routes.geojson"
    for arguments in (["check", logs, logs], ["replay", logs, "--verify"], ["export", logs, "--geojson", exported]):
        assert exit_status(list(map(str, arguments))) == 0, capsys.readouterr().err
    collection, stored = json.loads(exported.read_text(encoding="utf-8")), load_run(logs)
    assert collection["attribution"] == "© OpenStreetMap contributors"
    doors = {(c.x, c.y) for c in stored.day.customers}
    blocks = [degrees(n / 2, n / 2) for n in range(6)]
    lines = [f["geometry"]["coordinates"] for f in collection["features"] if f["properties"]["kind"] == "route"]
    points = {tuple(point) for line in lines for point in line} - doors
    assert len(points) > 200
    assert all(any(abs(x - east) < 2e-7 or abs(y - north) < 2e-7 for east, north in blocks) for x, y in points)
    axes = draw(stored, ["routes"], 1).axes[0]
    assert [text.get_text() for text in axes.texts] == ["© OpenStreetMap contributors"]
    assert max(len(drawn.get_paths()) for drawn in axes.collections) == 56  # 60 blocks, of which the corners join 8
