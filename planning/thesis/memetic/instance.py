"""A problem as the kernels see it (thesis, section 3.1)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.model.loads import largest
from planning.model.matrix import travel_matrix
from planning.model.problem import Problem
from planning.model.route import PLANNING_TOLERANCE
from planning.settings.memetic import MemeticParameters
from planning.thesis.regions import NestedRegions

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Nodes = NDArray[np.uint32]

DEPOT = 0
SLACK = PLANNING_TOLERANCE / 2  # added to every limit, so that kernels compare without a tolerance
FORECAST_PRICE = 4  # of leaving an order out, in longest round trips
STATIC_PRICE = 16
# The thesis's temperatures and penalties are for Solomon's units, which his RC instances' median leg from the depot and
# mean demand stand for.
SOLOMON_LEG, SOLOMON_DEMAND = 35.35, 17.24


class Instance(NamedTuple):
    """A problem in arrays. Node 0 is the depot and node i is `regions.orders[i - 1]`, so a cluster is a range of nodes.

    `splits` holds the whole set A of clustering arrangements: in the one with k clusters, a cluster begins at each
    node whose split is at most k. It has a last entry that ends the last cluster.
    """

    travel: Floats  # (from, to)
    travel_to: Floats  # (to, from)
    ready: Floats
    due: Floats
    service: Floats
    demand: Floats
    price: Floats  # what it costs to leave a node out when the fleet is too small
    splits: Integers
    vehicles: int
    capacity: float
    lateness_penalty: float
    overload_penalty: float
    time_unit: float  # what a unit of Solomon's is in this day's time


def make_instance(problem: Problem, regions: NestedRegions, parameters: MemeticParameters) -> Instance:
    depot, orders = problem.depot, regions.orders
    travel = travel_matrix(problem.travel, (depot, *orders), (depot, *orders))
    travel[DEPOT, DEPOT] = 0.0  # an empty route is not driven
    round_trip = (travel[DEPOT] + travel[:, DEPOT]).max() or 1.0
    static = {order.id for order in problem.static}
    time_unit = float(np.median(travel[DEPOT, 1:]) or round_trip / 2) / SOLOMON_LEG
    demand = np.array([0, *(order.demand for order in orders)], dtype=float)
    load_unit = float(demand[1:].mean() or 1.0) / SOLOMON_DEMAND
    return Instance(
        travel=travel,
        travel_to=travel if problem.travel.is_symmetric else np.ascontiguousarray(travel.T),
        ready=np.array([depot.ready, *(order.ready for order in orders)], dtype=float),
        due=np.array([depot.due, *(order.due for order in orders)], dtype=float) + SLACK,
        service=np.array([0, *(order.service for order in orders)], dtype=float),
        demand=demand,
        price=round_trip * np.array([0, *(STATIC_PRICE if o.id in static else FORECAST_PRICE for o in orders)]),
        splits=np.array([1, *regions.splits(), 1], dtype=np.int64),
        vehicles=min(problem.vehicles, len(orders)),
        capacity=largest(problem.capacity) + SLACK,
        lateness_penalty=float(parameters.lateness_penalty),
        overload_penalty=parameters.overload_penalty * time_unit / load_unit,
        time_unit=time_unit,
    )


def servable_nodes(instance: Instance) -> list[int]:
    """The customers but those that no route can serve, even with other customers as short cuts."""
    fits = instance.demand <= instance.capacity
    earliest = _earliest_starts(instance.travel, instance.ready, instance.due, instance.service, fits)
    # The way home is the same question with time running backwards, from the end of each service.
    ends = instance.service + instance.due, instance.service + instance.ready
    latest = -_earliest_starts(instance.travel_to, -ends[0], -ends[1], instance.service, fits) - instance.service
    return (np.flatnonzero((fits & (earliest <= latest))[1:]) + 1).tolist()


def _earliest_starts(travel: Floats, ready: Floats, due: Floats, service: Floats, fits: NDArray[np.bool_]) -> Floats:
    """The earliest start of each service over all paths from the depot, by Dijkstra's algorithm."""
    starts, unsettled = np.maximum(ready, ready[DEPOT] + travel[DEPOT]), fits.copy()
    while (reached := np.flatnonzero(unsettled & (starts <= due))).size:
        node = reached[starts[reached].argmin()]
        unsettled[node] = False
        np.minimum(starts, np.maximum(ready, starts[node] + service[node] + travel[node]), out=starts)
    return starts
