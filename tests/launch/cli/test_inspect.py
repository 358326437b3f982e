"""The command inspect, and the summaries' list of what was not read."""

import subprocess
import sys

import pytest

from launch.cli.main import exit_status
from tests.support.days import ROOT
from tests.support.files import workbook

ORDERS = """Order No,lat,lon,Weight (kg),start (h),end (h),service_sec,colour
depot,50,10,0,8,17,0,
a,50.1,10,4,9,10,300,red
heavy,50.1,10,40,9,10,300,
far,52,10,1,8,8.5,300,
"""
FLAGS = ["--vehicle-speed", "30", "--capacity", "0.01 t"]


def test_inspect_shows_how_the_file_was_understood(tmp_path, capsys):
    (path := tmp_path / "orders.csv").write_text(ORDERS)
    assert exit_status(["inspect", str(path), *FLAGS]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {
        "Fleet 3 with a capacity of 10 each",
        "For sheets column 'colour'",
        "Not read nothing",
        "Weight (kg) demand kg",
        "start (h) ready hours",
        "service_sec service seconds",
        "a 50.1 10 4 09:00 10:00 5",
        "Orders that can never be served: 2",
    } <= set(lines)
    assert lines[-2].startswith("heavy too heavy") and lines[-1].startswith("far unreachable in time")


def test_inspect_loads_no_compiler_and_writes_nothing(tmp_path):
    code = "import sys; from launch.cli.main import exit_status; exit_status(sys.argv[1:]); print(*sys.modules)"
    line = [sys.executable, "-c", f"import sys; sys.path.insert(0, {str(ROOT)!r}); {code}", "inspect", "RC101-L"]
    shown = subprocess.run(line, capture_output=True, text=True, check=True, cwd=tmp_path).stdout
    assert "The first 5 orders" in shown
    assert {"numba", "numpy"}.isdisjoint(shown.split())
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("command", "listed"),
    [
        ("--processes 0 --effort 0.1", "For sheets   column 'colour', column 'ready'\n  Not read     sheet 'Notes'\n"),
        ("solve --iterations 10", "For sheets   column 'colour', column 'ready'\nNot read     sheet 'Notes'\n"),
    ],
)
def test_a_summary_lists_each_column_and_sheet_left_unread(tmp_path, monkeypatch, capsys, command, listed):
    monkeypatch.chdir(tmp_path)
    orders = [["id", "x", "y", "colour", "ready"], ["depot", 0, 0], ["a", 3, 4, "red", 5]]
    (tmp_path / "day.xlsx").write_bytes(workbook(Orders=orders, Notes=[["call first"]]))
    assert exit_status([*command.split(), "day.xlsx", "--column", "ready="]) == 0
    out, err = capsys.readouterr()
    assert listed in out
    assert "'colour' is not used for planning, and only goes on drivers' sheets" in " ".join(err.split())
