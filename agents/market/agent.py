"""A participant that knows the problem and can plan: an auctioneer, or a vehicle's policy."""

from collections import ChainMap
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from agents.market.knowledge import CommonKnowledge
from agents.market.margins import search_with_margin
from agents.market.messages import Offer, Portfolio
from agents.market.participant import Participant
from agents.market.regions import RegionIndex
from agents.market.views import Claim
from planning.model.fleet import VehicleState
from planning.model.margin import Margin
from planning.model.problem import Problem
from planning.model.route import route_fault
from planning.model.stops import CustomerId, Order, RouteStop
from planning.model.tokens import Token, route_of, tokens

if TYPE_CHECKING:
    from planning.search.improve import Improvement

CLAIM_PRICE = 1.2  # of a certain request, in round trips


class MarketAgent(Participant):
    """A further agent of a mechanism, such as an auctioneer. For the radio it stands at the first depot.

    `problem` has the public forecast, and among rivals only its own carrier's costs. `orders` are those that it knows,
    by id: the morning's, and the ones that it has been told to `learn`.
    """

    problem: Problem
    orders: ChainMap[CustomerId, Order]

    @property
    def regions(self) -> RegionIndex:
        return self._common.regions

    def carrier_of(self, vehicle: int) -> str | None:
        return self.settings.auction.carrier_of(self.problem, vehicle)

    @property
    def has_rivals(self) -> bool:
        return self._common.has_rivals

    def peers_of(self, vehicle: int) -> Sequence[int]:
        """The vehicles of the same kind, carrier and bidder, in order. Standing by, they would all bid the same."""
        return self._common.peers[vehicle]

    def learn(self, orders: Iterable[Order]) -> None:
        self.orders.update((order.id, order) for order in self.surprises(orders))

    def surprises(self, orders: Iterable[Order]) -> tuple[Order, ...]:
        """Those of the orders that were not known in the morning, which a message must therefore spell out."""
        return tuple(order for order in orders if order.id not in self._common.known)

    def tokens(self, route: Iterable[RouteStop]) -> tuple[Token, ...]:
        """The route as a message holds it."""
        return tokens(route)

    def route_of(self, route: Iterable[Token]) -> tuple[RouteStop, ...]:
        """The stops that a message's tokens stand for."""
        return route_of(self.problem, route, self.orders)

    def portfolio_of(self, vehicle: VehicleState, promised: Collection[CustomerId]) -> Portfolio:
        stops, route = tuple(order.id for order in vehicle.orders), tokens(vehicle.route)
        tentative = tuple(stop for stop in stops if stop not in promised)
        return Portfolio(vehicle.number, stops, tentative, route=() if route == stops else route)

    def vehicle_of(self, offer: Offer) -> VehicleState:
        """The vehicle that an offer describes."""
        self.learn(offer.surprises)
        return offer.state(self.route_of(offer.portfolio.tokens))

    def claim_on(self, customer: CustomerId, probability: float) -> Claim:
        """What a place on a route is worth for a customer who requests with this chance.

        That falls faster than the chance: a doubtful stop bends its route even if it is never visited.
        """
        order = self.orders[customer]
        value = self.settings.auction.claim_value * CLAIM_PRICE * probability**2 * self.problem.round_trip(order)
        return Claim(order, probability, value if order.value is None else min(value, probability * order.value))

    def search(
        self,
        vehicles: Sequence[VehicleState],
        required: Sequence[Order] = (),
        optional: Collection[tuple[Order, float]] = (),
        *,
        iterations: float,
        temperature: float = 1.0,
        seed: int,
        exhaustive: bool = False,
    ) -> "Improvement":
        """`improve`. If `exhaustive`, a small problem leaves out a required order only if no plan serves more."""
        from planning.search.completion import fullest  # customers' processes do without the numerical libraries
        from planning.search.improve import improve

        terms: dict[str, Any] = {"iterations": round(iterations), "temperature": temperature, "seed": seed}
        found, margin = None, self._margin
        if margin and margin.share:
            found = search_with_margin(margin, partial(improve, self.problem, **terms), vehicles, required, optional)
        if found is None or found.unserved:  # a margin is no reason to leave an order out
            plain = (fullest if exhaustive else improve)(self.problem, vehicles, required, optional, **terms)
            found = found if found and len(found.unserved) <= len(plain.unserved) else plain
        if self.problem.travel.has_short_cuts and any(route_fault(self.problem, new) for new in found.vehicles):
            routed = {order for vehicle in vehicles for order in vehicle.orders}  # a depot was a short cut, and is gone
            return found._replace(vehicles=(*vehicles,), unserved=tuple(o for o in required if o not in routed))
        return found

    def surplus(self) -> list[CustomerId]:
        """The static requests that the fullest plan found leaves out, although each could be served."""
        from agents.market.surplus import surplus

        return self.remember(list[CustomerId], lambda: surplus(self.problem, self.settings.seed))

    def _know(self, common: CommonKnowledge, problem: Problem, margin: Margin | None) -> None:
        self._common, self.problem, self._margin = common, problem, margin
        self.orders = ChainMap({}, common.known)
