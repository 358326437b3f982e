"""The search for a whole static problem: every vehicle is at the depot, and every order is known."""

from msgspec.structs import replace

from planning.kernels.cache import compile_once
from planning.model.problem import Problem, fleet_with
from planning.model.reasons import why_never
from planning.model.stops import Order
from planning.search.budget import Budget
from planning.search.completion import fullest
from planning.search.districts import cool_in_districts
from planning.search.exhaustive import MOST_ORDERS
from planning.search.kernels.warm_up import warm_up
from planning.search.population import breed
from planning.search.workers import Components, WorkerPool

LARGEST_POPULATION_PROBLEM = 375  # orders; any more make two districts
POLISHING_ITERATIONS = 2000
EVERYTHING = Components()


def plan_routes(
    problem: Problem, budget: Budget, seed: int = 1, threads: int = 1, components: Components = EVERYTHING
) -> list[list[Order]]:
    """Feasible routes for the static orders, at most one for each vehicle. An order that does not fit is on none."""
    hopeless = why_never(problem)
    problem = replace(problem, static=tuple(order for order in problem.static if order.id not in hopeless))
    if not problem.static or not problem.vehicles:
        return []
    compile_once(warm_up)
    method = breed if len(problem.static) <= LARGEST_POPULATION_PROBLEM else cool_in_districts
    with WorkerPool(problem, seed, threads, components) as workers:
        best = method(workers, budget)
    routes = [[problem.static[order] for order in route] for route in sorted(best.routes)]
    if best.unplaced and len(problem.static) - len(best.unplaced) <= MOST_ORDERS:
        fleet = fleet_with(problem, routes)
        fuller = fullest(problem, fleet, problem.static, iterations=POLISHING_ITERATIONS, seed=seed)
        return [list(vehicle.route) for vehicle in fuller.vehicles if vehicle.route]
    return routes
