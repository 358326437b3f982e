"""Drafts, their areas and their futures."""

import pytest

from planning.model.fleet import VehicleState
from planning.model.problem import fleet_at_depot
from planning.model.route import latest_departure
from planning.replanning.areas import neighbourhood
from planning.replanning.draft import Draft, Option, Search
from planning.replanning.futures import Outlook, sample_futures
from planning.replanning.waiting import unhurried_departure
from tests.support.days import customer, day_of, random_day


def draft_for(day, price=15.0):
    problem = day.problem()
    options = {forecast.order.id: Option(forecast.order, price) for forecast in problem.forecasts}
    fleet = {vehicle.number: vehicle for vehicle in fleet_at_depot(problem)}
    return Draft(problem, fleet, options, problem.static).improved(Search(500, 1.0, 1))


@pytest.fixture(scope="module")
def draft():
    return draft_for(random_day(1, customers=80, vehicles=30), price=5.0)


def test_a_neighbourhood_holds_the_routes_through_its_centres(draft):
    centres = draft.problem.static[:2]
    near = neighbourhood(draft, centres, 20)
    assert {order.id for order in centres} <= near.routed
    assert 20 <= near.size < 20 + max(len(vehicle.route) for vehicle in draft.vehicles.values())


def test_each_customer_requests_in_its_share_of_the_futures(draft):
    chances = {id: id % 5 / 4 for id in draft.options}
    futures = sample_futures(draft, {id: Outlook(chance, 100) for id, chance in chances.items()}, 8, seed=1)
    assert {id: sum(id in future.options for future in futures) / 8 for id in chances} == chances
    assert len({frozenset(future.options) for future in futures}) == 8
    for future in futures:
        assert future.routed - future.options.keys() == {order.id for order in draft.problem.static}


def test_a_reserve_brings_the_departure_forward_by_a_share_of_the_work():
    day = day_of(customer(1, 10, 0, service=10), customer(2, 20, 0))
    problem = day.problem()
    vehicle = VehicleState(number=1, place=problem.depot.point, free_at=0, route=problem.static)
    assert latest_departure(problem, vehicle) == 50
    assert unhurried_departure(problem, vehicle) == pytest.approx(50, abs=1e-3)
    assert unhurried_departure(problem, vehicle, 0.5) == pytest.approx(50 - 0.5 * 40, abs=1e-3)
    assert unhurried_departure(problem, vehicle, 2) is None
