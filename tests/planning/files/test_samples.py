"""Ordinary files that are easy to misread. Each right answer is worked out by hand."""

import json
import warnings
from pathlib import Path

import pytest

from launch import faults, load_day, run, write_day
from planning import InputError
from planning.files.text import InputWarning
from planning.roads.constants import NO_ROAD

SAMPLES = Path(__file__).with_name("samples")
SPEED, ONE = {"vehicle_speed": 30}, {"vehicles": 1}

# File, options, served, travel time, and what a warning must say.
PLANS = [
    ("windows-in-seconds.csv", SPEED | ONE, 1, 44.48, ""),
    ("windows-in-hours.csv", SPEED, 2, 88.96, ""),
    ("unix-times.csv", SPEED | ONE, 1, 44.48, "2025-03-14 08:00 UTC"),
    ("hours.csv", {"matrix": "hours-matrix.csv", "matrix_unit": "hours"}, 2, 120, "count hours"),
    ("hours.csv", {"matrix": "hours-matrix.csv"}, 2, 2, ""),
    ("degrees-as-xy.csv", ONE, 2, 0.4, "look like degrees. If they are, add --column x=longitude --column y=latitude"),
    ("degrees-as-xy.csv", SPEED | ONE | {"column": ["x=longitude", "y=latitude"]}, 1, 44.48, ""),
    ("no-depot-row.csv", SPEED | {"depot": "10.0,50.0", "opens": "08:00"}, 0, 0, "may be swapped. Try --depot 50,10"),
    ("no-depot-row.csv", SPEED | {"depot": "50.0,10.0", "opens": "08:00"}, 2, 88.96, ""),
    ("customers-and-orders.xlsx", {}, 2, 20, "from the sheet 'Orders', and their places from 'Customers'"),
    ("depots-first.xlsx", {"depot": "0,0"}, 2, 20, "the sheet 'Orders' was read, and not 'Depots'"),
    ("depots-first.xlsx", {"sheet": "Orders", "column": ["east=x", "north=y"], "depot": "0,0"}, 2, 20, "no capacity"),
    ("night-shift.csv", {}, 3, 60, "over midnight"),
    ("after-midnight.csv", {"depot": "0,0", "opens": "22:00"}, 2, 40, "over midnight"),
    ("dates-1904.xlsx", {}, 2, 40, ""),
    ("time-format-32.xlsx", {}, 2, 40, ""),
    ("json-synonyms.json", {}, 2, 133.43, ""),
    ("dropped-columns.csv", {"capacity": 10}, 2, 60, "'package_weight' was taken as the demand"),
    ("money-column.csv", {"capacity": 10}, 2, 20, "'amount' is not used"),
    ("unit-after-two-words.csv", SPEED, 2, 88.96, ""),
    ("extra-columns.csv", {}, 2, 20, "'order date' is not used"),
    ("exact-2d.vrp", {}, 2, 7.26, ""),
    ("floor-2d.vrp", {}, 2, 6, ""),
    ("ceil-2d.vrp", {}, 2, 9, ""),
    ("osrm-orders.csv", {"matrix": "osrm-null.json"}, 2, 40, "no road from 'b' to 'a'"),
    ("osrm-orders.csv", {"matrix": "osrm-negative.json"}, 2, 20, "taken as 0"),
    ("osrm-orders.csv", {"matrix": "osrm-fallback.json"}, 2, 40, "to or from 'b': those times are straight-line"),
    ("forecast-without-window.csv", {}, 2, 103.98, "request_by"),
]


@pytest.fixture(autouse=True)
def among_the_samples(monkeypatch):
    monkeypatch.chdir(SAMPLES)


@pytest.mark.parametrize(("name", "options", "served", "travel", "warning"), PLANS, ids=[plan[0] for plan in PLANS])
def test_the_plan_is_the_right_one(tmp_path, name, options, served, travel, warning):
    with warnings.catch_warnings(record=True, action="always") as caught:
        day = load_day(name, **options)
    said = "\n".join(str(entry.message) for entry in caught if entry.category is InputWarning)
    assert warning in said if warning else not said
    result = run(day, effort=0.1).result
    assert (result.served, round(result.travel_time, 2)) == (served, travel)
    assert faults(day, result) == []
    write_day(day, tmp_path / "day.json")
    with warnings.catch_warnings(action="ignore"):
        assert load_day(tmp_path / "day.json") == day


def test_services_in_seconds_take_five_minutes():
    assert [customer.service for customer in load_day("unit-after-two-words.csv", **SPEED).customers] == [5, 5]


def test_an_order_at_zero_is_named_by_its_line(files):
    with pytest.raises(InputError, match="line 4: customer 'b' is at 0, 0, so its address was likely not found"):
        load_day("order-at-zero.csv", **SPEED)
    day = files.read(Path("order-at-zero.csv").read_text().replace("b,0,0\n", ""), **SPEED)
    assert round(run(day, effort=0.1).result.travel_time, 2) == 88.96


@pytest.mark.parametrize("strategy", ["sc-arnr", "sc-allv", "kw-arnr", "kw-allv", "reoptimize", "lookahead", "auction"])
def test_no_strategy_drives_where_there_is_no_road(files, strategy):
    orders = "id,x,y,request_time\ndepot,0,0,\na,1,0,\nb,2,0,\nisland,3,0,\nlate,4,0,5\nlate island,5,0,5\n"
    times = [[10 * abs(a - b) for b in range(6)] for a in range(6)]
    for place in range(6):
        times[place][3] = times[5][place] = None  # nobody gets to the one, and nobody back from the other
    times[2][1] = None
    day = files.read(orders, matrix=files.write(json.dumps(times), "times.json"))
    assert (day.matrix[2][1], day.matrix[3][3], day.depot.due < 1000) == (NO_ROAD, 0, True)
    result = run(day, strategy, effort=0.1).result
    assert (result.served, {rejection.customer for rejection in result.rejected}) == (3, {"island", "late island"})
    assert result.travel_time <= 120
    assert faults(day, result) == []
