"""Units in headings, keys and cells, and the one scale that times end in."""

import json

import pytest

from tests.support.files import SOLOMON

PLACES = "id,lat,lon,{}\ndepot,50,10,{}\na,50.1,10,{}\n"
UNIX = 1741939200  # 2025-03-14 08:00 UTC
MATRIX = "0,{0}\n{0},0"


def as_json(text):
    keys, depot, order = (line.split(",") for line in text.splitlines())
    depot, order = (
        {key: json.loads(cell) if cell.replace(".", "").isdigit() else cell or None for key, cell in pairs}
        for pairs in (zip(keys, depot, strict=True), zip(keys, order, strict=True))
    )
    return json.dumps({"depot": depot, "customers": [order]})


def times(day):
    return day.customers[0].ready, day.customers[0].due, day.customers[0].service


@pytest.mark.parametrize("save", [str, as_json])
@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("ready_s,due_s,service_s", "32400,36000,900"),
        ("open_s,close_s,Service [sec]", "32400,36000,900"),
        ("readySeconds,DUESECONDS,service time in minutes", "32400,36000,15"),
        ("tw_start_ms,tw_end_ms,duration_ms", "32400000,36000000,900000"),
        ("Earliest (hrs),due (seconds since midnight),service (h)", "9,36000,0.25"),
        ("start (min),end (min),minutes at stop", "540,600,15"),
        ("ready (s),due,service", "32400,36000,900"),
        ("ready (s),due (s),service", "32400,36000,15"),
        ("ready (h),due (h),service", "9,10,15"),
        ("ready (h),due (h),service", "9,10,0.25"),
        ("ready (hhmm),due (hhmm),service (mm:ss)", "900,1000,15:00"),
        ("ready (h:mm),due (h),service (hh:mm:ss)", "9:00,10,00:15:00"),
        ("ready,due,service", "9h,600 min,PT15M"),
        ("time window (h),note,services", "9-10,,15"),
        ("slot,note,service", "9-10 am,,0h 15m"),
        ("ready,due,service", f"{UNIX + 3600},{UNIX + 7200},900"),
        ("ready,due,service", f"{UNIX + 3600}000,{UNIX + 7200}000,15"),
        ("ready_unix,due (s),service", f"{UNIX + 3600},{UNIX + 7200},15 min"),
    ],
)
def test_every_spelling_of_nine_to_ten_with_a_quarter_of_an_hour(files, save, headings, cells):
    assert times(files.read(save(PLACES.format(headings, ",,", cells)), vehicle_speed=30)) == (540, 600, 15)


@pytest.mark.parametrize(
    ("headings", "cells", "matrix", "options"),
    [
        ("ready (s),due (s),service (s)", "32400,36000,900", MATRIX.format(1800), {}),
        ("ready (h),due (h),service (h)", "9,10,0.25", MATRIX.format(0.5), {}),
        ("ready (h),due (h),service (h)", "9,10,0.25", MATRIX.format(30), {}),
        ("ready (min),due (min),service", "540,600,15", '{"durations": [[0, 1800], [1800, 0]]}', {}),
        ("ready,due,service (min)", "540,600,15", '{"durations": [[0, 1800], [1800, 0]]}', {}),
        ("ready,due,service (s)", "540,600,900", MATRIX.format(30), {}),
        ("ready,due,service", f"{UNIX + 3600},{UNIX + 7200},900", MATRIX.format(1800), {}),
        ("ready,due,service", "09:00,10:00,15", "Travel time (s)\n" + MATRIX.format(1800), {}),
        ("ready,due,service", "09:00,10:00,15", "hours,depot,a\ndepot,0,0.5\na,0.5,0", {}),
        ("ready,due,service", "540,600,15", MATRIX.format(0.5), {"matrix_unit": "hours"}),
        ("ready,due,service", "540,600,15", MATRIX.format(1800), {"matrix_unit": "seconds"}),
        ("ready,due,service", "32400,36000,900", MATRIX.format(1800), {"matrix_unit": "seconds"}),
        ("ready,due,service", "32400,36000,900", MATRIX.format(1800), {"time_unit": "seconds"}),
        ("ready,due,service (min)", "45730.375,45730.4166667,15", MATRIX.format(30), {"time_unit": "days"}),
    ],
)
def test_windows_services_and_the_matrix_end_in_one_unit(files, headings, cells, matrix, options):
    day = files.read(PLACES.format(headings, ",,", cells), matrix=files.write(matrix, "times"), **options)
    assert (*times(day), day.matrix[0][1]) == (540, 600, 15, 30)


def test_a_unit_that_is_assumed_or_unknown_is_told(files):
    files.read(PLACES.format("due (s),service", ",", "36000,900"), vehicle_speed=30)
    assert "service has no unit, and was taken in seconds" in files.warnings
    files.read(PLACES.format("due (ticks)", "", "360"), vehicle_speed=30)
    assert "'due (ticks)' names no unit that is known" in files.warnings
    files.read(PLACES.format("due", "", "36000"), vehicle_speed=30)
    assert "--time-unit seconds" in files.warnings
    assert times(files.read(PLACES.format("By", "", "36000"), vehicle_speed=30, column=["by=due (s)"]))[1] == 600


def test_large_numbers_are_unix_times_only_where_they_can_be(files):
    stored = {"format": 1, "depot": {"x": 0, "y": 0}, "customers": [{"id": 1, "x": 3, "y": 4, "due": UNIX}]}
    assert times(files.read(json.dumps(stored)))[1] == UNIX
    assert times(files.read(SOLOMON.replace("10     30", f"10 {UNIX}")))[1] == UNIX
    for limitless in (2**31 - 1, 2 * 10**9, 9999999999):
        assert times(files.read(f"x,y,due\n1,1,{limitless}", depot="0,0"))[1] == limitless


def test_loads_and_the_capacity_end_in_one_unit(files):
    day = files.read("x,y,weight (t)\n1,1,0.5\n2,2,250 kg", depot="0,0", capacity="1200 kg")
    assert ([customer.demand for customer in day.customers], day.capacity) == ([0.5, 0.25], 1.2)
    text = '{"capacity_t": 2, "depot": {"x": 0, "y": 0}, "orders": [{"x": 1, "y": 1, "weightKg": 500}]}'
    assert files.read(text).capacity == 2000
    files.read("x,y,weight_lbs\n1,1,5", depot="0,0", capacity=10)
    assert "the capacity was taken as 10 lb" in files.warnings
    assert "cannot be compared" in files.refusal("x,y,volume (m³)\n1,1,5", depot="0,0", capacity="10 kg")


def test_coordinates_speeds_and_probabilities_have_units_too(files):
    def place(text, **options):
        day = files.read(text, **options)
        return day.customers[0].x, day.customers[0].y, day.geographic

    assert place("x (km),y_m\n3,4000", depot="0,0") == (3, 4, False)
    assert place("x (m),y (m)\n3000,4000", depot="0,0", vehicle_speed=30) == (6, 8, False)
    assert place("x (deg),y (deg)\n10,50", depot="50,10", vehicle_speed=30) == (10, 50, True)
    assert place("longitudeE7,latitudeE7\n100000000,500000000", depot="50,10", vehicle_speed=30) == (10, 50, True)
    assert files.read("x,y,ready,chance (%)\n1,1,9,80", depot="0,0").customers[0].probability == 0.8
    text = '{"speed_mph": 10, "depot": {"lat": 50, "lon": 10}, "customers": []}'
    assert files.read(text).vehicle_speed == pytest.approx(16.09344)


@pytest.mark.parametrize(
    ("hours", "window", "minutes"),
    [
        ("22:00,06:00", "00:00,00:30", (1440, 1470)),
        ("22:00,06:00", "21:00,07:00", (1260, 1860)),
        ("22:00,06:00", ",01:00", (1320, 1500)),
        ("22:00,06:00", "01:00,", (1500, 1800)),
        ("22:00,06:00", "00:00,23:59", (0, 2879)),
        ("22:00,06:00", "20:00,21:00", (1200, 1260)),
        ("10 pm,30:00", "1 am,2 am", (1500, 1560)),
        ("16:00,00:00", "22:00,00:00", (1320, 1440)),
        ("08:00,", "23:00,01:00", (1380, 1500)),
        ("08:00,", "06:00,07:00", (360, 420)),
    ],
)
def test_times_after_midnight_are_on_the_next_day(files, hours, window, minutes):
    assert times(files.read(f"id,x,y,ready,due\ndepot,0,0,{hours}\na,1,1,{window}"))[:2] == minutes


def test_requests_and_cancellations_after_midnight_are_too(files):
    text = "x,y,ready,due,request_time,cancel_time\n1,1,02:00,03:00,23:00,00:30\n1,1,02:00,03:00,00:10,"
    day = files.read(text, depot="0,0", opens="22:00", closes="06:00")
    assert [(c.request_time, c.cancel_time) for c in day.customers] == [(1380, 1470), (1450, None)]
    assert "ends before it starts" in files.refusal("x,y,ready,due\n1,1,14:00,12:00", depot="0,0", opens="08:00")


@pytest.mark.parametrize(
    ("heading", "capacity"),
    [("Volume (cu ft)", 35.31467), ("volume_cubic_feet", 35.31467), ("Volume (cu. m)", 1), ("Cubic metres", 1)],
)
def test_a_unit_of_two_words(files, heading, capacity):
    day = files.read(f"id,x,y,{heading}\ndepot,0,0,0\na,3,4,0.5", capacity="1000 l")
    assert (day.customers[0].demand, day.capacity) == (0.5, pytest.approx(capacity))


def test_a_load_in_an_unknown_unit_is_told_if_the_capacity_has_one(files):
    for capacity, is_told in (("3000 l", True), (3000, False)):
        files.read("id,x,y,quantity (gal)\ndepot,0,0,0\na,3,4,300", capacity=capacity)
        assert ("names no unit that is known" in files.warnings) == is_told


@pytest.mark.parametrize(("cell", "unit"), [("05:00", "mm:ss"), ("0.003472222", "days")])
def test_a_service_of_five_minutes_in_another_notation(files, cell, unit):
    orders = f"id,x,y,ready,service\ndepot,0,0,07:00,\na,3,4,08:00,{cell}"
    files.read(orders)
    assert f"--column 'service=service ({unit})'" in files.warnings
    assert files.read(orders, column=f"service=service ({unit})").customers[0].service == pytest.approx(5)
    assert "service" not in files.warnings


def test_full_width_numbers(files):
    assert files.read("id,x,y\ndepot,0,0\na,\uff0d\uff13\uff0e\uff15,4").customers[0].x == -3.5
