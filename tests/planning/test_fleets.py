"""Planning with every feature of format 2."""

import random
from pathlib import Path

import pytest
from msgspec.structs import replace

from agents.messages import Rejected
from launch import faults, run, solve
from planning.model.day import Breakdown, Customer, Day, Pickup, VehicleType
from planning.model.fleet import Break
from planning.model.reasons import Reason
from planning.model.stops import Depot
from tests.support.fleets import fleet_day
from tests.support.line_oracle import line_day, most_served_on_the_line

EXAMPLES = Path(__file__).parents[2] / "examples"
STRATEGIES = ["reoptimize", "lookahead"]
each_strategy = pytest.mark.parametrize("strategy", STRATEGIES)


def order(id, x, **fields):
    return Customer(id=id, x=x, y=0, **{"ready": 0, "due": 200, **fields})


def day_with(*customers, breakdowns=(), **van):
    depots = [Depot(id="yard", x=0, y=0, ready=0, due=200)]
    return Day(name="test", depots=depots, fleet=[VehicleType(**van)], customers=customers, breakdowns=breakdowns)


def checked_run(day, strategy):
    finished = run(day, strategy, effort=0.05)
    assert faults(day, finished.result) == []
    return finished


def causes(finished):
    return {e.message.customer: e.message.cause for e in finished.events if isinstance(e.message, Rejected)}


def test_as_many_are_served_as_brute_force_can_serve():
    counts = []
    for seed in range(80):
        day = line_day(seed)
        counts.append(most_served_on_the_line(day))
        solution = solve(day, iterations=100, threads=1)
        assert (len(day.customers) - len(solution.unserved), faults(day, solution)) == (counts[-1], []), seed
        assert [checked_run(day, strategy).result.served for strategy in STRATEGIES] == counts[-1:] * len(STRATEGIES), (
            seed
        )
    assert {1, 2, 3, 4} <= set(counts)


@each_strategy
@pytest.mark.parametrize(("seed", "time"), [(1, 30), (2, 70), (3, 110), (4, 50)])
def test_nobody_sees_the_future(strategy, seed, time):
    day, draw = fleet_day(seed, orders=20, matrix=seed % 2), random.Random(seed)
    known = [c for c in day.customers if not c.is_surprise or c.request_time <= time]
    silent = [replace(c, request_time=None) if c.probability and (c.request_time or 0) > time else c for c in known]
    fickle = [replace(c, cancel_time=time + draw.uniform(1, 20)) if c.is_static else c for c in silent]
    one, other = (
        checked_run(d, strategy) for d in (day, replace(day, customers=fickle, breakdowns=[Breakdown(1, time + 2)]))
    )
    assert [e for e in one.events if e.time <= time] == [e for e in other.events if e.time <= time]
    assert one.result.digest != other.result.digest


@each_strategy
def test_a_parcel_ordered_after_the_van_has_left_needs_a_reload(strategy):
    orders = order("early", 10, delivery=1, due=10), order("late", 20, delivery=1, request_time=12)
    assert causes(checked_run(day_with(*orders), strategy)) == {"late": Reason.NO_RELOAD}
    result = checked_run(day_with(*orders, reload=True), strategy).result
    assert ([visit.loads for visit in result.routes[0].visits if visit.loads], result.cost) == (
        [("early",), ("late",)],
        60,
    )


@each_strategy
def test_goods_on_a_broken_vehicle_are_on_no_other(strategy):
    carried, fetched = order("aboard", 20, delivery=1, due=20), order("collection", 30, demand=1)
    finished = checked_run(day_with(carried, fetched, count=2, breakdowns=[Breakdown(1, 5)]), strategy)
    assert (causes(finished), finished.result.served) == ({"aboard": Reason.GOODS_STRANDED}, 1)


@each_strategy
def test_cancelled_goods_take_room_until_they_are_unloaded(strategy):
    unwanted, bulky = (
        order("unwanted", 10, delivery=8, due=10, cancel_time=9),
        order("bulky", 10, demand=8, request_time=9),
    )
    assert causes(checked_run(day_with(unwanted, bulky, capacity=10, reload=True, due=25), strategy)) == {
        "bulky": Reason.BUSY
    }
    (route,) = checked_run(day_with(unwanted, bulky, capacity=10, reload=True), strategy).result.routes
    assert ([visit.unloads for visit in route.visits if visit.unloads], route.travel_time) == ([("unwanted",)], 38)


@each_strategy
def test_a_collection_that_counted_on_the_room_of_cancelled_goods_is_planned_again(strategy):
    orders = order("unwanted", 30, delivery=8, due=30, cancel_time=20), order("bulky", 31, demand=8, ready=31)
    for van, travel in (({"count": 2}, 40 + 62), ({"reload": True}, 40 + 62)):
        result = checked_run(day_with(*orders, capacity=9, **van), strategy).result
        assert (result.served, result.travel_time) == (1, travel)
    (rejection,) = checked_run(day_with(*orders, capacity=9), strategy).result.rejected
    assert rejection.reason.startswith("vehicle 1 is full of a cancelled order's goods; ")
    swap = order("swap", 31, delivery=1, demand=8, ready=31)
    assert causes(checked_run(day_with(orders[0], swap, capacity=9), strategy)) == {"swap": Reason.GOODS_STRANDED}


@each_strategy
def test_each_refusal_names_the_rule_that_stood_in_the_way(strategy):
    day = day_with(
        order("frozen", 5, skills=["cold"]),
        order("unreleased", 10, delivery=1, release=50, due=55),
        order("cheap", 30, value=59),
        order("long", 45),
        order("rested", 20, due=20),
        order("piano", 5, demand=9, pickup=Pickup(x=1, y=0)),
        capacity=8,
        max_duration=80,
        breaks=[Break(ready=5, due=10, duration=5)],
    )
    assert causes(checked_run(day, strategy)) == {
        "frozen": Reason.NO_SKILL,
        "unreleased": Reason.RELEASED_LATE,
        "cheap": Reason.DOES_NOT_PAY,
        "long": Reason.SHIFT,
        "rested": Reason.SHIFT,
        "piano": Reason.TOO_HEAVY,
    }


def test_the_cheapest_mix_of_vehicles_is_used():
    fleet = [VehicleType(count=3, capacity=1, fixed_cost=5), VehicleType(capacity=3, fixed_cost=30, travel_cost=2)]
    for x, cost in ((5, 3 * (5 + 10)), (10, 30 + 2 * 20)):
        day = replace(day_with(*(order(n, x, demand=1) for n in range(3))), fleet=fleet)
        assert solve(day, iterations=2000).cost == cost


@each_strategy
def test_a_vehicle_with_many_stops_unloads_to_make_room_for_a_pickup(strategy):
    bins = [order(n, 5, demand=1, ready=10, due=10) for n in range(30)]
    piano = order("piano", 20, demand=30, pickup=Pickup(x=10, y=0, ready=20), request_time=1)
    assert checked_run(day_with(*bins, piano, capacity=30, reload=True), strategy).result.served == 31


@pytest.mark.parametrize(("value", "cost"), [(4, 180), (2, 120)])
def test_a_far_village_is_served_if_its_orders_pay_together(value, cost):
    village = [order(n, 90, value=value) for n in range(60)]
    assert solve(day_with(*village), iterations=5000).cost == cost


def test_lookahead_leaves_goods_for_the_trip_that_past_days_promise():
    """One van must leave now. A later one will go east anyway, but only the history tells."""
    urgent, patient = order("urgent", 10, delivery=1, due=10), order("patient", 40, delivery=1)
    later = order("later", 41, delivery=1, request_time=60)
    day = replace(day_with(urgent, patient, later, count=4), history=[[replace(later, x=x)] for x in (39, 42, 43)])
    assert checked_run(day, "lookahead").result.cost == 20 + 82
    assert checked_run(day, "reoptimize").result.cost == 80 + 82


@pytest.mark.parametrize(("seed", "matrix"), [(34, False), (3, True)])
def test_a_strategy_that_ignores_cancellations_is_left_no_overloaded_route(seed, matrix):
    checked_run(fleet_day(seed, mishaps=True, matrix=matrix), f"{EXAMPLES}/strategy.py:CheapestInsertion")


@each_strategy
def test_a_vehicle_that_serves_a_neighbour_first_has_not_passed_through(strategy):
    first, urgent = order("first", 0, place=1), order("urgent", 0, place=1, due=10, service=1, request_time=5)
    day = replace(day_with(replace(first, service=1, due=11), urgent), matrix=[[0, 10], [10, 0]])
    result = run(day, strategy, effort=0.05, parameters={"late_leaving": False}).result
    assert faults(day, result) == []
    assert [visit.customer for visit in result.routes[0].visits] == [None, "urgent", "first", None]
