"""The checks that any plan must pass, whether a strategy, a bidder or a trading rule made it."""

import math
from collections import Counter
from collections.abc import Collection, Iterable
from numbers import Real

from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.route import route_fault
from planning.model.stops import CustomerId


class BadPlanError(ValueError):
    """A plan that cannot be taken. The message completes "The strategy ..."."""


def check_feasible(problem: Problem, vehicles: Iterable[VehicleState]) -> None:
    for vehicle in vehicles:
        if fault := route_fault(problem, vehicle):
            raise BadPlanError(f"returned an infeasible plan: vehicle {vehicle.number} {fault}")


def missing_customer(vehicles: Iterable[VehicleState], required: Collection[CustomerId]) -> CustomerId | None:
    """One of the required customers who is on no route, if any is. Nobody may be visited twice."""
    visits = Counter(stop.id for vehicle in vehicles for stop in vehicle.orders)
    if twice := [customer for customer, count in visits.items() if count > 1]:
        raise BadPlanError(f"returned a plan that visits customer {twice[0]} twice")
    return min((customer for customer in required if customer not in visits), key=str, default=None)


def finite(value: object, what: str, kind: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise BadPlanError(f"returned {value!r:.80} as {what}, which is not {kind}")
    return float(value)
