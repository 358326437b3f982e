"""The commands on a day of format 2: the example workbook, from its routes to its exports."""

import csv
import json

import msgspec
import pytest

from agents.customer import Intention
from agents.events import Event
from agents.live import LiveOrder, live_order, with_live_inputs
from clock.turns import OUTSIDE
from launch import generate, load_day, load_run
from launch.cli.main import exit_status
from launch.viewer.plots import activities
from planning import Customer, Pickup
from planning.model.reasons import why_never
from tests.support.days import ROOT, customer, day_of
from tests.support.files import FLEET_DAY_FILE, VROOM

EXAMPLE = [str(ROOT / "examples/fleet.xlsx"), "--goods", "depot"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("fleet") / "run"
    assert exit_status([*EXAMPLE, "--processes", "0", "--effort", "0.05", "--logs", str(path)]) == 0
    return path


@pytest.fixture
def cartofleet(capsys):
    def cartofleet(*arguments, status=0):
        capsys.readouterr()
        assert exit_status(list(map(str, arguments))) == status
        return " ".join(" ".join(capsys.readouterr()).split())

    return cartofleet


def test_a_fleet_gets_lookahead_and_the_summary_says_why(cartofleet, folder):
    summary = cartofleet("replay", folder, "--verify")
    assert "fleet with lookahead" in summary and "cannot model the day: several depots, open routes" in summary
    assert f"Cost {load_run(folder).result.cost:.2f} (" in summary
    assert f"feasible: {load_run(folder).result.served} served" in cartofleet("check", *EXAMPLE, folder)
    assert "cannot model what fleet has" in cartofleet(*EXAMPLE, "--strategy", "kw-allv", status=2)


def test_inspect_shows_the_depots_the_vehicles_and_each_kind_of_order(cartofleet):
    shown = cartofleet("inspect", *EXAMPLE)
    assert "fleet: Capacity (m3) capacity (volume) m3" in shown
    assert "Gaia 41.1268 -8.616 07:00 17:00 10" in shown
    assert "Cargo bike 1 Gaia its last stop 120, 0.8 09:00 17:00" in shown
    assert "41.1372 -8.614 by 15:00 30" in shown


def test_exports_and_figures_have_every_visit(cartofleet, folder, tmp_path):
    cartofleet("export", folder, "--csv", tmp_path / "a.csv", "--geojson", tmp_path / "a.json")
    run, rows = load_run(folder), list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    visits = [visit for route in run.result.routes for visit in route.visits]
    assert [row["kind"] for row in rows] == [visit.kind for visit in visits]
    first, *_, last = (row for row in rows if row["vehicle_name"] == "Truck")
    goods = [c.delivery for c in run.day.customers if c.id in first["loads"].split("; ")]
    assert list(map(float, first["on_board"].split("; "))) == pytest.approx(list(map(sum, zip(*goods, strict=True))))
    assert (first["depot"], last["depot"], last["on_board"]) == ("Gaia", "Gaia", "0; 0")
    kinds = [feature["properties"]["kind"] for feature in json.loads((tmp_path / "a.json").read_text())["features"]]
    assert kinds.count("depot") == 2 and kinds.count("pickup") == sum(visit.kind == "pickup" for visit in visits) > 0
    cartofleet("plot", folder, "--out", tmp_path / "a.svg")
    breaks = sorted(start for spans in activities(run).values() for start, _ in spans["Break"])
    assert breaks == sorted(visit.start for visit in visits if visit.kind == "break") != []


def test_solve_writes_vrooms_solution(cartofleet, tmp_path):
    (problem := tmp_path / "in.json").write_text(VROOM)
    shown = cartofleet("solve", problem, "--iterations", 100, "--vroom", tmp_path / "out.json")
    assert "Cost 1250.00 (50.00 for vehicles, 1200.00 for travel)" in shown
    summary = json.loads((tmp_path / "out.json").read_text())["summary"]
    assert (summary["cost"], summary["unassigned"]) == (1250, 1)
    assert "is a solution in VROOM's format" in cartofleet("check", problem, tmp_path / "out.json", status=2)
    assert "is an order list" in cartofleet("solve", *EXAMPLE, "--vroom", tmp_path / "out.json", status=2)


def test_an_experiment_compares_costs(cartofleet, tmp_path):
    (tmp_path / "day.json").write_text(FLEET_DAY_FILE)
    flags = "--days", tmp_path / "day.json", "--runs", 1, "--effort", 0.02, "--workers", 1, "--out", tmp_path / "out"
    assert "Runs Cost Gap" in cartofleet("experiment", *flags, "--strategies", "reoptimize")
    hindsight, run = csv.DictReader((tmp_path / "out/results.csv").read_text().splitlines())
    assert 50 < float(hindsight["cost"]) == pytest.approx(float(run["hindsight"]))
    assert float(run["cost"]) >= float(hindsight["cost"]) - 1e-6


def test_a_drawn_request_comes_in_time_for_its_pickup():
    late = Pickup(x=30, y=0, due=50)
    day = day_of(*(customer(n, 1, 0, ready=90, pickup=late) for n in range(20)), due=200)
    forecast = [c for c in generate(day, "H").customers if c.probability]
    assert {c.request_by for c in forecast} == {20} and 10 < max(c.request_time or 0 for c in forecast) <= 20
    assert why_never(generate(load_day(EXAMPLE[0], goods="depot"), "H").problem()) == {}


def order_on(day, fields):
    return live_order(day, "mine.py:Strategy", msgspec.convert({"id": "new", **fields}, LiveOrder), 30, [])


def test_a_live_order_keeps_all_that_it_says(tmp_path):
    (tmp_path / "day.json").write_text(FLEET_DAY_FILE)
    day, usual = load_day(tmp_path / "day.json"), {"x": 1, "y": 2, "ready": 30, "due": 600}
    pickup = {"x": 3, "y": 4, "ready": 0, "due": 90, "service": 1}
    goods = {"delivery": [5, 1], "release": 40, "depot": "south", "value": 9}
    for said, expected in [
        (goods | {"skills": ["cold"]}, goods | {"skills": ("cold",)}),
        ({"demand": [5, 1], "pickup": pickup}, {"demand": [5, 1], "pickup": Pickup(**pickup)}),
    ]:
        order = order_on(day, {"x": 1, "y": 2, **said})
        letter = Event(30, OUTSIDE, Intention(order, request_time=30)).to_letter([])
        assert with_live_inputs(day, [letter]).customers[-1] == Customer(id="new", request_time=30, **usual, **expected)
    with pytest.raises(ValueError, match="its demand has 1 number"):
        order_on(day, {"demand": 5, **usual})
    with pytest.raises(ValueError, match="takes none with a value"):
        order_on(day_of(), {"demand": 5, "value": 1, **usual})
