"""What planners may know. No type here has a field that tells the future."""

from collections.abc import Sequence
from functools import cached_property

from msgspec import Struct

from planning.model.fleet import Vehicle, VehicleState
from planning.model.loads import Load
from planning.model.stops import Depot, DepotId, DepotVisit, Order, RouteStop
from planning.model.travel import Travel


class Forecast(Struct, frozen=True):
    """An order that is requested with `probability`, at a uniform time from `request_from` to `request_by`.

    Without `request_from`, that is from the depot's opening. One that `is_learned` from the history stands for
    whoever requests from its place, under whatever id.
    """

    order: Order
    probability: float
    request_by: float
    request_from: float | None = None
    is_learned: bool = False

    def probability_at(self, now: float, opening: float) -> float:
        """The chance that the request is still to come, given silence up to and including `now`."""
        if now >= self.request_by:
            return 0.0
        first = opening if self.request_from is None else max(opening, self.request_from)
        if now <= first:
            return self.probability
        still_to_come = self.probability * (self.request_by - now) / (self.request_by - first)
        return still_to_come / (still_to_come + 1 - self.probability)


class Request(Struct, frozen=True):
    """An order of a past or a drawn day, and when it is requested: None if before that day begins."""

    order: Order
    time: float | None


class Problem(Struct, frozen=True, kw_only=True, dict=True):
    """A day as it looks in the morning (thesis, section 4.1): the fleet, the static orders and the forecast.

    `fleet` has each vehicle in turn. Without it, all `vehicles` have this `capacity` and work this `depot`'s hours.
    With several `depots`, `depot` is the first, with the hours from the earliest opening to the latest closing.
    `history` has the requests of past days, except those that a forecast accounts for.
    """

    depot: Depot
    vehicles: int
    capacity: Load
    travel: Travel = Travel()
    static: tuple[Order, ...] = ()
    forecasts: tuple[Forecast, ...] = ()
    depots: tuple[Depot, ...] = ()
    fleet: tuple[Vehicle, ...] = ()
    history: tuple[tuple[Request, ...], ...] = ()

    @property
    def orders(self) -> tuple[Order, ...]:
        """Every order known of in the morning: the static ones, then the forecast ones."""
        return self.static + tuple(forecast.order for forecast in self.forecasts)

    def vehicle(self, number: int) -> Vehicle:
        return self.fleet[number - 1] if self.fleet else self._common_vehicle

    def kind_of(self, number: int) -> int:
        """The number of the first vehicle that is just like this one."""
        return self._kinds[number - 1] if self.fleet else 1

    @cached_property
    def one_of_each_kind(self) -> list[int]:
        return sorted(set(self._kinds)) or [1]

    @cached_property
    def depot_visits(self) -> dict[DepotId | None, DepotVisit]:
        return {depot.id: DepotVisit.to(depot) for depot in self.depots or [self.depot]}

    def round_trip(self, order: Order) -> float:
        """The travel time of a route for this order alone, which is the measure of what it is worth."""
        return self.travel.time(self.depot, order) + self.travel.time(order, self.depot)

    @property
    def moment(self) -> float:
        """A time too short to matter, in whatever unit the day has."""
        return 1e-7 * (self.depot.due - self.depot.ready)

    @cached_property
    def _kinds(self) -> list[int]:
        first: dict[Vehicle, int] = {}
        return [first.setdefault(vehicle, number) for number, vehicle in enumerate(self.fleet, start=1)]

    @cached_property
    def _common_vehicle(self) -> Vehicle:
        depot = self.depot
        return Vehicle(start=depot, end=depot, ready=depot.ready, due=depot.due, capacity=self.capacity)


def at_depot(problem: Problem, number: int) -> VehicleState:
    """A vehicle before its shift begins."""
    vehicle = problem.vehicle(number)
    return VehicleState(number=number, place=vehicle.start.point, free_at=vehicle.ready)


def fleet_at_depot(problem: Problem) -> tuple[VehicleState, ...]:
    """The whole fleet before the day begins."""
    return tuple(at_depot(problem, number) for number in range(1, problem.vehicles + 1))


def fleet_with(problem: Problem, routes: Sequence[Sequence[RouteStop]]) -> list[VehicleState]:
    """The whole fleet before the day begins, its first vehicles with these routes."""
    return [v.with_route(routes[n] if n < len(routes) else ()) for n, v in enumerate(fleet_at_depot(problem))]
