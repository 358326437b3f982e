"""Results of format 2, made by hand. Each fault is one change to the day or to a result that is possible."""

import json
import runpy

import msgspec
import pytest
from msgspec.structs import replace

from planning.checker import faults, schedule_faults, timed_schedule
from planning.model.day import Breakdown, Day, Pickup, VehicleType
from planning.model.fleet import Break
from planning.model.result import Leg, Rejection, Result, Route, Schedule, ScheduledRoute, Service, Visit
from planning.model.stops import Depot, Kind
from tests.support.days import customer, shared

WEST, EAST = Depot(id="west", x=0, y=0, ready=0, due=100, service=2), Depot(id="east", x=40, y=0, ready=0, due=100)
VAN = VehicleType(
    count=2,
    start="west",
    end="east",
    capacity=[9, 3],
    max_duration=60,
    breaks=[Break(ready=20, due=25, duration=5)],
    skills=["cold"],
    speed=2,
    fixed_cost=100,
    travel_cost=3,
)
A = customer("a", 10, 0, demand=0, delivery=[5, 1], depot="west", release=4, skills=["cold"], service=1)
B = customer("b", 30, 0, demand=[4, 3], pickup=Pickup(x=20, y=0, ready=10, due=30, service=1), request_time=3)
C = customer("c", 9, 9, demand=0, value=7)
DAY = Day(name="line", depots=[WEST, EAST], fleet=[VAN], customers=[A, B, C])


def visit(kind, name, start, **fields):
    return Visit(kind=Kind(kind), start=start, **{"depot" if kind == "depot" else "customer": name}, **fields)


LOAD, SERVE_A = visit("depot", "west", 4, loads=("a",)), visit("service", "a", 11)
PICK, REST, SERVE_B = visit("pickup", "b", 17), visit("break", None, 20), visit("service", "b", 28)
HOME = visit("depot", "east", 33)
VISITS = [LOAD, SERVE_A, PICK, REST, SERVE_B, HOME]
TRACK = [(time, x, 0) for time, x in {6: 0, 11: 10, 12: 10, 17: 20, 18: 20, 20: 24, 25: 24, 28: 30, 33: 40}.items()]


def route(visits=VISITS, track=TRACK, travel_time=20, vehicle=1, legs=None):
    stops = [Service(v.customer, v.start) for v in visits if v.kind == "service"]
    return Route(vehicle, stops, track, legs, travel_time, visits)


def result(*routes, refused="c", cancelled="", **fields):
    routes = list(routes or [route()])
    travel, served = sum(r.travel_time for r in routes), sum(len(r.stops) for r in routes)
    about = {"day": "line", "source": "file", "strategy": "", "seed": 1, "digest": "", "vehicles_considered": None}
    totals = {"travel_time": travel, "cost": 100 * len(routes) + 3 * travel + 7, "vehicles_used": len(routes)}
    outcomes = {"served": served, "rejected": [Rejection(id, 0, "") for id in refused], "cancelled": list(cancelled)}
    return Result(**{"format": 2, "routes": routes, **about, **totals, **outcomes, **fields})


def day(a=A, b=B, west=WEST, breakdown=None, diversion=True, **van):
    changed = {"customers": [a, b, C], "depots": [west, EAST], "fleet": [replace(VAN, **van)], "diversion": diversion}
    return replace(DAY, breakdowns=[Breakdown(1, breakdown)] if breakdown else [], **changed)


def swapped(old, *new):
    return result(route([each for v in VISITS for each in (new if v is old else [v])], track=[]))


BENT = [*TRACK[:-1], (31, 34, 3), (35, 40, 0)]
DETOUR = result(route([*VISITS[:-1], replace(HOME, start=35)], BENT, 15 + (5 + 45**0.5) / 2))
STRANDED = route([LOAD], [(6, 0, 0), (8, 4, 0)], 2)
TAKEN_BACK = route([LOAD, *VISITS[2:-1], replace(HOME, unloads=("a",))])

# What the independent script finds too, and what it knows nothing of.
SHARED_FAULTS = [
    (day(start="east"), result(), "does not start at its depot"),
    (day(end="west"), result(), "does not end at its depot"),
    (day(capacity=[4, 3]), result(), "overloaded when it calls at depot west at 4.00: it carries 5"),
    (day(capacity=[9, 2]), result(), "overloaded when it picks up for b"),
    (day(a=replace(A, demand=[6, 0])), result(), "overloaded when it picks up for b"),
    (day(skills=[]), result(), "without the skill 'cold'"),
    (day(ready=5), result(), "outside its shift"),
    (day(due=32), result(), "outside its shift"),
    (day(max_duration=28), result(), "works for 29, longer than its 28"),
    (day(speed=1.9), result(), "serves a at 11.00, but cannot be there before 11.26"),
    (day(fixed_cost=99), result(), "cost is 167.00, but the routes add up to 166.00"),
    (day(west=replace(WEST, service=3)), result(), "cannot be there before 12.00"),
    (day(west=replace(WEST, due=3)), result(), "calls at depot west at 4.00, outside the window"),
    (day(breaks=[Break(ready=21, due=25, duration=5)]), result(), "takes a break at 20.00, outside the window"),
    (day(breaks=[Break(ready=20, due=25, duration=6)]), result(), "serves b at 28.00, but cannot be there before 29"),
    (day(breaks=[Break(ready=17, due=25, duration=5)]), swapped(REST, replace(REST, start=17.5)), "while it is busy"),
    (DAY, swapped(REST), "skips its break that is due by 25.00"),
    (day(a=replace(A, release=5)), result(), "before their request or release"),
    (day(a=replace(A, request_time=5)), result(), "before their request or release"),
    (day(a=replace(A, depot="east")), result(), "at depot west, but they lie at east"),
    (day(b=replace(B, request_time=18)), result(), "picks up for b at 17.00, before the request"),
    (day(b=replace(B, cancel_time=20)), result(), "serves b at 28.00, after the cancellation"),
    (day(b=replace(B, pickup=replace(B.pickup, due=16))), result(), "picks up for b at 17.00, outside the window"),
    (DAY, swapped(LOAD, replace(LOAD, loads=())), "serves a without its goods"),
    (DAY, swapped(PICK), "serves b without its goods"),
    (DAY, result(route([LOAD, *VISITS[2:]]), refused="ac"), "never delivers the goods of a"),
    (DAY, swapped(SERVE_A, SERVE_A, visit("depot", "west", 17)), "may not reload"),
    (DAY, result(route(track=[], travel_time=19)), "its visits need 20.00"),
    (DAY, result(refused=""), "customer c made a request, but has no outcome"),
    (DAY, result(route(vehicle=3)), "not in the fleet"),
    (DAY, result(travel_time=21), "travel_time is 21.00"),
]
OWN_FAULTS = [
    (DAY, result(cost=None), "cost is missing"),
    (DAY, result(replace(route(), visits=None)), "has no visits"),
    (DAY, result(replace(route(), stops=[Service("a", 12), Service("b", 28)])), "not the services among its visits"),
    (DAY, swapped(HOME, replace(HOME, depot="north")), "'north', which is not a depot"),
    (DAY, swapped(PICK, replace(PICK, customer="a")), "picks up for a, which has no pickup"),
    (DAY, swapped(PICK, Visit(kind=Kind.PASS, place=1, start=13), PICK), "not a row of the matrix"),
    (DAY, swapped(LOAD, replace(LOAD, loads=("a", "b"))), "loads goods for b, which has no delivery"),
    (DAY, swapped(HOME, replace(HOME, unloads=("a",))), "not on board or not cancelled"),
    (day(breaks=[]), result(), "has no more breaks"),
    (DAY, result(route(track=[(7, 0, 0), *TRACK[1:]])), "moves too fast"),
    (DAY, result(route(track=[(5, 0, 0), *TRACK[1:]])), "calls at depot west at 4.00 without being there throughout"),
    (DAY, result(route(track=[*TRACK[:5], *TRACK[7:]])), "moves during its break"),
    (DAY, result(route(track=[*TRACK, (35, 42, 0)], travel_time=21)), "moves after its last visit"),
    (DAY, result(route(travel_time=22)), "its track takes 20.00"),
    (day(diversion=False), DETOUR, "turns or ends within its leg from 28.00"),
    (day(breakdown=30), result(), "moves after its breakdown"),
    (day(breakdown=27), result(), "serves b at 28.00, after its breakdown"),
    (day(breakdown=8), result(STRANDED, route(vehicle=2)), "the goods of a are taken on board 2 times"),
    (day(a=replace(A, cancel_time=3)), result(TAKEN_BACK, cancelled="a"), "at 4.00, after the cancellation"),
]


@pytest.mark.parametrize(("day", "claimed", "fault"), SHARED_FAULTS + OWN_FAULTS, ids=range(50))
def test_what_cannot_have_happened_is_found(day, claimed, fault):
    assert fault in "\n".join(faults(day, claimed))


@pytest.mark.parametrize(
    ("day", "claimed"),
    [
        (DAY, result()),
        (DAY, result(route(track=[]))),
        (DAY, DETOUR),
        (day(diversion=False), result()),
        (day(end=None), result(route(VISITS[:-1], TRACK[:-1], 15))),
        (day(breaks=[*VAN.breaks, Break(ready=30, due=33, duration=9)]), result()),
        (day(breakdown=8, diversion=False), result(STRANDED, refused="abc")),
        (day(a=replace(A, cancel_time=9), capacity=[9, 4]), result(TAKEN_BACK, cancelled="a")),
    ],
    ids=range(8),
)
def test_a_possible_result_passes(day, claimed):
    assert faults(day, claimed) == []


def test_the_independent_script_gives_the_same_verdicts():
    verify = runpy.run_path(str(shared("verify_fleet.py")))["faults"]

    def objects(day, claimed):
        return any(verify(json.loads(msgspec.json.encode(day)), json.loads(claimed.to_json())))

    assert not objects(DAY, result())
    assert [fault for wrong, claimed, fault in SHARED_FAULTS if not objects(wrong, claimed)] == []


def test_a_short_cut_counts_only_if_it_is_driven():
    depot, near, far = Depot(id=0, x=0, y=0, ready=0, due=9), customer("near", 1.4, 0, value=0), customer("far", 2.8, 0)
    rounded = Day(name="", depots=[depot], fleet=[VehicleType(end=None)], customers=[near, far], rounding="nearest")
    matrix = replace(rounded, rounding="exact", matrix=[[0, 1, 3], [1, 0, 1], [3, 1, 0]])
    start, end, way = visit("depot", 0, 0), visit("service", "far", 2), [(0, 0, 0), (1, 1.4, 0), (2, 2.8, 0)]

    def found(day, visits, track, legs=None):
        return " ".join(faults(day, result(route(visits, track, 2, legs=legs), refused=["near"], cost=2)))

    assert found(rounded, [start, end], way) == ""
    assert found(matrix, [start, Visit(kind=Kind.PASS, place=1, start=1), end], way) == ""
    assert "cannot be there before 3" in found(rounded, [start, end], [way[0], (1, 1.45, 0), way[2]])
    assert "cannot be there before 3" in found(matrix, [start, end], way)
    assert "track that is elsewhere" in found(rounded, [start, end], way[:2])
    assert "its legs take 1.00" in found(rounded, [start, end], way, [Leg("far", 0, 1)])


def test_a_slower_vehicle_on_the_globe():
    depot, far = Depot(id=0, x=0, y=0, ready=0, due=300), customer(1, 1, 0, due=300)
    fields = {"depots": [depot], "customers": [far], "geographic": True, "vehicle_speed": 60}
    globe = Day(name="", fleet=[VehicleType(end=None, speed=0.5)], **fields)

    def trip(minutes):
        visits = [visit("depot", 0, 0), visit("service", 1, minutes)]
        return result(route(visits, [(0, 0, 0), (minutes, 1, 0)], 222.39), refused="", cost=222.39)

    assert faults(globe, trip(222.4)) == []
    assert "moves too fast" in " ".join(faults(globe, trip(222.3)))


def test_a_solution_knows_every_request_from_the_start():
    late = day(b=replace(B, request_time=90, cancel_time=91), breakdown=1)
    assert schedule_faults(late, Schedule([ScheduledRoute(1, 20, VISITS)], ["c"], 20, 167)) == []
    assert "no outcome" in schedule_faults(late, Schedule([ScheduledRoute(1, 20, VISITS)], [], 20, 160))[0]


@pytest.mark.parametrize(("longest", "began"), [(60, 0), (29, 4), (28.5, None)])
def test_stops_without_times_get_those_that_are_possible(longest, began):
    limited = day(max_duration=longest)
    schedule = timed_schedule(limited, {1: [replace(v, start=0) for v in (SERVE_A, PICK, SERVE_B)]})
    assert (schedule.cost, schedule.unserved) == (167, ["c"])
    assert bool(schedule_faults(limited, schedule)) == (began is None)
    assert began is None or schedule.routes[0].visits[0].start == began
