from datetime import datetime, time, timedelta

import pytest

from planning.days.load import load_day
from planning.model.stops import Depot
from tests.support.days import ROOT, customer
from tests.support.files import ORDERS, workbook

HEADER = ORDERS.splitlines()[0]
SEMICOLONS = ORDERS.replace(",", ";").replace(".", ",")
WITHOUT_DEPOT = "id,x,y,demand\n0,1,1,5\n3,3,3,5\n1,2,2,5\n7,7,7,5\n"

SAME_ORDERS = {
    "semicolons": SEMICOLONS,
    "tabs": ORDERS.replace(",", "\t"),
    "spaces": ORDERS.replace(",", "   "),
    "padded quotes": "\n".join('"' + line.replace(",", '" , "') + '"' for line in ORDERS.splitlines()),
    "title": 'sep=;\nOrders for "Friday", week 11\n;;;\n' + SEMICOLONS + ";;;\nTotal;;;1202,5\n",
    "thousands": SEMICOLONS.replace("1200", "1.200"),
    "synonyms": ORDERS.replace(HEADER, 'Order No.,X,Y,Weight (kg),Earliest,"Window\nend",SERVICE_TIME'),
    "one window column": ORDERS.replace("ready,due", "time window").replace("0,1", "0-1").replace("-12", ",12"),
    "am and pm": ORDERS.replace("13:00", "1 pm").replace("08:30", "8:30:00 AM").replace(",10\n", ",10 min\n"),
    "seconds": ORDERS.replace("service", "service_seconds").replace(",5\n", ",300\n").replace(",10\n", ",600\n"),
    "row of units": ORDERS.replace("service\n", "service\n,,,,hh:mm,hh:mm,[s]\n")
    .replace(",5\n", ",300\n")
    .replace(",10\n", ",600\n"),
    "code fence": f"```csv\n{ORDERS}```",
    "protected zeros": ORDERS.replace("007", '="007"'),
    "depot column": "type," + ORDERS.replace("\ndepot", "\nDepot,HQ").replace("\n0", "\n,0").replace("\nS", "\nshop,S"),
}


def test_an_order_list(files):
    day = files.read(ORDERS, vehicles=3, capacity=1500)
    assert day.customers == (
        customer("007", 3.25, -4, demand=1200, ready=510, due=780, service=5),
        customer("São-3", 15.5, 8, demand=2.5, ready=540, due=855, service=10),
    )
    assert (day.depot, day.vehicles, day.capacity) == (Depot(x=0, y=0, ready=420, due=1080), 3, 1500)
    assert day.show_time(510) == "08:30"
    assert files.warnings == ""


@pytest.mark.parametrize("text", SAME_ORDERS.values(), ids=SAME_ORDERS)
def test_other_spellings_give_the_same_day(files, text):
    assert files.read(text) == files.read(ORDERS)


def test_a_workbook_gives_the_same_day(files):
    rows = [
        ["Friday"],
        HEADER.split(","),
        ["depot", 0, 0, None, time(7), time(18)],
        [7, 3.25, -4, 1200, time(8, 30), timedelta(hours=13), 5],
        [],
        ["São-3", "15.5", 8, 2.5, "09:00", time(14, 15), time(0, 10)],
    ]
    assert files.read(workbook(Notes=[["x marks the spot"]], Friday=rows)) == files.read(ORDERS)
    assert "choose with --sheet" in files.refusal(workbook(Monday=rows, Friday=rows))
    assert files.read(workbook(Monday=rows[:4], Friday=rows), sheet="friday") == files.read(ORDERS)
    rows[3][6] = "=2+3"
    assert "line 4: customer '007': service is '=2+3'" in files.refusal(workbook(Friday=rows))


def test_ids_in_any_order_keep_their_data_and_a_repeat_names_both_lines(files):
    day = files.read(WITHOUT_DEPOT, depot="-5,6")
    assert [(c.id, c.x) for c in day.customers] == [(0, 1), (3, 3), (1, 2), (7, 7)]
    assert (day.depot.x, day.depot.y) == (-5, 6)
    assert files.refusal(WITHOUT_DEPOT + "3,0,0,1", depot="0,0") == "day.txt, line 6: id 3 repeats the id at line 3"


def test_the_depot_is_named_or_asked_for(files):
    assert [c.id for c in files.read(WITHOUT_DEPOT, depot="1").customers] == [0, 3, 7]
    assert "depot is missing" in files.refusal(WITHOUT_DEPOT)
    assert "--depot is 'HQ'" in files.refusal(WITHOUT_DEPOT, depot="HQ")
    assert files.read(WITHOUT_DEPOT.replace("0,1,1,5", "0,1,1,0")).depot.x == 1
    assert "taken as the depot" in files.warnings
    assert "second depot" in files.refusal(ORDERS + "Depot,1,1,0,,,")


def test_latitude_and_longitude_need_a_speed_and_a_depot_in_that_order(files):
    text = "name;lat;lng\na;52,520;13,405 W\n"
    day = files.read(text, depot="52.5,-13.3", vehicle_speed=30)
    assert (day.depot.y, day.depot.x, day.customers[0].y, day.customers[0].x) == (52.5, -13.3, 52.52, -13.405)
    assert "--vehicle-speed" in files.refusal(text, depot="52.5,13.3")
    assert "lat is 152.52, but must be at most 90" in files.refusal(text.replace("52,", "152,"), depot="0,0")


@pytest.mark.parametrize(
    ("written", "options"),
    [
        ("2025-03-04T{}:00", {}),
        ("4.3.2025 {}", {}),
        ("4 Mar 2025 {}", {}),
        ("04/03/2025 {}", {"date_order": "day-first"}),
        ("3/4/25 {}", {"date_order": "month-first"}),
    ],
)
def test_date_times_count_minutes_from_midnight(files, written, options):
    text = f"x,y,ready,due\n1,1,{written.format('08:30')},{written.format('23:00')}"
    day = files.read(text, depot="0,0", opens="07:00", **options)
    assert (day.depot.ready, day.customers[0].ready, day.customers[0].due) == (420, 510, 1380)
    assert day.show_time(510) == "2025-03-04 08:30"


def test_date_times_in_a_workbook_and_in_several_zones(files):
    rows = [["x", "y", "ready", "due"], [1, 1, datetime(2025, 3, 4, 22), datetime(2025, 3, 5)]]
    assert files.read(workbook(Night=rows), depot="0,0").customers[0].due == 1440
    zoned = "x,y,ready,due\n1,1,2025-03-04T08:00+01:00,2025-03-04T09:00Z"
    assert files.read(zoned, depot="0,0").customers[0].due == 600
    assert "time zone" in files.refusal(zoned.replace("Z", ""), depot="0,0")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("service", "probabilty", "line 1: unknown column 'probabilty'. Did you mean 'probability'?"),
        ("x,y", "x,why", "line 1: needs columns x and y"),
        ("demand,ready,due,service", "qty,ready,due,weight", "'qty' and 'weight' could both be the demand"),
        ("1200", "NaN", "line 3: customer '007': demand is 'NaN'"),
        ("1200", "-1", "line 3: customer '007': demand is -1"),
        ("1200", "", "demand is blank"),
        ("13:00", "02:00", "line 3: customer '007': due is 02:00: the window ends before it starts at 08:30"),
        ("13:00", "13", "due is the plain number 13 among clock times"),
        ("08:30", "0830", "write 08:30"),
        ("08:30", "01/02/2025 08:30", "--date-order"),
        ("08:30", "2025-02-30 08:30", "no such date"),
        ("3.25", "3,25", "line 3: has 8 cells, but the header has 7"),
        ("007", '"007', "line 3: a quotation mark"),
        (",10\n", ",10\nTotal,18.75,4,1202.5,,,15\n", "line 5: looks like a row of totals"),
    ],
)
def test_faults_name_their_place_and_cause(files, old, new, message):
    assert message in files.refusal(ORDERS.replace(old, new), capacity=1500)


def test_faults_of_every_kind_are_told_together(files):
    text = ORDERS.replace("service", "servce").replace("3.25", "abc").replace("2.5", "-2")
    assert [line.split(":")[0] for line in files.refusal(text).splitlines()] == [
        f"day.txt, line {n}" for n in (1, 3, 4)
    ]


def test_a_number_that_may_mean_two_things_is_asked_about(files):
    text = "x;y;demand\n1;1;1.200"
    assert "may mean 1.200 or 1200: add --decimal" in files.refusal(text, depot="0,0")
    demands = [files.read(text, depot="0,0", decimal=mark).customers[0].demand for mark in ("point", "comma")]
    assert demands == [1.2, 1200]


def test_other_columns_can_be_named_or_ignored(files):
    text = ORDERS.replace("demand", "Kisten")
    files.read(text)
    assert "the column 'Kisten' is not used" in files.warnings
    assert files.read(text, column=["kisten=demand"]) == files.read(ORDERS)
    assert files.read(ORDERS, column=["service="]).customers[0].service == 0
    assert "Did you mean 'Kisten'?" in files.refusal(text, column=["kiste=demand"])


def test_the_example_has_every_kind_of_customer():
    day = load_day(ROOT / "examples/orders.csv", vehicles=3, capacity=60, vehicle_speed=25)
    assert len({(c.probability is None, c.request_time is None) for c in day.customers}) == 4
    assert (day.geographic, day.times) == (True, "clock")


def test_times_that_lost_their_format_are_remarked_on(files):
    day = files.read("x,y,ready,due\n1,1,45730.35,45730.5", depot="0,0")
    assert day.show_time(day.customers[0].due) == "2025-03-14 12:00"
    assert "day numbers" in files.warnings
    files.read("lat,lon,ready,due\n1,1,8.5,12", depot="0,0", vehicle_speed=30)
    assert "plain numbers count minutes" in files.warnings
