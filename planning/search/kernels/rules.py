"""The compiled twin of `planning.model.goods` and `planning.model.timetable`: whether a route keeps every rule."""

import math

import numpy as np

from planning.kernels.jit import inlined_kernel, kernel
from planning.search.kernels.state import ANY_DEPOT, NO_DEPOT, NOWHERE, Rules, SearchState


@inlined_kernel
def is_visit(rules: Rules, node: int) -> bool:
    return rules.stops[node].visits != NO_DEPOT


@inlined_kernel
def _assign_goods(state: SearchState, rules: Rules, vehicle: int) -> bool:
    """Going backwards, give each delivery to the last visit before it that has its goods. False if one has none."""
    stops, wanted, loads = state.trial.stops, rules.depots, rules.loads
    home, any_depot, dimensions = len(state.orders) + vehicle, len(wanted) - 1, loads.shape[1]
    for depot in range(len(wanted)):
        wanted[depot].count, wanted[depot].release = 0, -math.inf
        for dimension in range(dimensions):
            rules.wanted_goods[depot, dimension] = loads[home, dimension].change = 0.0
    node, homeless = stops[home].previous, 0
    while node != home:
        stop = rules.stops[node]
        if stop.is_aboard:
            for dimension in range(dimensions):
                loads[home, dimension].change -= loads[node, dimension].change
        elif stop.stocked_at != NO_DEPOT:
            depot = any_depot if stop.stocked_at == ANY_DEPOT else stop.stocked_at
            wanted[depot].count += 1
            wanted[depot].release = max(wanted[depot].release, stop.release)
            for dimension in range(dimensions):
                rules.wanted_goods[depot, dimension] -= loads[node, dimension].change
            homeless += 1
        elif stop.visits != NO_DEPOT:
            here, anywhere = wanted[stop.visits], wanted[any_depot]
            stop.loads = here.count + anywhere.count
            stop.ready = max(stop.release, here.release, anywhere.release)
            stop.service = stop.loading_time if stop.loads else 0.0
            for dimension in range(dimensions):
                loads[node, dimension].change = (
                    rules.wanted_goods[stop.visits, dimension] + rules.wanted_goods[any_depot, dimension]
                )
                rules.wanted_goods[stop.visits, dimension] = rules.wanted_goods[any_depot, dimension] = 0.0
            here.count = anywhere.count = 0
            here.release = anywhere.release = -math.inf
            homeless -= stop.loads
        node = stops[node].previous
    return homeless == 0


@inlined_kernel
def _may_serve(state: SearchState, rules: Rules, vehicle: int) -> bool:
    """Whether the vehicle may serve each order, has picked up its goods before, and calls at depots only if it may."""
    stops, own, home = state.trial.stops, rules.vehicles[vehicle], len(state.orders) + vehicle
    node, may_load, carried = stops[home].next, not own.has_served, 0
    mark = state.tally[0].mark = state.tally[0].mark + 1
    while node != home:
        stop = rules.stops[node]
        if stop.visits != NO_DEPOT:
            if not (may_load or own.reload):
                return False
        elif node >= len(state.neighbours):
            stop.mark, carried, may_load = mark, carried + 1, False
        else:
            if not rules.allowed[node, vehicle] or (stop.partner != NOWHERE and rules.stops[stop.partner].mark != mark):
                return False
            carried, may_load = carried - (stop.partner != NOWHERE), False
        node = stops[node].next
    return carried == 0


@inlined_kernel
def _fits(state: SearchState, rules: Rules, vehicle: int, tolerance: float, notes: bool) -> bool:
    """Whether the load is within the capacity throughout. With `notes`, the room after each stop is noted."""
    stops, home = state.trial.stops, len(state.orders) + vehicle
    for dimension in range(rules.loads.shape[1]):
        node, room, collected = home, rules.loads[home, dimension].capacity, 0.0
        while True:
            room -= rules.loads[node, dimension].change
            collected = 0.0 if is_visit(rules, node) else collected + rules.loads[node, dimension].collected
            if room - collected < -tolerance:
                return False
            if notes:
                rules.loads[node, dimension].room_for_goods = room
                rules.loads[node, dimension].room_ahead = room - collected
            node = stops[node].next
            if node == home:
                break
        node = stops[home].previous
        while notes and node != home:
            following, node = node, stops[node].previous
            if not is_visit(rules, following):
                load = rules.loads[node, dimension]
                load.room_ahead = min(load.room_ahead, rules.loads[following, dimension].room_ahead)
    return True


@inlined_kernel
def _after_step(
    rules: Rules, vehicle: int, released: float, drive: float, ready: float, due: float, service: float
) -> float:
    """Move the soonest times to be `free`, with each number of breaks taken, on by a step. Gives the least."""
    breaks, count = rules.breaks[vehicle], rules.vehicles[vehicle].breaks
    soonest = math.inf
    for taken in range(count, -1, -1):
        time, left, breaks[taken].free = breaks[taken].free, drive, math.inf
        for following in range(taken, count + 1):
            start = max(ready, max(time, released) + left)
            if start <= due and (following == count or start + service <= breaks[following].due):
                breaks[following].free = min(breaks[following].free, start + service)
                soonest = min(soonest, start + service)
            if following == count or max(time, breaks[following].ready) > breaks[following].due:
                break
            pause = max(time, breaks[following].ready)
            left -= min(left, max(0.0, pause - max(time, released)))
            time = pause + breaks[following].duration
    return soonest


@inlined_kernel
def _earliest_end(state: SearchState, rules: Rules, vehicle: int, since: float, tolerance: float) -> float:
    """When the route can end, if the vehicle may rest from `since` on. Infinity if it is late anywhere."""
    stops, own, home = state.trial.stops, rules.vehicles[vehicle], len(state.orders) + vehicle
    node, released = home, max(own.free_at, since)
    time = released
    rules.breaks[vehicle, 0].free = since
    for taken in range(own.breaks):
        rules.breaks[vehicle, taken + 1].free = math.inf
    while True:
        following = stops[node].next
        stop, drive = rules.stops[following], state.outbound[node, following] * own.pace
        if own.breaks:
            time = _after_step(rules, vehicle, released, drive, stop.ready, stop.due + tolerance, stop.service)
        else:
            time = max(stop.ready, time + drive)
            time = time + stop.service if time <= stop.due + tolerance else math.inf
        if following == home or time == math.inf:
            return time
        node = following


@kernel
def _route_end(state: SearchState, rules: Rules, vehicle: int, tolerance: float, notes: bool) -> float:
    own = rules.vehicles[vehicle]
    if not _may_serve(state, rules, vehicle):
        return math.inf
    if rules.has_goods and not (
        _assign_goods(state, rules, vehicle) and _fits(state, rules, vehicle, tolerance, notes)
    ):
        return math.inf
    if own.is_at_start and state.trial.stops[len(state.orders) + vehicle].next >= len(state.orders):
        return own.free_at
    end = _earliest_end(state, rules, vehicle, own.idle_since, tolerance)
    begin = end - own.max_duration
    if end == math.inf or begin <= own.idle_since:
        return end
    if begin > own.last_begin + tolerance or _earliest_end(state, rules, vehicle, begin, tolerance) > end + tolerance:
        return math.inf
    return end


@inlined_kernel
def route_end(state: SearchState, rules: Rules, vehicle: int, tolerance: float, notes: bool) -> float:
    """When the vehicle's trial route can end, or infinity if it breaks a rule. Only its links need be up to date."""
    return _route_end(state, rules, int(np.int64(vehicle)), tolerance, notes)  # compiled for one type of integer
