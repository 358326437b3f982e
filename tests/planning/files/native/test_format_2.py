"""Day files with depots and a fleet."""

import json
import runpy

import msgspec
import pytest

from planning.days.load import load_day
from planning.files.native.dayfile import write_day
from planning.model.day import Customer, Day, Pickup, VehicleType
from planning.model.fleet import Break
from planning.model.stops import Depot
from tests.support.days import shared
from tests.support.files import DAY_FILE, FLEET_DAY_FILE
from tests.support.fleets import fleet_day

TWO_DEPOTS = Day(
    name="two-depots",
    depots=(Depot(id="north", x=0, y=40, ready=0, due=600, service=10), Depot(id="south", x=0, y=0, ready=0, due=600)),
    fleet=(
        VehicleType(
            name="van",
            count=3,
            start="north",
            capacity=[800, 6],
            reload=True,
            skills=("cold",),
            fixed_cost=50,
            breaks=(Break(ready=200, due=280, duration=30),),
        ),
        VehicleType(name="bike", start="south", end=None, capacity=[80, 1], speed=0.6, ready=120, due=400),
    ),
    customers=(
        Customer(id=1, x=9, y=30, ready=0, due=600, delivery=[120, 1], skills=("cold",), request_time=45),
        Customer(
            id=2, x=5, y=8, ready=0, due=600, demand=[20, 0.2], pickup=Pickup(x=2, y=3, due=200, service=3), value=40
        ),
    ),
)


def said(day):
    """What the day says, whether in lists or in tuples."""
    fields = json.loads(msgspec.json.encode(day), object_hook=lambda entry: {k: v for k, v in entry.items() if v != []})
    return fields | {"capacity": None}  # which follows from the fleet


def test_every_key_is_read(files):
    assert files.read(FLEET_DAY_FILE) == TWO_DEPOTS
    assert files.warnings == ""


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(12))
def test_a_written_day_reads_back_the_same(tmp_path, seed):
    day = fleet_day(seed, mishaps=True, matrix=seed % 2)
    write_day(day, path := tmp_path / "day.json")
    assert said(load_day(path)) == said(day)
    written = json.loads(path.read_text())
    assert (written["format"], {"depot", "vehicles", "capacity"} & written.keys()) == (2, set())


def test_history_and_forecasts_are_read_and_written(files):
    past = [[{"x": 1, "y": 1, "request_time": "0:20", "place": 1}], []]
    forecast = {"x": 1, "y": 1, "probability": 0.5, "request_from": "0:10", "request_by": "0:30"}
    depot = {"x": 0, "y": 0, "ready": "0:00", "due": "2:00"}
    fields = {"depot": depot, "customers": [forecast], "history": past, "matrix": [[0, 1], [1, 0]], "diversion": False}
    day = files.read(json.dumps(fields))
    assert day.history == ((Customer(id=1, x=1, y=1, ready=0, due=120, request_time=20, place=1),), ())
    assert (day.customers[0].request_from, day.diversion, day.format) == (10, False, 2)
    write_day(day, files.folder / "again.json")
    assert load_day(files.folder / "again.json") == day
    del past[0][0]["place"]
    assert "past day 1, request 1: place is missing" in files.refusal(json.dumps(fields))


def test_a_day_that_needs_nothing_more_is_written_as_format_1(files):
    write_day(files.read(DAY_FILE.replace('"format": 1', '"format": 2')), path := files.folder / "again.json")
    assert json.loads(path.read_text())["format"] == 1


def test_a_day_of_format_1_keeps_its_meaning(files):
    assert files.read(DAY_FILE.replace('"x": 3', '"x": 3, "value": 5')) == files.read(DAY_FILE)
    files.read(DAY_FILE.replace('"x": 3', '"x": 3, "value": 5'))
    assert "'value': only a day with \"format\": 2" in files.warnings


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"start": "north"', '"start": "nort"', "line 4: vehicle 'van': start is 'nort', but there is no such depot"),
        ('"end": null', '"end": 7', "line 6: vehicle 'bike': end is 7, but there is no such depot"),
        ('"id": "south"', '"id": "north"', "line 3: id 'north' repeats the id at line 2"),
        ('"id": "south", ', "", "line 3: id is missing"),
        ("[120, 1]", "[120, 1, 1]", "line 8: customer 1: delivery has 3 numbers, but all loads must have the same"),
        ("[80, 1]", "80", "line 6: vehicle 'bike': capacity has 1 number, but"),
        ("[20, 0.2]", "[20, -1]", "line 9: customer 2: demand is [20, -1], but must be"),
        ('"ready": 200, "due": 280', '"ready": 700, "due": 780', "line 5: vehicle 'van': break 1 starts between 700"),
        ('"fixed_cost": 50', '"ready": 300', "outside the shift, which begins at 300"),
        ("30}]", '30}, {"ready": 100, "due": 300, "duration": 5}]', "break 2 starts between 100 and 300, but must"),
        ("30}]", '30}, {"ready": 210, "due": 220, "duration": 5}]', "list them in order"),
        ('"duration": 30', '"duration": 0', "break 1: duration is 0, but must be more than zero"),
        (', "duration": 30', "", "break 1: duration is missing"),
        ('"ready": 120, "due": 400', '"ready": 400, "due": 120', "vehicle 'bike': due is 120: the window ends before"),
        ('"ready": 120, "due": 400', '"ready": 700', "ready is 700, after its depot closes at 600"),
        ('"speed": 0.6', '"speed": 0', "speed is 0, but must be more than zero"),
        ('"count": 3', '"count": 2.5', "count is 2.5, but must be a whole number"),
        ('"reload": true', '"reload": "often"', "reload is 'often', but must be yes or no"),
        ('"reload"', '"relod"', "unknown key 'relod'. Did you mean 'reload'?"),
        ('"pickup"', '"pikup"', "Did you mean 'pickup.x'?"),
        ('"demand": [20', '"delivery": [20', "line 9: customer 2: delivery is given with a pickup"),
        ('"value": 40', '"release": 40', "release is given without a delivery"),
        ('"value": 40', '"depot": "north"', "depot is given without a delivery"),
        ('"value": 40', '"value": -1', "value is -1, but must be zero or more"),
        ('"request_time": 45', '"depot": "east"', "customer 1: depot is 'east', but there is no such depot"),
        ('"request_time": 45', '"request_from": 45', "request_from is given without a probability"),
        ('"x": 2, "y": 3, ', '"x": 2, ', "customer 2: pickup.y is missing"),
        ('{"x": 2, "y": 3, "due": 200, "service": 3}', "[2, 3]", "pickup must be a place"),
        ('"name": "two-depots"', '"vehicles": 2', "line 1: vehicles is given beside a fleet"),
        ('"name": "two-depots"', '"roads": "city.osm"', "line 1: roads is a map, so"),
        ('"name": "two-depots"', '"history": "past/"', "line 1: history is 'past/', but there is no such"),
        ('"name": "two-depots"', f'"matrix": {[[0] * 4] * 4}', "customer 2: pickup.place is missing"),
        ('"name": "two-depots"', f'"matrix": {[[0] * 3] * 3}', "customer 2: place is missing"),
    ],
    ids=range(33),
)
def test_a_contradiction_names_its_place(files, old, new, message):
    assert old in FLEET_DAY_FILE
    assert message in files.refusal(FLEET_DAY_FILE.replace(old, new))


def test_flags_override_the_fleet(files):
    assert [kind.capacity for kind in files.read(FLEET_DAY_FILE, capacity=[9, 2]).fleet] == [[9, 2], [9, 2]]
    assert [depot.due for depot in files.read(FLEET_DAY_FILE, closes=500).depots] == [500, 500]
    assert "a fleet of 2 kinds" in files.refusal(FLEET_DAY_FILE, vehicles=3)
    assert "cannot move one depot" in files.refusal(FLEET_DAY_FILE, depot="1,1")


def test_published_benchmarks_and_mixed_days_load_and_read_back(files):
    outside, public = runpy.run_path(str(shared("outside.py"))), shared("public")
    outside["euro"].__globals__["PAST_DAYS"] = 10
    documents = [
        outside["bent"](min((public / "bent").glob("*rc*"))),
        outside["euro"](min((public / "euro-neurips").glob("*.txt")), 1),
        outside["li_lim"](public / "li-lim/lc101.txt"),
        *(json.loads(path.read_text()) for path in shared("fleet-days").glob("*.json")),
    ]
    for document in documents:
        day = files.read(json.dumps(document))
        assert files.warnings == ""
        write_day(day, path := files.folder / "again.json")
        assert load_day(path) == day
        for given, read in zip(document["customers"], said(day)["customers"], strict=True):
            assert {k: v for k, v in given.items() if v and k != "pickup"}.items() <= read.items()
