"""Days on which a decision is about a part of the fleet. Small neighbourhoods make small days large."""

from collections import Counter

import pytest
from msgspec.structs import replace

from agents import Accepted, Call
from agents.journey import Journey
from agents.mechanisms.bundles import drafting
from launch import faults, run
from planning.replanning import parts
from tests.support.days import customer, day_of, dense_day

SMALL = {"neighbourhood_stops": 15, "reviews": 2, "opening_plans": 1}


def checked_run(day, strategy):
    finished = run(day, strategy, effort=0.02, threads=1, parameters=SMALL)
    assert (faults(day, finished.result), finished.result.rejected) == ([], [])
    return finished


@pytest.mark.parametrize("strategy", ["reoptimize", "lookahead"])
def test_four_times_the_customers_take_about_four_times_the_looks_at_vehicles(strategy, monkeypatch):
    looks, state = Counter(), Journey.state

    def counted(journey, now):
        looks[journey.problem.vehicles] += 1
        return state(journey, now)

    monkeypatch.setattr(Journey, "state", counted)
    monkeypatch.setattr(parts, "LARGEST_WHOLE", 60)
    monkeypatch.setattr(parts, "PART_ORDERS", 40)
    for customers in (60, 240):
        checked_run(dense_day(customers), strategy)
    assert looks[60] < 6 * looks[15]


def spokes(*more, **fields):
    """Eight vehicles, each filled to within one unit by eight customers at the end of its own spoke."""
    ends = [(100, 0), (70, 70), (0, 100), (-70, 70), (-100, 0), (-70, -70), (0, -100), (70, -70)]
    points = [(x + step / 10, y) for x, y in ends for step in range(8)]
    regular = [customer(id, x, y, demand=2, ready=500, due=550) for id, (x, y) in enumerate(points)]
    return day_of(*regular, *more, **{"vehicles": 8, "capacity": 17, "due": 2000, **fields})


def answer_to(finished, id):
    return next(e.message for e in finished.events if isinstance(e.message, Accepted) and e.message.customer == id)


def test_a_request_is_put_to_the_vehicles_near_it():
    finished = checked_run(spokes(customer("new", 101, 0, due=900, request_time=450)), "reoptimize")
    answer = answer_to(finished, "new")
    assert answer.vehicle == answer_to(finished, 0).vehicle
    assert len(answer.explanation.candidates) == 2


def test_a_request_that_fits_no_vehicle_nearby_goes_to_a_distant_one():
    day = spokes(customer("new", 101, 0, demand=3, due=1500, request_time=505))
    day = replace(day, customers=[c for c in day.customers if c.id != 32])  # which leaves room on the opposite spoke
    finished = checked_run(day, "reoptimize")
    assert answer_to(finished, "new").vehicle == answer_to(finished, 33).vehicle


def test_a_vehicle_that_is_driving_past_counts_as_near():
    far = customer("far", 0, 1000, due=1010)
    day = spokes(far, customer("new", 1, 300, due=320, request_time=290), vehicles=9, due=3000)
    finished = checked_run(day, "reoptimize")
    answer = answer_to(finished, "new")
    assert (answer.vehicle, len(answer.explanation.candidates) < 9) == (answer_to(finished, "far").vehicle, True)


@pytest.mark.parametrize(("due", "is_served"), [(100, True), (2, False)])
def test_a_call_stops_at_the_fourth_level_of_regions_unless_nobody_has_bid(due, is_served):
    silent = [customer(n, n % 25 + n / 999, n // 25, probability=0.0) for n in range(600)]
    finished = run(day_of(*silent, customer("new", 9, 9, due=due, request_time=1)), mechanism="single")
    regions = [event.message.region for event in finished.events if isinstance(event.message, Call)]
    assert (finished.result.served, len(regions) == 4, None in regions) == (is_served, is_served, not is_served)


def test_the_auctioneers_shortlist_has_the_vehicles_that_a_look_at_all_finds(monkeypatch):
    def digest(shortlist):
        monkeypatch.setattr(drafting, "SHORTLIST", shortlist)
        return run(dense_day(80), mechanism="bundles", effort=0.02).result.digest

    monkeypatch.setattr(drafting, "NEIGHBOURHOOD", 16)
    assert digest(16) == digest(10**6) != digest(2)
