"""Whether a fleet is so tight that it must keep slack, since serving comes before travel."""

from collections.abc import Sequence
from statistics import fmean

from msgspec.structs import replace

from planning.model.futures import Future
from planning.model.problem import Problem
from planning.replanning.futures import not_before
from planning.search.budget import Iterations
from planning.search.static import plan_routes
from planning.settings.run import Settings

TIGHT_SHARE = 0.8  # of the fleet
ITERATIONS_PER_ORDER = 20


def is_tight(problem: Problem, futures: Sequence[Future], settings: Settings) -> bool:
    """Whether these futures need nearly every vehicle, even when all their requests are known in advance."""

    def vehicles_needed(future: Future) -> int:
        orders = (*problem.static, *map(not_before, future))
        budget = Iterations(round(ITERATIONS_PER_ORDER * min(settings.effort, 1) * len(orders)))
        return len(plan_routes(replace(problem, static=orders, forecasts=()), budget, settings.seed))

    return fmean(map(vehicles_needed, futures)) >= TIGHT_SHARE * problem.vehicles
