import itertools
import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from planning.errors import InputError
from planning.model.day import Customer, Day, VehicleType
from planning.model.fleet import VehicleState
from planning.model.insertion import cheapest_insertion
from planning.model.problem import fleet_at_depot
from planning.model.route import PLANNING_TOLERANCE, route_fault, travel_time
from planning.model.stops import Depot, DepotVisit
from planning.model.travel import Place
from planning.search.improve import improve
from tests.support.days import awkward_days, customer, day_of, random_day


def ids(orders):
    return [order.id for order in orders]


def assert_sound(problem, outcome, orders):
    assert [route_fault(problem, v, PLANNING_TOLERANCE) for v in outcome.vehicles] == [None] * len(outcome.vehicles)
    stops = [order for vehicle in outcome.vehicles for order in vehicle.route]
    assert sorted(ids([*stops, *outcome.unserved, *outcome.skipped]), key=str) == sorted(ids(orders), key=str)
    assert outcome.travel_time == pytest.approx(sum(travel_time(problem, v) for v in outcome.vehicles))


def best_by_enumeration(problem, vehicles, required, optional):
    """The least (unserved, cost) over every way to share out and sequence the orders."""
    prices, scores = dict(optional), []
    orders = [*required, *prices]
    for owners in itertools.product(range(-1, len(vehicles)), repeat=len(orders)):
        share = {
            n: [o for o, owner in zip(orders, owners, strict=True) if owner == n] for n in range(-1, len(vehicles))
        }
        cost = sum(prices.get(order, 0) for order in share[-1])
        for n, vehicle in enumerate(vehicles):
            ways = (vehicle.with_route(route) for route in itertools.permutations(share[n]))
            cost += min((travel_time(problem, v) for v in ways if not route_fault(problem, v)), default=math.inf)
        if cost < math.inf:
            scores.append((sum(order not in prices for order in share[-1]), cost))
    return min(scores)


@pytest.mark.parametrize("seed", range(12))
def test_finds_the_optimum_from_a_fleet_under_way(seed):
    problem, draw = random_day(seed, customers=5, vehicles=2).problem(), random.Random(seed)
    orders = random_day(seed, customers=5).orders()
    vehicles = [
        VehicleState(number=1, place=Place(x=7.5, y=-3), free_at=90, load=28, has_left=True),
        VehicleState(number=2, place=problem.depot.point, free_at=100, load=draw.choice([0, 33])),
    ]
    optional = [(order, draw.uniform(0, 50)) for order in orders[3:]]
    outcome = improve(problem, vehicles, orders[:3], optional, iterations=3000)
    assert_sound(problem, outcome, orders)
    assert (len(outcome.unserved), outcome.cost) == pytest.approx(
        best_by_enumeration(problem, vehicles, orders[:3], optional)
    )


@settings(max_examples=150)
@given(awkward_days(), st.integers(0, 7))
def test_awkward_days_give_feasible_routes_and_keep_promises(day, split):
    problem, orders = day.problem(), day.orders()
    first = improve(problem, fleet_at_depot(problem), orders[:split], iterations=50)
    assert_sound(problem, first, orders[:split])
    promised = [order for vehicle in first.vehicles for order in vehicle.route]
    new = orders[split:]
    second = improve(problem, first.vehicles, new[::2], [(order, 20) for order in new[1::2]], iterations=200)
    assert_sound(problem, second, promised + new)
    assert not set(promised) & {*second.unserved, *second.skipped}


def test_a_promise_outranks_any_number_of_requests_and_a_request_any_price():
    day = day_of(customer("big", 9, 0, demand=9), customer(1, 1, 0, demand=5), customer(2, 2, 0, demand=5), vehicles=1)
    problem, (big, *small) = day.problem(), day.orders()
    warm = [fleet_at_depot(problem)[0].with_route([big])]
    assert ids(improve(problem, warm, small, iterations=500).unserved) == [1, 2]
    assert ids(improve(problem, warm, [big, *small], iterations=500).unserved) == ["big"]
    assert ids(improve(problem, warm, [big], [(order, 1e6) for order in small], iterations=500).skipped) == [1, 2]


def test_optional_orders_that_pay_only_together_are_served():
    day = day_of(*(customer(n, 30, n) for n in range(4)))
    problem = day.problem()
    for price, skipped in ((20, 0), (10, 4)):
        outcome = improve(problem, fleet_at_depot(problem), optional=[(o, price) for o in day.orders()], iterations=500)
        assert len(outcome.skipped) == skipped


def test_a_worthless_stop_stays_where_it_is_the_only_way_to_be_in_time():
    matrix = [[0, 1, 100], [1, 0, 1], [1, 100, 0]]
    day = day_of(customer("B", 1, 0), customer("C", 2, 0, due=10), matrix=matrix, vehicles=1, due=500)
    problem, (b, c) = day.problem(), day.orders()
    outcome = improve(problem, [fleet_at_depot(problem)[0].with_route([b, c])], optional=[(b, 0)], iterations=300)
    assert ids(outcome.vehicles[0].route) == ["B", "C"]


def test_an_infeasible_start_loses_its_optional_stop_and_not_its_promise():
    day = day_of(customer("maybe", -10, 0, due=10), customer("sure", 10, 0, due=10), vehicles=1)
    problem, (maybe, sure) = day.problem(), day.orders()
    warm = [fleet_at_depot(problem)[0].with_route([maybe, sure])]
    outcome = improve(problem, warm, optional=[(maybe, 99)], iterations=0)
    assert (ids(outcome.vehicles[0].route), ids(outcome.skipped), outcome.cost) == (["sure"], ["maybe"], 119)


def test_the_outcome_depends_on_the_seed_alone_and_a_warm_start_never_gets_worse():
    problem = random_day(3, customers=220, vehicles=60).hindsight()
    one, again, other = (
        improve(problem, fleet_at_depot(problem), problem.static, iterations=500, seed=seed) for seed in (1, 1, 2)
    )
    assert one == again != other
    assert_sound(problem, one, problem.static)
    assert improve(problem, one.vehicles, iterations=50, temperature=100).travel_time <= one.travel_time + 1e-9


def test_long_routes_without_windows_or_demands():
    angles = [2 * math.pi * n / 200 for n in random.Random(1).sample(range(1, 200), 199)]
    circle = [customer(n, 50 * math.cos(a) - 50, 50 * math.sin(a), demand=0, due=1e9) for n, a in enumerate(angles)]
    problem = day_of(*circle, due=1e9).hindsight()
    outcome = improve(problem, fleet_at_depot(problem), problem.static, iterations=20_000, temperature=0.1)
    assert outcome.travel_time == pytest.approx(200 * 100 * math.sin(math.pi / 200))


def test_without_orders_or_vehicles():
    day = day_of(customer(1, 3, 4))
    problem = day.problem()
    away = replace(fleet_at_depot(problem)[0], place=Place(x=3, y=4), has_left=True)
    assert improve(problem, [away, fleet_at_depot(problem)[1]], iterations=10).travel_time == 5
    assert ids(improve(problem, [], day.orders(), seconds=0.01).unserved) == [1]


def test_bad_arguments_are_named():
    day = day_of(customer(1, 3, 4))
    problem, (order,) = day.problem(), day.orders()
    for message, arguments in {
        "either iterations or seconds": {"seconds": 1},
        "twice": {"required": [order], "optional": [(order, 1)]},
        "price of customer 1": {"optional": [(order, math.nan)]},
        "temperature": {"temperature": -1},
    }.items():
        with pytest.raises(InputError, match=message):
            improve(problem, fleet_at_depot(problem), iterations=1, **arguments)


@pytest.mark.parametrize("seed", range(10))
def test_greedy_insertion_agrees_with_its_plain_statement(seed):
    day = random_day(seed, customers=16, vehicles=3)
    problem, orders = day.problem(), day.orders()
    vehicles = fleet_at_depot(problem)
    for order in orders:
        before = sum(travel_time(problem, vehicle) for vehicle in vehicles)
        detours = [found.detour for vehicle in vehicles if (found := cheapest_insertion(problem, vehicle, order))]
        vehicles, unserved, _, after, _ = improve(problem, vehicles, [order], iterations=0)
        assert (bool(unserved), after - before) == (not detours, pytest.approx(min(detours, default=0)))


def test_a_promise_that_is_feasible_only_within_the_tolerance_is_kept():
    day = day_of(customer(1, 10, 0, due=10, demand=5), customer(2, 0, 9))
    problem, (promised, new) = day.problem(), day.orders()
    strained, idle = fleet_at_depot(problem)
    strained = replace(strained, free_at=5e-7, load=5 + 5e-7, route=(promised,))
    outcome = improve(problem, [strained, replace(idle, free_at=1.0)], [new], iterations=300)
    assert [ids(vehicle.route) for vehicle in outcome.vehicles] == [[1], [2]]


@pytest.mark.parametrize("required", [0, 1])
def test_a_depot_that_is_the_only_way_home_in_time_stays_on_the_route(required):
    home, other = (Depot(id=name, x=0, y=0, ready=0, due=50) for name in ("home", "other"))
    far, near = (Customer(id=name, x=0, y=0, ready=0, due=50) for name in ("far", "near"))
    matrix = [[0, 5, 5, 1], [5, 0, 5, 90], [90, 5, 0, 90], [1, 90, 90, 0]]
    day = Day(name="test", depots=[home, other], fleet=[VehicleType(count=2)], customers=[far, near], matrix=matrix)
    problem, (there, wanted) = day.problem(), day.orders()
    visit = DepotVisit.to(problem.depots[1])
    away = VehicleState(number=1, place=there.point, free_at=5, has_left=True, route=(visit,))
    outcome = improve(problem, [away, fleet_at_depot(problem)[1]], [wanted] * required, iterations=200)
    assert [route_fault(problem, vehicle) for vehicle in outcome.vehicles] == [None, None]
    assert (outcome.unserved, outcome.travel_time) == ((), 10 + 2 * required)
