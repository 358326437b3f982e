"""What holds for every built-in mechanism, and what sets each apart."""

import ast
import importlib
from collections import Counter

import pytest
from hypothesis import given
from msgspec.structs import replace

from agents import Accepted, Bid, Standby, Traded
from agents.mechanisms.bundles.auctioneer import Auctioneer
from agents.mechanisms.bundles.messages import Cleared
from launch import faults, run
from planning import Breakdown, Customer, Day, Depot, InputError
from planning.model.day import VehicleType
from tests.support.days import ROOT, awkward_days, customer, day_of, random_day
from tests.support.fleets import fleet_day
from tests.support.markets import MECHANISMS, broken_promises

each_mechanism = pytest.mark.parametrize("mechanism", MECHANISMS)


def said(finished, kind):
    return [event.message for event in finished.events if isinstance(event.message, kind)]


def routes(finished):
    return sorted(sorted(stop.customer for stop in route.stops) for route in finished.result.routes)


def test_the_built_in_mechanisms_import_only_public_names():
    ours = ("agents", "bus", "clock", "launch", "planning")
    for file in (ROOT / "agents/mechanisms").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                assert not [alias for alias in node.names if alias.name.startswith(ours)], file
            elif isinstance(node, ast.ImportFrom) and node.module.startswith(ours) and ".mechanisms" not in node.module:
                assert node.module in ("agents", "planning"), file
                assert {alias.name for alias in node.names} <= {*importlib.import_module(node.module).__all__}, file


@pytest.mark.parametrize("mechanism", ["single", "reauction", "bundles"])
@given(day=awkward_days())
def test_awkward_days_keep_every_promise(mechanism, day):
    assert broken_promises(run(day, mechanism=mechanism, effort=0.1)) == []


@each_mechanism
def test_days_with_every_feature_of_a_fleet_keep_every_promise(mechanism):
    for seed in range(12):
        day = fleet_day(seed, orders=10, mishaps=seed % 3 > 0, matrix=seed % 4 == 0)
        finished = run(day, mechanism=mechanism, effort=0.1, carriers=min(day.vehicles, 1 + seed % 2))
        assert broken_promises(finished) == [], seed


@each_mechanism
def test_the_cheapest_kind_of_vehicle_wins_and_an_order_that_does_not_pay_is_refused(mechanism):
    fleet = [VehicleType(count=2, fixed_cost=50), VehicleType(count=2, fixed_cost=5, travel_cost=2)]
    customers = [customer(1, 10, 0), customer(2, -30, 0, value=20), customer(3, 11, 0, value=20, request_time=1)]
    day = Day(name="kinds", depots=[Depot(id="d", x=0, y=0, ready=0, due=200)], fleet=fleet, customers=customers)
    result = run(day, mechanism=mechanism, effort=0.2).result
    assert [(route.vehicle > 2, len(route.stops)) for route in result.routes] == [(True, 2)]
    assert [(r.customer, r.reason.partition(":")[0]) for r in result.rejected] == [(2, "does not pay")]
    assert result.cost == pytest.approx(5 + 2 * 22 + 20)
    assert result.market.carriers[0].cost == pytest.approx(5 + 2 * 22)


@each_mechanism
def test_goods_on_a_broken_vehicle_are_not_auctioned_again(mechanism):
    customers = [Customer(id=1, x=40, y=0, ready=0, due=45, delivery=1), customer(2, 41, 0, due=200)]
    day = Day(name="goods", depot=Depot(x=0, y=0, ready=0, due=300), vehicles=2, capacity=9, customers=customers)
    winner = run(day, mechanism=mechanism).result.routes[0].vehicle
    result = run(replace(day, breakdowns=[Breakdown(winner, 20)]), mechanism=mechanism).result
    assert [(r.customer, r.reason) for r in result.rejected] == [
        (1, f"vehicle {winner} broke down; its goods are on that vehicle")
    ]
    assert result.served == 1


@each_mechanism
def test_a_collection_is_auctioned_again_if_a_cancelled_delivery_keeps_its_room(mechanism):
    delivery = Customer(id=1, x=30, y=0, ready=0, due=30, delivery=8, cancel_time=20)
    customers = [delivery, customer(2, 31, 0, demand=8, ready=31, due=200)]
    day = Day(name="room", depot=Depot(x=0, y=0, ready=0, due=300), vehicles=2, capacity=9, customers=customers)
    result = run(day, mechanism=mechanism).result
    assert (result.served, result.vehicles_used, result.cancelled, faults(day, result)) == (1, 2, [1], [])
    (rejection,) = run(replace(day, vehicles=1), mechanism=mechanism).result.rejected
    assert rejection.reason.startswith("vehicle 1 is full of a cancelled order's goods; fleet ")


# Customer 2 goes to 1's vehicle. Then 3, next to 2, needs a vehicle of its own.
MISPLACED = day_of(
    customer(1, 10, 0, ready=10, due=10),
    customer(2, 20, 10, ready=60, due=100),
    customer(3, 20, 11, ready=23, due=23, request_time=0),
)


def test_an_award_is_final_under_single_and_is_sold_on_under_reauction():
    single, resold = (run(MISPLACED, mechanism=mechanism) for mechanism in ("single", "reauction"))
    assert (routes(single), said(single, Traded)) == ([[1, 2], [3]], [])
    assert routes(resold) == [[1], [2, 3]]
    assert resold.result.travel_time < single.result.travel_time - 20


def test_a_request_at_the_opening_does_not_wait_for_the_auctioneers_long_search(monkeypatch):
    searches, search = [], Auctioneer.search

    def noted(auctioneer, vehicles, required, *others, **terms):
        searches.append(([order.id for order in required], terms["iterations"]))
        return search(auctioneer, vehicles, required, *others, **terms)

    monkeypatch.setattr(Auctioneer, "search", noted)
    run(day_of(customer(1, 10, 0), customer(2, 0, 10, request_time=0)), mechanism="bundles")
    assert searches == [([1], 600), ([2], 2 * 60), ([], 2 * 600)]


def test_bundles_serve_a_set_that_no_single_auction_finds():
    loads = {1: (10, 4), 2: (-10, 7), 3: (11, 3), 4: (12, 6)}  # 4 + 3 and 7 leave no room for 6; 4 + 6 and 7 + 3 do
    day = day_of(*(customer(id, x, 0, demand=demand) for id, (x, demand) in loads.items()))
    assert [rejection.customer for rejection in run(day, mechanism="single").result.rejected] == [4]
    finished = run(day, mechanism="bundles")
    assert routes(finished) == [[1, 4], [2, 3]]
    assert {payment.customer: payment.amount for payment in finished.result.market.payments} == pytest.approx(
        {1: 12, 4: 12, 2: 21, 3: 21}
    )


@pytest.mark.parametrize(("award", "paid"), [("pay-as-bid", 22), ("vcg", 30)])
def test_a_bundle_is_paid_as_bid_or_what_it_saves(award, paid):
    day = day_of(customer(1, 10, 0), customer(2, 5, 0))
    finished = run(day, carriers=2, bidder=["detour,markup=0.1", "detour,markup=0.5"], award=award)
    assert [(bid.vehicle, bid.payment) for bid in said(finished, Cleared)[0].bids if bid.payment] == [
        (1, pytest.approx(paid))
    ]
    assert [(c.carrier, c.served, c.revenue, c.cost, c.profit) for c in finished.result.market.carriers] == [
        pytest.approx((1, 2, paid, 20, paid - 20)),
        (2, 0, 0, 0, 0),
    ]


@pytest.mark.parametrize("mechanism", ["single", "reauction", "bundles"])
@pytest.mark.parametrize("seed", [1, 2])
def test_no_rival_loses_money_and_money_is_only_passed_on(mechanism, seed):
    day = random_day(seed, customers=30, vehicles=9)
    result = run(day, mechanism=mechanism, carriers=3, effort=0.3, parameters={"markup": 0.1 * (seed - 1)}).result
    carriers = result.market.carriers
    assert faults(day, result) == []
    assert min(account.profit for account in result.market.accounts) > -1e-6
    assert sum(c.revenue for c in carriers) == pytest.approx(sum(p.amount for p in result.market.payments))
    assert (sum(c.cost for c in carriers), sum(c.served for c in carriers)) == pytest.approx(
        (result.travel_time, result.served)
    )


@pytest.mark.parametrize("mechanism", ["reauction", "bundles"])
def test_no_trade_lowers_a_profit_whatever_the_bidder_asks(mechanism):
    def rash(view):
        return view.detour if view.order.id not in requested else view.detour - 50

    class Listener:
        def step(self, turn):
            requested.update(event.message.customer for event in turn.events if isinstance(event.message, Accepted))

    requested = set()
    day = random_day(3, customers=30, vehicles=9)
    finished = run(day, mechanism=mechanism, carriers=3, bidder=rash, agents={"listener": Listener()}, effort=0.3)
    assert any(trade.transfers for trade in said(finished, Traded))
    assert min(account.profit for account in finished.result.market.accounts) > -1e-6


def test_rivals_trade_only_within_their_carrier():
    finished = run(random_day(5, customers=40, vehicles=9), mechanism="trading", carriers=3, effort=0.1)
    carriers = [{portfolio.vehicle % 3 for portfolio in trade.portfolios} for trade in said(finished, Traded)]
    assert carriers and all(len(each) == 1 for each in carriers)


def test_one_vehicle_of_those_that_stand_by_bids_and_the_others_hardly_speak():
    day = random_day(2, customers=40, vehicles=60)
    finished = run(day, mechanism="reauction", effort=0.1)
    idle = (event for event in finished.events if event.time and isinstance(event.message, Bid) and event.message.idle)
    assert set(Counter(event.message.customer for event in idle).values()) == {1}
    assert max(standby.vehicle for standby in said(finished, Standby)) <= finished.result.vehicles_used + 3


@pytest.mark.parametrize(
    ("options", "mechanism"),
    [
        ({"strategy": "auction"}, "trading"),
        ({"carriers": 1}, "trading"),
        ({"carriers": 2}, "bundles"),
        ({"radio": "delay=0"}, "bundles"),
        ({"parameters": {"radio_loss": 0.1}}, "bundles"),
        ({"carriers": 2, "mechanism": "Single"}, "single"),
    ],
)
def test_the_default_mechanism(options, mechanism):
    result = run(day_of(customer(1, 3, 4)), **options).result
    assert (result.strategy, result.market.mechanism) == ("auction", mechanism)


def test_a_days_own_carriers_are_rivals_and_keep_their_names():
    fleet = [VehicleType(carrier=7, travel_cost=2), VehicleType(carrier="acme")]
    day = Day(name="owned", depots=[Depot(id=0, x=0, y=0, ready=0, due=99)], fleet=fleet, customers=[customer(1, 3, 4)])
    market = run(day, "auction").result.market
    assert (market.mechanism, [(c.carrier, c.served) for c in market.carriers]) == ("bundles", [(7, 0), ("acme", 1)])


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"mechanism": "bundle"}, "no mechanism 'bundle'. Did you mean 'bundles'"),
        ({"mechanism": "single,x=1"}, "takes no parameters"),
        ({"mechanism": "single", "strategy": "lookahead"}, "needs the strategy auction"),
        ({"mechanism": "single", "trading": lambda view: None}, "needs --mechanism trading"),
        ({"carriers": 2, "award": lambda bids: bids[0]}, "determines its winners itself"),
        ({"carriers": 3}, "3 carriers for a fleet of 2"),
        ({"carriers": 0}, "carriers cannot be 0"),
        ({"radio": "los=0.1"}, "no 'los'. Did you mean 'loss'"),
        ({"radio": "loss=20"}, "radio_loss cannot be '20'"),
        ({"radio": "delay=inf"}, "finite"),
        ({"radio": "loss=0.1,loss=0.2"}, "given twice"),
        ({"radio": "0.2"}, "delay=T,loss=P,range=D"),
        ({"bidder": "detour,margin=1"}, "takes only markup"),
        ({"bidder": "detour,markup=-1"}, "markup cannot be -1"),
        ({"bidder": f"{ROOT}/examples/learning_bidder.py:Learner,fadin=1"}, "no parameter 'fadin'. Did you mean"),
        ({"bidder": "remote"}, "must join the run"),
        ({"memory": [1]}, "by vehicle number"),
    ],
)
def test_a_bad_choice_is_bad_input(options, fault):
    with pytest.raises(InputError, match=fault):
        run(day_of(customer(1, 3, 4)), **options)


@pytest.mark.parametrize("side", [1, -1])
def test_a_trading_vehicle_with_many_calls_at_once_still_reorders_its_stops_for_one(side):
    """Either end of a loop can come first, and the new order fits only after one of them: 20 + 10 + 5 = 35."""
    ends = [customer(end, 12 * end, 16, service=10, due=63) for end in (1, -1)]
    urgent = customer("urgent", 15 * side, 20, ready=35, due=36, request_time=0)
    others = [customer(f"other {n}", 0, 0, ready=500, due=900, request_time=0) for n in range(8)]
    day = day_of(*ends, urgent, *others, vehicles=1, capacity=11, due=999)
    finished = run(day, "auction", parameters={"trading": False})
    assert (finished.result.served, faults(finished.day, finished.result)) == (11, [])
