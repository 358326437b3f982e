import json

import pytest
from hypothesis import given
from msgspec.structs import replace

from planning.files.native.dayfile import write_day
from planning.files.read import read_day
from planning.model.day import Breakdown
from tests.support.days import awkward_days, customer, day_of
from tests.support.files import DAY_FILE


@given(day=awkward_days())
def test_a_written_day_reads_back_the_same(tmp_path_factory, day):
    write_day(day, path := tmp_path_factory.getbasetemp() / "written.json")
    assert read_day(path) == replace(day, breakdowns=tuple(day.breakdowns))


def test_every_field_is_written(tmp_path):
    day = day_of(
        customer("007", 0.1 + 0.2, 1 / 3, probability=0.5, request_time=1, request_by=2, cancel_time=3),
        breakdowns=(Breakdown(2, 40.5),),
        rounding="nearest",
        geographic=True,
        vehicle_speed=30,
        times="datetime",
        epoch="2025-03-14T00:00+01:00",
        source="stand-in",
    )
    write_day(day, tmp_path / "day.json")
    assert read_day(tmp_path / "day.json") == day
    assert json.loads((tmp_path / "day.json").read_text())["customers"][0]["service"] == 0


def test_all_faults_are_told_at_once_with_line_and_field(files):
    text = DAY_FILE.replace('"x": 3', '"x": NaN').replace('"due": 30', '"due": 5').replace('"São"', '"1"')
    text = text.replace('"demand": 4, "ready": 20', '"demand": -4, "ready": 20').replace('cles": 2', 'cles": true')
    assert files.refusal(text).splitlines() == [
        "day.txt, line 1: vehicles is True, but must be a whole number from 1 to 10,000",
        "day.txt, line 4: customer 1: x is nan, but must be a finite number",
        "day.txt, line 4: customer 1: due is 5: the window ends before it starts at 10",
        "day.txt, line 5: id '1' repeats the id at line 4",
        "day.txt, line 5: customer '1': demand is -4, but must be zero or more",
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("probability", "probabilty", "line 5: unknown key 'probabilty'. Did you mean 'probability'?"),
        ('"customers"', '"custmers"', "Did you mean 'customers'?"),
        ('"x": 3', '"x": 3, "x": 9', "line 4: the key 'x' repeats"),
        ('"x": 3', '"x": 3, "X": 9', "line 4: the keys 'x' and 'X' could both be the x"),
        ('"format": 1', '"rouding": "nearest"', "Did you mean 'rounding'?"),
        ('"format": 1', '"format": 3', "format is 3"),
        ("11}", "11},", "the comma after the last entry must go"),
        ('"x": 3, "y": 4', '"lon": 3, "lat": 4', "other places have latitude and longitude"),
        (" ]}", "", "ends too early"),
    ],
)
def test_slips_are_named(files, old, new, message):
    assert message in files.refusal(DAY_FILE.replace(old, new))


def test_a_key_that_is_not_ours_is_a_warning(files):
    assert files.read(DAY_FILE) == files.read(DAY_FILE.replace('"x": 3', '"X": 3, "phone": "555"'))
    assert "line 4: the key 'phone' is not used" in files.warnings


def test_latitude_longitude_and_clock_times(files):
    depot = {"lat": 50, "lon": 8, "ready": "08:00", "due": "17:00"}
    customers = [{"id": 1, "latitude": 50.1, "longitude": 8.2, "due": "9:30", "service": "0:05"}]
    breakdowns = [{"vehicle": 1, "time": "12:00"}]
    day = files.read(json.dumps({"depot": depot, "customers": customers, "breakdowns": breakdowns}), vehicle_speed=30)
    assert day.customers == (customer(1, 8.2, 50.1, demand=0, ready=480, due=570, service=5),)
    assert (day.geographic, day.times, day.breakdowns) == (True, "clock", (Breakdown(1, 720),))
