"""A vehicle's side of the auctions: it answers calls, and takes on what it wins unless its bid has gone stale."""

from collections.abc import Callable
from typing import NamedTuple

from agents.auction.holdings import Holdings
from agents.auction.messages import Award, Bid, Call, NoBid, Stale, Stranded
from agents.auction.planner import route_with
from agents.auction.views import BidView, Quote
from agents.messages import Accepted, to_customer
from agents.turn import Turn
from planning.model.reasons import SENTENCES, Reason, Refusal, why_not
from planning.model.route import start_times, without
from planning.model.stops import CustomerId, Order, RouteStop

DECLINED = Refusal(Reason.DECLINED, SENTENCES[Reason.DECLINED])


class _Tender(NamedTuple):
    """The vehicle's route when it bid, and the one that it offered."""

    before: tuple[RouteStop, ...]
    after: tuple[RouteStop, ...]


class Seller:
    """Bids for one vehicle. Its `releases` go out one at a time, or their customers would collide again."""

    def __init__(self, holdings: Holdings, bidder: Callable[[BidView], Quote | None]) -> None:
        self.releases: list[Stale | Stranded] = []
        self._holdings, self._bidder = holdings, bidder
        self._answered: dict[CustomerId, int] = {}  # the latest attempt
        self._tenders: dict[CustomerId, _Tender] = {}

    def answer(self, turn: Turn, call: Call) -> None:
        order, holdings = call.order, self._holdings
        if self._answered.get(order.id) == call.attempt:
            return
        self._answered[order.id] = call.attempt
        holdings.learn([order])
        view = None if holdings.journey.is_over else self._view(turn.now, order)
        if view and (quote := self._bidder(view)):
            route = holdings.journey.route
            self._tenders[order.id] = _Tender(route, tuple(quote.route))
            bid = Bid(order.id, holdings.number, quote.price, order in route, holdings.state(turn.now).is_idle)
            turn.send(bid, to_customer(order.id))
        else:
            cause, reason = DECLINED if view else self._why_not(turn.now, order)
            promises = None if holdings.problem.travel.matrix is None else len(holdings.promised)
            turn.send(NoBid(order.id, holdings.number, reason, promises, cause), to_customer(order.id))

    def conclude(self, turn: Turn, award: Award) -> bool:
        """Accept the award if the bid still stands."""
        holdings, customer, tender = self._holdings, award.customer, self._tenders.pop(award.customer)
        stops = [stop.id for stop in tender.after]
        if tender.before != holdings.journey.route or not holdings.promised.issubset(stops):
            self.releases.append(Stale(customer, holdings.number))
            return False
        holdings.promise(turn.now, customer, tender.after)
        start = start_times(holdings.problem, holdings.state(turn.now))[stops.index(customer)]
        turn.send(Accepted(customer, holdings.number, start), to_customer(customer))
        return True

    def release_one(self, turn: Turn) -> None:
        release = self.releases.pop(0)
        turn.send(release, to_customer(release.customer))

    def _view(self, now: float, order: Order) -> BidView | None:
        holdings = self._holdings
        vehicle = holdings.state(now)
        claims = tuple(claim for claim in holdings.appraise(now, holdings.portfolio()) if claim.order != order)
        route = vehicle.route if order in vehicle.route else route_with(holdings, now, order, claims)
        if route is None:
            return None
        return BidView(
            problem=holdings.problem,
            now=now,
            order=order,
            vehicle=without(holdings.problem, vehicle, {order.id}),
            route=route,
            promised=frozenset(holdings.promised),
            claims=claims,
            seed=holdings.new_seed(),
        )

    def _why_not(self, now: float, order: Order) -> Refusal:
        holdings = self._holdings
        fleet = [] if holdings.journey.is_over else [holdings.firm_state(now)]
        others = [] if holdings.problem.travel.matrix is None else list(holdings.orders.values())
        return why_not(holdings.problem, fleet, order, now, others)
