import json

import pytest

from planning.checker import timed_schedule
from planning.days.load import load_day, load_reading
from planning.files.results.solution import read_stops
from planning.files.results.vroom_solution import vroom_solution
from planning.model.day import VehicleType
from planning.model.fleet import Break
from tests.support.days import shared
from tests.support.files import VROOM


def written(files, path, routes, unserved=(), **options):
    reading = load_reading(path, **options)
    schedule = timed_schedule(reading.day, read_stops(reading.day, files.write(routes, "a.sol")).stops)
    schedule.unserved.extend(unserved)
    return json.loads(vroom_solution(reading.day, schedule, reading.echoes))


def test_a_problem(files):
    day = files.read(VROOM)
    limits = {"capacity": [4], "skills": ("1",), "ready": 100, "due": 5000, "fixed_cost": 50, "travel_cost": 2}
    assert day.fleet == (
        VehicleType(name="7", start=1, end=2, breaks=(Break(ready=300, due=400, duration=60),), **limits),
    )
    assert [(c.id, c.place, c.delivery, c.demand, c.service) for c in day.customers] == [
        (1, 1, [3], 0, 30),
        (2, 1, 0, [9], 0),
        ("4-3", 3, None, [2], 10),
    ]
    assert (day.customers[2].pickup.place, day.customers[2].pickup.ready, day.matrix[0][1]) == (2, 600, 100)
    assert files.warnings == ""


def test_a_solution(files):
    solution = written(files, files.write(VROOM), "Route #1: 2 5 4", unserved=[2])
    (route,) = solution["routes"]
    assert [(s["type"], s.get("id"), s["arrival"], s["waiting_time"], s["load"]) for s in route["steps"]] == [
        ("start", None, 100, 0, [3]),
        ("job", 1, 200, 0, [0]),
        ("break", 9, 300, 0, [0]),
        ("pickup", 4, 490, 110, [2]),
        ("delivery", 3, 900, 0, [0]),
        ("end", None, 910, 0, [0]),
    ]
    assert (route["vehicle"], route["cost"], route["duration"], route["service"]) == (7, 1250, 600, 100)
    assert route["steps"][1]["description"] == "Bakery"
    assert solution["unassigned"] == [{"type": "job", "id": 2, "location_index": 1}]


def test_unix_times_and_locations_come_back_as_they_were(files):
    vehicle = {"id": 1, "start": [0, 0], "time_window": [1_700_000_010, 1_700_030_000]}
    path = files.write(json.dumps({"vehicles": [vehicle], "jobs": [{"id": 5, "location": [1, 0], "service": 90}]}))
    day = load_day(path, vehicle_speed=60)
    assert (day.show_time(day.fleet[0].ready), day.customers[0].service) == ("2023-11-14 22:13:30+00:00", 1.5)
    (route,) = written(files, path, "Route #1: 1", vehicle_speed=60)["routes"]
    assert (route["cost"], route["steps"][1]["arrival"], route["steps"][1]["location"]) == (6672, 1_700_006_682, [1, 0])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"service": 30', '"setup": 30', "line 5: jobs[0].setup cannot be honoured"),
        ('"service": 30', '"priority": 30', "line 6: jobs[1].priority differs from that of jobs[0]"),
        ('"service": 30', '"servise": 30', "jobs[0].servise is not a key that is known here. Did you mean 'service'?"),
        ("[[600, 700]]", "[[1, 2], [600, 700]]", "line 7: shipments[0].pickup.time_windows has 2 windows"),
        ('"fixed": 50', '"per_km": 50', "line 3: vehicles[0].costs.per_km cannot be honoured"),
        ('"id": 7', '"id": 7, "max_tasks": 3', "vehicles[0].max_tasks cannot be honoured"),
        ('"id": 7', '"id": 7, "max_travel_time": 3', "vehicles[0].max_travel_time cannot be honoured"),
        ('"id": 7', '"id": 7, "steps": [{"type": "start"}]', "vehicles[0].steps cannot be honoured"),
        ('"id": 7', '"id": 7, "profile": "bike"', "matrices.bike is missing"),
        ('"start_index": 0, ', "", "vehicles[0].start is missing"),
        ('"service": 60', '"service": 60, "max_load": [1]', "breaks[0].max_load cannot be honoured"),
        ('"durations"', '"costs"', "matrices.car.costs cannot be honoured"),
        ('"id": 2, "location_index": 1', '"id": 2, "location_index": 4', "line 6: customer 2: location_index is 4"),
        ('"id": 2', '"id": 1', "line 6: id 1 repeats the id at line 5"),
        ("[9]", "[9, 1]", "line 6: customer 2: demand has 2 numbers"),
    ],
    ids=range(15),
)
def test_what_cannot_be_honoured_is_refused_by_name(files, old, new, message):
    assert old in VROOM
    assert message in files.refusal(VROOM.replace(old, new))


def test_the_published_examples(files):
    folder = shared("public/vroom")
    ours = written(files, folder / "example_2.json", "Route #1: 2 3")
    assert ours == json.loads((folder / "example_2_sol.json").read_text())
    assert len(load_day(folder / "example_1.json", vehicle_speed=50).customers) == 5
    assert "steps cannot be honoured" in files.refusal((folder / "example_3.json").read_text(), vehicle_speed=50)


def test_beside_a_matrix_locations_may_be_on_any_plane(files):
    problem = {
        "vehicles": [{"id": 1, "start": [0, 0], "start_index": 0}],
        "jobs": [{"id": 1, "location": [4000, 300], "location_index": 1}],
        "matrices": {"car": {"durations": [[0, 5], [5, 0]]}},
        "geometry": True,
    }
    day = files.read(json.dumps(problem))
    assert (day.geographic, day.customers[0].x) == (False, 4000)
    assert "'geometry' is not used" in files.warnings
