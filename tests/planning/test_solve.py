import math
import random
import threading

import pytest
from hypothesis import given
from msgspec.structs import replace

from planning.checker import solution_cost, solution_faults
from planning.days.load import load_day
from planning.errors import InputError
from planning.progress import reporting_to
from planning.solve import METHODS, solve
from tests.support.days import awkward_days, customer, day_of, random_day, shared


def quickly(day, method):
    if method == "search":
        return solve(day, iterations=2000)
    return solve(day, method, parameters={"generations": 5, "population": 10})


def assert_checked(day, solution):
    assert solution.feasible
    assert solution_faults(day, solution.routes, solution.travel_time) == []


@pytest.mark.parametrize("method", METHODS)
def test_every_method_serves_everyone_who_requests(method):
    day = random_day(1)
    assert_checked(day, quickly(day, method))


@pytest.mark.parametrize(("customers", "iterations"), [(30, 30_000), (520, 70_000)], ids=["population", "districts"])
def test_iterations_give_one_result_at_any_thread_count(customers, iterations):
    day = random_day(2, customers, vehicles=customers)
    day = replace(day, customers=[replace(c, probability=None) for c in day.customers])
    one, three = (solve(day, iterations=iterations, threads=threads) for threads in (1, 3))
    assert one.routes == three.routes
    assert_checked(day, one)
    assert one.travel_time < 0.95 * solve(day, iterations=0).travel_time


@pytest.mark.parametrize("customers", [30, 600])
@pytest.mark.parametrize("seconds", [1e-6, 0.15])
def test_any_time_limit_gives_a_whole_plan(customers, seconds):
    day = random_day(3, customers, vehicles=customers)
    assert_checked(day, solve(day, seconds=seconds, threads=2))


@given(awkward_days())
def test_awkward_days_are_served_within_limits_or_explained(day):
    solution = solve(day, effort=0.15, threads=1)
    left_out = {unserved.customer for unserved in solution.unserved}
    assert solution.feasible == (not left_out)
    assert not any("declined" in unserved.reason for unserved in solution.unserved)
    rest = [replace(c, probability=0.5, request_time=None) if c.id in left_out else c for c in day.customers]
    assert solution_faults(replace(day, customers=rest), solution.routes, solution.travel_time) == []


def test_three_customers_that_do_not_fit_get_three_reasons():
    day = day_of(
        customer("heavy", 1, 0, demand=11), customer("far", 30, 0, due=20), customer("late", 60, 0), customer(4, 3, 4)
    )
    solution = solve(day)
    assert (solution.routes, solution.travel_time, solution.feasible) == ([[4]], 10, False)
    reasons = {unserved.customer: unserved.reason.partition(":")[0] for unserved in solution.unserved}
    assert reasons == {"heavy": "too heavy", "far": "unreachable in time", "late": "no time to return"}


@pytest.mark.parametrize("closing", [1000, 9])
def test_a_ring_is_driven_forwards_even_if_no_stop_fits_alone(closing):
    matrix = [[0 if a == b else 1 if b == (a + 1) % 9 else 50 for b in range(9)] for a in range(9)]
    day = day_of(*(customer(n, n, 0, due=closing) for n in range(1, 9)), matrix=matrix, due=closing)
    assert solve(day, iterations=2000).routes == [list(range(1, 9))]


@pytest.mark.parametrize("seed", range(8))
def test_a_fleet_that_must_be_exactly_full_is_packed(seed):
    draw = random.Random(seed)
    demands = [
        d for a, b in ((draw.randint(20, 45), draw.randint(20, 45)) for _ in range(6)) for d in (a, b, 100 - a - b)
    ]
    customers = [customer(n, draw.randint(-9, 9), draw.randint(-9, 9), demand=d) for n, d in enumerate(demands)]
    day = day_of(*customers, vehicles=6, capacity=100)
    assert_checked(day, solve(day, iterations=3000))


def test_too_small_a_fleet_for_a_large_day_is_filled():
    draw = random.Random(5)
    day = day_of(*(customer(n, draw.random(), draw.random()) for n in range(600)), vehicles=20)
    solution = solve(day, iterations=3000)
    assert [len(route) for route in solution.routes] == [10] * 20
    assert {unserved.reason.partition(":")[0] for unserved in solution.unserved} == {"fleet full"}


def test_an_interruption_ends_every_thread():
    def interrupt(task, share):
        if share:
            raise KeyboardInterrupt

    with reporting_to(interrupt), pytest.raises(KeyboardInterrupt):
        solve(random_day(1), iterations=20_000, threads=2)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("search")]


@pytest.mark.parametrize(("name", "optimum"), [("A-n32-k5", 784), ("E-n13-k4", 247)])
def test_published_optima_without_windows(name, optimum):
    day = load_day(shared(f"public/cvrp/{name}.vrp"), **({"rounding": "nearest"} if name[0] == "A" else {}))
    assert solution_cost(day, solve(day, effort=0.5).routes) == optimum


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "serch"}, "Did you mean 'search'"),
        ({"method": "ma", "seconds": 1}, "generations, not of seconds"),
        ({"seconds": 1, "iterations": 5}, "not both"),
        ({"seconds": 1, "effort": 2}, "effort"),
        ({"seconds": 0}, "above 0"),
        ({"seconds": math.nan}, "above 0"),
        ({"iterations": -1}, "whole number"),
        ({"threads": 0}, "threads"),
        ({"parameters": {"generations": 5}}, "generations has no effect"),
    ],
)
def test_what_cannot_be_honoured_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(random_day(1), **arguments)
