"""Tables of vehicles and depots, and order lists with the columns that fleets need."""

import json

import pytest

from planning.checker import schedule_faults, timed_schedule
from planning.model.day import Pickup, VehicleType
from planning.model.fleet import Break
from planning.model.result import Visit
from planning.model.stops import Kind
from tests.support.files import DAY_FILE, SOLOMON, workbook

ORDERS = """id,type,x,y,weight (kg),volume (l),ready,due,skills
north,depot,0,40,,,07:00,18:00,
south,depot,0,0,,,08:00,17:00,
a,,9,30,120,500,09:00,12:00,Cold
b,,5,8,20,200,,,
"""
FLEET = """name,count,start,end,capacity (m3),capacity (t),shift,max duration,breaks,skills,reload,fixed cost
van,3,North,,6,0.8,07:30-16:00,8h,11:00-13:00 for 30 min,cold; tail lift,yes,€50
bike,1,south,none,1,0.08,,,,,no,
"""
VAN = VehicleType(
    name="van",
    count=3,
    start="north",
    capacity=[6000, 800],
    ready=450,
    due=960,
    max_duration=480,
    breaks=(Break(ready=660, due=780, duration=30),),
    skills=("cold", "tail lift"),
    fixed_cost=50,
    reload=True,
)
BIKE = VehicleType(name="bike", start="south", end=None, capacity=[1000, 80])
BREAK, HEADING = "11:00-13:00 for 30 min", "breaks"

SAME_FLEET = {
    "semicolons": FLEET.replace(";", " |").replace(",", ";").replace("0.", "0,"),
    "a title and totals": "Our vehicles\n\n" + FLEET + "Total,4,,,,,,,,,,\n",
    "synonyms": FLEET.replace("name,count,start,end", "Vehicle type,Qty,Home depot,End depot")
    .replace("capacity (m3),capacity (t)", "max_volume_m3,Payload [t]")
    .replace("reload", "Multi-trip"),
    "shift in two columns": FLEET.replace("shift", "shift start,shift end")
    .replace("0-16", "0,16")
    .replace("8,,", "8,,,"),
    "break in columns": FLEET.replace(HEADING, "break from,break until,break (min)")
    .replace(BREAK, "11:00,13:00,30")
    .replace("8,,", "8,,,,"),
    "break with its length first": FLEET.replace(BREAK, "30 min between 11:00 - 13:00"),
    "break in brackets": FLEET.replace(BREAK, "11:00-13:00 (30)"),
    "break as in a day file": FLEET.replace(BREAK, '"[{""ready"": ""11:00"", ""due"": ""13:00"", ""duration"": 30}]"'),
    "capacities in one cell": FLEET.replace("capacity (m3),capacity (t)", "capacity")
    .replace("6,0.8", "6 m3; 0.8 t")
    .replace("1,0.08", '"1 m3, 80 kg"'),
}


def read(files, orders=ORDERS, fleet=FLEET, **options):
    return files.read(orders, fleet=files.write(fleet, "fleet.csv"), **options)


def refusal(files, orders=ORDERS, fleet=FLEET, **options):
    message = files.refusal(orders, fleet=files.write(fleet, "fleet.csv"), **options)
    return message.replace(f"{files.folder}/", "")


def rows(text):
    return [[cell or None for cell in line.split(",")] for line in text.splitlines()]


def test_orders_with_a_table_of_vehicles(files):
    day = read(files)
    assert day.fleet == (VAN, BIKE)
    assert [(d.id, d.y, d.ready, d.due) for d in day.depots] == [("north", 40, 420, 1080), ("south", 0, 480, 1020)]
    assert [(c.id, c.demand, c.skills, c.ready, c.due) for c in day.customers] == [
        ("a", [500, 120], ("cold",), 540, 720),
        ("b", [200, 20], (), 420, 1080),
    ]
    assert files.warnings == ""


@pytest.mark.parametrize("text", SAME_FLEET.values(), ids=SAME_FLEET)
def test_other_spellings_give_the_same_fleet(files, text):
    assert read(files, fleet=text) == read(files)


def test_sheets_of_one_workbook_give_the_same_day(files):
    header, *_, a, b = rows(ORDERS)
    depots = [
        ["Depot", "x", "y", "opens", "closes"],
        ["north", 0, 40, "07:00", "18:00"],
        ["south", 0, 0, "08:00", "17:00"],
    ]
    book = workbook(Vehicles=rows(FLEET), Depots=depots, Orders=[header, a, b])
    assert files.read(book) == read(files) == read(files, fleet=workbook(Sheet1=rows(FLEET)))
    depots[2][2] = "far"
    assert "sheet 'Depots', line 3: depot 'south': y is 'far'" in files.refusal(
        workbook(Depots=depots, Orders=[header, a])
    )


def test_a_fleet_replaces_that_of_any_file(files):
    listed = json.dumps([{"count": 2, "capacity": 7, "end": None}])
    for text in (DAY_FILE, SOLOMON):
        day = read(files, text, listed)
        assert (day.fleet, day.depots[0].id) == ((VehicleType(count=2, capacity=7, end=None),), "depot")
    assert read(files, SOLOMON, "Nutzlast\n5", column=["Nutzlast=capacity"], vehicles=4).fleet == (
        VehicleType(count=4, capacity=5),
    )


def test_loads_meet_their_capacities_by_what_they_measure(files):
    text = "x,y,pallets,weight,volume\n1,1,2,300,4"

    def demand(**options):
        return files.read(text, depot="0,0", **options).customers[0].demand

    assert demand(capacity="6 m3, 800 kg") == [4, 300]
    assert "'pallets' is not used" in files.warnings
    assert (demand(capacity="1 t"), demand(capacity=[9, 800, 6])) == (300, [2, 300, 4])
    assert demand(fleet=files.write("max weight,pallet capacity\n800,9", "fleet.csv")) == [300, 2]
    assert "which of the capacities limits" in files.refusal(text, depot="0,0", capacity=[800, 6])
    assert "has a blank 'volume (l)'" in refusal(files, ORDERS.replace("20,200", "20,"))
    assert read(files, fleet=FLEET.replace("1,0.08", "1,")).fleet[1].capacity == [1000, 1e12]


def test_goods_pickups_and_values(files):
    text = "id,type,x,y,qty,pickup_x,pickup_y,pickup window,value\n"
    text += "a,,1,1,2,,,,\nb,,2,2,3,5,6,10-20,9\nc,collection,3,3,4,,,,\n"
    day = files.read(text, depot="0,0", goods="depot")
    assert [(c.delivery, c.demand, c.pickup, c.value) for c in day.customers] == [
        (2, 0, None, None),
        (None, 3, Pickup(x=5, y=6, ready=10, due=20), 9),
        (None, 4, None, None),
    ]
    assert "may be refused at that cost" in files.warnings
    assert "line 3: customer 'b': pickup_y is missing" in files.refusal(text.replace("5,6", "5,"), depot="0,0")


def test_a_column_of_depots_or_releases_means_goods_at_a_depot(files):
    text = "id,x,y,qty,depot\ndepot 1,0,0,,\ndepot 2,9,9,,\na,1,1,2,Depot 2\nb,2,2,3,\n"
    day = files.read(text, vehicles=3)
    assert [(c.delivery, c.depot) for c in day.customers] == [(2, "depot 2"), (3, None)]
    assert [(kind.start, kind.count) for kind in day.fleet] == [("depot 1", 2), ("depot 2", 1)]
    assert "as with --goods depot" in files.warnings and "shared out" in files.warnings
    assert "line 4: customer 'a': depot is 'Depot 3', but there is no" in files.refusal(
        text.replace("Depot 2", "Depot 3")
    )
    (order,) = files.read("x,y,qty,release\n1,1,2,09:00", depot="0,0").customers
    assert (order.delivery, order.release) == (2, 540)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("delivery", "express"),
        ("delivery", "08:00-10:00"),
        ("value", "$12"),
        ("place", "12"),
        ("skills", "cold"),
        ("pickup", "1"),
        ("plate", "7"),
        ("depot", "North"),
    ],
)
def test_a_list_for_one_depot_and_equal_vehicles_stays_in_format_1(files, heading, cell):
    assert files.read(f"x,y,qty,{heading}\n3,4,1,{cell}", depot="0,0") == files.read("x,y,qty\n3,4,1", depot="0,0")


def test_speeds_costs_and_places_of_vehicles_on_the_globe(files):
    fleet = "name,start lat,start lon,speed,cost per km,cost per hour,start,end\n"
    fleet += "van,50,10,40,0.3,,08:00,16:00\nbike,50.1,10,20,,6,22:00,02:00"
    day = read(files, "lat,lon\n50.2,10.1", fleet)
    assert [(d.id, d.y) for d in day.depots] == [("depot 1", 50), ("depot 2", 50.1)]
    assert [(k.start, k.speed, k.travel_cost, k.ready, k.due) for k in day.fleet] == [
        ("depot 1", 1, 0.2, 480, 960),
        ("depot 2", 0.5, 0.1, 1320, 1560),
    ]
    assert (day.vehicle_speed, day.depot.ready, day.depot.due) == (40, 480, 1560)
    assert "speed was taken as 40 km/h" in files.warnings


def test_a_matrix_may_label_several_depots_and_number_its_places(files):
    labelled = ",b,south,a,north\nb,0,1,2,3\nsouth,4,0,5,6\na,7,8,0,9\nnorth,10,11,12,0"
    assert read(files, matrix=files.write(labelled, "times.csv")).matrix[0] == [0, 11, 12, 10]
    text, times = (
        "id,x,y,place,pickup x,pickup y,pickup place\ndepot,0,0,1,,,\na,1,1,0,0,0,1\n",
        files.write("0,5\n7,0", "times.csv"),
    )
    (order,) = files.read(text, matrix=times).customers
    assert (order.place, order.pickup.place) == (0, 1)
    assert "pickup place is missing" in files.refusal(text.replace("0,0,0,1", "0,0,0,"), matrix=times)


def test_a_closing_that_is_omitted_never_binds(files):
    text = "id,x,y,qty,release,service\ndepot,0,0,,,30\n" + "".join(
        f"{n},{(-1) ** n * 50},0,1,200,9\n" for n in range(1, 6)
    )
    day = read(files, text, "capacity,speed,reload,breaks\n1,0.5,yes,300-400 for 100")
    depot = Visit(kind=Kind.DEPOT, depot="depot", start=0)
    stops = [stop for n in range(1, 6) for stop in (depot, Visit(kind=Kind.SERVICE, customer=n, start=0))]
    assert schedule_faults(day, timed_schedule(day, {1: stops[1:]})) == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("North", "Nord", "fleet.csv, line 2: vehicle 'van': start is 'Nord', but there is no such depot"),
        ("van,3", "van,many", "fleet.csv, line 2: vehicle 'van': count is 'many'"),
        ("6,0.8", "6,-0.8", "vehicle 'van': capacity (m3) and capacity (t) is [6000, -800]"),
        (BREAK, "lunch", "line 2: vehicle 'van': breaks is 'lunch', but must say when each may start"),
        (BREAK, "17:00-18:00 for 30 min", "line 2: vehicle 'van': break 1 starts between 17:00 and 18:00, outside"),
        ("07:30-16:00", "19:00-20:00", "is 19:00, after its depot closes at 18:00"),
        ("yes", "twice", "reload is 'twice', but must be yes or no"),
        ("skills", "skils", "fleet.csv, line 1: unknown column 'skils'. Did you mean 'skills'?"),
        (FLEET, "colour\nred", "fleet.csv: is not a table of vehicles"),
        (FLEET, "name,count", "fleet.csv, line 1: there are no vehicles"),
    ],
    ids=range(10),
)
def test_faults_name_their_file_line_and_column(files, old, new, message):
    assert message in refusal(files, fleet=FLEET.replace(old, new))


@pytest.mark.parametrize(
    ("headings", "cells", "is_told"),
    [
        ("break start,break end", "12:00,12:30", True),
        ("break", "12:00-12:30", True),
        ("breaks", "12:00 - 12:30 pm", True),
        ("break start,break (min)", "12:00,30", False),
    ],
)
def test_a_break_at_a_fixed_time(files, headings, cells, is_told):
    day = files.read(ORDERS, fleet=files.write(f"driver name,start,end,{headings}\nAnn,8am,5 PM,{cells}", "fleet"))
    assert day.fleet == (
        VehicleType(name="Ann", ready=480, due=1020, breaks=(Break(ready=720, due=720, duration=30),)),
    )
    assert ("a break without a duration" in files.warnings) == is_told


def test_a_space_after_each_comma_is_no_delimiter(files):
    fleet = files.write("name, fixed cost, start x, start y\nvan, 50, 1, 2", "fleet")
    day = files.read(ORDERS, fleet=fleet)
    assert (day.fleet[0].name, day.fleet[0].fixed_cost, day.depots[-1].x, day.depots[-1].y) == ("van", 50, 1, 2)


@pytest.mark.parametrize(
    ("heading", "cell", "cost"),
    [("cost per km (cents)", "45", 0.225), ("cost per mile", "$1.609344", 0.5), ("hourly rate", "30", 0.5)],
)
def test_the_cost_of_a_minute_at_30_km_an_hour(files, heading, cell, cost):
    fleet = files.write(f"name,{heading}\nvan,{cell}", "fleet")
    day = files.read("id,lat,lon\ndepot,50,8\na,50.1,8", fleet=fleet, vehicle_speed=30)
    assert day.fleet[0].travel_cost == pytest.approx(cost)


@pytest.mark.parametrize("zero", ["0.0", "0.00", "0 kg", "-"])
def test_depots_whose_numbers_were_exported_as_decimals(files, zero):
    orders = f"id,type,x,y,demand\n1,depot,0,0,{zero}\n2,depot,9,0,{zero}\n3,order,3,4,4.5"
    day = files.read(orders, fleet=files.write("name,start,end\nvan,1,2.0", "fleet"))
    assert ([depot.id for depot in day.depots], day.fleet[0].start, day.fleet[0].end) == ([1, 2], 1, 2)


def test_a_point_in_a_workbooks_text_may_part_thousands(files):
    fleet = files.write(workbook(Vans=[["name", "capacity (kg)"], ["van", "2.000"]]), "fleet")
    assert files.read(ORDERS, fleet=fleet).capacity == 2 and "add --decimal comma" in files.warnings
    assert files.read(ORDERS, fleet=fleet, decimal="comma").capacity == 2000
