"""One annealing run: turns vehicles and orders into the kernels' arrays, and their plans back into routes."""

from collections.abc import Sequence
from itertools import chain
from threading import Event
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.kernels.cache import compile_once
from planning.kernels.matrix import travel_matrix
from planning.kernels.randomness import Stream
from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.stops import Order
from planning.model.travel import Place, Travel
from planning.search.budget import Budget
from planning.search.kernels.annealing import anneal, construct, mean_leg
from planning.search.kernels.routes import adopt
from planning.search.kernels.state import ORDER, VEHICLE, Nodes, Tuning
from planning.search.kernels.warm_up import new_state, warm_up

NEIGHBOURS = 100
BLOCK = 128  # rows of a matrix that are worked on at once, which bounds the temporary arrays
PRESSING_SHARE = 0.5  # of a run, in which orders that do not fit may push others out
PACKING_SHARE = 0.4  # of a cooling, over which the reward for packing fades away
OVERLOAD_PRICE = 8.0  # at first, in mean legs for a mean demand
UNLOADING_ROUNDS = 8
STANDARD = Tuning()

IndexRoutes = list[list[int]]  # for each vehicle, its stops as indices of ranked


class RankedOrder(NamedTuple):
    """An order with what it costs to leave it out. The least sum of ranks comes first, then travel plus prices."""

    order: Order
    rank: int = 1
    price: float = 0.0


class Cooling(NamedTuple):
    """How a walk cools. Temperatures, and the first reward for `packing`, are in mean legs.

    `overloads` lets it pass through plans that are over capacity. It covers the cooling from share `start` to `end`.
    """

    hot: float
    cold: float
    packing: float = 0.0
    overloads: bool = False
    start: float = 0.0
    end: float = 1.0

    def temperature(self, spent: float) -> float:
        return self.hot * (self.cold / self.hot) ** (self.start + spent * (self.end - self.start))

    def packing_at(self, spent: float) -> float:
        return self.packing * max(0.0, 1 - (self.start + spent * (self.end - self.start)) / PACKING_SHARE)


class Walk:
    """A plan that changes at random, and the best it has been. It starts from `routes`, completed greedily.

    The last `spares` vehicles must be idle and alike.
    """

    def __init__(
        self,
        problem: Problem,
        vehicles: Sequence[VehicleState],
        ranked: Sequence[RankedOrder],
        routes: IndexRoutes,
        spares: int,
        random: Stream,
        tuning: Tuning = STANDARD,
    ) -> None:
        compile_once(warm_up)
        fleet = [problem.vehicle(vehicle.number) for vehicle in vehicles]
        self._tuning, self._count, self._capacity = tuning, len(ranked), max(own.capacity for own in fleet)
        count, orders = len(ranked), [entry.order for entry in ranked]
        starts, ends = [vehicle.place for vehicle in vehicles], [own.end.point for own in fleet]
        outbound = _times(problem.travel, [*orders, *starts], [*orders, *ends])
        unmoved = [node for node, vehicle in enumerate(vehicles, count) if not vehicle.has_left]
        outbound[unmoved, unmoved] = 0
        inbound = outbound if problem.travel.matrix is None and starts == ends else outbound.T.copy()
        fields = [(o.demand, o.ready, o.due, o.service, price, rank) for o, rank, price in ranked]
        table = np.fromiter(chain.from_iterable(fields), float).view(ORDER)
        terms = [
            (own.capacity - vehicle.load, own.fixed_cost * (not vehicle.has_left), own.travel_cost)
            for vehicle, own in zip(vehicles, fleet, strict=True)
        ]
        neighbours = _neighbours(outbound, inbound, count)
        state = self._state = new_state(outbound, inbound, neighbours, table, np.array(terms, VEHICLE), random)
        state.trial.stops["leave"][count:] = [vehicle.free_at for vehicle in vehicles]
        state.trial.stops["latest"][count:] = [own.due for own in fleet]
        state.tally["first_spare"] = len(vehicles) - spares

        self._start_from(routes)
        if problem.travel.matrix is not None and state.tally[0]["shortfall"]:
            self._start_from(self._with_chains(self.best_routes()))

    def anneal(self, budget: Budget, cooling: Cooling, stop: Event | None = None) -> None:
        """Spend the budget, unless `stop` is set first."""
        state, tally, leg = self._state, self._state.tally[0], mean_leg(self._state)
        if cooling.overloads and not tally["shortfall"] and (demand := state.orders["demand"].mean()):
            tally["overload_price"] = OVERLOAD_PRICE * leg / demand
            tally["least_overload_price"] = tally["overload_price"] / 50

        for iterations, start, end in budget.stretches():
            if stop and stop.is_set():
                return
            pressing = start < PRESSING_SHARE
            if not pressing and tally["shortfall"] > tally["best_shortfall"]:
                adopt(state, state.best)
            tally["packing"] = self._per_room_squared(leg * cooling.packing_at(start))
            hot, cold = cooling.temperature(start) * leg, cooling.temperature(end) * leg
            anneal(state, self._tuning, iterations, hot, cold, pressing)

        for _ in range(UNLOADING_ROUNDS):
            if not tally["overloaded"]:
                break
            tally["overload_price"] *= 2
            anneal(state, self._tuning, 50, cold, cold, False)

    def best_routes(self) -> IndexRoutes:
        return self._routes(self._state.best.tolist())

    def latest_routes(self) -> IndexRoutes:
        """Where the walk has got to, unless that plan is overloaded or serves less than the best."""
        tally = self._state.tally[0]
        if tally["overloaded"] or tally["shortfall"] > tally["best_shortfall"]:
            return self.best_routes()
        return self._routes(self._state.accepted.stops["next"].tolist())

    def travel_and_cost(self, routes: IndexRoutes) -> tuple[float, float]:
        origins = [node for home, route in enumerate(routes, self._count) for node in (home, *route)]
        destinations = [node for home, route in enumerate(routes, self._count) for node in (*route, home)]
        legs, sizes = self._state.outbound[origins, destinations], np.array([len(route) for route in routes])
        terms = self._state.vehicles
        cost = (legs * terms["travel_cost"].repeat(sizes + 1)).sum() + terms["fixed_cost"][sizes > 0].sum()
        return float(legs.sum()), float(cost)

    def _per_room_squared(self, reward: float) -> float:
        """Scale a reward for each stop so that an empty vehicle earns that of a whole route."""
        if not (reward and 1e-100 < self._capacity < 1e100):
            return 0.0
        sizes = self._state.accepted.routes["size"]
        return float(reward * sizes.sum() / max(1, np.count_nonzero(sizes)) / self._capacity**2)

    def _start_from(self, routes: IndexRoutes) -> None:
        state, count = self._state, self._count
        successors = list(range(len(state.outbound)))
        for home, route in enumerate(routes, count):
            for node, following in zip((home, *route), (*route, home), strict=True):
                successors[node] = following
        adopt(state, np.array(successors, np.uint32))
        urgent_and_far_first = np.lexsort((-state.outbound[:count, count], -state.orders["rank"]))
        construct(state, self._tuning, urgent_and_far_first.astype(np.uint32))

    def _with_chains(self, routes: IndexRoutes) -> IndexRoutes:
        """Send an empty vehicle from one unplaced order to the nearest next.

        Without the triangle inequality a route can be feasible although none of its stops is on its own.
        """
        state, count = self._state, self._count
        unplaced = np.flatnonzero((state.best[:count] == np.arange(count)) & (state.orders["rank"] > 0))
        if [] in routes:
            vehicle = routes.index([])
            node = count + vehicle
            while len(unplaced):
                node = int(unplaced[state.outbound[node, unplaced].argmin()])
                routes[vehicle].append(node)
                unplaced = unplaced[unplaced != node]
        return routes

    def _routes(self, successors: list[int]) -> IndexRoutes:
        routes: IndexRoutes = []
        for node in successors[self._count :]:
            routes.append([])
            while node < self._count:
                routes[-1].append(node)
                node = successors[node]
        return routes


def _times(travel: Travel, origins: Sequence[Place], destinations: Sequence[Place]) -> NDArray[np.float64]:
    if len(origins) <= 4 * BLOCK:
        return np.ascontiguousarray(travel_matrix(travel, origins, destinations))
    times = np.empty((len(origins), len(destinations)))
    for first in range(0, len(origins), BLOCK):
        times[first : first + BLOCK] = travel_matrix(travel, origins[first : first + BLOCK], destinations)
    return times


def _neighbours(outbound: NDArray[np.float64], inbound: NDArray[np.float64], count: int) -> Nodes:
    """For each order, itself and then the nearest orders, there and back."""
    index_bits = np.uint32((1 << count.bit_length()) - 1)
    nearest = np.empty((count, min(count, NEIGHBOURS)), np.uint32)
    longest = outbound[0].max() or 1.0
    for first in range(0, count, BLOCK):
        rows = slice(first, min(count, first + BLOCK))
        # Positive floats sort like their bits. With the index in the lowest, a plain sort does, and breaks every tie.
        shares = (outbound[rows, :count] + inbound[rows, :count]) / longest + 1e-12
        keys = shares.astype(np.float32).view(np.uint32)
        np.fill_diagonal(keys[:, first:], 0)
        keys &= ~index_bits
        keys |= np.arange(count, dtype=np.uint32)
        keys.sort()
        nearest[rows] = keys[:, :NEIGHBOURS] & index_bits
    return nearest
