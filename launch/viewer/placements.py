"""Why an order is where a dispatcher put it: its neighbours, what it adds there, and what it would add elsewhere.

This follows from the routes in the log, so it holds for any strategy, and costs a run nothing.
"""

import heapq
import math
from collections.abc import Iterator

from agents.events import Event
from agents.messages import DISPATCHER, Accepted, Rejected, Requested, Routed
from launch.records.fleet import FleetFollower
from launch.viewer.market import offer
from launch.viewer.scene import Json
from planning.model.day import Day
from planning.model.fleet import VehicleState
from planning.model.insertion import cheapest_insertion
from planning.model.route import route_cost, without
from planning.model.stops import CustomerId, DepotVisit, Order, RouteStop

NEAREST = 5  # other routes that an accepted order is tried on


class PlacementFollower:
    """Follows a run's events in order. Each acceptance, and each move to another vehicle, gets an entry `placed`."""

    def __init__(self, day: Day) -> None:
        self._day, self._fleet = day, FleetFollower(day)
        self._rows = {order.id: order.row for order in day.orders()}
        self._holders: dict[CustomerId, int] = {}
        self._waiting: dict[CustomerId, int | None] = {}  # with the vehicle that it was moved from, if it was
        self._now, self._is_lost = 0.0, False

    def entries(self, event: Event) -> list[Json]:
        """The entries of the decision before this event, if that is over."""
        is_deciding = event.sender == DISPATCHER and event.time == self._now
        entries = [] if is_deciding else self.settled()
        if not self._is_lost:
            try:
                self._follow(event)
            except LookupError:  # an agent of a user's own that does not report its routes
                self._is_lost = True
        return entries

    def settled(self) -> list[Json]:
        """The entries of the decided orders whose routes have been told."""
        if not self._waiting or self._is_lost:
            return []
        fleet = {vehicle.number: vehicle for vehicle in self._fleet.at_work(self._now)}
        entries = []
        for customer in list(self._waiting):
            vehicle = fleet.get(self._holders[customer])
            if vehicle and (order := next((o for o in vehicle.orders if o.id == customer), None)):
                entries.append(self._entry(order, vehicle, fleet, self._waiting.pop(customer)))
        return entries

    def _follow(self, event: Event) -> None:
        self._now = event.time
        match event.message:
            case Requested(order) if order.row != self._rows.get(order.id, order.row):
                self._is_lost = True  # another release numbered the matrix's rows differently
            case Accepted(customer, vehicle) if event.sender == DISPATCHER:
                self._holders[customer], self._waiting[customer] = vehicle, None
            case Rejected(customer):
                self._waiting.pop(customer, None)
            case Routed(vehicle, stops) if event.sender == DISPATCHER:
                for customer in (stop for stop in stops if self._holders.get(stop, vehicle) != vehicle):
                    self._waiting[customer], self._holders[customer] = self._holders[customer], vehicle
        self._fleet.record(event)

    def _entry(self, order: Order, vehicle: VehicleState, fleet: dict[int, VehicleState], giver: int | None) -> Json:
        problem, route = self._fleet.problem, vehicle.route
        position = route.index(order)
        added = route_cost(problem, vehicle) - route_cost(problem, without(problem, vehicle, {order.id}))
        offers = [offer(vehicle.number, added)]
        others = [other for other in fleet.values() if other is not vehicle]
        if giver is None:
            busy = (other for other in others if not other.is_idle)
            rivals = heapq.nsmallest(NEAREST, busy, key=lambda other: min(self._distances(other, order)))
        else:
            rivals = [other for other in others if other.number == giver]
        fits = ((rival.number, cheapest_insertion(problem, rival, order)) for rival in rivals)
        offers += [offer(number, fit.detour if fit else None) for number, fit in fits]
        spares = {problem.kind_of(other.number): other for other in others if other.is_idle and giver is None}
        alone = (fit.detour for spare in spares.values() if (fit := cheapest_insertion(problem, spare, order)))
        new_route = min(alone, default=None)
        return {
            "type": "placed",
            "time": self._now,
            "customer": str(order.id),
            "after": _stop(route[position - 1]) if position else None,
            "before": _stop(route[position + 1]) if position + 1 < len(route) else None,
            "offers": offers,
            "newRoute": new_route and round(new_route, 6),
        }

    def _distances(self, vehicle: VehicleState, order: Order) -> Iterator[float]:
        """As the crow flies, which is enough to choose whom to compare with."""
        stretch = math.cos(math.radians(order.y)) if self._day.geographic else 1.0
        return (math.hypot((p.x - order.x) * stretch, p.y - order.y) for p in (vehicle.place, *vehicle.route))


def _stop(stop: RouteStop) -> Json:
    id = stop.depot if isinstance(stop, DepotVisit) else stop.customer
    return {"kind": stop.kind, "id": None if id is None else str(id)}
