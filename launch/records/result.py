"""Adding up events into a result. A live run and a replay both get theirs from here."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import fmean

import msgspec

from agents import messages
from agents.auction.market import AUCTION
from agents.messages import Departed, Event, Report
from launch.records.market import MarketTally
from launch.records.setup import Setup
from planning.model.result import Leg, Rejection, Result, Route, Service
from planning.model.stops import CustomerId
from planning.model.travel import Place


@dataclass
class VehicleHistory:
    """What one vehicle has done so far."""

    stops: list[Service] = field(default_factory=list)
    track: list[tuple[float, float, float]] = field(default_factory=list)
    legs: list[Leg] = field(default_factory=list)
    latest: Report | None = None

    @property
    def travel_time(self) -> float:
        return sum(leg.arrive - leg.leave for leg in self.legs)

    def mark(self, time: float, place: Place) -> None:
        if self.track[-1:] != [point := (time, place.x, place.y)]:
            self.track.append(point)


class ResultBuilder:
    def __init__(self, setup: Setup) -> None:
        self.vehicles: defaultdict[int, VehicleHistory] = defaultdict(VehicleHistory)
        self.demands: dict[CustomerId, float] = {}
        self.rejected: list[Rejection] = []
        self.cancelled: list[CustomerId] = []
        self._setup = setup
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
                    self.demands[order.id] = order.demand
                case messages.Rejected(customer, reason):
                    self.rejected.append(Rejection(customer, event.time, reason))
                case messages.Cancelled(customer):
                    self.cancelled.append(customer)
                case Report():
                    self._record_report(event.time, message)
            if self._market:
                self._market.record(message)
            if isinstance(message, messages.Accepted | messages.Rejected) and message.explanation:
                self._considered.append(len(message.explanation.candidates))

    def result(self) -> Result:
        day, settings = self._setup.day, self._setup.settings
        lists_legs = day.matrix is not None or day.rounding != "exact"
        routes = [
            Route(number, history.stops, history.track, history.legs if lists_legs else None)
            for number, history in sorted(self.vehicles.items())
            if history.track
        ]
        market, travel_times = self._market, {number: history.travel_time for number, history in self.vehicles.items()}
        considered = market.considered() if market else self._considered
        return Result(
            day=day.name,
            source=day.source,
            strategy=settings.strategy,
            seed=settings.seed,
            rounding=day.rounding,
            travel_time=self.travel_time,
            vehicles_used=len(routes),
            served=self.served,
            rejected=self.rejected,
            cancelled=self.cancelled,
            vehicles_considered=fmean(considered) if considered else None,
            messages_per_request=self._messages / len(self.demands) if self.demands else None,
            bids_per_request=market.bids / len(self.demands) if market and self.demands else None,
            market=market.market(travel_times) if market else None,
            routes=routes,
            digest=hashlib.sha256(msgspec.json.encode([routes, self.rejected, self.cancelled])).hexdigest(),
        )

    def _record_report(self, time: float, report: Report) -> None:
        history, day = self.vehicles[report.vehicle], self._setup.day
        match report:
            case Departed():
                history.mark(time, report.origin)
            case messages.Stopped() if isinstance(history.latest, Departed):
                history.legs.append(Leg(history.latest.to, history.track[-1][0], time))
                history.mark(time, report.place)
            case messages.Served():
                history.stops.append(
                    Service(report.customer, time, None if day.times == "number" else day.show_time(time))
                )
        history.latest = report
