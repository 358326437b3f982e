"""Finding the static requests that do not fit the fleet beside the others."""

from msgspec.structs import replace

from planning.model.problem import Problem
from planning.model.reasons import why_never
from planning.model.stops import CustomerId
from planning.search.budget import Iterations
from planning.search.static import plan_routes

ITERATIONS, MOST_ITERATIONS = 500, 200_000  # for each static order, and in all


def surplus(problem: Problem, seed: int) -> list[CustomerId]:
    """Those without a value that the fullest plan found leaves out, although each could be served."""
    problem = replace(problem, static=tuple(order for order in problem.static if order.value is None), forecasts=())
    for iterations in (0, min(ITERATIONS * len(problem.static), MOST_ITERATIONS)):
        used = plan_routes(problem, Iterations(iterations), seed)
        settled = {order.id for vehicle in used for order in vehicle.orders} | why_never(problem).keys()
        if not (left_out := [order.id for order in problem.static if order.id not in settled]):
            break
    return left_out
