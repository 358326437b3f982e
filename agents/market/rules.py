"""The bidders and award rules that come with Cartofleet, and the checks on what any rule answers."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

from agents.market.messages import Bid
from agents.market.views import BidView, Quote, Routes, TradeView, Winner
from agents.plans import BadPlanError, check_feasible, finite, missing_customer
from agents.plugins import Plugin
from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.stops import CustomerId, DepotVisit, Order, PickupStop, RouteStop
from planning.settings.auction import AuctionParameters

View = TypeVar("View")
Reply = TypeVar("Reply")


def first_price(bids: Sequence[Bid]) -> Winner:
    return Winner(bids[0].vehicle, bids[0].price)


def second_price(bids: Sequence[Bid]) -> Winner:
    """The lowest bidder is paid the next price, or its own if it is alone (Vickrey's auction)."""
    return Winner(bids[0].vehicle, bids[:2][-1].price)


def expected_detour(view: BidView, parameters: AuctionParameters) -> Quote:
    return Quote(marked_up(view.expected_detour(parameters.bid_samples), parameters.markup), view.route)


def detour(view: BidView, parameters: AuctionParameters) -> Quote:
    return Quote(marked_up(view.detour, parameters.markup), view.route)


def marked_up(cost: float, markup: float) -> float:
    """The cost and a share of it. Of a saving, which is a negative cost, that share is kept."""
    return cost + markup * abs(cost)


BIDDERS = {"expected-detour": expected_detour, "detour": detour}
REMOTE = "remote"  # the bidder that is a program of its own
AWARD_RULES = {"first-price": first_price, "pay-as-bid": first_price, "second-price": second_price, "vcg": second_price}
TRADING_RULES = ("joint-search",)


class CheckedRule(Generic[View, Reply]):
    """A plug-in, whose answers pass through `check`."""

    def __init__(self, plugin: Plugin, check: Callable[[object, View], Reply]) -> None:
        self._plugin, self._check = plugin, check

    def __call__(self, view: View) -> Reply:
        try:
            return self._check(self._plugin(view), view)
        except BadPlanError as fault:
            self._plugin.reject(str(fault))


def checked_quote(answer: object, view: BidView) -> Quote | None:
    if answer is None:
        return None
    price, stops = answer if isinstance(answer, tuple) and len(answer) == 2 else (answer, view.route)
    if stops is not view.route:
        kept = (order for order in view.vehicle.orders if order not in view.released)
        stops = _route(view.problem, stops, _by_id([*kept, *(claim.order for claim in view.claims), *view.gained]))
        _check_plan(view.problem, [view.vehicle.with_route(stops)], view.promised | {order.id for order in view.gained})
    return Quote(finite(price, "its price", "a finite number"), stops)


def checked_winner(answer: object, bids: Sequence[Bid]) -> Winner:
    if not isinstance(answer, tuple) or len(answer) != 2:
        raise BadPlanError(f"returned {answer!r:.80}, which is not a vehicle with a payment")
    for bid in bids:
        if bid.vehicle == answer[0]:
            return Winner(bid.vehicle, finite(answer[1], "the payment", "a finite number"))
    raise BadPlanError(f"chose vehicle {answer[0]!r:.80}, which has not bid")


def checked_routes(answer: object, view: TradeView) -> Routes:
    if answer is None:
        return {}
    if not isinstance(answer, Mapping):
        raise BadPlanError(f"returned {answer!r:.80}, which is not routes by vehicle number")
    if strangers := [number for number in answer if number not in {vehicle.number for vehicle in view.vehicles}]:
        raise BadPlanError(f"planned for vehicle {strangers[0]!r}, which takes no part in the trade")
    orders = _by_id([*(stop for v in view.vehicles for stop in v.orders), *(claim.order for claim in view.claims)])
    routes = {number: _route(view.problem, stops, orders) for number, stops in answer.items()}
    _check_plan(view.problem, view.changed(routes), view.promised)
    return routes


def _by_id(orders: Iterable[Order]) -> dict[CustomerId, Order]:
    return {order.id: order for order in orders}


def _route(problem: Problem, stops: object, orders: Mapping[CustomerId, Order]) -> tuple[RouteStop, ...]:
    if not isinstance(stops, Sequence):
        raise BadPlanError(f"returned {stops!r:.80} as a route, which is not a sequence of orders")
    known = {*orders.values(), *(order.pickup for order in orders.values()), *problem.depot_visits.values()}
    for stop in stops:
        if not isinstance(stop, Order | PickupStop | DepotVisit) or stop not in known:
            raise BadPlanError(f"returned the stop {stop!r:.120}, which is not an order in its view")
    return tuple(stops)


def _check_plan(problem: Problem, vehicles: Sequence[VehicleState], required: Collection[CustomerId]) -> None:
    if (missing := missing_customer(vehicles, required)) is not None:
        raise BadPlanError(f"returned a plan without customer {missing}")
    for vehicle in vehicles:
        if left := [customer for customer in vehicle.aboard if customer not in _by_id(vehicle.orders)]:
            raise BadPlanError(f"took customer {left[0]} from vehicle {vehicle.number}, which has its goods on board")
    check_feasible(problem, vehicles)
