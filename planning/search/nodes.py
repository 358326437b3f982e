"""Numbering stops and vehicles for the kernels, and making the arrays that describe them."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.kernels.randomness import Stream
from planning.model.fleet import VehicleState
from planning.model.loads import Load, added
from planning.model.matrix import travel_matrix
from planning.model.problem import Problem
from planning.model.stops import DepotVisit, Order, RouteStop
from planning.model.travel import Place, Travel
from planning.search.kernels.state import ORDER, VEHICLE, Nodes, Records, Rules, SearchState, new_state
from planning.search.rules import has_goods, make_rules, needs_rules, only_visit

NEIGHBOURS = 100
BLOCK = 128  # rows of a matrix that are worked on at once, which bounds the temporary arrays
SPARE_VISITS = 12  # to each depot, beside one for every few orders


class RankedOrder(NamedTuple):
    """An order with what it costs to leave it out. The least sum of ranks comes first, then cost plus prices."""

    order: Order
    rank: int = 1
    price: float = 0.0


class NodeTable:
    """The `stops` by node: the orders, their pickups, then a supply of visits to each depot. The vehicles follow.

    Where each route is one trip that begins by loading all its goods, that visit needs no node, and no rules either.
    """

    def __init__(self, problem: Problem, vehicles: Sequence[VehicleState], ranked: Sequence[RankedOrder]) -> None:
        self._problem, self._vehicles, self._ranked = problem, vehicles, ranked
        self._orders = orders = [entry.order for entry in ranked]
        self._is_ruled = needs_rules([problem.vehicle(vehicle.number) for vehicle in vehicles], orders)
        self._only_visit = None if self._is_ruled else only_visit(problem, vehicles, orders)
        self._has_goods = not self._only_visit and has_goods(problem, vehicles, orders)
        aboard = {customer for vehicle in vehicles for customer in vehicle.aboard}
        self.stops: list[RouteStop] = [*orders, *(o.pickup for o in orders if o.pickup and o.id not in aboard)]
        if self._has_goods:
            self.stops += self._visits()

    def successors(self) -> Nodes:
        """The vehicles' routes as each node's successor. A stop that is on none is its own."""
        count = len(self._orders)
        services = {order.id: node for node, order in enumerate(self._orders)}
        others: dict[RouteStop, list[int]] = {}
        for node in reversed(range(count, len(self.stops))):
            others.setdefault(self.stops[node], []).append(node)
        successors = list(range(len(self.stops) + len(self._vehicles)))
        for home, vehicle in enumerate(self._vehicles, len(self.stops)):
            stops = vehicle.orders if self._only_visit else vehicle.route
            route = [services[stop.id] if isinstance(stop, Order) else others[stop].pop() for stop in stops]
            for node, following in zip((home, *route), (*route, home), strict=True):
                successors[node] = following
        return np.array(successors, np.uint32)

    def routes(self, successors: list[int]) -> list[tuple[RouteStop, ...]]:
        routes, count = [], len(self.stops)
        for node in successors[count:]:
            route = []
            while node < count:
                route.append(self.stops[node])
                node = successors[node]
            routes.append((self._only_visit, *route) if route and self._only_visit else tuple(route))
        return routes

    def new_state(self, random: Stream) -> SearchState:
        """The kernels' state, without a plan."""
        problem, vehicles, count = self._problem, self._vehicles, len(self.stops)
        fleet = [problem.vehicle(vehicle.number) for vehicle in vehicles]
        starts, ends = [vehicle.place for vehicle in vehicles], [(own.end or own.start).point for own in fleet]
        outbound = _times(problem.travel, [*self.stops, *starts], [*self.stops, *ends])
        open_ends = [node for node, own in enumerate(fleet, count) if not own.end]
        unmoved = [node for node, vehicle in enumerate(vehicles, count) if not vehicle.has_left]
        outbound[:, open_ends] = outbound[unmoved, unmoved] = 0
        inbound = outbound if problem.travel.is_symmetric and starts == ends and not open_ends else outbound.T.copy()

        orders = [
            (self._demand(o), o.ready, o.due, o.service, price, rank, self._departure(o))
            for o, rank, price in self._ranked
        ]
        orders += [(0.0, s.ready, s.due, s.service, 0.0, 0, -math.inf) for s in self.stops[len(orders) :]]
        terms = [
            (
                math.inf if self._has_goods else added(own.capacity, vehicle.load, -1),
                own.fixed_cost * (not vehicle.has_left),
                own.travel_cost / own.speed,
                vehicle.free_at + (self._only_visit.service if self._only_visit else 0.0),
            )
            for vehicle, own in zip(vehicles, fleet, strict=True)
        ]
        neighbours = _neighbours(outbound, inbound, len(self._orders))
        state = new_state(outbound, inbound, neighbours, _records(orders, ORDER), _records(terms, VEHICLE), random)
        state.trial.stops["leave"][count:] = state.vehicles["free_at"]
        state.trial.stops["latest"][count:] = [own.due for own in fleet]
        return state

    def rules(self) -> Rules | None:
        """The kernels' rules, unless windows and one load that is only collected are all there is."""
        if not (self._has_goods or self._is_ruled):
            return None
        return make_rules(self._problem, self._vehicles, self.stops, len(self._orders), self._has_goods)

    def _demand(self, order: Order) -> Load:
        """What the order takes of its route's `room`."""
        return (order.delivery or 0.0) if self._only_visit else 0.0 if self._has_goods else order.demand

    def _departure(self, order: Order) -> float:
        return order.release + self._only_visit.service if self._only_visit and order.release is not None else -math.inf

    def _visits(self) -> list[DepotVisit]:
        reloads = any(self._problem.vehicle(vehicle.number).reload for vehicle in self._vehicles)
        planned = [stop for vehicle in self._vehicles for stop in vehicle.route if isinstance(stop, DepotVisit)]
        visits = []
        for visit in self._problem.depot_visits.values():
            users = sum(o.is_stocked_at(visit.depot) or (reloads and bool(o.collected)) for o in self._orders)
            supply = SPARE_VISITS + (users // 3 + len(self._vehicles) // 2 if reloads else len(self._vehicles))
            visits += [visit] * max(min(users, supply), planned.count(visit) + min(users, SPARE_VISITS))
        return visits


def _records(rows: Sequence[tuple[Load, ...]], kind: np.dtype[np.void]) -> Records:
    return np.fromiter(chain.from_iterable(rows), float).view(kind)  # several times quicker than np.array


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
