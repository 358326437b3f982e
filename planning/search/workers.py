"""Taking walks side by side, on a static problem or on parts of it."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, pairwise
from threading import Event
from typing import NamedTuple

import numpy as np

from planning.kernels.randomness import seed_of, stream
from planning.model.problem import Problem, at_depot
from planning.search.budget import Budget
from planning.search.kernels.state import Tuning
from planning.search.walk import STANDARD, Cooling, IndexRoutes, RankedOrder, Walk


class Components(NamedTuple):
    """What the search is made of, so that each part can be measured by leaving it out."""

    tuning: Tuning = STANDARD
    population: bool = True
    districts: bool = True
    packing: bool = True
    overloads: bool = True


class Routing(NamedTuple):
    """Feasible routes, none of them empty, as indices of the static orders. Of two routings the lesser is better."""

    shortfall: int
    cost: float
    routes: IndexRoutes
    unplaced: list[int]


class WalkSpec(NamedTuple):
    """A walk to take: from these routes, with these orders still to place, and with so many vehicles in all."""

    routes: IndexRoutes
    unplaced: list[int]
    vehicles: int
    cooling: Cooling
    unfinished: bool = False  # a later walk goes on from where this one ends, rather than from its best


class WorkerPool:
    """The threads that take walks. Leaving it, by Ctrl-C or otherwise, ends every walk."""

    def __init__(self, problem: Problem, seed: int, threads: int, components: Components) -> None:
        self.problem, self.threads, self.components = problem, threads, components
        self.random = np.random.default_rng(seed_of("search", seed))
        self._vehicle = at_depot(problem, 1)
        self._ranked = [RankedOrder(order) for order in problem.static]
        self._executor, self._stop = ThreadPoolExecutor(threads, "search"), Event()

    def __enter__(self) -> "WorkerPool":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._executor.shutdown(cancel_futures=True)

    def run(self, tasks: Sequence[WalkSpec], budget: Budget) -> list[Routing]:
        """Take the walks, each with an equal part of the budget and with random numbers of its own."""
        seeds = self.random.integers(2**63, size=len(tasks)).tolist()
        return list(self._executor.map(self._walk, tasks, budget.turns(len(tasks), self.threads), seeds))

    def _walk(self, task: WalkSpec, budget: Budget, seed: int) -> Routing:
        # Numbered route by route, the times that an insertion looks up lie side by side in memory.
        orders = [order for route in task.routes for order in route] + task.unplaced
        spares = min(task.vehicles - len(task.routes), len(task.unplaced) + len(orders) // 10 + 3)
        if not task.routes and not spares:
            return Routing(len(orders), 0.0, [], orders)
        start = [list(range(*ends)) for ends in pairwise([0, *accumulate(map(len, task.routes))])] + [[]] * spares
        fleet, ranked = [self._vehicle] * len(start), [self._ranked[order] for order in orders]
        walk = Walk(self.problem, fleet, ranked, start, spares, stream(seed), self.components.tuning)
        walk.anneal(budget, task.cooling, self._stop)
        found = walk.latest_routes() if task.unfinished else walk.best_routes()
        routes = [[orders[node] for node in route] for route in found if route]
        unplaced = sorted(set(orders).difference(*routes))
        return Routing(len(unplaced), walk.travel_and_cost(found)[1], routes, unplaced)
