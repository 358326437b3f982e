"""The plain statement of a route gives answers worked out by hand, and its compiled twin gives the same as it does."""

import random

import pytest
from msgspec.structs import replace

from planning.kernels.randomness import stream
from planning.model.fleet import Vehicle, VehicleState
from planning.model.insertion import cheapest_insertion
from planning.model.problem import Problem, at_depot
from planning.model.route import departure, latest_departure, latest_start_times, route_cost, route_fault, start_times
from planning.model.stops import Depot, Order
from planning.model.travel import Place
from planning.search.walk import RankedOrder, Walk
from tests.support.days import customer, day_of


def test_a_vehicle_has_its_own_depots_shift_capacity_and_costs():
    west, east = Depot(x=0, y=0, ready=0, due=100), Depot(x=30, y=0, ready=0, due=100)
    van = Vehicle(start=west, end=east, ready=5, due=60, capacity=3, fixed_cost=7, travel_cost=2)
    problem = Problem(depot=east, vehicles=1, capacity=99, fleet=(van,))
    order = Order(id=1, x=10, y=0, demand=3, ready=25, due=50, service=4)
    vehicle = at_depot(problem, 1).with_route([order])
    assert start_times(problem, vehicle) == [25, 49]
    assert (departure(problem, vehicle), latest_departure(problem, vehicle)) == (15, 26)
    assert (route_cost(problem, at_depot(problem, 1)), route_cost(problem, vehicle)) == (0, 67)
    assert route_fault(problem, vehicle) is None
    assert "capacity" in route_fault(problem, replace(vehicle, load=1))
    assert "home at 61" in route_fault(problem, replace(vehicle, hold=27))


def random_case(seed):
    """A vehicle of its own kind, at its depot or under way, with a route and one more order."""
    draw = random.Random(seed)
    places = [(draw.randint(0, 20), draw.randint(0, 20)) for _ in range(draw.randint(1, 5))]
    windows = sorted(draw.randint(0, 120) for _ in places)
    customers = [
        customer(n, x, y, demand=draw.randint(0, 4), ready=ready, due=ready + draw.randint(10, 90), service=n)
        for n, ((x, y), ready) in enumerate(zip(places, windows, strict=True))
    ]
    rows = range(len(places) + 1)
    matrix = [[draw.choice([1, 4, 30]) * (a != b) for b in rows] for a in rows] if seed % 2 else None
    day = day_of(*customers, matrix=matrix)

    def somewhere():
        return {"x": draw.randint(0, 20), "y": draw.randint(0, 20), "row": draw.choice(rows) if matrix else None}

    start, end = (Depot(**somewhere(), ready=0, due=200) for _ in range(2))
    costs = {"fixed_cost": draw.choice([0, 25]), "travel_cost": draw.choice([1, 0.7])}
    own = Vehicle(start=start, end=end, ready=10, due=draw.randint(90, 200), capacity=draw.randint(5, 14), **costs)
    problem, orders = replace(day.problem(), vehicles=1, fleet=(own,)), day.orders()
    under_way = VehicleState(number=1, place=Place(**somewhere()), free_at=25, load=2, has_left=True)
    extra = orders.pop(draw.randrange(len(orders)))
    return problem, draw.choice([at_depot(problem, 1), under_way]).with_route(orders), extra


def compiled(problem, vehicle, *more):
    """The walk that starts from the vehicle's route, and the route that it then has."""
    orders = [*vehicle.route, *more]
    ranked = [RankedOrder(order, rank=1 if order in more else 9) for order in orders]
    walk = Walk(problem, [vehicle], ranked, [list(range(len(vehicle.route)))], 0, stream())
    return walk, tuple(orders[node] for node in walk.best_routes()[0])


def test_the_compiled_twin_agrees_on_feasibility_times_and_cost():
    verdicts = []
    for seed in range(600):
        problem, vehicle, _ = random_case(seed)
        if not vehicle.route:
            continue
        walk, route = compiled(problem, vehicle)
        verdicts.append(route == vehicle.route)
        assert verdicts[-1] == (route_fault(problem, vehicle) is None), seed
        if verdicts[-1]:
            stops, services = walk._state.accepted.stops[: len(route)], [order.service for order in route]
            assert list(stops["leave"] - services) == pytest.approx(start_times(problem, vehicle)[:-1]), seed
            assert list(stops["latest"]) == pytest.approx(latest_start_times(problem, vehicle)[:-1]), seed
            assert walk._state.tally[0]["cost"] == pytest.approx(route_cost(problem, vehicle)), seed
    assert min(verdicts.count(True), verdicts.count(False)) > 50


def test_the_compiled_twin_agrees_on_the_cheapest_insertion():
    verdicts = []
    for seed in range(600):
        problem, vehicle, order = random_case(seed)
        if route_fault(problem, vehicle):
            continue
        plain, (_, route) = cheapest_insertion(problem, vehicle, order), compiled(problem, vehicle, order)
        verdicts.append(order in route)
        assert verdicts[-1] == (plain is not None), seed
        added = route_cost(problem, vehicle.with_route(route)) - route_cost(problem, vehicle)
        assert added == pytest.approx(plain.detour if plain else 0), seed
    assert min(verdicts.count(True), verdicts.count(False)) > 30
