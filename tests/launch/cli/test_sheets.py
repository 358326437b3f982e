"""Drivers' sheets, and the summary's kilometres, hours and loads."""

import csv
from dataclasses import replace as changed

import pytest
from msgspec.structs import replace

from launch import run
from launch.cli.main import exit_status
from launch.records.workdays import workdays
from launch.terminal.text import print_run
from tests.support.days import ROOT
from tests.support.fleets import fleet_day
from tests.support.sample import EFFORT

INSERTION = f"{ROOT}/examples/strategy.py:CheapestInsertion"
ORDERS = """\
id,lat,lon,demand,ready,due,service,Address,Phone,=cmd,status,
depot,50.0,10.0,,08:00,17:00,,,,,,
007,50.1,10.0,3,09:00,09:10,10,"<script>alert(1)</script>, 1 ""A"" St",0049123,=1+1,3-4,loose
<b>,50.2,10.0,5,10:00,10:10,20,Zoë & Co,+49 123,@x,plain,
"""


@pytest.fixture
def finished(tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS, encoding="utf-8")
    flags = ["--vehicle-speed", "30", "--capacity", "10", "--strategy", INSERTION, "--processes", "0"]
    assert exit_status([str(tmp_path / "orders.csv"), *flags, "--logs", str(tmp_path / "run")]) == 0
    return tmp_path / "run"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_summary_has_kilometres_hours_and_fullness(capsys, finished):
    """A tenth of a degree is 11.12 km, or 22.24 minutes."""
    lines = capsys.readouterr().out.splitlines()
    assert lines[2:4] == ["  Distance     44.5 km", "  Hours        2.4 h at work, 1.5 h of it driving"]
    assert "    vehicle 1: 2 stops, 08:38 to 11:04 (2.4 h), driving 1.5 h for 44.5 km, 80% full with 8 of 10" in lines


def test_a_sheet_has_times_loads_and_the_lists_own_text_as_text(finished):
    assert exit_status(["sheets", str(finished)]) == 0
    rows = rows_of(finished / "sheets/vehicle-1.csv")
    assert [(row["start"], row["end"], row["order"], row["load"]) for row in rows] == [
        ("08:38", "08:38", "", ""),
        ("09:00", "09:10", "'007", "3"),
        ("10:00", "10:20", "<b>", "5"),
        ("11:04", "11:04", "", ""),
    ]
    own = ["Address", "Phone", "'=cmd", "status (order list)", "(column 12)"]
    assert [[row[name] for name in own] for row in rows[1:3]] == [
        ['<script>alert(1)</script>, 1 "A" St', "'0049123", "'=1+1", "'3-4", "loose"],
        ["Zoë & Co", "'+49 123", "'@x", "plain", ""],
    ]
    page = (finished / "sheets/all.html").read_text(encoding="utf-8")
    assert ("<script" in page, "&lt;script&gt;" in page, "<b>&lt;b&gt;</b>" in page) == (False, True, True)


def test_sheets_of_vehicles_without_a_route_are_removed_and_other_files_stay(finished):
    folder = finished / "sheets"
    assert exit_status(["sheets", str(finished)]) == 0
    for suffix in ("csv", "html"):
        (folder / f"vehicle-1.{suffix}").rename(folder / f"vehicle-2.{suffix}")
    (folder / "vehicle-3.csv").write_text("mine")
    assert exit_status(["sheets", str(finished)]) == 0
    assert {path.name for path in folder.iterdir()} == {"all.html", "vehicle-1.csv", "vehicle-1.html", "vehicle-3.csv"}


def test_columns_can_be_chosen(finished, tmp_path, capsys):
    assert exit_status(["sheets", str(finished), "--out", str(tmp_path / "out"), "--columns", "phone"]) == 0
    assert list(rows_of(tmp_path / "out/vehicle-1.csv")[0])[-2:] == ["longitude", "Phone"]
    assert "Zoë" not in (tmp_path / "out/vehicle-1.html").read_text(encoding="utf-8")
    assert exit_status(["sheets", str(finished), "--columns", "Adress"]) == 2
    assert "'Address'" in capsys.readouterr().err
    (finished / "notes.json").write_text("{")
    assert exit_status(["sheets", str(finished)]) == 2
    assert "notes.json is damaged" in capsys.readouterr().err


@pytest.mark.parametrize("strategy", [INSERTION, "auction"], ids=["dispatcher", "market"])
@pytest.mark.parametrize("seed", range(8))
def test_the_plan_of_a_running_day_lists_what_is_then_driven(seed, strategy, capsys):
    """From the last change of a route on, with depots, goods, pickups and breaks."""
    whole = run(fleet_day(seed), strategy, effort=EFFORT)
    print_run(whole, as_json=False)
    assert capsys.readouterr().out.count("    vehicle ") == whole.result.vehicles_used

    def outline(shown):
        rows = ((day.vehicle, row) for day in workdays(shown, with_plans=True) for row in day.rows)
        return [(n, row["kind"], row["customer"], row["on_board"]) for n, row in rows if "customer" in row]

    changes = [n for n, e in enumerate(whole.events) if e.message.event in ("routed", "broke-down", "accepted")]
    for length in range(max(changes, default=0) + 1, len(whole.events)):
        part = changed(whole, events=whole.events[:length], result=replace(whole.result, complete=False))
        assert outline(part) == outline(whole)
    assert all((day.fullness or 0) <= 1 + 1e-9 for day in workdays(whole))
