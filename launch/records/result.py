"""Adding up events into a result. A live run and a replay both get theirs from here."""

import hashlib
from collections.abc import Iterable
from statistics import fmean

import msgspec

from agents import messages
from agents.events import Event
from agents.market.topics import AUCTION
from agents.messages import Report
from launch.records.lateness import delays_of, with_lateness
from launch.records.market import MarketTally
from launch.records.setup import Setup
from launch.records.vehicle import VehicleHistory
from planning.model.known import KnownDay
from planning.model.result import Rejection, Result, Route
from planning.model.stops import CustomerId, Order


class ResultBuilder:
    """Follows a run's events in order, and gives its result so far."""

    def __init__(self, setup: Setup) -> None:
        self.vehicles: dict[int, VehicleHistory] = {}
        self.orders: dict[CustomerId, Order] = {}  # all that were requested
        self.rejected: list[Rejection] = []
        self.cancelled: list[CustomerId] = []
        self._setup, self._format = setup, setup.day.format
        self._fleet = setup.day.without_orders().problem()
        self._file_rows = KnownDay(setup.day).file_rows if self._format > 1 else []
        self._considered: list[int] = []
        self._messages = 0
        self._market = MarketTally(setup) if setup.settings.strategy == AUCTION else None

    @property
    def travel_time(self) -> float:
        return round(sum(history.travel_time for _, history in sorted(self.vehicles.items())), 9)

    @property
    def served(self) -> int:
        return sum(len(history.stops) for history in self.vehicles.values())

    def record(self, events: Iterable[Event]) -> None:
        for event in events:
            self._messages += 1
            match message := event.message:
                case messages.Requested(order):
                    self.orders[order.id] = order
                case messages.Rejected(customer, reason):
                    self.rejected.append(Rejection(customer, event.time, reason))
                case messages.Cancelled(customer):
                    self.cancelled.append(customer)
                case Report():
                    self._history(message.vehicle).record(event.time, message)
            if self._market:
                self._market.record(event)
            if isinstance(message, messages.Accepted | messages.Rejected) and message.explanation:
                self._considered.append(len(message.explanation.candidates))

    def result(self) -> Result:
        day, settings = self._setup.day, self._setup.settings
        routes = [self._route(number, history) for number, history in sorted(self.vehicles.items()) if history.track]
        market = self._market
        considered = market.considered() if market else self._considered
        return Result(
            format=self._format,
            day=day.name,
            source=day.source,
            strategy=settings.strategy,
            seed=settings.seed,
            rounding=day.rounding,
            travel_time=self.travel_time,
            cost=self._cost(routes) if self._format > 1 else None,
            vehicles_used=len(routes),
            served=self.served,
            rejected=self.rejected,
            cancelled=self.cancelled,
            vehicles_considered=fmean(considered) if considered else None,
            messages_per_request=self._messages / len(self.orders) if self.orders else None,
            bids_per_request=market.bids / len(self.orders) if market and self.orders else None,
            market=market.market(self.vehicles) if market else None,
            delays=delays_of(self._fleet, settings, self.vehicles, self.orders) if settings.delays else None,
            routes=routes,
            digest=hashlib.sha256(msgspec.json.encode([routes, self.rejected, self.cancelled])).hexdigest(),
        )

    def _history(self, number: int) -> VehicleHistory:
        if number not in self.vehicles:
            self.vehicles[number] = VehicleHistory(self._setup.day, self._fleet.vehicle(number), self._file_rows)
        return self.vehicles[number]

    def _route(self, number: int, history: VehicleHistory) -> Route:
        day, has_delays = self._setup.day, self._setup.settings.delays > 0
        legs = history.legs if has_delays or day.matrix is not None or day.roads or day.rounding != "exact" else None
        stops = (
            [with_lateness(stop, self.orders[stop.customer]) for stop in history.stops] if has_delays else history.stops
        )
        if self._format == 1:
            return Route(number, stops, history.track, legs)
        return Route(number, stops, history.track, legs, history.travel_time, history.visits)

    def _cost(self, routes: list[Route]) -> float:
        """Fixed costs, travel costs, and the values of the refused orders."""
        costs = ((self._fleet.vehicle(route.vehicle), route.travel_time or 0.0) for route in routes)
        refused = (self.orders[rejection.customer].value or 0.0 for rejection in self.rejected)
        return round(sum(own.fixed_cost + own.travel_cost * travel for own, travel in costs) + sum(refused), 9)
