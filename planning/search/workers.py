"""Taking walks side by side, on a static problem or on parts of it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from threading import Event
from typing import NamedTuple

import numpy as np

from planning.kernels.randomness import seed_of, stream
from planning.model.fleet import VehicleState
from planning.model.problem import Problem, fleet_at_depot
from planning.model.route import route_cost
from planning.model.stops import Order
from planning.search.budget import Budget
from planning.search.kernels.state import Tuning
from planning.search.nodes import RankedOrder
from planning.search.walk import STANDARD, Cooling, Walk


class Components(NamedTuple):
    """What the search is made of, so that each part can be measured by leaving it out."""

    tuning: Tuning = STANDARD
    population: bool = True
    districts: bool = True
    packing: bool = True
    overloads: bool = True


@dataclass(frozen=True, order=True)
class Routing:
    """The vehicles that are used, on feasible routes, and the orders on none. Of two routings the lesser is better."""

    shortfall: int
    cost: float
    vehicles: list[VehicleState] = field(compare=False)
    unplaced: list[Order] = field(compare=False)


class WalkSpec(NamedTuple):
    """A walk to take: from these vehicles' routes, with these orders still to place."""

    vehicles: list[VehicleState]
    unplaced: list[Order]
    cooling: Cooling
    unfinished: bool = False  # a later walk goes on from where this one ends, rather than from its best


class WorkerPool:
    """The threads that take walks. Leaving it, by Ctrl-C or otherwise, ends every walk."""

    def __init__(self, problem: Problem, seed: int, threads: int, components: Components) -> None:
        self.problem, self.threads, self.components = problem, threads, components
        self.random = np.random.default_rng(seed_of("search", seed))
        self._fleet = fleet_at_depot(problem)
        self._executor, self._stop = ThreadPoolExecutor(threads, "search"), Event()

    def __enter__(self) -> "WorkerPool":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._executor.shutdown(cancel_futures=True)

    def idle_beside(self, used: Iterable[VehicleState]) -> list[VehicleState]:
        numbers = {vehicle.number for vehicle in used}
        return [vehicle for vehicle in self._fleet if vehicle.number not in numbers]

    def on_first_vehicles(self, wanted: Iterable[VehicleState]) -> list[VehicleState]:
        """Each route on the next vehicle of its kind, for as long as there are any."""
        free, kind_of = defaultdict(list), self.problem.kind_of
        for vehicle in reversed(self._fleet):
            free[kind_of(vehicle.number)].append(vehicle)
        return [free[kind_of(v.number)].pop().with_route(v.route) for v in wanted if free[kind_of(v.number)]]

    def run(self, specs: Sequence[WalkSpec], budget: Budget) -> list[Routing]:
        """Take the walks, each with an equal part of the budget and with random numbers of its own."""
        seeds = self.random.integers(2**63, size=len(specs)).tolist()
        return list(self._executor.map(self._walk, specs, budget.turns(len(specs), self.threads), seeds))

    def _walk(self, spec: WalkSpec, budget: Budget, seed: int) -> Routing:
        # Numbered route by route, the times that an insertion looks up lie side by side in memory.
        orders = [order for vehicle in spec.vehicles for order in vehicle.orders] + spec.unplaced
        used, cost = [], 0.0
        if spec.vehicles:
            ranked = [RankedOrder(o) if o.value is None else RankedOrder(o, 0, o.value) for o in orders]
            spares = sum(order.value is None for order in spec.unplaced) + len(orders) // 10 + 3
            walk = Walk(self.problem, spec.vehicles, ranked, stream(seed), spares, self.components.tuning)
            walk.anneal(budget, spec.cooling, self._stop)
            found, cost = walk.latest() if spec.unfinished else walk.best()
            used = [vehicle for vehicle in found if vehicle.route]
            if spec.cooling.price_factor(1.0) == 1 and any(order.value is not None for order in orders):
                used = [vehicle for vehicle in used if _pays(self.problem, vehicle)]
                cost = sum(route_cost(self.problem, vehicle) for vehicle in used)
        placed = {stop.id for vehicle in used for stop in vehicle.route}
        unplaced = [order for order in orders if order.id not in placed]
        shortfall = sum(order.value is None for order in unplaced)
        return Routing(shortfall, cost + sum(order.value or 0.0 for order in unplaced), used, unplaced)


def _pays(problem: Problem, vehicle: VehicleState) -> bool:
    """Whether the route is worth driving at all. A walk judges a few stops at a time, and cannot see that it is not."""
    return route_cost(problem, vehicle) <= sum(
        math.inf if order.value is None else order.value for order in vehicle.orders
    )
