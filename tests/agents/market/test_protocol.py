"""The auction's defined outcomes, on days small enough to work out by hand."""

import pytest
from msgspec.structs import replace

from agents import Accepted, Award, Bid, Call, Departed, Routed, Traded
from agents.market.messages import NoBid, Stale
from agents.mechanisms.trading.messages import Plea
from agents.messages import Dropped, Stranded
from launch import run
from planning import Breakdown
from planning.checker import faults
from planning.thesis.regions import NestedRegions
from tests.support.days import customer, day_of, random_day


def auction(day, **parameters):
    finished = run(day, "auction", effort=0.2, parameters=parameters)
    assert faults(day, finished.result) == []
    return finished


def said(finished, kind):
    return [event.message for event in finished.events if isinstance(event.message, kind)]


def routes(finished):
    return {route.vehicle: [stop.customer for stop in route.stops] for route in finished.result.routes}


def test_only_vehicles_and_customers_take_part_and_idle_vehicles_bid_once():
    finished = auction(day_of(customer(1, 3, 4), vehicles=20))
    assert {event.sender for event in finished.events} <= {"customer:1", "vehicle:1", "vehicle:2"}
    assert said(finished, Bid) == [Bid(1, 1, 10.0, idle=True)]
    assert finished.result.bids_per_request == 1
    assert finished.result.messages_per_request == len(finished.events)
    assert finished.result.vehicles_considered is None


def test_a_tie_goes_to_the_lower_vehicle_number():
    day = day_of(customer(1, 10, 0, ready=50, demand=6), customer(2, -10, 0, ready=50, demand=6))
    finished = auction(replace(day, customers=(*day.customers, customer(3, 0, 5, request_time=1))))
    first, second = (bid for bid in said(finished, Bid) if bid.customer == 3)
    assert first.price == second.price
    assert said(finished, Award)[-1] == Award(3, 1, first.price)
    assert finished.result.vehicles_considered == 2


def test_of_simultaneous_awards_the_first_stands_and_the_others_are_auctioned_again():
    finished = auction(day_of(*(customer(id, 10, id, demand=6, request_time=5) for id in (1, 2))))
    assert [(award.customer, award.vehicle) for award in said(finished, Award)] == [(1, 1), (2, 1), (2, 2)]
    assert said(finished, Stale) == [Stale(2, 1)]
    assert routes(finished) == {1: [1], 2: [2]}
    assert [(payment.customer, payment.vehicle) for payment in finished.result.market.payments] == [(1, 1), (2, 2)]


def test_a_stale_bid_is_not_paid():
    finished = auction(day_of(customer(1, 10, 0), customer(2, 5, 0)))
    assert [payment.amount for payment in finished.result.market.payments] == [20, 0]


def test_without_bids_the_reason_is_that_of_the_vehicle_that_came_closest():
    day = day_of(
        customer("east", 20, 0, ready=20, due=20, service=30, demand=9),
        customer("west", -20, 0, ready=20, due=20, service=30),
        customer("heavy", 1, 0, demand=11),
        customer("far", 0, 40, due=30),
        customer("late", 0, 60),
        customer("busy", 0, 20, due=21, demand=2, request_time=0),
        customer("full", 1, 1, demand=10, request_time=0),
        customer("night", 1, 0, request_time=101),
    )
    assert {r.customer: r.reason.partition(":")[0] for r in auction(day, trading=False).result.rejected} == {
        "heavy": "too heavy",
        "far": "unreachable in time",
        "late": "no time to return",
        "busy": "fleet busy",
        "full": "fleet full",
        "night": "the depot had closed",
    }


def test_vehicles_trade_to_make_room_before_a_request_is_rejected():
    loads = {1: (10, 4), 2: (-10, 7), 3: (11, 3), 4: (12, 6)}  # 4 + 3 and 7 leave no room for 6; 4 + 6 and 7 + 3 do
    day = day_of(*(customer(id, x, 0, demand=demand) for id, (x, demand) in loads.items()))
    assert [rejection.customer for rejection in auction(day, trading=False).result.rejected] == [4]
    finished = auction(day)
    assert [plea.customer for plea in said(finished, Plea)] == [4]
    assert sorted(map(sorted, routes(finished).values())) == [[1, 4], [2, 3]]


def test_a_swap_saves_travel_and_both_sides_share_it():
    sites = {1: (10, 5), 2: (-10, 5), 3: (10, 5), 4: (-10, 5)}
    day = day_of(*(customer(id, x, 0, demand=demand) for id, (x, demand) in sites.items()))
    alone, finished = auction(day, trading=False), auction(day)
    assert (alone.result.travel_time, finished.result.travel_time) == (80, 40)
    (trade,) = said(finished, Traded)
    assert (trade.saving, len(trade.transfers)) == (40, 2)
    accounts = zip(alone.result.market.accounts, finished.result.market.accounts, strict=True)
    assert [after.profit - before.profit for before, after in accounts] == [20, 20]


def test_a_vehicle_waits_for_a_claim_and_drives_nowhere_for_a_no_show():
    day = day_of(customer(1, 10, 0, due=10), customer(2, 10, 5, ready=50, probability=0.9))
    finished = auction(day, claim_value=5)
    assert said(finished, Routed)[0].tentative == (2,)
    assert said(finished, Dropped) == [Dropped(2, 1)]
    assert finished.result.travel_time == 20
    assert not any(routed.tentative for routed in said(auction(day, anticipation=False), Routed))


def test_a_claim_gives_way_to_a_request():
    day = day_of(
        customer(1, 10, 0, ready=50, demand=10, probability=1.0), customer(2, 5, 0, request_time=5), vehicles=1
    )
    finished = auction(day, claim_value=5)
    assert said(finished, Routed)[0].tentative == (1,)
    assert routes(finished) == {1: [2]}


def test_a_vehicle_stays_out_for_a_late_surprise():
    finished = auction(day_of(customer(1, 10, 0), customer(2, 12, 0, request_time=80), vehicles=1))
    assert (routes(finished), finished.result.travel_time) == ({1: [1, 2]}, 24)


def test_a_broken_vehicles_customers_are_auctioned_again_or_told_why_not():
    day = day_of(customer(1, 20, 0, due=20), customer(2, 30, 0), breakdowns=[Breakdown(1, 10)])
    finished = auction(day)
    assert said(finished, Stranded) == [Stranded(1, 1), Stranded(2, 1)]
    assert finished.result.rejected[0].reason.startswith("vehicle 1 broke down; unreachable in time")
    assert routes(finished) == {1: [], 2: [2]}
    assert [(payment.customer, payment.vehicle) for payment in finished.result.market.payments] == [(2, 2)]


def test_a_cancellation_at_the_time_of_a_breakdown_is_not_auctioned_or_paid():
    finished = auction(day_of(customer(1, 20, 0, cancel_time=10), breakdowns=[Breakdown(1, 10)]))
    assert finished.result.cancelled == [1]
    assert len(said(finished, Accepted)) == 1
    assert finished.result.market.payments == []


def test_a_cancelled_stop_that_is_a_short_cut_is_passed_through():
    matrix = [[0, 1, 100, 100], [1, 0, 1, 100], [1, 100, 0, 1], [1, 100, 100, 0]]
    day = day_of(customer("a", 1, 0), customer("b", 2, 0, cancel_time=0.5), customer("c", 3, 0, due=10), matrix=matrix)
    finished = auction(day)
    assert routes(finished) == {1: ["a", "c"]}
    assert [leg.to for leg in said(finished, Departed)] == ["a", "b", "c", None]


@pytest.mark.parametrize(("enough", "anticipation"), [(1, False), (3, True)])
def test_a_call_widens_through_nested_regions_until_enough_vehicles_have_bid(enough, anticipation):
    day = random_day(2, customers=60, vehicles=12)
    settings = {"enough_bids": enough, "anticipation": anticipation}
    finished, regions = auction(day, **settings), NestedRegions(day.problem())
    bids, asked, answered, widened = {}, {}, {}, 0
    for message in said(finished, Call | Bid | NoBid):
        if isinstance(message, Call):
            id, sequence = message.order.id, (*regions.sequence(message.order), None)
            level = sequence.index(message.region)
            if (id, message.attempt) in asked:
                assert bids[id] < enough and (level > asked[id, message.attempt] or message.region is None)
                widened += 1
            else:
                assert message.region is not None
                bids[id], answered[id] = 0, set()
            asked[id, message.attempt] = level
        else:
            assert message.vehicle not in answered[message.customer]
            answered[message.customer].add(message.vehicle)
            bids[message.customer] += isinstance(message, Bid) and not message.idle
    assert widened
    assert finished.result.bids_per_request < auction(day, regions=False, **settings).result.bids_per_request
