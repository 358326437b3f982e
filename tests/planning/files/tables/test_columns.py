"""Which columns, keys and sheets are read, and what is said of the others and of places that look wrong."""

import io
import json
import zipfile
from datetime import datetime

import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from planning.days.load import load_reading
from tests.support.files import DAY_FILE, SOLOMON, workbook

GEOGRAPHIC = "id,lat,lon\ndepot,{}\na,50.1,10\nb,{}\nc,50.2,10.1\n"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *((heading, "12") for heading in ("read", "total_amount", "amount (EUR)", "size (cm)", "service days")),
        ("amount", "49.90"),
        ("size", "XL"),
        ("size", "10x20x30"),
        ("service", "express"),
        ("from", "12 Main Street"),
        ("due date", "2025-03-14"),
        ("cancelled", "no"),
        ("servicer", "Ann"),
    ],
)
def test_a_column_that_harms_nothing_is_listed_and_blocks_nothing(files, heading, cell):
    with pytest.warns(UserWarning, match="is not used"):
        reading = load_reading(files.write(f"x,y,{heading}\n3,4,{cell}"), depot="0,0")
    assert (reading.day, reading.unread) == (files.read("x,y\n3,4", depot="0,0"), (f"column {heading!r}",))


def test_a_capacity_needs_exactly_one_load(files):
    assert "--column HEADING=demand" in files.refusal("x,y,Gewicht\n1,1,5", depot="0,0", capacity=9)
    assert "key 'Gewicht'" in files.refusal(DAY_FILE.replace("demand", "Gewicht"), capacity=9)
    assert files.read(DAY_FILE.replace("demand", "Gewicht"), column=["gewicht=demand"]) == files.read(DAY_FILE)
    assert files.read("x,y,weight,volume\n1,1,5,2", depot="0,0").customers[0].demand == 5
    assert "could both be" in files.refusal("x,y,weight,volume\n1,1,5,2", depot="0,0", capacity=9)


def test_a_cancelled_order_is_not_taken_for_one_that_cancels_at_minute_one(files):
    assert "says whether, not when" in files.refusal("x,y,cancelled\n1,1,0\n2,2,1", depot="0,0")


@pytest.mark.parametrize(
    "spelling",
    [
        '"Qty": 4, "timeWindow": [10, 30]',
        '"load": "4", "time_windows": [[10, 30]]',
        '"demand": 4, "weight": 9, "window": {"start": 10, "end": 30}',
    ],
)
def test_json_keys_are_read_like_headings(files, spelling):
    assert files.read(DAY_FILE.replace('"demand": 4, "ready": 10, "due": 30', spelling)) == files.read(DAY_FILE)


def test_several_windows_are_refused_and_not_dropped(files):
    text = DAY_FILE.replace('"ready": 10, "due": 30', '"time_windows": [[1, 2], [3, 4]]')
    assert "line 4: customer 1: time_windows is '[[1, 2], [3, 4]]', but must be one window" in files.refusal(text)


def test_flags_that_the_file_cannot_honour_are_refused(files):
    assert "has no --sheet" in files.refusal(DAY_FILE, sheet="Orders")
    assert "--column cannot change" in files.refusal(SOLOMON, column=["demand="])


def test_orders_take_their_places_from_the_sheet_of_customers(files):
    customers = [["customer", "x", "y"], ["depot", 0, 0], ["a", 3, 4], ["b", 6, 8]]
    orders = [["order no", "customer", "qty"], [71, "b", 1], [72, "b", 2]]
    day = files.read(workbook(Customers=customers, Orders=orders, Drivers=[["id", "load"], ["a", 9]]))
    assert [(c.id, c.x, c.demand) for c in day.customers] == [(71, 6, 1), (72, 6, 2)]
    assert "and not 'Drivers'" in files.warnings
    assert "line 4: 'z' needs one row" in files.refusal(workbook(Customers=customers, Orders=[*orders, [73, "z", 1]]))


def with_format(number_format, serials, epoch=None):
    """A workbook whose window has these serial numbers, in a format given by its text or its built-in number."""
    book, content, patched = Workbook(), io.BytesIO(), io.BytesIO()
    book.epoch = epoch or book.epoch
    book.active.append(["x", "y", "ready", "due"])
    book.active.append([1, 1, *serials])
    for cell in book.active[2][2:]:
        cell.number_format = number_format if isinstance(number_format, str) else "0.00"  # which is number 2
    book.save(content)
    with zipfile.ZipFile(content) as source, zipfile.ZipFile(patched, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'numFmtId="2"', f'numFmtId="{number_format}"'.encode()))
    return patched.getvalue()


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
@pytest.mark.parametrize("number_format", [*range(18, 23), *range(32, 36), 45, 46, 47, 55, 56, 75, 76, 79, "[h]:mm"])
def test_every_time_format_of_a_workbook(files, number_format, epoch):
    day = files.read(with_format(number_format, (23 / 24, 25.5 / 24), epoch), depot="0,0")
    assert (day.customers[0].ready, day.customers[0].due, day.times) == (1380, 1530, "clock")
    serial = (datetime(2025, 3, 14) - (epoch or datetime(1899, 12, 30))).days
    day = files.read(with_format(number_format, (serial + 1 / 3, serial + 0.5), epoch), depot="0,0")
    assert day.show_time(day.customers[0].ready) == "2025-03-14 08:00"


def test_a_unit_in_a_cells_format_counts(files):
    assert files.read(with_format('0.0 "h"', (8.5, 9.125)), depot="0,0").customers[0].due == 547.5


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (GEOGRAPHIC.format("10,50", "50,10"), "the depot is 5,764 km from every order: its two coordinates may be"),
        (GEOGRAPHIC.format("0,0", "50,10"), "from every order: it may not have been found"),
        (GEOGRAPHIC.format("50,10", "10,50"), "line 4: customer 'b' is 5,7"),
        (GEOGRAPHIC.format("50,10", "50,-10"), "check its coordinates and their signs"),
        ("id,x,y\ndepot,500100,5500000\na,500900,5500300\nb,0,0\nc,500200,5500900", "line 4: customer 'b' is at 0, 0"),
        ("id,x,y,due\ndepot,500100,5500000,\na,509000,5500300,12:00", "--column 'x=x (m)' --vehicle-speed"),
        ("id,X,Y\ndepot,37.77,-122.41\na,37.8,-122.3", "--column Y=longitude --column X=latitude"),
        ("id,x,y\ndepot,13.40495,52.52001\na,11.58198,48.13512", "look like degrees"),
    ],
    ids=range(8),
)
def test_places_that_look_wrong_are_named_with_the_cause(files, text, warning):
    files.read(text, vehicle_speed=30 if "lat" in text else None)
    assert warning in files.warnings


@pytest.mark.parametrize(
    "text",
    [
        "id,lat,lon\ndepot,52.5,13.4\na,48.1,11.6\nb,53.6,10\nc,50.9,7",
        "id,lat,lon\ndepot,0.1,0.1\na,0,0\nb,0.2,0.1",
        "id,x,y\ndepot,0.5,0.5\na,0.12345,0.98765\nb,0.87654,0.23456",
        "id,x,y\ndepot,40,50\na,0,0\nb,41,50",
    ],
    ids=range(4),
)
def test_ordinary_places_pass_without_a_word(files, text):
    files.read(text, vehicle_speed=30 if "lat" in text else None)
    assert files.warnings == ""


def test_a_forecast_that_ends_at_the_opening_is_warned_of_in_any_file(files):
    order = {"id": "b", "x": 3, "y": 4, "probability": 0.9}
    for content in (
        json.dumps({"format": 1, "customers": [order]}),
        workbook(Orders=[list(order), list(order.values())]),
        "x,y,ready,probability\n3,4,08:00,0.9",
    ):
        files.read(content, depot="0,0", opens="08:00")
        assert "Give a request_by" in files.warnings
    files.read(json.dumps({"customers": [order | {"request_by": 60}]}), depot="0,0")
    assert files.warnings == ""
