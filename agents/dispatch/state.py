"""The day as the dispatcher knows it, kept up to date from what customers and vehicles say."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from agents.dispatch.expectations import Expectations
from agents.dispatch.fleet import Fleet
from agents.journey import Journey
from agents.messages import BrokeDown, Loaded, Passed, PickedUp, Report, Retimed, Served, Stranded
from planning.model.fleet import VehicleState
from planning.model.lateness import excused
from planning.model.margin import Margin
from planning.model.problem import Problem
from planning.model.stops import CustomerId, Order
from planning.model.strategy import Cause, Situation


@dataclass
class Area:
    """Some of the vehicles, and forecast customers near them that are on no route."""

    vehicles: set[int]
    forecasts: list[CustomerId] = field(default_factory=list)


class DayState:
    """The fleet's journeys, the open orders, and the `causes` that have gathered since the last decision."""

    def __init__(self, problem: Problem, known: Mapping[CustomerId, Order], margin: Margin | None = None) -> None:
        self.problem, self.margin = problem, margin
        self.journeys = {number: Journey(problem, known, number) for number in range(1, problem.vehicles + 1)}
        self.fleet = Fleet(self.journeys, problem.depot.ready, may_be_late=margin is not None)
        self.delayed: set[int] = set()  # the vehicles whose customers may have to be told of a slip
        self.have_news: set[int] = set()  # the vehicles whose reports are among the causes
        self.have_moved: dict[int, float] = {}  # when each vehicle last reported, until an index of places takes it
        self.orders = dict(known)  # all that are known and not served
        self.requests: dict[CustomerId, Order] = {}
        self.promised: set[CustomerId] = set()
        self.stranded: dict[CustomerId, Stranded] = {}  # no longer promised, and not yet answered again
        self.cancelled: dict[CustomerId, Order] = {}  # since the last decision
        self.causes = {Cause.MORNING}
        self.requested: list[Order] = []
        self.returned: dict[CustomerId, Order] = {}  # by the learned forecast whose stop each has yet to take
        self.expectations = Expectations(problem)

    def note_request(self, order: Order) -> None:
        self.orders[order.id] = self.requests[order.id] = order
        self.requested.append(order)
        if (learned := self.expectations.note_request(order)) is not None:
            self.returned[learned] = order
        self.causes.add(Cause.REQUEST)

    def is_open(self, customer: CustomerId) -> bool:
        return customer in self.promised or customer in self.requests or customer in self.stranded

    def note_cancellation(self, customer: CustomerId) -> None:
        self.promised.discard(customer)
        self.requests.pop(customer, None)
        self.stranded.pop(customer, None)
        self.cancelled[customer] = self.orders[customer]
        self.causes.add(Cause.CANCELLATION)

    def note_report(self, time: float, report: Report) -> None:
        journey = self.journeys[report.vehicle]
        match report:
            case BrokeDown():
                vehicle = journey.state(time)
                for order in vehicle.orders:
                    self.strand(vehicle, order)
                self.causes.add(Cause.BREAKDOWN)
            case Served():
                self.promised.remove(report.customer)
                del self.orders[report.customer]
        if isinstance(report, Served | Passed | PickedUp | Loaded):
            self.causes.add(Cause.SERVICE)
            self.have_news.add(report.vehicle)
        journey.record(time, report)
        self.have_moved[report.vehicle] = time
        if isinstance(report, Retimed):
            self.delayed.add(report.vehicle)
            if excused(self.problem, journey.state(time)).lag:
                self.causes.add(Cause.DELAY)

    def strand(self, vehicle: VehicleState, order: Order, cancelled: CustomerId | None = None) -> Stranded | None:
        """Make a promised order a request again, unless its goods are on the vehicle. None if it was not promised."""
        if order.id not in self.promised:
            return None
        self.promised.remove(order.id)
        self.stranded[order.id] = stranded = Stranded(order.id, vehicle.number, order.id in vehicle.aboard, cancelled)
        if not stranded.aboard:
            self.requests[order.id] = order
        return stranded

    def note_no_shows(self, now: float) -> list[CustomerId]:
        """Stop expecting the forecast customers whose time has passed, and say who they are."""
        if customers := self.expectations.note_no_shows(now):
            self.causes.add(Cause.NO_SHOW)
        return customers

    def note_decision(self) -> None:
        self.causes, self.have_news, self.cancelled = set(), set(), {}

    def situation(self, area: Area | None = None) -> Situation:
        """The whole day, or the area as if there were nothing else."""
        vehicles, forecasts = self.fleet.working(area.vehicles if area else None), self.expectations.forecasts
        promised = self.promised
        if area:
            inside = dict.fromkeys([*(order.id for vehicle in vehicles for order in vehicle.orders), *area.forecasts])
            promised, forecasts = promised.intersection(inside), {c: forecasts[c] for c in inside if c in forecasts}
        return Situation(
            problem=self.problem,
            now=self.fleet.now,
            causes=frozenset(self.causes),
            vehicles=vehicles,
            requests=tuple(self.requests.values()),
            promised=frozenset(promised),
            stranded=frozenset(self.stranded.keys() & self.requests.keys()),
            requested=tuple(self.requested),
            expected=tuple(forecasts.values()),
        )
