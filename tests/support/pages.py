"""What the tests of the viewer's page share."""

from functools import cache

import pytest

from launch import run
from tests.support.sample import EFFORT, sample_day


@cache
def sample(strategy="sc-arnr"):
    return run(sample_day(), strategy, effort=EFFORT)


def sent(run, kind):
    return [event for event in run.events if isinstance(event.message, kind)]


def assert_shows_result(viewer, run, column=0):
    result, demands = run.result, {customer.id: customer.demand for customer in run.day.customers}
    expected = {
        "travel": result.travel_time,
        "load": sum(demands[stop.customer] for route in result.routes for stop in route.stops),
        "used": result.vehicles_used,
        "served": result.served,
        "rejected": len(result.rejected),
        "cancelled": len(result.cancelled),
        "no-show": sum(not customer.requests for customer in run.day.customers),
        **dict.fromkeys(["forecast", "requested", "assigned", "driving", "serving", "waiting"], 0),
    }
    figures = viewer.figures(column)
    assert {name: figures[name] for name in expected} == pytest.approx(expected, abs=0.0051)
    assert figures["idle"] + figures["finished"] + figures["broke-down"] == run.day.vehicles


def offers(viewer):
    return sorted(" ".join(text.split()) for text in viewer[".offer"].all_inner_texts())
