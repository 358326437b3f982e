"""No result depends on the unit of a load, a time or a coordinate."""

from random import Random

import pytest
from msgspec.structs import replace

from launch import run, solve
from tests.support.days import customer, day_of, random_day

METHODS = ["solve", "ma", "sc-arnr", "kw-allv", "reoptimize", "lookahead", "auction"]


def scaled(day, load, time):
    def times(site, *names):
        return {name: value * time for name in names if (value := getattr(site, name)) is not None}

    common = "x", "y", "ready", "due"
    customers = [
        replace(c, demand=c.demand * load, **times(c, *common, "service", "request_time", "request_by"))
        for c in day.customers
    ]
    depot = replace(day.depot, **times(day.depot, *common))
    return replace(day, capacity=day.capacity * load, depot=depot, customers=customers)


def plan(day, method):
    if method in ("solve", "ma"):
        solution = solve(day, "search" if method == "solve" else method, effort=0.03)
        return solution.routes, solution.travel_time
    result = run(day, method, effort=0.03).result
    return [[stop.customer for stop in route.stops] for route in result.routes], result.travel_time


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("seed", "load", "time"), [(1, 1e-3, 1), (2, 1000, 64), (3, 1, 1 / 64), (4, 1 / 7, 4096)])
def test_other_units_give_the_same_routes(method, seed, load, time):
    """Times are scaled by powers of two, which round alike. Another factor can break an exact tie the other way."""
    day = random_day(seed, customers=30, vehicles=6)
    day = replace(day, customers=[replace(c, request_by=c.probability and c.ready - 1) for c in day.customers])
    (routes, travel), (others, other_travel) = plan(day, method), plan(scaled(day, load, time), method)
    assert others == routes
    assert other_travel == pytest.approx(travel * time)


@pytest.mark.parametrize("kilograms", [1, 1000])
def test_tonnes_and_kilograms_both_give_the_shortest_routes(kilograms):
    draw = Random(5).randint
    customers = [
        customer(n, draw(-50, 50), draw(-50, 50), demand=draw(100, 400) / kilograms, due=1000) for n in range(1, 11)
    ]
    day = day_of(*customers, vehicles=10, capacity=1000 / kilograms, due=1000)
    assert round(run(day, "sc-arnr").result.travel_time, 2) == 466.29
