"""One annealing run: turns vehicles and orders into the kernels' arrays, and their plans back into routes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.kernels.cache import compile_once
from planning.kernels.matrix import travel_matrix
from planning.kernels.randomness import Stream
from planning.model.fleet import VehicleState
from planning.model.problem import Order, Problem
from planning.model.travel import Place, Travel
from planning.search.budget import Budget
from planning.search.kernels.annealing import anneal, construct
from planning.search.kernels.pool import Pool, empty_pool
from planning.search.kernels.routes import adopt
from planning.search.kernels.state import ORDER, Nodes, Recipe
from planning.search.kernels.warm_up import new_state, warm_up

NEIGHBOURS = 100
BLOCK = 500  # rows of a matrix that are worked on at once, which bounds the temporary arrays
PRESSING_SHARE = 0.5  # of a run, in which orders that do not fit may push others out
NO_POOL = empty_pool(0)
STANDARD = Recipe()

Routes = list[list[int]]  # for each vehicle, its stops as indices of jobs


class Job(NamedTuple):
    """An order with what it costs to leave it out. The least sum of ranks comes first, then travel plus prices."""

    order: Order
    rank: int = 1
    price: float = 0.0


class Walk:
    """A plan that changes at random, and the best it has been. It starts from `routes`, completed greedily.

    The last `spares` vehicles must be idle and alike.
    """

    def __init__(
        self,
        problem: Problem,
        vehicles: Sequence[VehicleState],
        jobs: Sequence[Job],
        routes: Routes,
        spares: int,
        random: Stream,
        recipe: Recipe = STANDARD,
    ) -> None:
        compile_once(warm_up)
        self._recipe, self._count = recipe, len(jobs)
        count, orders = len(jobs), [job.order for job in jobs]
        outbound = _times(
            problem.travel, [*orders, *(v.place for v in vehicles)], [*orders, *[problem.depot] * len(vehicles)]
        )
        unmoved = [node for node, vehicle in enumerate(vehicles, count) if not vehicle.has_left]
        outbound[unmoved, unmoved] = 0
        inbound = outbound if np.array_equal(outbound, outbound.T) else outbound.T.copy()
        table = np.array([(o.demand, o.ready, o.due, o.service, price, rank) for o, rank, price in jobs], ORDER)
        rooms = np.array([problem.capacity - vehicle.load for vehicle in vehicles], float)
        state = self._state = new_state(outbound, inbound, _neighbours(outbound, inbound, count), table, rooms, random)
        state.trial.stops["leave"][count:] = [vehicle.free_at for vehicle in vehicles]
        state.trial.stops["latest"][count:] = problem.depot.due
        state.tally["reach"] = min(len(vehicles), len(vehicles) - spares + 1)

        successors = list(range(len(outbound)))
        for home, route in enumerate(routes, count):
            for node, following in zip((home, *route), (*route, home), strict=True):
                successors[node] = following
        adopt(state, np.array(successors, np.uint32))
        construct(state, recipe, np.lexsort((-outbound[:count, count], -table["rank"])).astype(np.uint32))

    @property
    def mean_leg(self) -> float:
        """The mean travel time between stops: the unit of temperature."""
        routes = self._state.accepted.routes
        travel = routes["travel"].sum()
        legs = routes["size"].sum() + np.count_nonzero(routes["travel"])
        return float(travel / legs if travel else self._state.outbound.mean()) or 1.0

    @property
    def best_score(self) -> tuple[float, float]:
        """The ranks that the best plan leaves out, and its travel plus prices."""
        tally = self._state.tally[0]
        return float(tally["best_shortfall"]), float(tally["best_cost"])

    def anneal(self, budget: Budget, hot: float, cold: float, pool: Pool = NO_POOL, press: bool = True) -> None:
        """Spend the budget cooling from `hot` to `cold`, which are travel times, and add good routes to the pool."""
        state, tally = self._state, self._state.tally[0]
        for iterations, start, end in budget.stretches():
            pressing = press and start < PRESSING_SHARE
            if not pressing and tally["shortfall"] > tally["best_shortfall"]:
                adopt(state, state.best)
            first, last = hot * (cold / hot) ** start, hot * (cold / hot) ** end
            anneal(state, self._recipe, pool, iterations, first, last, pressing)

    def best_routes(self) -> Routes:
        return self._routes(self._state.best.tolist())

    def present_routes(self) -> Routes:
        return self._routes(self._state.accepted.stops["next"].tolist())

    def travel_time(self, routes: Routes) -> float:
        origins = [node for home, route in enumerate(routes, self._count) for node in (home, *route)]
        destinations = [node for home, route in enumerate(routes, self._count) for node in (*route, home)]
        return float(self._state.outbound[origins, destinations].sum())

    def _routes(self, successors: list[int]) -> Routes:
        routes: Routes = []
        for node in successors[self._count :]:
            routes.append([])
            while node < self._count:
                routes[-1].append(node)
                node = successors[node]
        return routes


def _times(travel: Travel, origins: Sequence[Place], destinations: Sequence[Place]) -> NDArray[np.float64]:
    times = np.empty((len(origins), len(destinations)))
    for first in range(0, len(origins), BLOCK):
        times[first : first + BLOCK] = travel_matrix(travel, origins[first : first + BLOCK], destinations)
    return times


def _neighbours(outbound: NDArray[np.float64], inbound: NDArray[np.float64], count: int) -> Nodes:
    """For each order, itself and then the nearest orders, there and back."""
    index_bits = np.uint32((1 << count.bit_length()) - 1)
    nearest = np.empty((count, min(count, NEIGHBOURS)), np.uint32)
    for first in range(0, count, BLOCK):
        rows = slice(first, min(count, first + BLOCK))
        # Positive floats sort like their bits. With the index in the lowest, a plain sort does, and breaks every tie.
        keys = (outbound[rows, :count] + inbound[rows, :count] + 1e-9).astype(np.float32).view(np.uint32)
        np.fill_diagonal(keys[:, first:], 0)
        keys &= ~index_bits
        keys |= np.arange(count, dtype=np.uint32)
        keys.sort()
        nearest[rows] = keys[:, :NEIGHBOURS] & index_bits
    return nearest
