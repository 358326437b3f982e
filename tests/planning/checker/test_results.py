import math
import runpy
from itertools import product

import msgspec
import pytest
from msgspec.structs import replace

from planning.checker import faults, solution_faults
from planning.checker.sites import SiteMap
from planning.model.day import Breakdown
from planning.model.result import Leg, Rejection, Result, Route, Service
from tests.support.days import customer, day_of, shared

A = customer("a", 3, 4, demand=4, ready=10, due=30, service=2)
B = customer("b", 6, 8, demand=4, ready=20, due=60, service=2, request_time=11)
DAY = day_of(A, B)
STOPS = [Service("a", 10), Service("b", 20)]
TRACK = [(5, 0, 0), (10, 3, 4), (15, 3, 4), (20, 6, 8), (22, 6, 8), (32, 0, 0)]

ROADS = day_of(A, B, matrix=[[0, 5, 50], [50, 0, 5], [10, 50, 0]])
LEGS = [Leg("a", 5, 10), Leg("b", 15, 20), Leg(None, 22, 32)]


def result(stops=STOPS, track=TRACK, legs=None, vehicle=1, **fields):
    routes = [Route(vehicle, stops, track, legs)]
    about = {"day": "test", "source": "file", "strategy": "", "seed": 1, "digest": "", "vehicles_considered": None}
    totals = {"travel_time": 20, "vehicles_used": 1, "served": len(stops), "rejected": [], "cancelled": []}
    return Result(**{"routes": routes, **about, **totals, **fields})


@pytest.mark.parametrize(
    ("day", "claimed", "fault"),
    [
        (DAY, result(STOPS[:1]), "customer b made a request, but has no outcome"),
        (DAY, result(rejected=[Rejection("a", 0, "")]), "customer a has 2 outcomes"),
        (DAY, result([*STOPS, Service(1, 25)]), "customer 1 is not in the day"),
        (DAY, result(STOPS[:1], cancelled=["b"]), "customer b never cancelled"),
        (DAY, result(vehicle=3), "not in the fleet"),
        (DAY, result(routes=result().routes * 2), "vehicle 1 has 2 routes"),
        (DAY, result(track=[(5, 1, 0), *TRACK[1:]]), "does not start at the open depot"),
        (DAY, result(track=[(6, 0, 0), *TRACK[1:]]), "moves too fast"),
        (DAY, result(track=TRACK[:-1], travel_time=10), "is not back"),
        (DAY, result(track=[]), "no track"),
        (DAY, result([Service("a", 14), STOPS[1]]), "serves a without being there throughout"),
        (DAY, result(travel_time=19.9), "add up to 20.00"),
        (DAY, result(travel_time=math.nan), "not finite"),
        (DAY, result(served=3), "served is 3"),
        (DAY, result(vehicles_used=0), "vehicles_used is 0"),
        (DAY, result(complete=False), "did not reach the end"),
        (day_of(A, B, due=31), result(), "is not back"),
        (day_of(A, B, capacity=7), result(), "overloaded"),
        (day_of(A, B, breakdowns=[Breakdown(1, 30)]), result(), "moves after its breakdown"),
        (day_of(A, B, breakdowns=[Breakdown(1, 19)]), result(), "serves b at 20.00, after its breakdown"),
        (day_of(replace(A, ready=11), B), result(), "outside the window"),
        (day_of(A, replace(B, request_time=21)), result(), "before the request"),
        (day_of(A, replace(B, cancel_time=19)), result(), "after the cancellation"),
        (day_of(A, replace(B, request_time=None, probability=0.5)), result(), "never made a request"),
        (day_of(replace(A, service=11), B), result(), "while still serving another"),
        (ROADS, result(legs=[Leg("a", 6, 10), *LEGS[1:]]), "for a leg that needs 5"),
        (ROADS, result(legs=[Leg("a", -1, 4), *LEGS[1:]]), "before it has arrived or the depot has opened"),
        (ROADS, result(legs=[LEGS[0], Leg("b", 11, 16), LEGS[2]]), "serves a without being there"),
        (ROADS, result(legs=LEGS[:2], travel_time=10), "is not back"),
        (ROADS, result(legs=[Leg("z", 0, 1)]), "not a customer"),
        (ROADS, result(legs=LEGS, travel_time=15), "add up to 20.00"),
        (ROADS, result(legs=LEGS, track=[(0, 0, 0)]), "track that is elsewhere"),
        (replace(ROADS, breakdowns=[Breakdown(1, 25)]), result(legs=LEGS), "moves after its breakdown"),
        (replace(ROADS, matrix=[[0, 5, 5], [5, 0, 9], [6, 5, 0]]), result(), "serves b before it can have got there"),
        (replace(ROADS, matrix=[[0, 5, 5], [5, 0, 5], [79, 5, 0]]), result(), "is not back"),
    ],
    ids=range(35),
)
def test_what_cannot_have_happened_is_found(day, claimed, fault):
    assert fault in "\n".join(faults(day, claimed))


@pytest.mark.parametrize(("day", "legs"), [(DAY, None), (ROADS, LEGS), (ROADS, None)])
def test_a_possible_result_passes(day, legs):
    assert faults(day, result(legs=legs)) == []


def test_a_vehicle_may_pass_a_customer_who_cancelled():
    day = replace(ROADS, customers=(replace(A, cancel_time=7), B))
    assert faults(day, result(STOPS[1:], legs=LEGS, cancelled=["a"])) == []


@pytest.mark.parametrize("legs", [None, [*LEGS[:2], Leg(None, 22, 27)]])
def test_a_leg_cut_by_a_breakdown_counts_its_elapsed_time(legs):
    day, track = replace(ROADS, breakdowns=[Breakdown(1, 27)]), [*TRACK[:-1], (27, 3, 4)]
    assert faults(day, result(track=track, legs=legs, travel_time=15)) == []
    assert faults(day, result(track=track, legs=legs, travel_time=20)) != []


def test_a_degree_along_the_equator_takes_111_minutes_at_60_km_an_hour():
    day = day_of(customer(1, 1, 0, due=200), due=300, geographic=True, vehicle_speed=60)

    def trip(minutes):
        return result([Service(1, minutes)], [(0, 0, 0), (minutes, 1, 0), (2 * minutes, 0, 0)], travel_time=222.39)

    assert faults(day, trip(111.2)) == []
    assert "moves too fast" in faults(day, trip(111.1))[0]


@pytest.mark.parametrize("rounding", ["exact", "one-decimal", "nearest"])
@pytest.mark.parametrize("geographic", [False, True])
def test_the_checker_and_the_planners_agree_on_travel_times(rounding, geographic):
    places = customer(1, 179.5, -40.2), customer(2, -179.1, -41), customer(3, 2.5, 0), customer(4, 7, 89)
    day = day_of(*places, rounding=rounding, geographic=geographic, vehicle_speed=45 if geographic else None)
    for a, b in product(day.orders(), repeat=2):
        assert SiteMap(day).time(a.id, b.id) == pytest.approx(day.problem().travel.time(a, b), abs=1e-6)


def test_the_verdict_is_the_independent_verifiers_whichever_number_of_a_track_is_nudged():
    verify = runpy.run_path(str(shared("verify.py")))["faults"]
    plain_day = msgspec.to_builtins(DAY)
    for point, part, nudge in product(range(len(TRACK)), range(3), (-6, -0.001, 0.00001, 0.001, 3, 80)):
        track = [list(entry) for entry in TRACK]
        track[point][part] += nudge
        claimed = result(track=track)
        assert bool(faults(DAY, claimed)) == any(verify(plain_day, msgspec.to_builtins(claimed)))


@pytest.mark.parametrize(
    ("day", "routes", "fault"),
    [
        (DAY, [["a"]], "has no outcome"),
        (day_of(A, B, vehicles=1), [["a"], ["b"]], "2 routes for a fleet of 1"),
        (day_of(A, B, capacity=7), [["a", "b"]], "overloaded"),
        (ROADS, [["b", "a"]], "route 1 reaches a at 102.00"),
        (day_of(A, B, due=31), [["a", "b"]], "is back at 32.00"),
        (DAY, [["a"], ["b"]], "given as 20.00, but the routes add up to 30.00"),
    ],
    ids=range(6),
)
def test_faults_of_a_solution(day, routes, fault):
    assert solution_faults(DAY, [["a", "b"], []], 20) == []
    assert fault in "\n".join(solution_faults(day, routes, 20))
