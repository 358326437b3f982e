"""The margin against late traffic: planners are shown windows that end early, and vehicles leave early.

A route that fits the narrowed windows fits the real ones, and costs the same. So no planner need know of the margin.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from statistics import fmean
from typing import TypeVar

from msgspec.structs import replace

from planning.model.fleet import VehicleState
from planning.model.lateness import expected_timetable
from planning.model.problem import Problem, at_depot
from planning.model.route import latest_departure, start_times
from planning.model.stops import CustomerId, Order, PickupStop, RouteStop
from planning.model.timetable import Rest, just_in_time, steps
from planning.model.tokens import Token, route_of, token, tokens

MOST_OF_A_WINDOW = 0.6  # of the part that a vehicle can reach
LEAVING = 3  # margins that a waiting vehicle keeps on each leg ahead

Orders = Mapping[CustomerId, Order]
CustomersStop = TypeVar("CustomersStop", Order, PickupStop)


class Margin:
    """Keeps a `share` of the travel time in reserve. With a share of 0 it only copes with vehicles that are late."""

    def __init__(self, problem: Problem, share: float) -> None:
        self.problem, self.share = problem, share
        self._narrowed: dict[Order, Order] = {}

    @cached_property
    def narrowed_problem(self) -> Problem:
        problem = self.problem
        forecasts = tuple(replace(forecast, order=self.narrowed(forecast.order)) for forecast in problem.forecasts)
        return replace(problem, static=tuple(map(self.narrowed, problem.static)), forecasts=forecasts)

    def narrowed(self, order: Order, vehicles: Sequence[VehicleState] = ()) -> Order:
        """The order with its margin, as far as these vehicles, or those at their depots, can be there earlier."""
        if not self.share or order.via is not None:
            return order
        if vehicles:
            pickup = order.pickup and self._ending_early(order.pickup, vehicles)
            return replace(self._ending_early(order, vehicles), pickup=pickup)
        if order not in self._narrowed:
            fleet = [at_depot(self.problem, number) for number in self.problem.one_of_each_kind]
            self._narrowed[order] = self.narrowed(order, fleet)
        return self._narrowed[order]

    def on_routes(self, vehicles: Iterable[VehicleState]) -> dict[CustomerId, Order]:
        """The vehicles' orders, each with as much of its margin as its present route leaves."""
        orders = {}
        for vehicle in (vehicle for vehicle in vehicles if vehicle.route):
            starts = start_times(self.problem, replace(vehicle, hold=None))
            planned = dict(zip(tokens(vehicle.route), starts, strict=False))
            for order in vehicle.orders:
                early = self.narrowed(order)
                pickup = order.pickup and early.pickup and self._reached(early.pickup, order.pickup, planned)
                orders[order.id] = replace(self._reached(early, order, planned), pickup=pickup)
        return orders

    def with_windows_of(self, vehicle: VehicleState, orders: Orders) -> VehicleState:
        """The vehicle with the same stops and hold, and the windows of these orders: narrowed, or real again."""
        return replace(vehicle, route=route_of(self.problem, tokens(vehicle.route), orders))

    def shortfall(self, vehicle: VehicleState) -> float:
        """How many margins the route's services lack: each counts the share of its own that it is without."""
        stops = zip(vehicle.route, expected_timetable(self.problem, replace(vehicle, hold=None)).starts, strict=False)
        dues = ((start, self.narrowed(stop).due, stop.due) for stop, start in stops if isinstance(stop, Order))
        return sum(min(1.0, (start - early) / (due - early)) for start, early, due in dues if early < min(start, due))

    def with_safe_hold(self, vehicle: VehicleState) -> VehicleState:
        """The vehicle with no more of its hold than leaves it time for slow traffic."""
        if vehicle.hold is None:
            return vehicle
        hold = min(vehicle.hold, latest_departure(self._in_slow_traffic, vehicle))
        return replace(vehicle, hold=hold if hold > vehicle.free_at else None)

    def next_leg(self, vehicle: VehicleState) -> tuple[float, float, tuple[Rest, ...]]:
        """As `route.next_leg`, for a vehicle that may be late. Where slow traffic would make it so, it comes early."""
        table, first = expected_timetable(self.problem, self.with_safe_hold(vehicle)), steps(self.problem, vehicle)[0]
        leave, rests = just_in_time(table, first), table.rests_before(0)
        if rests or not first.drive or leave <= table.released:
            return leave, table.starts[0], rests
        leave = max(table.released, min(leave, latest_departure(self._in_slow_traffic, vehicle)))
        return leave, leave + first.drive, ()

    @cached_property
    def _in_slow_traffic(self) -> Problem:
        fleet = map(self.problem.vehicle, range(1, self.problem.vehicles + 1))
        slowed = tuple(replace(own, speed=own.speed / (1 + LEAVING * self.share)) for own in fleet)
        return replace(self.problem, fleet=slowed)

    @cached_property
    def _mean_trip(self) -> float | None:
        return fmean(map(self._trip, self.problem.orders)) if self.problem.orders else None

    def _trip(self, stop: RouteStop) -> float:
        """The way from the nearest depot, at the fleet's mean speed."""
        problem = self.problem
        speed = fmean(problem.vehicle(number).speed for number in problem.one_of_each_kind)
        return min(problem.travel.time(depot, stop) for depot in problem.depots or [problem.depot]) / speed

    def _ending_early(self, stop: CustomersStop, vehicles: Sequence[VehicleState]) -> CustomersStop:
        problem, trip = self.problem, self._trip(stop)
        arrivals = (
            v.free_at + v.lag + problem.travel.time(v.place, stop) / problem.vehicle(v.number).speed for v in vehicles
        )
        open_for = max(0.0, stop.due - max(stop.ready, min(arrivals)))
        wanted = self.share * fmean([trip, trip if self._mean_trip is None else self._mean_trip])
        return replace(stop, due=stop.due - min(wanted, MOST_OF_A_WINDOW * open_for))

    def _reached(self, early: CustomersStop, real: CustomersStop, planned: Mapping[Token, float]) -> CustomersStop:
        start = planned.get(token(real), early.ready)  # a pickup may be done
        return replace(early, due=min(real.due, max(early.due, start + self.problem.moment / 100)))
