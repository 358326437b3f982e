"""Whatever is auctioned, traded, cancelled or stranded, a promise has one owner."""

from collections import Counter
from itertools import groupby

import pytest
from hypothesis import given
from msgspec.structs import replace

from agents import Accepted, BrokeDown, Cancelled, Rejected, Routed, Served, Traded
from launch import run
from planning import Breakdown
from planning.checker import faults
from tests.support.days import awkward_days, random_day


def check(day, **parameters):
    finished = run(day, "auction", effort=0.1, parameters=parameters)
    assert faults(day, finished.result) == []
    waiting, promises = set(), {}
    for _, events in groupby(finished.events, lambda event: event.time):
        for event in events:
            match event.message:
                case Accepted(customer):
                    waiting.add(customer)
                case Routed(vehicle, stops, tentative):
                    assert event.sender == f"vehicle:{vehicle}"
                    promises[vehicle] = [stop for stop in stops if stop not in tentative]
                case Served(vehicle, customer):
                    promises[vehicle].remove(customer)
                    waiting.remove(customer)
                case BrokeDown(vehicle):
                    promises[vehicle] = []
                case Cancelled(customer):
                    waiting.remove(customer)
                case Rejected(customer, reason):
                    assert "declined" not in reason
                    assert customer not in waiting or "broke down" in reason
                    waiting.discard(customer)
        assert Counter(stop for stops in promises.values() for stop in stops) == Counter(waiting)
    assert not waiting
    return finished


@given(awkward_days(10))
def test_each_accepted_request_has_one_owner_whenever_time_advances(day):
    check(day)


@pytest.mark.parametrize("switch", [None, "regions", "anticipation", "trading"])
def test_so_it_has_on_a_larger_day_with_mishaps_whatever_is_switched_off(switch):
    day = random_day(5, customers=40, vehicles=9)
    customers = [
        replace(c, cancel_time=(c.request_time or 0) + 20) if c.requests and c.id % 6 == 0 else c for c in day.customers
    ]
    day = replace(day, customers=customers, breakdowns=[Breakdown(1, 70), Breakdown(2, 70), Breakdown(9, 0)])
    finished = check(day, **({switch: False} if switch else {}))
    assert finished.result.cancelled
    trades = [event.message for event in finished.events if isinstance(event.message, Traded)]
    assert any(trade.transfers for trade in trades) == (switch != "trading")
