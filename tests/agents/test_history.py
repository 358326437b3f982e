"""Days with returning customers, and users' own sources of futures."""

import json
import runpy

import pytest
from msgspec.structs import replace

from agents import Dropped
from launch import faults, run, write_day
from launch.cli.main import exit_status
from planning import Cause, Depot, InputError, Order, Plan, Request, RunError, VehicleType
from tests.support.commands import Command
from tests.support.days import customer, day_of, random_day, shared, with_history
from tests.support.sample import EFFORT, STRATEGIES

PAST = [[customer(n, 10, 0, ready=50, due=60, request_time=20 + n)] for n in range(10)]


class PlansForForecasts:
    """Puts the static orders and then all forecasts on one route, and afterwards only watches."""

    def __init__(self):
        self.situations = []

    def decide(self, situation):
        self.situations.append(situation)
        return Plan(routes={1: situation.problem.orders} if Cause.MORNING in situation.causes else {})


@pytest.mark.parametrize(("demand", "route"), [(5, ["static", "new"]), (10, ["static"])])
def test_the_real_order_takes_the_learned_stop_if_it_fits(demand, route):
    today = customer("static", 5, 0, ready=40), customer("new", 10, 0, ready=55, request_time=22, demand=demand)
    result = run(day_of(*today, history=PAST), strategy := PlansForForecasts()).result
    morning, request = strategy.situations[:2]
    assert [forecast.order.id for forecast in morning.expected] == ["returning:1"]
    assert (request.now, request.expected, [stop.id for stop in request.vehicles[0].route]) == (22, (), route)
    assert [stop.customer for stop in result.routes[0].stops] == route


def test_a_returning_customer_who_stays_silent_is_dropped():
    events = run(day_of(history=PAST), PlansForForecasts()).events
    assert [(e.time, e.message.customer) for e in events if isinstance(e.message, Dropped)] == [(32, "returning:1")]


def test_learned_forecasts_are_given_up_when_none_comes_true():
    history = [[customer(n, n / 2, 1, ready=85, request_time=10 if n < 7 else 80, demand=0) for n in range(9)]] * 10
    run(day_of(history=history), strategy := PlansForForecasts())
    assert [(situation.now, len(situation.expected)) for situation in strategy.situations[:2]] == [(0, 9), (10, 0)]


def on_a_matrix(day):
    points = sorted({(0, 0), *((c.x, c.y) for requests in (day.customers, *day.history) for c in requests)})

    def placed(requests):
        return [replace(c, place=points.index((c.x, c.y))) for c in requests]

    matrix = [[abs(x - a) + max(y - b, (b - y) / 2) for a, b in points] for x, y in points]
    depots = [replace(day.depots[0], place=points.index((0, 0)))]
    return replace(
        day, depots=depots, matrix=matrix, customers=placed(day.customers), history=list(map(placed, day.history))
    )


def varied_day(travel):
    """Returning customers want something else than usual."""
    day = with_history(random_day(3))
    today = [replace(c, demand=c.id % 9, ready=c.ready + 7, due=c.due + c.id) for c in day.customers]
    depot, fleet = Depot(id="d", x=0, y=0, ready=0, due=350), VehicleType(count=8, capacity=40)
    day = replace(day, customers=today, depots=[depot], fleet=[fleet], diversion=travel != "no diversion")
    return on_a_matrix(day) if travel == "matrix" else day


@pytest.mark.parametrize("travel", ["plane", "no diversion", "matrix"])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_results_are_possible(strategy, travel, tmp_path):
    result = run(day := varied_day(travel), strategy, effort=EFFORT).result
    assert (faults(day, result), result.rejected) == ([], [])
    write_day(day, tmp_path / "day.json")
    verify = runpy.run_path(shared("verify_fleet.py"))["faults"]
    assert list(verify(json.loads((tmp_path / "day.json").read_text()), json.loads(result.to_json()))) == []


def test_a_stored_run_needs_no_history_file(tmp_path):
    write_day(day_of(customer("new", 10, 0, ready=50, request_time=22)), tmp_path / "day.json")
    rows = "".join(f"{n},10,0,1,50,60,{20 + n}\n" for n in range(10))
    (past := tmp_path / "past.csv").write_text(f"day,x,y,demand,ready,due,requested\n{rows}")
    folder, flags = tmp_path / "run", ("--effort", EFFORT, "--processes", 2, "--json")
    assert Command(tmp_path / "day.json", "--history", past, "--logs", folder, *flags).result["served"] == 1
    past.unlink()
    assert "returning:1" in (folder / "events.jsonl").read_text()
    assert exit_status(["replay", str(folder), "--verify"]) == 0
    assert exit_status(["plot", str(folder), "--out", str(tmp_path / "plots")]) == 0


ORDER = Order(id=1, x=3, y=4, demand=1, ready=0, due=90, service=0)


def drawn_by_a_bidder(day, **choices):
    drawn = []

    def bid(view):
        drawn.append(view.draw_futures(2))
        return view.detour

    run(day, bidder=bid, mechanism="single", effort=EFFORT, **choices)
    return drawn[0]


def test_bidders_draw_from_the_history_or_from_the_users_source():
    day = day_of(customer(1, 5, 0), history=PAST)
    assert [[request.order.x for request in future] for future in drawn_by_a_bidder(day)] == [[10], [10]]
    own = drawn_by_a_bidder(day, futures=lambda day, count, seed: [[Request(ORDER, 70), Request(ORDER, 60)], []])
    assert own == [[Request(ORDER.with_id("drawn:1"), 60), Request(ORDER.with_id("drawn:0"), 70)], []]


def test_lookahead_draws_from_the_users_source_and_tells_it_only_the_past():
    day, told = day_of(customer(1, 5, 0), customer(2, 6, 0, request_time=30)), []

    def source(day, count, seed):
        told.append((day.now, [order.id for order in day.requested]))
        return [[Request(ORDER, max(60, day.now))]] * count

    result = run(day, futures=source, effort=EFFORT).result
    assert (result.strategy, result.served, faults(day, result)) == ("lookahead", 2, [])
    assert told[0] == (0, [1])
    assert all(requested == [1] for now, requested in told if now < 30)


@pytest.mark.parametrize(
    ("futures", "message"),
    [
        (None, "not a list of 2 lists"),
        ([[]], "not a list of 2 lists"),
        ([[ORDER], []], "not a Request"),
        ([[Request(ORDER, -1)], []], "before the present time"),
        ([[Request(replace(ORDER, x=float("nan")), 5)], []], "nan as an order's x"),
        ([[Request(replace(ORDER, demand=(1, 2)), 5)], []], r"load \(1, 2\)"),
        ([[Request(replace(ORDER, due=-1), 5)], []], "window ends before it begins"),
    ],
    ids=range(7),
)
def test_a_bad_draw_is_blamed_on_the_source(futures, message):
    def source(day, count, seed):
        return futures

    with pytest.raises(RunError, match=f"plug-in .*source .*{message}"):
        drawn_by_a_bidder(day_of(customer(1, 5, 0)), futures=source)


def test_a_source_that_cannot_be_used_is_refused():
    day = day_of(customer(1, 5, 0))
    with pytest.raises(InputError, match="needs the strategy lookahead or auction, not reoptimize"):
        run(day, "reoptimize", futures=lambda day, count, seed: [])
    with pytest.raises(InputError, match=r"has no method draw\(\)"):
        run(day, futures=PlansForForecasts)
    with pytest.raises(InputError, match="with --futures"):
        run(day, parameters={"future_source": "mine.py:Source"})
