"""What a bidder, an award rule and a trading rule are shown, and what they answer."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from random import Random
from statistics import fmean
from typing import NamedTuple, Protocol

from msgspec import Struct

from agents.market.messages import Bid
from planning.model import insertion
from planning.model.fleet import VehicleState
from planning.model.futures import DaySoFar, Future, FutureSource, KnownSources
from planning.model.insertion import Insertion
from planning.model.problem import Problem
from planning.model.route import route_cost, route_fault, travel_time
from planning.model.stops import CustomerId, Order, RouteStop

Routes = Mapping[int, Sequence[RouteStop]]  # by vehicle number


class Claim(Struct, frozen=True):
    """An order that one vehicle plans for without having promised it. `value` is the most travel that it is worth."""

    order: Order
    probability: float
    value: float
    is_plea: bool = False  # it has requested, and is refused unless a trade makes room


class Quote(NamedTuple):
    """A price or a cost, with the route that the vehicle is to drive for it."""

    price: float
    route: Sequence[RouteStop]


class Winner(NamedTuple):
    """The vehicle whose bid has won, and what it is paid."""

    vehicle: int
    payment: float


class BidView(Struct, frozen=True, kw_only=True, dict=True):
    """What a vehicle knows when it is asked for an `order` that it can serve.

    `vehicle` is as it would go on without the order, and `route` the best that it has found with it. Stops that are
    not `promised` are tentative, and may be given up. `seed` is for a bidder's own random numbers.

    A bundle is asked for as a whole: `gained` has all its new orders, of which `order` is the first, and `released`
    those that the vehicle would give up. If it would only give up, `order` is the first of those.
    """

    problem: Problem
    now: float
    order: Order
    vehicle: VehicleState
    route: tuple[RouteStop, ...]
    promised: frozenset[CustomerId]
    claims: tuple[Claim, ...]
    seed: int
    gained: tuple[Order, ...] = ()
    released: tuple[Order, ...] = ()
    source: FutureSource = KnownSources()

    @cached_property
    def detour(self) -> float:
        """The cost that `route` adds, which is its travel time unless the day has other costs."""
        return self.cost(self.route) - self.cost(self.vehicle.route)

    def cost(self, route: Sequence[RouteStop]) -> float:
        """What the vehicle has yet to cost on this route."""
        return route_cost(self.problem, self.vehicle.with_route(route))

    def cheapest_insertion(self) -> Insertion | None:
        """The order's best place among the stops as they are, or None if they must change to make room."""
        return insertion.cheapest_insertion(self.problem, self.vehicle, self.order)

    def travel_time(self, route: Sequence[RouteStop]) -> float:
        """From where the vehicle is, along the route, and home."""
        return travel_time(self.problem, self.vehicle.with_route(route))

    def is_feasible(self, route: Sequence[RouteStop]) -> bool:
        return route_fault(self.problem, self.vehicle.with_route(route)) is None

    def futures(self, count: int) -> list[frozenset[CustomerId]]:
        """Samples of the forecast: in each, the vehicle's claims that never request."""
        draw = Random(self.seed).random
        return [frozenset(c.order.id for c in self.claims if draw() >= c.probability) for _ in range(count)]

    def draw_futures(self, count: int) -> Sequence[Future]:
        """Samples of the rest of the day, from the run's source. It is told of no requests but this vehicle's."""
        own = {order.id: order for order in self.vehicle.orders if order.id in self.promised}
        own |= {order.id: order for order in (self.order, *self.gained)}
        expected = tuple(f for f in self.problem.forecasts if f.request_by > self.now and f.order.id not in own)
        day = DaySoFar(problem=self.problem, now=self.now, requested=tuple(own.values()), expected=expected)
        return self.source.draw(day, count, self.seed)

    def expected_detour(self, samples: int = 8) -> float:
        """The mean detour over sampled futures, plus a trip to each claim that `route` displaces, if it requests."""
        if not self.claims:
            return self.detour
        before, after = self.vehicle.route, self.route
        detours = (
            self.cost([stop for stop in after if stop.id not in silent])
            - self.cost([stop for stop in before if stop.id not in silent])
            for silent in self.futures(samples)
        )
        displaced = (claim for claim in self.claims if claim.order in before and claim.order not in after)
        return fmean(detours) + sum(c.probability * self.problem.round_trip(c.order) for c in displaced)


class TradeView(Struct, frozen=True, kw_only=True):
    """What the leader of a trade knows: itself, first of the `vehicles`, a few neighbours and perhaps an idle one."""

    problem: Problem
    now: float
    vehicles: tuple[VehicleState, ...]
    promised: frozenset[CustomerId]
    claims: tuple[Claim, ...]
    seed: int

    def cost(self, routes: Routes | None = None) -> float:
        """The cost ahead with these routes changed, plus the values of the claims left on no route."""
        vehicles = self.changed(routes or {})
        planned = {stop.id for vehicle in vehicles for stop in vehicle.route}
        travel = math.fsum(route_cost(self.problem, vehicle) for vehicle in vehicles)
        return travel + math.fsum(claim.value for claim in self.claims if claim.order.id not in planned)

    def changed(self, routes: Routes) -> tuple[VehicleState, ...]:
        return tuple(vehicle.with_route(routes.get(vehicle.number, vehicle.route)) for vehicle in self.vehicles)


class Bidder(Protocol):
    """What prices requests. One is made for each vehicle with `(problem, settings)`, or with no arguments.

    It may also have `begin_day(memory)`, `learn(outcome)` and `end_day(earnings)`, which returns the next `memory`.
    """

    def bid(self, view: BidView) -> float | Quote | None:
        """A price for driving `view.route`, a price with a route of the bidder's own, or None to decline."""
        ...


class AwardRule(Protocol):
    """What chooses among bids. One is made for each customer, with no arguments."""

    def award(self, bids: Sequence[Bid]) -> Winner:
        """The winner of one or more bids, which are in order of price, then of vehicle number."""
        ...


class TradingRule(Protocol):
    """What proposes trades. One is made for each vehicle with `(problem, settings)`, or with no arguments."""

    def trade(self, view: TradeView) -> Routes | None:
        """New routes for the vehicles that change. They are taken only if they lower `view.cost`."""
        ...
