"""The search for a whole static problem: every vehicle is at the depot, and every order is known."""

from msgspec.structs import replace

from planning.kernels.cache import compile_once
from planning.model.insertion import cheapest_insertion
from planning.model.problem import Problem, at_depot
from planning.model.route import has_room
from planning.model.stops import Order
from planning.search.budget import Budget
from planning.search.districts import cool_in_districts
from planning.search.kernels.warm_up import warm_up
from planning.search.population import breed
from planning.search.workers import Components, WorkerPool

LARGEST_POPULATION_PROBLEM = 375  # orders; any more make two districts
EVERYTHING = Components()


def plan_routes(
    problem: Problem, budget: Budget, seed: int = 1, threads: int = 1, components: Components = EVERYTHING
) -> list[list[Order]]:
    """Feasible routes for the static orders, at most one for each vehicle. An order that does not fit is on none."""
    problem = replace(problem, static=tuple(order for order in problem.static if not _is_hopeless(problem, order)))
    if not problem.static or not problem.vehicles:
        return []
    compile_once(warm_up)
    method = breed if len(problem.static) <= LARGEST_POPULATION_PROBLEM else cool_in_districts
    with WorkerPool(problem, seed, threads, components) as workers:
        return [[problem.static[order] for order in route] for route in sorted(method(workers, budget).routes)]


def _is_hopeless(problem: Problem, order: Order) -> bool:
    """Whether no route can serve the order. With a matrix or rounding, a detour can be quicker than the direct way."""
    if problem.travel.can_divert:
        return cheapest_insertion(problem, at_depot(problem, 1), order) is None
    return not has_room(problem, at_depot(problem, 1), order)
