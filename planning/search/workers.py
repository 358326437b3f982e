"""Taking walks side by side, on a static problem or on parts of it."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, pairwise
from threading import Event
from typing import NamedTuple

import numpy as np

from planning.kernels.randomness import seed_of, stream
from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.search.budget import Budget
from planning.search.kernels.state import Recipe
from planning.search.walk import STANDARD, Job, Routes, Schedule, Walk


class Ingredients(NamedTuple):
    """What the search is made of, so that each part can be measured by leaving it out."""

    recipe: Recipe = STANDARD
    population: bool = True
    districts: bool = True
    packing: bool = True
    overloads: bool = True


class Draft(NamedTuple):
    """Feasible routes, none of them empty, as indices of the static orders. Of two drafts the lesser is better."""

    shortfall: int
    travel_time: float
    routes: Routes
    unplaced: list[int]


class Task(NamedTuple):
    """A walk to take: from these routes, with these orders still to place, and with so many vehicles in all."""

    routes: Routes
    unplaced: list[int]
    vehicles: int
    schedule: Schedule
    unfinished: bool = False  # a later walk goes on from where this one ends, rather than from its best


class WorkerPool:
    """A context manager for the threads. Leaving it, by Ctrl-C or otherwise, ends every walk."""

    def __init__(self, problem: Problem, seed: int, threads: int, ingredients: Ingredients) -> None:
        self.problem, self.threads, self.ingredients = problem, threads, ingredients
        self.random = np.random.default_rng(seed_of("search", seed))
        self._vehicle = VehicleState(number=0, place=problem.depot.point, free_at=problem.depot.ready)
        self._jobs = [Job(order) for order in problem.static]
        self._executor, self._stop = ThreadPoolExecutor(threads, "search"), Event()

    def __enter__(self) -> "WorkerPool":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._executor.shutdown(cancel_futures=True)

    def run(self, tasks: Sequence[Task], budget: Budget) -> list[Draft]:
        """Take the walks, each with an equal part of the budget and with random numbers of its own."""
        seeds = self.random.integers(2**63, size=len(tasks)).tolist()
        return list(self._executor.map(self._walk, tasks, budget.turns(len(tasks), self.threads), seeds))

    def _walk(self, task: Task, budget: Budget, seed: int) -> Draft:
        # Numbered route by route, the times that an insertion looks up lie side by side in memory.
        orders = [order for route in task.routes for order in route] + task.unplaced
        spares = min(task.vehicles - len(task.routes), len(task.unplaced) + len(orders) // 10 + 3)
        if not task.routes and not spares:
            return Draft(len(orders), 0.0, [], orders)
        start = [list(range(*ends)) for ends in pairwise([0, *accumulate(map(len, task.routes))])] + [[]] * spares
        fleet, jobs = [self._vehicle] * len(start), [self._jobs[order] for order in orders]
        walk = Walk(self.problem, fleet, jobs, start, spares, stream(seed), self.ingredients.recipe)
        walk.anneal(budget, task.schedule, self._stop)
        found = walk.latest_routes() if task.unfinished else walk.best_routes()
        routes = [[orders[node] for node in route] for route in found if route]
        unplaced = sorted(set(orders).difference(*routes))
        return Draft(len(unplaced), walk.travel_time(found), routes, unplaced)
