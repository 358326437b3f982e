import threading
from itertools import pairwise, permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import launch
from planning.errors import InputError
from planning.model.problem import fleet_at_depot
from planning.model.route import route_fault, travel_time
from planning.progress import reporting_to
from planning.settings.run import Settings
from planning.thesis.memetic.algorithm import solve
from tests.support.days import awkward_days, customer, day_of, random_day

METHODS = ["ma", "ga", "ga-bcrc"]
QUICK = Settings().changed({"population": 12, "generations": 25, "local_search_rate": 0.2, "cooling_rate": 0.02})


def driven(problem, routes):
    return [vehicle.with_route(route) for vehicle, route in zip(fleet_at_depot(problem), routes, strict=False)]


def cost(problem, routes):
    """Infinite unless every route is feasible."""
    vehicles = driven(problem, routes)
    return sum(float("inf") if route_fault(problem, v) else travel_time(problem, v) for v in vehicles)


@pytest.mark.parametrize("method", METHODS)
def test_a_small_problem_is_solved_to_optimality(method):
    draw = random_day(3, customers=8, vehicles=2)
    problem = day_of(*draw.customers[:6], vehicles=2, capacity=15, due=350).hindsight()
    splits = ([order[:at], order[at:]] for order in permutations(problem.static) for at in range(4))
    routes = solve(problem, QUICK.changed({"population": 100}), method)
    assert sum(map(len, routes)) == len(problem.static)
    assert cost(problem, routes) == pytest.approx(min(cost(problem, split) for split in splits))


@pytest.mark.parametrize("method", METHODS)
def test_the_result_depends_on_the_seed_but_not_on_the_threads(method):
    problem, settings = random_day(1, customers=70, vehicles=20).hindsight(), QUICK.changed({"generations": 12})
    alone, *others = (solve(problem, settings.changed({"threads": threads}), method) for threads in (1, 2, 5))
    assert others == [alone, alone]
    assert solve(problem, settings.changed({"seed": 2}), method) != alone


def test_effort_scales_the_generations():
    problem = random_day(2, customers=70, vehicles=20).hindsight()
    scaled = solve(problem, QUICK.changed({"effort": 0.2}), "ga")
    assert scaled == solve(problem, QUICK.changed({"generations": 5}), "ga")
    assert cost(problem, solve(problem, QUICK.changed({"effort": 8}), "ga")) < cost(problem, scaled)


@given(awkward_days(), st.sampled_from(METHODS), st.sampled_from([0, 10]))
def test_routes_are_feasible_and_fit_the_fleet(day, method, generations):
    problem = day.hindsight()
    routes = solve(problem, QUICK.changed({"generations": generations}), method)
    served = [order for route in routes for order in route]
    assert len(routes) <= problem.vehicles and len(set(served)) == len(served)
    assert cost(problem, routes) < float("inf")


def test_a_small_fleet_serves_as_many_as_it_can():
    heavy = [customer(f"heavy {n}", n, 1, demand=9) for n in range(3)]
    problem = day_of(*heavy, *(customer(n, 20, n, demand=2) for n in range(10))).problem()
    assert sorted(order.id for route in solve(problem, QUICK) for order in route) == list(range(10))


@pytest.mark.parametrize("method", METHODS)
def test_a_one_way_ring_is_driven_forwards(method):
    matrix = [[0 if a == b else 1 if b == (a + 1) % 7 else 50 for b in range(7)] for a in range(7)]
    problem = day_of(*(customer(n, 0, 0, due=999) for n in range(1, 7)), due=999, matrix=matrix).problem()
    assert [[order.id for order in route] for route in solve(problem, QUICK, method)] == [[1, 2, 3, 4, 5, 6]]


def test_progress_is_reported_and_an_interruption_leaves_no_thread():
    shares = []

    def listen(task, share):
        shares.append(share or 0)
        if shares[-1] > 0.5:
            raise KeyboardInterrupt

    with reporting_to(listen), pytest.raises(KeyboardInterrupt):
        solve(random_day(1).hindsight(), QUICK.changed({"threads": 3}))
    assert len(shares) > 5 and all(a <= b for a, b in pairwise(shares))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("memetic")]


def test_bad_input_is_named():
    with pytest.raises(InputError, match="Did you mean 'ga-bcrc'"):
        launch.solve(random_day(1), method="ga-bcr")
    with pytest.raises(InputError, match="below min_clusters"):
        QUICK.changed({"min_clusters": 5, "max_clusters": 4})
