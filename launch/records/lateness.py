"""Adding up what traffic made late."""

from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from launch.records.vehicle import VehicleHistory
from planning.model.fleet import Vehicle
from planning.model.problem import Problem
from planning.model.result import Delays, Service, Visit
from planning.model.route import TOLERANCE
from planning.model.stops import CustomerId, Depot, Kind, Order, PickupStop
from planning.settings.run import Settings

Orders = Mapping[CustomerId, Order]


def lateness(start: float, due: float) -> float:
    return start - due if start > due + TOLERANCE else 0.0


def with_lateness(service: Service, order: Order) -> Service:
    return replace(service, late=lateness(service.start, order.due))


def delays_of(fleet: Problem, settings: Settings, vehicles: Mapping[int, VehicleHistory], orders: Orders) -> Delays:
    late, overtime, late_breaks = list[float](), 0.0, 0
    for number, history in sorted(vehicles.items()):
        if done := [*_stops(fleet, history, orders)]:
            late += (lateness(visit.start, stop.due) for visit, stop in done if _is_work(visit))
            last, stop = done[-1]
            own, end = fleet.vehicle(number), last.start + stop.service * _is_work(last)
            overtime += lateness(end, min(own.due, history.visits[0].start + own.max_duration))
            late_breaks += _late_breaks(own, history, end)
    figures = sum(map(bool, late)), round(sum(late), 9), round(overtime, 9), late_breaks
    return Delays(settings.delays, settings.margin_share, *figures)


def _is_work(visit: Visit) -> bool:
    """Whether it is a service, a pickup or a loading: one that takes time, and can be late."""
    return visit.customer is not None or bool(visit.loads)


def _stops(
    fleet: Problem, history: VehicleHistory, orders: Orders
) -> Iterator[tuple[Visit, Order | PickupStop | Depot]]:
    depots = {depot.id: depot for depot in fleet.depots or [fleet.depot]}
    for visit in history.visits:
        if visit.kind == Kind.DEPOT:
            yield visit, depots[visit.depot]
        elif visit.customer is not None:
            order = orders[visit.customer]
            yield visit, order.pickup if visit.kind == Kind.PICKUP and order.pickup else order


def _late_breaks(own: Vehicle, history: VehicleHistory, end: float) -> int:
    """One that was not taken counts as if it had begun at the route's end."""
    starts = [visit.start for visit in history.visits if visit.kind == Kind.BREAK] + [end] * len(own.breaks)
    return sum(lateness(start, pause.due) > 0 for start, pause in zip(starts, own.breaks, strict=False))
