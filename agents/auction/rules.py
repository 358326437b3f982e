"""The bidders and award rules that come with Cartofleet, and the checks on what any rule answers."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

from agents.auction.messages import Bid
from agents.auction.views import BidView, Quote, Routes, TradeView, Winner
from agents.plans import BadPlanError, check_feasible, finite, missing_customer
from agents.plugins import Plugin
from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.stops import CustomerId, Order
from planning.settings.run import Settings

View = TypeVar("View")
Reply = TypeVar("Reply")


def first_price(bids: Sequence[Bid]) -> Winner:
    return Winner(bids[0].vehicle, bids[0].price)


def second_price(bids: Sequence[Bid]) -> Winner:
    """The lowest bidder is paid the next price, or its own if it is alone (Vickrey's auction)."""
    return Winner(bids[0].vehicle, bids[:2][-1].price)


def expected_detour(view: BidView, settings: Settings) -> Quote:
    return Quote(view.expected_detour(settings.auction.bid_samples), view.route)


def detour(view: BidView, settings: Settings) -> Quote:
    return Quote(view.detour, view.route)


BIDDERS = {"expected-detour": expected_detour, "detour": detour}
AWARD_RULES = {"first-price": first_price, "second-price": second_price}
TRADING_RULES = ("joint-search",)


class Checked(Generic[View, Reply]):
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
    route = _route(stops, _by_id([*view.vehicle.orders, *(claim.order for claim in view.claims), view.order]))
    _check_plan(view.problem, [view.vehicle.with_route(route)], view.promised | {view.order.id})
    return Quote(finite(price, "its price", "a finite number"), route)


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
    routes = {number: _route(stops, orders) for number, stops in answer.items()}
    _check_plan(view.problem, view.changed(routes), view.promised)
    return routes


def _by_id(orders: Iterable[Order]) -> dict[CustomerId, Order]:
    return {order.id: order for order in orders}


def _route(stops: object, orders: Mapping[CustomerId, Order]) -> tuple[Order, ...]:
    if not isinstance(stops, Sequence):
        raise BadPlanError(f"returned {stops!r:.80} as a route, which is not a sequence of orders")
    for stop in stops:
        if not isinstance(stop, Order) or orders.get(stop.id) != stop:
            raise BadPlanError(f"returned the stop {stop!r:.120}, which is not an order in its view")
    return tuple(orders[stop.id] for stop in stops)


def _check_plan(problem: Problem, vehicles: Sequence[VehicleState], required: Collection[CustomerId]) -> None:
    if (missing := missing_customer(vehicles, required)) is not None:
        raise BadPlanError(f"returned a plan without customer {missing}")
    check_feasible(problem, vehicles)
