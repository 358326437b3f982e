"""Bidders, award rules and trading rules, built in and users' own."""

import json
import math
import re
import runpy
import subprocess
import sys
import threading

import pytest

from agents import Award, Bid, Quote, Traded, Winner
from agents.briefing import Briefer
from launch import run
from launch.records.setup import set_up
from planning import InputError, RunError
from planning.checker import faults
from planning.files.native.dayfile import write_day
from tests.support.commands import finish
from tests.support.days import ROOT, customer, day_of, random_day
from tests.support.markets import MECHANISMS

DAY = day_of(customer(1, 10, 0, due=10, demand=5), customer(2, 15, 0, demand=5), customer(3, -5, 0, demand=5))
EXAMPLE = ROOT / "examples" / "bidder.py"


def line_of(function, offset=0):
    return re.escape(f"({__file__}, line {function.__code__.co_firstlineno + offset})")


def raises(view):
    return 1 / 0


def hangs(view):
    while True:
        threading.Event().wait(0.01)


@pytest.mark.parametrize(("award", "paid"), [("first-price", [20, 10, 10]), ("second-price", [20, 30, 10])])
def test_payments_and_profits(award, paid):
    market = run(DAY, award=award).result.market
    assert [payment.amount for payment in market.payments] == paid
    assert [(account.vehicle, account.travel_time) for account in market.accounts] == [(1, 30), (2, 10)]
    assert [account.profit for account in market.accounts] == [paid[0] + paid[1] - 30, 0]


def test_bidders_are_dealt_round_the_fleet_and_each_has_an_idle_vehicle_bidding():
    def dear(view):
        return view.detour + 100

    finished = run(day_of(customer(1, 3, 4), vehicles=6), bidder=[dear, "detour"], award="second-price")
    assert [(e.message.vehicle, e.message.price) for e in finished.events if isinstance(e.message, Bid)] == [
        (1, 110),
        (2, 10),
    ]
    (account,) = finished.result.market.accounts
    assert (account.vehicle, account.bidder, account.profit) == (2, "detour", 100)


def test_a_bidder_may_decline_or_bring_its_own_route():
    def last_come_first_served(view):
        return None if view.order.id == 3 else Quote(1, [view.order, *view.vehicle.route])

    day = day_of(customer(1, 10, 0), customer(2, 15, 0), customer(3, 1, 1), vehicles=1)
    finished = run(day, bidder=last_come_first_served)
    assert [(r.customer, r.reason[:8]) for r in finished.result.rejected] == [(3, "declined")]
    assert [stop.customer for stop in finished.result.routes[0].stops] == [2, 1]


def test_the_view_prices_a_request_by_sampling_the_forecast():
    views = []

    def watching(view):
        views.append(view)
        return 0

    day = day_of(customer(1, 20, 0, ready=50, probability=0.75), customer(2, 10, 0), vehicles=1)
    run(day, bidder=watching, parameters={"claim_value": 5})
    (view,) = views
    assert view.detour == view.cheapest_insertion().detour == 0
    assert view.expected_detour(4000) == pytest.approx(0.25 * 20, rel=0.1)
    assert view.is_feasible(view.route) and not view.is_feasible(view.route * 6)
    with pytest.raises(AttributeError):
        view.vehicle.load = 0


def test_an_award_rule_chooses_the_winner_and_the_payment():
    finished = run(DAY, award=lambda bids: Winner(bids[-1].vehicle, 7), parameters={"trading": False})
    assert Award(2, 2, 7.0) in [event.message for event in finished.events]


def test_a_trading_rule_is_followed_only_where_the_vehicles_gain():
    def take_all(view):
        stops = sorted((stop for vehicle in view.vehicles for stop in vehicle.route), key=lambda stop: stop.x)
        return {vehicle.number: [] for vehicle in view.vehicles} | {view.vehicles[0].number: stops}

    def one_each(view):
        stops = [stop for vehicle in view.vehicles for stop in vehicle.route]
        return {vehicle.number: stops[index : index + 1] for index, vehicle in enumerate(view.vehicles)}

    day = day_of(customer(1, 10, 0), customer(2, 15, 0))
    assert run(day, bidder=lambda view: -view.detour, trading=take_all).result.travel_time == 30
    assert run(day, bidder=lambda view: -view.detour, trading=lambda view: None).result.travel_time == 50
    assert not any(isinstance(event.message, Traded) for event in run(day, trading=one_each).events)


@pytest.mark.parametrize("role", ["bidder", "award", "trading"])
def test_a_rule_that_raises_or_hangs_is_named_with_its_line(role):
    with pytest.raises(RunError, match=f":raises raised ZeroDivisionError.*{line_of(raises, 1)}"):
        run(DAY, **{role: raises})
    with pytest.raises(RunError, match=f":hangs gave no answer in 0.2 s {line_of(hangs, 2)}"):
        run(DAY, **{role: hangs}, parameters={"plugin_timeout": 0.2})


@pytest.mark.parametrize(
    ("role", "rule", "fault"),
    [
        ("bidder", lambda v: math.nan, "returned nan as its price"),
        ("bidder", lambda v: Quote(math.inf, v.route), "returned inf as its price"),
        ("bidder", lambda v: "cheap", "returned 'cheap' as its price"),
        ("bidder", lambda v: v.cheapest_insertion(), "returned Insertion.* as its price"),
        ("bidder", lambda v: Quote(1, []), "a plan without customer 1"),
        ("bidder", lambda v: Quote(1, [v.order]), "a plan without customer 1"),
        ("bidder", lambda v: Quote(1, v.route * 2), "visits customer 1 twice"),
        ("bidder", lambda v: Quote(1, [v.order.id]), "the stop 1, which is not an order"),
        ("bidder", lambda v: Quote(1, 5), "5 as a route"),
        (
            "bidder",
            lambda v: Quote(1, [v.order, *v.vehicle.route]),
            "infeasible plan: vehicle 1 would reach customer 1",
        ),
        ("award", lambda bids: None, "not a vehicle with a payment"),
        ("award", lambda bids: Winner(9, 1), "chose vehicle 9, which has not bid"),
        ("award", lambda bids: Winner(1, math.nan), "returned nan as the payment"),
        ("trading", lambda v: [], "not routes by vehicle number"),
        ("trading", lambda v: {9: []}, "vehicle 9, which takes no part"),
        ("trading", lambda v: {1: []}, "a plan without customer 1"),
        ("trading", lambda v: {1: v.problem.static}, "visits customer 3 twice"),
        ("trading", lambda v: {1: v.problem.static, 2: []}, "infeasible plan: vehicle 1 would deliver 15"),
    ],
)
def test_a_bad_answer_names_the_rule_its_line_and_the_fault(role, rule, fault):
    with pytest.raises(RunError, match=f"{line_of(rule)}.*{fault}"):
        run(DAY, **{role: rule})


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ({"strategy": "sc-arnr", "bidder": "detour"}, "needs the strategy auction, not sc-arnr"),
        ({"strategy": "lookahead", "parameters": {"award_rule": "second-price"}}, "needs the strategy auction"),
        ({"award": "second-prize"}, "no award rule.*second-price"),
        ({"strategy": "auction", "parameters": {"trading_rule": "barter"}}, "no trading rule"),
        ({"bidder": "absent.py:Name"}, "Cannot load the plug-in"),
        ({"bidder": []}, "bidders cannot be"),
        ({"bidder": ["detour"] * 3}, "3 bidders for a fleet of 2"),
        ({"trading": raises, "parameters": {"trading": False}}, "trading is off"),
    ],
)
def test_a_rule_is_never_silently_ignored(arguments, fault):
    with pytest.raises(InputError, match=fault):
        run(DAY, **arguments)


def test_the_example_bidder_runs_in_processes_beside_another(tmp_path):
    assert len(EXAMPLE.read_text().splitlines()) <= 15
    day, bidders = random_day(1, customers=10, vehicles=4), [f"{EXAMPLE}:Busy", "detour"]
    write_day(day, tmp_path / "day.json")
    flags = "--bidder", bidders[0], "--bidder", bidders[1], "--award", "second-price", "--processes", 3, "--json"
    status, out, errors = finish(tmp_path / "day.json", *flags, "--logs", tmp_path / "run")
    assert status == 0, errors
    expected = run(day, bidder=bidders, award="second-price").result
    assert json.loads(out)["market"] == json.loads(expected.to_json())["market"]
    assert json.loads(out)["digest"] == expected.digest
    assert faults(day, expected) == []
    assert "bids and" in errors


def test_the_example_compares_two_bidders(tmp_path, monkeypatch, capsys):
    files = [tmp_path / f"{seed}.json" for seed in (1, 2)]
    for seed, file in enumerate(files, start=1):
        write_day(random_day(seed), file)
    monkeypatch.setattr(sys, "argv", ["compare_bidders.py", *map(str, files)])
    monkeypatch.syspath_prepend(EXAMPLE.parent)
    runpy.run_path(str(EXAMPLE.with_name("compare_bidders.py")))
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[2:]]
    assert [row[0] for row in rows] == ["random-1", "random-2"]
    assert all(float(row[1]) > 0 and row[3] != row[4] for row in rows)


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_a_customers_process_needs_no_numerical_library(mechanism):
    briefing = Briefer(DAY, set_up(DAY, None, {}, {}, mechanism=mechanism).settings).brief(["customer:1"])
    code = (
        "import sys, launch.running.group; from agents.factory import AgentFactory; from clock.turns import Grant;"
        "agent = AgentFactory({}, sys.stdin.buffer.read())('customer:1');"
        "print(len(agent.take(Grant('customer:1', 1, 0, True, [], 0, 0)).letters),"
        "{'numpy', 'scipy', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, input=briefing) == b"2 set()\n"
