"""Adjacent string removal (Christiaens and Vanden Berghe, 2020)."""

import math

from planning.kernels.jit import inlined_kernel
from planning.kernels.randomness import below, uniform
from planning.model.route import PLANNING_TOLERANCE
from planning.search.kernels.routes import drop_needless_stops, retime, steering_cost, touch, unlink
from planning.search.kernels.rules import is_visit
from planning.search.kernels.state import NOWHERE, Rules, SearchState, Tuning

MERGE_RATE = 0.2  # how often a visit goes if an earlier one can load its goods


@inlined_kernel
def add_pending(state: SearchState, node: int) -> None:
    tally = state.tally[0]
    state.pending[tally.pending] = node
    tally.pending += 1


@inlined_kernel
def _remove_string(state: SearchState, rules: Rules | None, node: int, length: int, spared: int) -> None:
    """Remove `length` consecutive stops around `node`, but for a run of `spared` more between them."""
    stops, count, span = state.trial.stops, len(state.orders), length + spared
    for _ in range(below(state.random, span)):
        if stops[node].next < count:
            node = stops[node].next
    for _ in range(span - 1):
        if stops[node].previous < count:
            node = stops[node].previous
    first_spared = 1 + below(state.random, length - 1)
    for position in range(span):
        following = stops[node].next
        if not first_spared <= position < first_spared + spared:
            if node < len(state.neighbours):
                unlink(state, node)
                add_pending(state, node)
            elif rules is not None and not is_visit(rules, node):
                unlink(state, node)
        node = following


@inlined_kernel
def _remove_partners(state: SearchState, rules: Rules | None, vehicle: int) -> None:
    """Remove the other stop of each order that has lost one, and the visits that are no longer needed."""
    if rules is not None and rules.has_goods:
        stops = state.trial.stops
        node = stops[len(state.orders) + vehicle].next
        while node < len(state.orders):
            following, pickup = stops[node].next, rules.stops[node].partner
            if node < len(state.neighbours) and pickup != NOWHERE and stops[pickup].vehicle == NOWHERE:
                unlink(state, node)
                add_pending(state, node)
            node = following
        drop_needless_stops(state, rules, vehicle, MERGE_RATE)


@inlined_kernel
def ruin(state: SearchState, rules: Rules | None, tuning: Tuning, centre: int, longest: float, wanted: int) -> float:
    """Remove a string from each of a few routes near `centre`, and make pending the left-out orders on the way.

    `wanted` is pending already. Returns the change in cost, which is infinite if a route has lost a short cut
    that it cannot do without.
    """
    tally, change = state.tally[0], 0.0
    strings = int(1 + uniform(state.random) * max(1.0, 4 * tuning.mean_removed / (1 + longest) - 1))
    retries = 1 + below(state.random, int(tuning.mean_removed))
    for index in range(state.neighbours.shape[1]):
        node = state.neighbours[centre, index]
        vehicle = state.accepted.stops[node].vehicle
        if vehicle == NOWHERE:
            if retries > 0 and node != wanted:
                add_pending(state, node)
                retries -= 1
        elif tally.touched < strings and not state.trial.routes[vehicle].touched:
            route = state.trial.routes[vehicle]
            length = min(route.size, int(1 + uniform(state.random) * min(route.size, longest)))
            spared = 0
            if 1 < length < route.size and uniform(state.random) < tuning.split_rate:
                spared = 1 + below(state.random, route.size - length)
            touch(state, vehicle)
            _remove_string(state, rules, node, length, spared)
            _remove_partners(state, rules, vehicle)
            travel, cost = route.travel, steering_cost(state, vehicle)
            fault = retime(state, rules, vehicle, PLANNING_TOLERANCE)
            tally.short_cut = max(tally.short_cut, (route.travel - travel) / length)
            if fault != NOWHERE:
                return math.inf
            change += steering_cost(state, vehicle) - cost
        elif tally.touched == strings and index >= tuning.mean_removed:
            break
    return change
