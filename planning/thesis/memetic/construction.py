"""First solutions: the MA's two kinds (thesis, section 3.2.3) and Solomon's nearest neighbour (section 4.2.2)."""

from itertools import groupby
from random import Random

import numpy as np

from planning.kernels.jit import kernel
from planning.settings.memetic import MemeticParameters
from planning.thesis.memetic.instance import DEPOT, Instance, Nodes
from planning.thesis.memetic.population import Routes
from planning.thesis.memetic.solution import NOWHERE, visit

TIE = 1e-6  # proximities so close are equal, so that rounding in another unit of time decides nothing


def clustered_routes(instance: Instance, customers: list[int], clusters: int, random: Random) -> Routes:
    """A route for each cluster of an arrangement, in random order (kind 1)."""
    cluster_of = np.cumsum(instance.splits <= clusters).tolist()
    routes = [list(members) for _, members in groupby(sorted(customers), key=cluster_of.__getitem__)]
    return [random.sample(route, len(route)) for route in routes]


def random_routes(instance: Instance, customers: list[int], random: Random) -> Routes:
    """The customers in random order, with a new route whenever the vehicle is full (kind 2)."""
    routes: Routes = []
    room = -np.inf
    for node in random.sample(customers, len(customers)):
        if instance.demand[node] > room:
            routes.append([])
            room = instance.capacity
        routes[-1].append(node)
        room -= instance.demand[node]
    return routes


def nearest_neighbour_routes(instance: Instance, customers: list[int], parameters: MemeticParameters) -> Routes:
    """Feasible routes, as many as it takes. A customer that cannot end any of them is on none."""
    weights = float(parameters.travel_weight), float(parameters.delay_weight), float(parameters.urgency_weight)
    unrouted, routes = np.array(customers, dtype=np.uint32), []
    while size := _bring_route_to_front(instance, unrouted, weights):
        routes.append(unrouted[:size].tolist())
        unrouted = unrouted[size:]
    return routes


@kernel
def _bring_route_to_front(instance: Instance, unrouted: Nodes, weights: tuple[float, float, float]) -> int:
    """Build one route by equations 4.12 to 4.14 at the front of `unrouted`, and return its size."""
    previous, time, load = DEPOT, instance.ready[DEPOT], 0.0
    for size in range(len(unrouted)):
        least, nearest = np.inf, NOWHERE
        for index in range(size, len(unrouted)):
            node = unrouted[index]
            leave, late = visit(instance, time, previous, node)
            home = leave + instance.travel[node, DEPOT]
            if late > 0 or home > instance.due[DEPOT] or load + instance.demand[node] > instance.capacity:
                continue
            travel = instance.travel[previous, node]
            delay, urgency = leave - instance.service[node] - time, instance.due[node] - (time + travel)
            proximity = weights[0] * travel + weights[1] * delay + weights[2] * urgency
            if proximity < least - TIE * instance.time_unit:
                least, nearest = proximity, index
        if nearest == NOWHERE:
            return size
        node = unrouted[nearest]
        unrouted[nearest], unrouted[size] = unrouted[size], node
        previous, time, load = node, visit(instance, time, previous, node)[0], load + instance.demand[node]
    return len(unrouted)
