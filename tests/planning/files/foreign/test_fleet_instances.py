"""PyVRP's dialect of VRPLIB, Li and Lim's and Cordeau's instances, and their solutions."""

import json
import runpy

import pytest
from msgspec.structs import replace

from launch import faults, load_day
from planning.checker import timed_schedule
from planning.files.results.solution import read_stops, write_schedule
from planning.model.day import Pickup, VehicleType
from tests.support.days import customer, shared
from tests.support.files import CORDEAU, LI_LIM, MIXED_VRPLIB, VRPLIB

SITE_DEPENDENT = "3 1 2 2\n0 10\n0 20\n0 0 0 0 0 0 0\n1 3 4 0 4 1 2 1 2\n2 6 8 0 5 1 1 1\n"


def test_a_mixed_fleet(files):
    day = files.read(MIXED_VRPLIB)
    assert [(depot.id, depot.x) for depot in day.depots] == [(1, 0), (2, 30)]
    assert day.fleet == (
        VehicleType(count=2, start=1, capacity=5, fixed_cost=10, max_duration=90, reload=True, skills=("not type 2",)),
        VehicleType(start=2, capacity=9, max_duration=90, skills=("not type 1",)),
    )
    assert [(c.id, c.demand, c.delivery, c.release, c.value, c.skills) for c in day.customers] == [
        (3, 0, 4, None, None, ("not type 2",)),
        (4, 0, 5, 20, None, ()),
        (5, 0, 6, None, 70, ("not type 1",)),
    ]


def test_backhauls_dimensions_and_a_longest_route(files):
    text = VRPLIB.replace("EOF", "BACKHAUL_SECTION\n1 0\n2 1\n3 0\n")
    assert [(c.delivery, c.demand) for c in files.read(text).customers] == [(4, 1), (5, 0)]
    day = files.read(VRPLIB.replace("1 0\n2 4\n3 5", "1 0 0\n2 4 1\n3 5 2").replace("CITY : 10", "CITY : 10 2"))
    assert (day.fleet[0].capacity, day.customers[1].demand) == ([10, 2], [5, 2])
    timeless = VRPLIB[: VRPLIB.index("TIME_WINDOW")].replace("VRPTW", "CVRP")
    assert files.read("DISTANCE: 25\n" + timeless).depot.due == 25


def test_pairs_in_either_format(files):
    pickup = Pickup(x=3, y=4, ready=10, due=30, service=1, place=2)
    expected = customer(1, 6, 8, demand=4, ready=20, due=60, service=2, pickup=pickup, place=1)
    day = files.read(LI_LIM)
    assert (day.customers, day.fleet) == ((expected,), (VehicleType(count=2, capacity=10, fixed_cost=10_000),))
    section = "PICKUP_AND_DELIVERY_SECTION\n1 0 0 100 0 0 0\n2 -4 20 60 2 3 0\n3 4 10 30 1 0 2\n"
    text = f"TYPE: PDPTW\nCAPACITY: 10\nNODE_COORD_SECTION\n1 0 0\n2 6 8\n3 3 4\n{section}"
    assert files.read(text).customers == (replace(expected, id=2),)
    assert faults(day, files.write("Route 1 : 2 1\nCost 10020", "a.sol")) == []
    assert "without its goods" in " ".join(faults(day, files.write("Route 1 : 1 2", "a.sol")))


def test_cordeau(files):
    day = files.read(CORDEAU)
    assert [(depot.id, depot.x, depot.due) for depot in day.depots] == [(3, 0, 100), (4, 9, 90)]
    assert day.fleet == (
        VehicleType(count=2, start=3, capacity=10, max_duration=50),
        VehicleType(count=2, start=4, capacity=20),
    )
    assert day.customers[1] == customer(2, 6, 8, demand=5, ready=20, due=60, service=2)
    day = files.read(SITE_DEPENDENT)
    assert [[set(c.skills) <= set(kind.skills) for kind in day.fleet] for c in day.customers] == [
        [True, True],
        [False, True],
    ]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MIXED_VRPLIB, "MAX_DURATION", "MAX_DISTANCE", "line 4: VEHICLES_MAX_DISTANCE cannot be honoured"),
        (MIXED_VRPLIB, "EOF", "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 3 4", "GROUP_SECTION cannot be honoured"),
        (MIXED_VRPLIB, "1 1 2\n", "1 1\n", "line 43: VEHICLES_RELOAD_DEPOT_SECTION cannot be honoured"),
        (MIXED_VRPLIB, "3 9\n", "", "line 30: CAPACITY_SECTION has 2 lines, but needs one for each vehicle"),
        (MIXED_VRPLIB, "3 9\n", "3 -9\n", "line 33: fleet entry 2: CAPACITY_SECTION is -9"),
        (MIXED_VRPLIB, "3 2\n", "3 4\n", "line 41: fleet entry 2: VEHICLES_DEPOT_SECTION is 4, but there is no such"),
        (MIXED_VRPLIB, "3 4 5", "3 4 6", "line 49: there is no customer 6"),
        (VRPLIB, "NAME : tiny", "DISTANCE : 50", "line 1: DISTANCE cannot be honoured"),
        (VRPLIB, "VRPTW", "VRPB", "line 2: TYPE VRPB cannot be honoured"),
        (VRPLIB, "VRPTW", "PCVRPTW", "there is no PRIZE_SECTION"),
        (LI_LIM, "-4", "-5", "line 3: task 1 must deliver what task 2 picks up"),
        (LI_LIM, "2 3 4 4 10 30 1 0 1\n", "", "line 3: task 1 must name either its pickup or its delivery"),
        (LI_LIM, "10 30", "40 30", "line 4: customer 1: pickup.due is 30"),
        (LI_LIM, "2 2 0", "2 2", "line 3: this task has 8 values"),
        (CORDEAU, "6 2 2 2", "5 2 2 2", "line 1: type 5, PVRPTW, cannot be honoured"),
        (CORDEAU, "4 9 9 0 0 0 0 0 90\n", "", "line 1: 5 lines follow"),
        (CORDEAU, "5 1 2 1 2", "5 1 1 1", "line 5: its combinations leave out depot 1"),
        (CORDEAU, "5 1 2 1 2", "5 1 2 1 3", "line 5: the combination 3 is not"),
        (CORDEAU, "20 60", "20", "line 5: must hold"),
    ],
    ids=range(19),
)
def test_what_is_wrong_or_cannot_be_honoured_is_named(files, text, old, new, message):
    assert old in text
    assert message in files.refusal(text.replace(old, new))


def test_route_n_is_vehicle_n_and_a_depot_is_a_reload(files):
    day, text = files.read(MIXED_VRPLIB), "Route #1:\nRoute #2: 2 0 3\nRoute #3: 4\nCost: 50\n"
    path = files.write(text, "a.sol")
    assert faults(day, path) == []
    write_schedule(day, timed_schedule(day, read_stops(day, path).stops), again := files.folder / "b.sol")
    assert again.read_text() == text
    for old, new, fault in [
        ("2 0 3", "2 3", "vehicle 2 is overloaded"),
        ("#1:\nRoute #2: 2 0 3\nRoute #3: 4", "#1: 4\nRoute #2: 2 0 3", "without the skill"),
        ("#3: 4", "#3:", "given as 50.00, but the routes add up to 110.00"),
        ("2 0 3", "2", "customer 4 made a request, but has no outcome"),
        ("#3", "#4", "vehicle 4 is not in the fleet"),
    ]:
        assert fault in " ".join(faults(day, files.write(text.replace(old, new), "a.sol")))


@pytest.mark.filterwarnings("ignore:.*divided by 100")
def test_published_solutions_have_their_published_cost():
    solutions = sorted(shared("public/fleets").glob("*/*.sol"))
    assert len({path.parent for path in solutions}) == 5
    for path in solutions:
        day = load_day(path.with_suffix(".vrp"))
        assert read_stops(day, path).cost and faults(day, path) == [], path


def test_li_and_lim_are_read_as_the_independent_script_models_them(files):
    path = shared("public/li-lim/lrc1_2_5.txt")
    theirs = files.read(json.dumps(runpy.run_path(str(shared("outside.py")))["li_lim"](path)))
    assert load_day(path).hindsight() == theirs.hindsight()
