"""Joining the loose ends of a ruin in another way, which moves more stops at once than insertion could."""

import math

from planning.kernels.jit import inlined_kernel
from planning.kernels.randomness import below, uniform
from planning.model.route import PLANNING_TOLERANCE
from planning.search.kernels.routes import link, retime, route_cost, steering_cost, touch
from planning.search.kernels.state import NOWHERE, Rules, SearchState

SWAP_RATE = 0.2  # how often, in a mixed fleet, a whole route changes places with another vehicle's
SPLIT_RATE = 0.1  # how often a tail goes to an unused vehicle


@inlined_kernel
def _loose_end(state: SearchState) -> int:
    """The node before one of the holes that the ruin has left, or NOWHERE."""
    node = state.pending[below(state.random, state.tally[0].pending)]
    if state.accepted.stops[node].vehicle == NOWHERE:
        return NOWHERE
    while state.trial.stops[node].vehicle == NOWHERE:
        node = state.accepted.stops[node].previous
    return node


@inlined_kernel
def _unused_vehicle(state: SearchState) -> int:
    """The node of the first spare vehicle without stops, or NOWHERE."""
    for vehicle in range(state.tally[0].first_spare, state.tally[0].reach):
        if state.trial.routes[vehicle].size == 0:
            return len(state.orders) + vehicle
    return NOWHERE


@inlined_kernel
def _append(state: SearchState, end: int, node: int, vehicle: int) -> None:
    """End the vehicle's route at `end` with the stops from `node` on."""
    stops = state.trial.stops
    while node < len(state.orders):
        link(state, end, node)
        stops[node].vehicle = vehicle
        end, node = node, stops[node].next
    link(state, end, len(state.orders) + vehicle)


@inlined_kernel
def _exchange_tails(state: SearchState, rules: Rules | None, one: int, other: int) -> float:
    """2-opt*: each of two nodes on different routes is followed by what followed the other."""
    stops = state.trial.stops
    first, first_tail = stops[one].vehicle, stops[one].next
    second, second_tail = stops[other].vehicle, stops[other].next
    if (
        stops[one].leave + state.outbound[one, second_tail] > stops[second_tail].latest
        or stops[other].leave + state.outbound[other, first_tail] > stops[first_tail].latest
    ):
        return 0.0
    before = steering_cost(state, first) + steering_cost(state, second)
    touch(state, second)
    _append(state, one, second_tail, first)
    _append(state, other, first_tail, second)
    for vehicle in (first, second):
        if retime(state, rules, vehicle, PLANNING_TOLERANCE) != NOWHERE:
            return math.inf
    return steering_cost(state, first) + steering_cost(state, second) - before


@inlined_kernel
def _reverse_between(state: SearchState, rules: Rules | None, one: int, other: int) -> float:
    """2-opt: reverse the stops after `one`, up to and including `other`, which is later on the same route."""
    stops, vehicle = state.trial.stops, state.trial.stops[one].vehicle
    before, rest, node = route_cost(state, state.trial, vehicle), stops[other].next, stops[one].next
    while rest != other:
        following = stops[node].next
        link(state, node, rest)
        rest, node = node, following
    link(state, one, other)
    if retime(state, rules, vehicle, PLANNING_TOLERANCE) != NOWHERE:
        return math.inf
    return route_cost(state, state.trial, vehicle) - before


@inlined_kernel
def rewire(state: SearchState, rules: Rules | None) -> float:
    """Reconnect two holes crosswise. Returns the change in cost, which is infinite if a route became infeasible."""
    stops, one, other = state.trial.stops, _loose_end(state), _loose_end(state)
    for _ in range(3):
        if other == one:
            other = _loose_end(state)
    if uniform(state.random) < SPLIT_RATE:
        other = _unused_vehicle(state)
    if state.tally[0].is_mixed and one != NOWHERE and uniform(state.random) < SWAP_RATE:
        one = len(state.orders) + stops[one].vehicle
        other = len(state.orders) + below(state.random, state.tally[0].reach)
    if min(one, other) == NOWHERE or one == other:
        return 0.0
    if stops[one].vehicle != stops[other].vehicle:
        return _exchange_tails(state, rules, one, other)
    node = stops[one].next
    while node < len(state.orders) and node != other:
        node = stops[node].next
    if node >= len(state.orders):
        one, other = other, one
    return _reverse_between(state, rules, one, other)
