"""Greedy insertion with blinks (Christiaens and Vanden Berghe, 2020)."""

import math

import numpy as np

from planning.kernels.jit import inlined_kernel
from planning.kernels.randomness import below, uniform
from planning.search.kernels.pairs import best_with_first_stop, needs_first_stop
from planning.search.kernels.routes import SLACK, attach, detach, insert, leave_with_goods, surcharge
from planning.search.kernels.rules import route_end
from planning.search.kernels.state import NOWHERE, Gap, Rules, SearchState, Tuning

BOLD_RATE = 0.2  # how often optional orders go in at a loss, since a group may pay where none pays alone


@inlined_kernel
def _keeps_rules(state: SearchState, rules: Rules, node: int, after: int) -> bool:
    for dimension in range(rules.loads.shape[1] if rules.has_goods else 0):
        if (
            rules.loads[after, dimension].room_ahead < rules.loads[node, dimension].collected - SLACK
            and not rules.stops[node].is_aboard
        ):
            return False
    attach(state, node, after)
    end = route_end(state, rules, state.trial.stops[after].vehicle, SLACK, False)
    detach(state, node)
    return end < math.inf


@inlined_kernel
def _better(
    state: SearchState,
    rules: Rules | None,
    node: int,
    after: int,
    rate: float,
    added: float,
    best: Gap,
    blink_rate: float,
) -> Gap:
    """The gap behind `after` if the order is in time there and it beats `best`; otherwise `best`.

    Each unit of its detour costs `rate`, and the order costs `added` wherever it goes on this route.
    """
    before, order = state.trial.stops[after], state.orders[node]
    there, onward = state.inbound[node, after], state.outbound[node, before.next]
    detour = rate * (there + onward - before.leg) + added
    if rules is not None:
        there, onward = there * rules.vehicles[before.vehicle].pace, onward * rules.vehicles[before.vehicle].pace
    latest = state.trial.stops[before.next].latest
    start = max(before.leave + there, order.ready)
    lateness = max(start - order.due, start + order.service + onward - latest)
    if max(detour - best.detour, lateness - SLACK) < 0 and uniform(state.random) >= blink_rate:
        if rules is not None and not _keeps_rules(state, rules, node, after):
            return best
        if state.tally[0].waits_for_goods:
            start = max(leave_with_goods(state, node, after) + there, order.ready)
            if max(start - order.due, start + order.service + onward - latest) >= SLACK:
                return best
        return Gap(detour, int(np.int64(after)))  # one type of Gap, whichever integer came in
    return best


@inlined_kernel
def _best_of_all(state: SearchState, rules: Rules | None, node: int, best: Gap, blink_rate: float) -> Gap:
    stops, count, order = state.trial.stops, len(state.orders), state.orders[node]
    for vehicle in range(state.tally[0].reach):
        added = surcharge(state, rules, node, vehicle)
        if added - state.tally[0].short_cut < best.detour:
            after, rate = count + vehicle, state.vehicles[vehicle].travel_cost
            while True:
                best = _better(state, rules, node, after, rate, added, best, blink_rate)
                after = stops[after].next
                if after >= count or stops[after].leave > order.due + SLACK:
                    break
    return best


@inlined_kernel
def _best_nearby(
    state: SearchState, rules: Rules | None, node: int, best: Gap, blink_rate: float, near_stops: int
) -> Gap:
    """Try both sides of the nearest stops, and both ends of every route: those legs are long and pass many orders."""
    stops = state.trial.stops
    nearest = min(near_stops, state.neighbours.shape[1])
    for index in range(nearest + state.tally[0].reach):
        other = state.neighbours[node, index] if index < nearest else len(state.orders) + index - nearest
        vehicle = stops[other].vehicle
        added = math.inf if vehicle == NOWHERE else surcharge(state, rules, node, vehicle)
        if added - state.tally[0].short_cut < best.detour:
            rate = state.vehicles[vehicle].travel_cost
            best = _better(state, rules, node, other, rate, added, best, blink_rate)
            best = _better(state, rules, node, stops[other].previous, rate, added, best, blink_rate)
    return best


@inlined_kernel
def _stops_with_room(state: SearchState, node: int) -> int:
    routes, need, stops = state.trial.routes, state.orders[node].demand - SLACK, 0
    for vehicle in range(state.tally[0].reach):
        stops += routes[vehicle].size * (routes[vehicle].room >= need)
    return stops


@inlined_kernel
def _best_single_stop(
    state: SearchState, rules: Rules | None, tuning: Tuning, node: int, limit: float, blink_rate: float
) -> Gap:
    best = Gap(limit, NOWHERE)
    if len(state.orders) > tuning.exhaustive_stops and _stops_with_room(state, node) > tuning.exhaustive_stops:
        best = _best_nearby(state, rules, node, best, blink_rate, tuning.near_stops)
        if best.after != NOWHERE or limit < math.inf:
            return best
    return _best_of_all(state, rules, node, best, blink_rate)


@inlined_kernel
def best_gap(
    state: SearchState, rules: Rules | None, tuning: Tuning, node: int, limit: float, blink_rate: float
) -> Gap:
    """The cheapest place for an order with a detour below `limit`. It is after NOWHERE if there is none."""
    if rules is None:
        return _best_single_stop(state, rules, tuning, node, limit, blink_rate)
    state.tally[0].first, best = NOWHERE, Gap(limit, NOWHERE)
    if not needs_first_stop(rules, node):
        best = _best_single_stop(state, rules, tuning, node, limit, blink_rate)
    if rules.has_goods:
        best = best_with_first_stop(state, rules, int(np.int64(node)), len(state.orders), best, blink_rate)
    return best


@inlined_kernel
def _new_route(state: SearchState, rules: Rules | None, node: int) -> Gap:
    """The best place for an order on a route of its own."""
    best = Gap(math.inf, NOWHERE)
    if rules is not None:
        state.tally[0].first = NOWHERE
        if needs_first_stop(rules, node):
            return best_with_first_stop(state, rules, int(np.int64(node)), 0, best, 0.0)
    for vehicle in range(state.tally[0].reach):
        if state.trial.routes[vehicle].size == 0:
            rate, added = state.vehicles[vehicle].travel_cost, surcharge(state, rules, node, vehicle)
            best = _better(state, rules, node, len(state.orders) + vehicle, rate, added, best, 0.0)
    return best


@inlined_kernel
def sort_pending(state: SearchState) -> None:
    """Choose the order of insertion: at random, or by demand, distance from the depot or window."""
    rule, optional_last = below(state.random, 16), uniform(state.random) < 0.7
    pending, keys, tally = state.pending, state.keys, state.tally[0]
    for index in range(tally.pending):
        node = pending[index]
        order, remoteness = state.orders[node], state.inbound[node, len(state.orders)]
        if rule < 5:
            key = 0.0
        elif rule < 8:
            key = -order.demand / tally.load_unit
        elif rule < 10:
            key = -remoteness
        elif rule < 11:
            key = remoteness
        elif rule < 14:
            key = order.due - order.ready
        elif rule < 15:
            key = order.ready
        else:
            key = -order.due
        key /= tally.time_unit if rule >= 8 else 1.0
        key = min(max(key, -1e6), 1e6) + 1e-5 * uniform(state.random) + 1e7 * (optional_last and order.rank == 0)
        while index > 0 and keys[index - 1] > key:
            pending[index], keys[index] = pending[index - 1], keys[index - 1]
            index -= 1
        pending[index], keys[index] = node, key


@inlined_kernel
def urgency(state: SearchState, node: int, pressing: bool) -> float:
    """How bad it is to leave an order out, before any cost. While `pressing`, the hardest to place count most."""
    rank = state.orders[node].rank
    return state.absences[node] if pressing and rank > 0 else rank


@inlined_kernel
def recreate(
    state: SearchState, rules: Rules | None, tuning: Tuning, allowance: float, owed: float, pressing: bool
) -> float:
    """Put the pending orders back. Returns the costs and prices added, or infinity if the result is unacceptable.

    It is acceptable if those left out have less urgency than `owed`, or as much and it adds less than `allowance`.
    """
    tally, added = state.tally[0], 0.0
    bold, opening = uniform(state.random) < BOLD_RATE, uniform(state.random) < tuning.new_route_rate
    for index in range(tally.pending):
        node = state.pending[index]
        order, limit = state.orders[node], math.inf
        if tuning.gives_up_early and owed == 0:
            limit = allowance - added + tally.short_cut * (tally.pending - index)
        worth = order.price if order.rank == 0 and not (bold and uniform(state.random) < 0.5) else math.inf
        gap = _new_route(state, rules, node) if opening and index == 0 else Gap(math.inf, NOWHERE)
        if gap.after == NOWHERE:
            gap = best_gap(state, rules, tuning, node, min(limit, worth), tuning.blink_rate)
        if gap.after != NOWHERE:
            insert(state, rules, node, gap.after)
            added += gap.detour
            tally.short_cut = max(tally.short_cut, -gap.detour)
        else:
            added += order.price
            owed -= urgency(state, node, pressing)
            if owed < 0 or order.price > limit:
                return math.inf
    return added if owed > 0 or added < allowance else math.inf
