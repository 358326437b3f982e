"""The commands generate, data, check and export."""

import csv
import json

import pytest

from launch.cli.check import check
from launch.cli.day_options import DayOptions
from launch.cli.days import data, generate
from launch.cli.export import export
from launch.cli.main import exit_status
from planning.errors import InputError, RunError
from planning.files.native.dayfile import write_day
from tests.support.days import customer, day_of
from tests.support.files import VRPLIB

NAME = "=São [red]\x1b[2J"
RESULT = {
    "travel_time": 10,
    "served": 1,
    "rejected": [{"customer": 2, "time": 0, "reason": "too heavy"}],
    "routes": [
        {
            "vehicle": 1,
            "stops": [{"customer": NAME, "start": 65}],
            "track": [[60, 0, 0], [65, 3, 4], [67, 3, 4], [72, 0, 0]],
        }
    ],
}


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CARTOFLEET_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def folder(tmp_path):
    day = day_of(customer(NAME, 3, 4, service=2), customer(2, 1, 1, demand=99), times="clock")
    write_day(day, tmp_path / "day.json")
    (tmp_path / "result.json").write_text(json.dumps(RESULT))
    return tmp_path


def test_generate_writes_the_day_that_the_name_means_and_says_it_is_a_stand_in(tmp_path, capsys):
    generate("rc204", out=tmp_path / "a.json", level="H")
    generate("RC204-H", out=tmp_path / "b.json")
    said = capsys.readouterr()
    assert "25 static customers and 75 forecast" in said.out
    assert "data import DIR" in said.err
    load = DayOptions().load
    assert load(tmp_path / "a.json") == load(tmp_path / "b.json") == load("RC204-H")


def test_a_depot_may_lie_south_of_the_equator(tmp_path):
    (orders := tmp_path / "orders.csv").write_text("lat,lon\n-33.9,151.1")
    flags = ["--depot", "-33.8,151.2", "--vehicle-speed", "30", "--out", str(tmp_path / "day.json")]
    assert exit_status(["generate", str(orders), *flags]) == 0
    assert DayOptions().load(tmp_path / "day.json").depot.y == -33.8


def test_generate_does_not_overwrite_its_input(folder):
    with pytest.raises(InputError, match="choose another name"):
        generate(str(folder / "day.json"), out=folder / "day.json")


def test_data_says_what_is_missing(tmp_path, capsys):
    data()
    assert "0 of Solomon's 56" in capsys.readouterr().out
    with pytest.raises(InputError, match="holds none"):
        data("import", tmp_path)
    with pytest.raises(InputError, match="Usage"):
        data("import")


def test_check_takes_files_and_folders(folder, capsys):
    check(str(folder), folder)
    check(str(folder / "day.json"), folder / "result.json")
    assert capsys.readouterr().out.count("feasible: 1 served") == 2


def test_check_lists_faults_without_obeying_a_name(folder, capsys):
    (folder / "result.json").write_text(json.dumps(RESULT | {"routes": []}))
    with pytest.raises(RunError, match="not feasible"):
        check(str(folder), folder)
    assert "customer =São [red]\\x1b[2J made a request, but has no outcome" in capsys.readouterr().out


@pytest.mark.parametrize(
    "text", ["", "{}", "[]", '{"routes": [3]}', "Route #1: x", json.dumps(RESULT | {"served": "all"})], ids=range(6)
)
def test_check_refuses_a_malformed_result(folder, text):
    (folder / "result.json").write_text(text)
    with pytest.raises(InputError, match=r"result\.json"):
        check(str(folder), folder)


@pytest.mark.parametrize(
    ("text", "rounding"),
    [
        ("Route #1: 1 2\nCost 21.2", "one-decimal"),
        ("Route #1: 1 2\nCost 22", "nearest"),
        ('{"travel_time": 21.287, "feasible": true, "routes": [[2, 3]]}', "exact"),
    ],
)
def test_check_finds_a_solutions_rounding_unless_told(tmp_path, capsys, text, rounding):
    (instance := tmp_path / "tiny.vrp").write_text(VRPLIB)
    (solution := tmp_path / "tiny.sol").write_text(text)
    check(str(instance), solution)
    assert f"rounding: {rounding}" in capsys.readouterr().out
    with pytest.raises(RunError):
        check(str(instance), solution, day_options=DayOptions(rounding="exact" if rounding != "exact" else "nearest"))


def test_export_keeps_names_as_text_and_times_as_given(folder):
    export(folder, csv=folder / "stops.csv", geojson=folder / "routes.json")
    with (folder / "stops.csv").open(encoding="utf-8-sig", newline="") as file:
        (stop,) = csv.DictReader(file)
    assert (stop["customer"], stop["start"], stop["end"], stop["y"]) == (f"'{NAME}", "01:05", "01:07", "4")
    route, *points = json.loads((folder / "routes.json").read_bytes())["features"]
    assert route["geometry"] == {"type": "LineString", "coordinates": [[0, 0], [3, 4], [0, 0]]}
    assert route["properties"]["customers"] == [NAME]
    assert [point["properties"]["kind"] for point in points] == ["depot", "stop", "rejected"]


def test_export_does_not_overwrite_the_run(folder):
    with pytest.raises(InputError, match="choose another name"):
        export(folder, csv=folder / "stops.csv", geojson=folder / "result.json")
    assert not (folder / "stops.csv").exists()


def test_export_does_not_repeat_the_warnings_about_a_runs_day(folder, recwarn):
    stored = json.loads((folder / "day.json").read_text())
    (folder / "day.json").write_text(json.dumps(stored | {"colour": "red"}))
    export(folder, csv=folder / "stops.csv")
    assert [str(warning.message) for warning in recwarn] == []
