"""Checking a strategy's plan, and what is left of it once it has passed."""

import math
from collections import Counter
from collections.abc import Mapping
from numbers import Real

from msgspec import Struct
from msgspec.structs import replace

from planning.model.fleet import VehicleState, route_fault
from planning.model.problem import CustomerId, Order
from planning.model.strategy import Explanation, Plan, Situation


class BadPlanError(ValueError):
    """The message completes "The strategy ..."."""


class Change(Struct, frozen=True, array_like=True):
    vehicle: int
    stops: tuple[CustomerId, ...]
    hold: float | None

    def applied_to(self, vehicle: VehicleState, orders: Mapping[CustomerId, Order]) -> VehicleState:
        return replace(vehicle, route=tuple(orders[stop] for stop in self.stops), hold=self.hold)


class Decision(Struct, frozen=True, omit_defaults=True):
    """A feasible plan that keeps every promise, in the form that the log keeps."""

    changes: tuple[Change, ...] = ()
    wake: float | None = None
    explanations: tuple[tuple[CustomerId, Explanation], ...] = ()


def checked(plan: object, situation: Situation, orders: Mapping[CustomerId, Order]) -> Decision:
    """The decision that the plan proposes. `orders` are those that a route may hold."""
    if not isinstance(plan, Plan) or not all(isinstance(part, Mapping) for part in (plan.routes, plan.holds)):
        raise BadPlanError(f"returned {plan!r:.80}, which is not a Plan with routes and holds by vehicle number")
    wake = None if plan.wake is None else _time(plan.wake, "its wake")
    if wake is not None and wake <= situation.now:
        raise BadPlanError(f"asked to wake at {wake:g}, which is not after the present time")
    fleet = {vehicle.number: vehicle for vehicle in situation.vehicles}
    if unknown := [number for number in (*plan.routes, *plan.holds) if number not in fleet]:
        raise BadPlanError(f"planned for vehicle {unknown[0]!r}, which is not among the situation's vehicles")
    changes = [_change(plan, vehicle, orders) for n, vehicle in fleet.items() if n in plan.routes or n in plan.holds]
    for change in changes:
        fleet[change.vehicle] = change.applied_to(fleet[change.vehicle], orders)
        if fault := route_fault(situation.problem, fleet[change.vehicle]):
            raise BadPlanError(f"returned an infeasible plan: vehicle {change.vehicle} {fault}")
    if plan.routes:
        _check_visits(Counter(order.id for vehicle in fleet.values() for order in vehicle.route), situation)
    explained = (order.id for order in situation.requests if order.id in plan.explanations)
    return Decision(tuple(changes), wake, tuple((customer, plan.explanations[customer]) for customer in explained))


def _change(plan: Plan, vehicle: VehicleState, orders: Mapping[CustomerId, Order]) -> Change:
    route = list(plan.routes.get(vehicle.number, vehicle.route))
    for stop in route:
        if not isinstance(stop, Order) or stop.id not in orders:
            raise BadPlanError(f"gave vehicle {vehicle.number} the stop {stop!r}, which is not an open order")
    hold = plan.holds.get(vehicle.number)
    hold = None if hold is None else _time(hold, f"the hold of vehicle {vehicle.number}")
    return Change(vehicle.number, tuple(orders[stop.id].id for stop in route), hold)


def _check_visits(visits: Counter[CustomerId], situation: Situation) -> None:
    if twice := [customer for customer, count in visits.items() if count > 1]:
        raise BadPlanError(f"returned a plan that visits customer {twice[0]} twice")
    if dropped := situation.promised - visits.keys():
        raise BadPlanError(f"dropped customer {min(dropped, key=str)}, whose request was accepted")


def _time(value: object, what: str) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise BadPlanError(f"returned {value!r} as {what}, which is not a time")
    return float(value)
