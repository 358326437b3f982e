"""How long a vehicle may stay where it is. Waiting costs no travel and keeps choices open, but uses up slack."""

from statistics import fmean

from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.route import latest_departure


def unhurried_departure(problem: Problem, vehicle: VehicleState, reserve: float = 0.0) -> float | None:
    """The last time to leave if all after the first leg took `reserve` times longer. None if that time has come.

    Vehicles leave a moment before they must, and do not stop for less than another.
    """
    departure = latest_departure(problem, vehicle, reserve) - problem.moment
    return departure if departure > vehicle.free_at + problem.moment else None


def guarded_departure(problem: Problem, vehicle: VehicleState, reserve: float) -> float | None:
    """Earlier again by a mean round trip to the route's stops, which leaves time for a request from anywhere nearby."""
    departure = unhurried_departure(problem, vehicle, reserve)
    if departure is None:
        return None
    departure -= fmean([problem.round_trip(order) for order in vehicle.orders] or [0.0])
    return departure if departure > vehicle.free_at + problem.moment else None


def lingering(problem: Problem, vehicle: VehicleState) -> float | None:
    """Until when a vehicle without stops stays out: once home it is finished, and no use to a later request."""
    return unhurried_departure(problem, vehicle) if vehicle.has_left else None
