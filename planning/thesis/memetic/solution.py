"""A solution being worked on: its routes, their timing and its fitness (thesis, sections 3.1, 3.2.1 and 3.2.2)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.kernels.jit import inlined_kernel, kernel
from planning.thesis.memetic.instance import DEPOT, Floats, Instance, Integers, Nodes

# What `route_of` holds for a customer on no route.
LEFT_OUT = -1  # the fleet has no room for it
REMOVED = -2  # a crossover is about to put it back
ABSENT = -3  # it is not in this scenario

NOWHERE = -1
LEAST_GAIN = 1e-11  # as a share of the cost: anything less is rounding


class WorkingSolution(NamedTuple):
    """One route for each vehicle, empty if it stays at home. Positions 0 and size + 1 of a route are the depot.

    The arrays from `leg` on have the shape of `stops`, and are valid once `schedule` has seen the route.
    """

    route_of: NDArray[np.int32]  # (node,)
    sizes: Integers  # (route,)
    costs: Floats  # (route,): each route's term of function 3.5
    stops: Nodes  # (route, position)
    leg: Floats  # the travel time to the next position
    leave: Floats  # when the service ends
    lateness: Floats  # summed up to here
    load: Floats  # summed up to here
    latest: Floats  # the last arrival with which the rest of the route is in time


def empty_solution(instance: Instance) -> WorkingSolution:
    nodes, routes = len(instance.ready), instance.vehicles
    return WorkingSolution(
        np.full(nodes, ABSENT, dtype=np.int32),
        np.zeros(routes, dtype=np.int64),
        np.zeros(routes),
        np.zeros((routes, nodes + 1), dtype=np.uint32),
        *(np.zeros((routes, nodes + 1)) for _ in range(5)),
    )


@inlined_kernel
def improves(cost: float, incumbent: float) -> bool:
    return cost < incumbent * (1 - LEAST_GAIN)


@inlined_kernel
def visit(instance: Instance, time: float, previous: int, node: int) -> tuple[float, float]:
    """Leaving `previous` at `time`: when the service at `node` ends, and how late it began (equations 3.2, 3.3)."""
    start = max(time + instance.travel[previous, node], instance.ready[node])
    return start + instance.service[node], max(start - instance.due[node], 0.0)


@inlined_kernel
def overload_cost(instance: Instance, load: float) -> float:
    """The penalty for a load above the capacity (equation 3.4, weighted)."""
    return instance.overload_penalty * max(load - instance.capacity, 0.0)


@inlined_kernel
def penalty(instance: Instance, solution: WorkingSolution, route: int) -> float:
    end = solution.sizes[route] + 1
    overload = overload_cost(instance, solution.load[route, end])
    return instance.lateness_penalty * solution.lateness[route, end] + overload


@kernel
def schedule(instance: Instance, solution: WorkingSolution, route: int) -> None:
    """Bring everything that follows from a route's stops up to date."""
    stops, end = solution.stops[route], solution.sizes[route] + 1
    stops[end] = DEPOT
    time, travel, lateness, load = instance.ready[DEPOT], 0.0, 0.0, 0.0
    solution.leave[route, 0] = time
    for position in range(end):
        previous, node = stops[position], stops[position + 1]
        leg = instance.travel[previous, node]
        time, late = visit(instance, time, previous, node)
        travel, lateness, load = travel + leg, lateness + late, load + instance.demand[node]
        solution.leg[route, position], solution.leave[route, position + 1] = leg, time
        solution.lateness[route, position + 1], solution.load[route, position + 1] = lateness, load
    solution.costs[route] = travel + penalty(instance, solution, route)
    latest = solution.latest[route, end] = instance.due[DEPOT]
    for position in range(end - 1, 0, -1):
        node = stops[position]
        latest = min(instance.due[node], latest - (solution.leg[route, position] + instance.service[node]))
        if latest < instance.ready[node]:
            latest = -np.inf
        solution.latest[route, position] = latest


@kernel
def fitness(instance: Instance, solution: WorkingSolution) -> float:
    """The solution's cost: function 3.5, plus the price of whoever is left out."""
    total = 0.0
    for cost in solution.costs:
        total += cost
    for node in range(len(solution.route_of)):
        if solution.route_of[node] == LEFT_OUT:
            total += instance.price[node]
    return total


@inlined_kernel
def cheapest_position(
    instance: Instance, solution: WorkingSolution, routes: Integers, count: int, node: int
) -> tuple[int, int]:
    """The route, among the first `count` of `routes`, and the position after which `node` fits at the least detour.

    A position counts only if the whole route is then feasible. Without one the route is NOWHERE.
    """
    to_node, from_node = instance.travel_to[node], instance.travel[node]
    ready, due, service = instance.ready[node], instance.due[node], instance.service[node]
    least, best_route, best_position = np.inf, NOWHERE, 0
    for index in range(count):
        route = routes[index]
        stops, end = solution.stops[route], solution.sizes[route] + 1
        if solution.load[route, end] + instance.demand[node] > instance.capacity:
            continue
        for position in range(end):
            there, onward = to_node[stops[position]], from_node[stops[position + 1]]
            detour = there + onward - solution.leg[route, position]
            start = max(solution.leave[route, position] + there, ready)
            late = max(start - due, start + service + onward - solution.latest[route, position + 1])
            # One branch, rarely taken, is quicker than several that cannot be predicted.
            if max(late, detour - least) <= 0 and detour < least and solution.lateness[route, position] == 0:
                least, best_route, best_position = detour, route, position
    return best_route, best_position


@inlined_kernel
def insert(instance: Instance, solution: WorkingSolution, route: int, after: int, node: int) -> None:
    stops = solution.stops[route]
    for position in range(solution.sizes[route], after, -1):
        stops[position + 1] = stops[position]
    stops[after + 1] = node
    solution.sizes[route] += 1
    solution.route_of[node] = route
    schedule(instance, solution, route)


@inlined_kernel
def in_time_alone(instance: Instance, node: int) -> bool:
    """Whether a route to this customer and straight back is in time."""
    time, late = visit(instance, instance.ready[DEPOT], DEPOT, node)
    return late == 0 and time + instance.travel[node, DEPOT] <= instance.due[DEPOT]
