"""Finding a place for an order that needs a first stop: its pickup, or a visit to a depot that is there or is new."""

import math

import numpy as np

from planning.kernels.jit import inlined_kernel, kernel
from planning.kernels.randomness import uniform
from planning.search.kernels.routes import SLACK, attach, detach, surcharge
from planning.search.kernels.rules import is_visit, route_end
from planning.search.kernels.state import NO_DEPOT, NOWHERE, Gap, Rules, SearchState


@inlined_kernel
def _free_visit(state: SearchState, rules: Rules, depot: int) -> int:
    """A node for one more visit to the depot, or NOWHERE."""
    for node in range(rules.depots[depot].first_visit, rules.depots[depot + 1].first_visit):
        if state.trial.stops[node].vehicle == NOWHERE:
            return node
    return NOWHERE


@inlined_kernel
def _has_room(rules: Rules, node: int, after: int) -> bool:
    """Whether the order's goods might be on board when the vehicle leaves `after`."""
    for dimension in range(rules.loads.shape[1]):
        if rules.loads[after, dimension].room_for_goods + rules.loads[node, dimension].change < -SLACK:
            return False
    return True


@inlined_kernel
def _would_load(rules: Rules, node: int, visit: int) -> bool:
    """Whether the node `visit` is a visit at which the order's goods would be loaded, or what it collects unloaded."""
    depot, stop = rules.stops[visit].visits, rules.stops[node]
    return depot != NO_DEPOT and stop.partner == NOWHERE and (stop.stocked_at < 0 or stop.stocked_at == depot)


@inlined_kernel
def _is_feasible(state: SearchState, rules: Rules, node: int, after: int, first: int, first_after: int) -> bool:
    if first != NOWHERE:
        attach(state, first, first_after)
    attach(state, node, after)
    end = route_end(state, rules, state.trial.stops[first_after].vehicle, SLACK, False)
    detach(state, node)
    if first != NOWHERE:
        detach(state, first)
    return end < math.inf


@inlined_kernel
def _best_onward(
    state: SearchState, rules: Rules, node: int, first: int, first_after: int, cost: float, best: Gap, blink_rate: float
) -> Gap:
    """The best of `best` and the gaps that follow a new stop `first` behind `first_after`, or that visit itself."""
    stops, order, stop = state.trial.stops, state.orders[node], rules.stops[node]
    vehicle, count = stops[first_after].vehicle, len(state.orders)
    pace, travel_cost = rules.vehicles[vehicle].pace, state.vehicles[vehicle].travel_cost
    after, following, carrier = first_after, int(stops[first_after].next), first_after
    if first == NOWHERE:
        start = max(stops[after].leave - state.orders[after].service, stop.release)
    else:
        there = state.outbound[after, first]
        cost += travel_cost * (there + state.outbound[first, following] - stops[after].leg)
        start, after = max(stops[after].leave + there * pace, rules.stops[first].release, stop.release), first
    if cost - state.tally[0].short_cut >= best.detour or start > rules.stops[after].due + SLACK:
        return best
    left = start + rules.stops[after].loading_time * (stop.partner != NOWHERE or stop.stocked_at != NO_DEPOT)
    while left <= order.due + SLACK and _has_room(rules, node, carrier):
        there, onward = state.inbound[node, after], state.outbound[node, following]
        direct = state.outbound[after, following]
        detour, start = cost + travel_cost * (there + onward - direct), max(order.ready, left + there * pace)
        lateness = max(start - order.due, start + order.service + onward * pace - stops[following].latest)
        is_better = detour < best.detour and lateness < SLACK and uniform(state.random) >= blink_rate
        if is_better and _is_feasible(state, rules, node, after, first, first_after):
            best = Gap(detour, int(np.int64(after)))
            state.tally[0].first, state.tally[0].first_after = first, first_after
        if (
            following >= count
            or _would_load(rules, node, following)
            or left + direct * pace > stops[following].latest + SLACK
        ):
            break
        left = max(state.orders[following].ready, left + direct * pace) + state.orders[following].service
        after = carrier = following
        following = int(stops[after].next)
    return best


@inlined_kernel
def _best_on_vehicle(state: SearchState, rules: Rules, node: int, vehicle: int, best: Gap, blink_rate: float) -> Gap:
    stops, stop, own = state.trial.stops, rules.stops[node], rules.vehicles[vehicle]
    cost, count, after = surcharge(state, rules, node, vehicle), len(state.orders), len(state.orders) + vehicle
    may_load = own.reload or not own.has_served
    while cost - state.tally[0].short_cut < best.detour and (may_load or stop.partner != NOWHERE):
        following, is_loaded = int(stops[after].next), _would_load(rules, node, after)
        choices = 1 if is_loaded or stop.partner != NOWHERE else len(rules.depots) - 1
        if not own.reload and _would_load(rules, node, following):
            choices = 0  # the visit that follows must come before every service, and would load the goods
        for depot in range(choices):
            first = NOWHERE if is_loaded else stop.partner
            if not is_loaded and first == NOWHERE and (stop.stocked_at < 0 or stop.stocked_at == depot):
                first = rules.depots[depot].free_visit
            if first != NOWHERE or is_loaded:
                best = _best_onward(state, rules, node, first, after, cost, best, blink_rate)
        after = following
        if after >= count or stops[after].leave > state.orders[node].due + SLACK:
            break
        may_load = may_load and (own.reload or is_visit(rules, after))
    return best


@inlined_kernel
def needs_first_stop(rules: Rules, node: int) -> bool:
    return rules.stops[node].partner != NOWHERE or rules.stops[node].stocked_at != NO_DEPOT


@kernel
def best_with_first_stop(
    state: SearchState, rules: Rules, node: int, longest: int, best: Gap, blink_rate: float
) -> Gap:
    """The best of `best` and the order's places on routes of at most `longest` stops, after a first stop.

    The tally notes that stop. An order that needs none may still gain by a visit, which unloads what was collected.
    """
    for depot in range(len(rules.depots) - 1):
        rules.depots[depot].free_visit = _free_visit(state, rules, depot)
    is_needed, may_unload = needs_first_stop(rules, node), not rules.stops[node].is_aboard
    for vehicle in range(state.tally[0].reach):
        if state.trial.routes[vehicle].size <= longest and (
            is_needed or (may_unload and rules.vehicles[vehicle].reload)
        ):
            best = _best_on_vehicle(state, rules, node, vehicle, best, blink_rate)
    return best
