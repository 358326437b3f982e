"""A history from a file or a folder."""

import json

import pytest

from launch import load_day, write_day
from tests.support.files import DAY_FILE, ORDERS, SOLOMON, workbook

DATED = """id,lat,lon,weight (kg),ready,due,ordered at
depot,52.5,13.4,0,2025-04-02T07:00+02:00,2025-04-02T18:00+02:00,
a,52.51,13.41,10,2025-04-02T09:00+02:00,2025-04-02T10:00+02:00,2025-04-01T22:00+02:00
"""
ROADS = {"vehicle_speed": 30, "capacity": "900 kg"}


def past(day, *fields):
    return [[tuple(getattr(request, field) for field in fields) for request in requests] for requests in day.history]


def test_a_folder_has_a_day_for_each_list(files):
    (files.folder / "past").mkdir()
    files.write("id,x,y,qty,slot,requested,note\ndepot,0,0,0,,,\nq,1,2,3,09:00-10:00,08:15,a\n", "past/1.csv")
    files.write("x;y;load;from;to;note\n4;5;6,5;11:00;12:30;b\n", "past/2.csv")
    files.write("x,y,demand\n", "past/3.csv")
    files.write(workbook(orders=[["x", "y", "demand", "request time"], [7, 8, 9, "13:00"]]), "past/4.xlsx")
    files.write("", "past/notes.md")
    day = files.read(ORDERS, "past/today.csv", history=files.folder / "past")
    assert past(day, "id", "x", "demand", "ready", "due", "request_time") == [
        [("q", 1, 3, 540, 600, 495)],
        [(1, 4, 6.5, 660, 750, None)],
        [],
        [(1, 7, 9, 420, 1080, 780)],
    ]
    assert files.warnings.count("'note' is not used") == 1
    assert "today.csv: is the day itself" in files.warnings and "notes.md: is not CSV" in files.warnings
    write_day(day, files.folder / "stored.json")
    with pytest.warns(match="has only 4 past days"):
        assert load_day(files.folder / "stored.json") == day


@pytest.mark.parametrize(("heading", "column"), [("Delivery date", ()), ("Tour", ["Tour=date"])])
def test_one_list_is_split_by_its_date_column(files, heading, column):
    rows = f"{heading},x,y,demand,requested\n3.3.2025,1,1,1,08:00\n4.3.2025,2,2,1,09:00\n3.3.2025 10:00,3,3,1,10:00\n"
    day = files.read(ORDERS, history=files.write(rows, "past.csv"), column=column)
    assert past(day, "x", "request_time") == [[(1, 480), (3, 600)], [(2, 540)]]


def test_date_times_keep_their_time_of_day_and_units_are_the_days(files):
    rows = """lat,lon,weight (t),ready,due,ordered at,service (s)
52.6,13.5,0.02,2025-03-03T09:30+01:00,2025-03-03T11:00+01:00,2025-03-02T23:00+01:00,300
52.7,13.5,0.03,2025-03-31T08:00Z,2025-03-31T09:00Z,2025-03-31T06:00Z,60
52.8,13.5,0.04,2025-04-02T09:30+02:00,2025-04-02T11:00+02:00,2025-04-02T08:00+02:00,60
"""
    day = files.read(DATED, history=files.write(rows, "past.csv"), **ROADS)
    assert [[day.show_time(t)[:16] for t in times] for (times,) in past(day, "ready", "request_time")] == [
        ["2025-04-02 09:30", "2025-04-01 23:00"],
        ["2025-04-02 10:00", "2025-04-02 08:00"],
    ]
    assert past(day, "y", "demand", "service") == [[(52.6, 20, 5)], [(52.7, 30, 1)]]
    assert "1 of the history's days are not before 2025-04-02" in files.warnings
    assert day.customers == files.read(DATED, **ROADS).customers


def test_clock_times_and_date_times_mix(files):
    clocks = files.write("date,lat,lon,kg,requested\n2025-03-03,52.6,13.5,1,08:15\n", "clocks.csv")
    day = files.read(DATED, history=clocks, **ROADS)
    assert day.show_time(day.history[0][0].request_time).startswith("2025-04-02 08:15")
    stamps = files.write("x,y,demand,requested\n1,1,1,2025-03-03 08:15\n1,1,1,2025-03-04 09:00\n", "stamps.csv")
    assert past(files.read(ORDERS, history=stamps), "request_time") == [[(495,)], [(540,)]]


def test_a_day_files_own_past_days_are_on_its_clock_too(files):
    def request(date):
        return {"x": 1, "y": 1, "request_time": f"{date} 08:15"}

    depot = {"x": 0, "y": 0, "ready": "2025-04-02 07:00", "due": "2025-04-02 18:00"}
    history = [[request("2025-03-03")], [request("2025-04-02")]]
    day = files.read(json.dumps({"depot": depot, "customers": [request("2025-04-02")], "history": history}))
    assert (day.epoch, past(day, "request_time")) == ("2025-04-02T00:00", [[(495,)], [(495,)]])


def test_a_row_of_totals_is_no_past_day(files):
    day = files.read(ORDERS, history=files.write("date,x,y,demand\n1,1,1,1\n1,2,2,2\nTotal,3,3,3\n", "past.csv"))
    assert past(day, "x") == [[(1,), (2,)]] and "line 4: looks like a row of totals" in files.warnings


def test_a_night_shift_has_past_nights(files):
    night = "id,x,y,demand,ready,due\ndepot,0,0,0,22:00,06:00\n1,1,1,1,23:00,23:30\n"
    day = files.read(night, history=files.write("day,x,y,demand,ready,due\n1,1,1,1,01:00,02:00\n", "past.csv"))
    assert past(day, "ready", "due") == [[(1500, 1560)]]


def test_a_historys_units_leave_the_days_own_numbers_alone(files):
    today = "id,x,y,demand,ready,due\ndepot,0,0,0,0,600\n1,1,1,50,100,200\n"
    history = files.write("x,y,demand (t),ready (h),due (h)\n1,1,0.1,1,2\n", "past.csv")
    day = files.read(today, history=history, capacity="800 kg", time_unit="minutes")
    assert (day.customers[0].demand, day.customers[0].due, day.capacity) == (50, 200, 800)
    assert past(day, "demand", "ready", "due") == [[(100, 60, 120)]]
    assert "past.csv, line 2: past day 1, request 1: ready is a time of day" in files.refusal(today, history=history)


@pytest.mark.parametrize(
    "document",
    [
        [[{"x": 1, "y": 2, "request_time": 5}]],
        [{"date": "2025-03-03", "x": 1, "y": 2, "request_time": 5}],
        {"depot": {"x": 0, "y": 0}, "customers": [{"x": 1, "y": 2, "request_time": 5}]},
    ],
)
def test_the_days_key_names_json_beside_it(files, document):
    files.write(json.dumps(document), "past.json")
    today = DAY_FILE.replace('"format": 1', '"format": 2, "history": "past.json"')
    assert past(files.read(today), "x", "y", "request_time") == [[(1, 2, 5)]]


def test_with_a_matrix_a_past_order_has_its_place_or_that_of_its_coordinates(files):
    matrix = files.write(json.dumps([[abs(a - b) for a in range(4)] for b in range(4)]), "matrix.json")
    history = files.write("x,y,demand,place\n6.0,8.5,1,\n9,9,1,3\n", "past.csv")
    assert past(files.read(SOLOMON, history=history, matrix=matrix), "place") == [[(2,), (3,)]]
    files.write("x,y,demand\n9,9,1\n", "past.csv")
    assert "past.csv, line 2: past day 1, request 1: place is missing" in files.refusal(
        SOLOMON, history=history, matrix=matrix
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("date,x,y,demand\n1,1,1,1\n2,1,oops,1\n", "past.csv, line 3: .*y is 'oops'"),
        ("date,x,y,demand\n1,1,1,1\n2,1,1,-4\n", "past.csv, line 3: past day 2, request 1: demand is -4"),
        ("date,x,y,demand\n1,1,1,1\n,1,1,1\n", "past.csv, line 3: this entry has no date"),
        ("day,x,y,demand\nMon,1,1,1\n", "past.csv, line 2: .*'Mon', which many days are"),
        ("lat,lon,demand\n52.5,13.4,1\n", "its places must have x and y"),
        ("name,town\na,b\n", "is not a list of past orders"),
        ("date,x,y\n" + "".join(f"{n},1,1\n" for n in range(1001)), "limit of 1,000 days"),
    ],
    ids=range(7),
)
def test_a_fault_names_its_file_and_line(files, rows, message):
    with pytest.raises(ValueError, match=message):
        files.read(ORDERS, history=files.write(rows, "past.csv"))


def test_a_column_that_neither_file_has_is_refused(files):
    history = files.write("x,y,demand\n1,1,1\n", "past.csv")
    assert "--column names 'tour', which is no heading" in files.refusal(ORDERS, history=history, column="Tour=date")


def test_when_an_order_was_created_is_its_request_only_in_a_history(files):
    past = files.write("created_at,x,y\n2025-03-10 08:10,1,1\n2025-03-11 09:00,2,2", "past.csv")
    day = files.read("id,x,y,ready,created_at\ndepot,0,0,07:00,\na,3,4,09:00,06:30", history=past)
    assert [[request.request_time for request in each] for each in day.history] == [[490], [540]]
    assert day.customers[0].is_static
