import random

import pytest
import shapely

from planning.model.fleet import VehicleState
from planning.model.insertion import make_room
from planning.model.travel import Place
from planning.thesis.arnr import assign, candidate_levels
from planning.thesis.polygons import RegionPolygons
from planning.thesis.regions import NestedRegions
from tests.support.days import customer, day_of


def setting(*customers, **fields):
    problem = day_of(*customers, **{"due": 1000, **fields}).problem()
    return problem, NestedRegions(problem), {order.id: order for order in problem.orders}


def at(number, x, y, *route, **fields):
    return VehicleState(number=number, place=Place(x=x, y=y), free_at=0, route=route, has_left=True, **fields)


def idle(number, row=None):
    return VehicleState(number=number, place=Place(x=0, y=0, row=row), free_at=0)


def stops(vehicle):
    return [order.id for order in vehicle.route]


def asked(explanation):
    return [(candidate.vehicle, candidate.detour is not None) for candidate in explanation.candidates]


def figure_27():
    """The text gives the story but no coordinates. Customer 1's regions are {1}, {1, 4}, {1, 4, 5} and {1, 2, 4, 5}."""
    points = {1: (50, 0), 4: (52, 0), 5: (51, 6), 2: (50, -20), 3: (-50, 0), 6: (-52, 3), 7: (-50, 9)}
    return setting(*(customer(id, x, y, due=1000) for id, (x, y) in points.items()))


def test_figure_27_the_search_widens_until_two_vehicles_are_candidates():
    problem, regions, orders = figure_27()
    vehicles = [at(1, 5, 0, orders[4]), at(2, 45, -22, orders[3]), at(3, -45, 0, orders[6], orders[7])]
    chosen, explanation = assign(problem, vehicles, orders[1], regions)
    assert (chosen.number, stops(chosen)) == (1, [1, 4])
    assert explanation.regions == regions.sequence(orders[1]) and len(explanation.regions) == 4
    assert asked(explanation) == [(1, True), (2, True)]
    _, exhaustive = assign(problem, vehicles, orders[1], None)
    assert asked(exhaustive) == [(1, True), (2, True), (3, True)] and exhaustive.regions == ()


@pytest.mark.parametrize("few_sites", [0, 1000])
@pytest.mark.parametrize("seed", range(5))
def test_figure_21_a_candidate_is_in_the_region_or_will_visit_it(monkeypatch, seed, few_sites):
    """Some customers share a place, and some vehicles stand at one, at the depot or beyond the map."""
    monkeypatch.setattr("planning.thesis.regions.FEW_SITES", few_sites)
    draw = random.Random(seed)
    points = [(draw.randint(-9, 9), draw.randint(-9, 9)) for _ in range(40)]
    _, regions, orders = setting(*(customer(id, x, y) for id, (x, y) in enumerate(points)))
    places = [(0, 0), *points[:5], *((draw.uniform(-12, 12), draw.uniform(-12, 12)) for _ in range(20))]
    vehicles = [at(n, x, y, *draw.sample([*orders.values()], n % 3)) for n, (x, y) in enumerate(places, start=1)]
    sequence = regions.sequence(orders[0])
    levels = candidate_levels(regions, sequence, vehicles)
    for level, region in enumerate(sequence):
        area, customers = RegionPolygons(regions)[region], set(regions.customers(region))
        expected = [v for v in vehicles if area.covers(shapely.Point(v.place.x, v.place.y)) or customers & {*v.route}]
        assert [vehicle for vehicle in vehicles if levels[vehicle.number] <= level] == expected


def test_figure_26_a_distant_vehicle_can_beat_the_nearest():
    problem, regions, orders = setting(
        customer(1, 50, 0, ready=90, due=400),
        customer(2, 55, 0, due=400),
        customer(3, -40, 0, due=95),
    )
    chosen, explanation = assign(problem, [at(1, 5, 0, orders[2]), at(2, 49, 0, orders[3])], orders[1], regions)
    assert chosen.number == 1
    assert [(c.vehicle, c.detour) for c in explanation.candidates] == [(1, 0), (2, 100)]


def test_a_banned_vehicle_is_not_asked_again_and_the_rest_come_last():
    problem, regions, orders = figure_27()
    vehicles = [at(1, -45, 0, orders[6]), at(2, 50, 0, load=10), at(3, 50, 1, load=10), at(4, 50, -20, load=10)]
    chosen, explanation = assign(problem, vehicles, orders[1], regions)
    assert chosen.number == 1
    assert asked(explanation) == [(2, False), (3, False), (4, False), (1, True)]


def test_the_search_stops_at_the_first_region_with_an_offer():
    problem, regions, orders = figure_27()
    vehicles = [at(1, 50, 0, load=10), at(2, 5, 0, orders[4]), at(3, 5, 0, orders[5])]
    chosen, explanation = assign(problem, vehicles, orders[1], regions)
    assert (chosen.number, asked(explanation), len(explanation.regions)) == (2, [(1, False), (2, True)], 2)


@pytest.mark.parametrize("ready, winner", [(0, 1), (60, 2)])
def test_figure_24_a_new_route_must_be_cheaper_than_the_detour(ready, winner):
    """With a late window the active vehicle could only go there between its two stops."""
    problem, regions, orders = setting(
        customer(1, -5, 0, ready=ready, due=110), customer(2, 50, 0, due=60), customer(3, 50, 1, ready=170, due=170)
    )
    chosen, explanation = assign(problem, [at(1, 0, 0, orders[2], orders[3]), idle(2)], orders[1], regions)
    assert (chosen.number, explanation.new_route) == (winner, 10)


@pytest.mark.parametrize("fields", [{"demand": 11}, {"due": 9}, {"ready": 95}])
def test_a_new_route_must_be_feasible(fields):
    problem, regions, orders = setting(customer(1, 10, 0, **fields), due=100)
    assert assign(problem, [idle(1)], orders[1], regions)[0] is None


@pytest.mark.parametrize(
    "demand, expected", [(3, {"new", "firm", "small", "tiny"}), (7, {"new", "firm", "tiny"}), (9, None)]
)
def test_room_is_made_by_dropping_few_tentative_stops(demand, expected):
    demands = {"new": demand, "firm": 2, "large": 5, "small": 2, "tiny": 1}
    problem, _, orders = setting(*(customer(id, 5, 0, demand=demand) for id, demand in demands.items()))
    order, *route = orders.values()
    changed = make_room(problem, [at(1, 0, 0, *route)], order, {"firm"})
    assert (changed and set(stops(changed))) == expected


def test_a_short_cut_that_a_promise_needs_is_not_dropped():
    matrix = [[0, 1, 100, 1], [1, 0, 1, 1], [1, 1, 0, 1], [1, 1, 100, 0]]
    customers = customer("cut", 1, 0), customer("firm", 2, 0, due=10), customer("new", 3, 0)
    problem, _, orders = setting(*customers, matrix=matrix, capacity=2)
    vehicle = idle(1, row=0).with_route([orders["cut"], orders["firm"]])
    assert make_room(problem, [vehicle], orders["new"], {"firm"}) is None
