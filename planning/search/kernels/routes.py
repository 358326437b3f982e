"""The compiled twin of `planning.model.route`: changing the trial plan's routes, and keeping their times."""

import math

import numpy as np

from planning.kernels.jit import inlined_kernel, kernel
from planning.kernels.randomness import uniform
from planning.model.route import PLANNING_TOLERANCE, TOLERANCE
from planning.search.kernels.rules import is_visit, route_end
from planning.search.kernels.state import NOWHERE, LinkedRoutes, Rules, SearchState

SLACK = PLANNING_TOLERANCE / 2  # the other half is for sums that round differently forwards and backwards


@inlined_kernel
def overload_cost(state: SearchState, excess: float) -> float:
    return state.tally[0].overload_price * excess if excess > SLACK else 0.0


@inlined_kernel
def packing_reward(state: SearchState, room: float) -> float:
    return state.tally[0].packing * min(max(0.0, room), 1e100) ** 2


@inlined_kernel
def route_cost(state: SearchState, plan: LinkedRoutes, vehicle: int) -> float:
    route, costs = plan.routes[vehicle], state.vehicles[vehicle]
    return costs.travel_cost * route.travel + costs.fixed_cost * (route.size > 0)


@inlined_kernel
def steering_cost(state: SearchState, vehicle: int) -> float:
    """What steers the walk: the route's cost, with the price of an overload and the reward for packing."""
    room = state.trial.routes[vehicle].room
    return route_cost(state, state.trial, vehicle) + overload_cost(state, -room - SLACK) - packing_reward(state, room)


@inlined_kernel
def _latest_departure(state: SearchState, vehicle: int) -> float:
    home = state.trial.stops[len(state.orders) + vehicle]
    return state.trial.stops[home.next].latest - home.leg


@inlined_kernel
def leave_with_goods(state: SearchState, node: int, after: int) -> float:
    """When the vehicle could leave `after`, if it had first waited for the order's goods."""
    stops, orders = state.trial.stops, state.orders
    time, current = orders[node].departure, np.uint32(len(orders) + stops[after].vehicle)
    if time <= stops[current].leave:
        return stops[after].leave
    while current != after:
        time, current = time + stops[current].leg, stops[current].next
        time = max(time, orders[current].ready) + orders[current].service
    return time


@inlined_kernel
def _wait_for_goods(state: SearchState, vehicle: int) -> None:
    stops, home = state.trial.stops, len(state.orders) + vehicle
    time, node = state.vehicles[vehicle].free_at, stops[home].next
    while node != home:
        time, node = max(time, state.orders[node].departure), stops[node].next
    stops[home].leave = time


@inlined_kernel
def surcharge(state: SearchState, rules: Rules | None, node: int, vehicle: int) -> float:
    """What the order would add to the cost of the vehicle's route wherever it went."""
    if rules is not None and not rules.allowed[node, vehicle]:
        return math.inf
    if state.tally[0].waits_for_goods and state.orders[node].departure > _latest_departure(state, vehicle) + SLACK:
        return math.inf
    demand, room = state.orders[node].demand, state.trial.routes[vehicle].room
    added = overload_cost(state, min(demand, demand - room)) + state.trial.routes[vehicle].opening_cost
    if state.tally[0].packing > 0:
        added += packing_reward(state, room) - packing_reward(state, room - demand)
    return added


@inlined_kernel
def touch(state: SearchState, vehicle: int) -> None:
    route, tally = state.trial.routes[vehicle], state.tally[0]
    if not route.touched:
        route.touched = True
        state.touched[tally.touched] = vehicle
        tally.touched += 1
    tally.reach = min(max(tally.reach, vehicle + 1 + tally.spare_kinds), len(state.vehicles))


@inlined_kernel
def link(state: SearchState, node: int, following: int) -> None:
    state.trial.stops[node].next = following
    state.trial.stops[following].previous = node


@inlined_kernel
def attach(state: SearchState, node: int, after: int) -> None:
    """Link a stop in behind another, and change nothing else."""
    link(state, node, state.trial.stops[after].next)
    link(state, after, node)


@inlined_kernel
def detach(state: SearchState, node: int) -> None:
    stop = state.trial.stops[node]
    link(state, stop.previous, stop.next)
    stop.next = node


@inlined_kernel
def unlink(state: SearchState, node: int) -> None:
    """Take a stop off its route, which must then be retimed."""
    detach(state, node)
    state.trial.stops[node].vehicle = NOWHERE


@inlined_kernel
def _follow_windows(state: SearchState, vehicle: int, pace: float, tolerance: float) -> int:
    """Work out a route's times, travel and load by its windows alone. Returns the first late node, or NOWHERE."""
    stops, orders, route = state.trial.stops, state.orders, state.trial.routes[vehicle]
    home = len(orders) + vehicle
    node, time, room, travel, size, fault = home, stops[home].leave, state.vehicles[vehicle].room, 0.0, 0, NOWHERE
    while True:
        following = stops[node].next
        leg = stops[node].leg = state.outbound[node, following]
        travel += leg
        time += leg * pace
        if following == home:
            break
        node, order = following, orders[following]
        room -= order.demand
        size += 1
        if fault == NOWHERE and time > order.due + tolerance:
            fault = node
        time = stops[node].leave = max(time, order.ready) + order.service
    route.room, route.travel, route.size = room, travel, size
    route.opening_cost = 0.0 if size else state.vehicles[vehicle].fixed_cost
    latest = stops[home].latest
    if fault == NOWHERE and time > latest + tolerance:
        fault = node
    while node != home:
        latest = stops[node].latest = min(orders[node].due, latest - stops[node].leg * pace - orders[node].service)
        node = stops[node].previous
    return fault


@kernel
def _follow_rules(state: SearchState, rules: Rules, vehicle: int, tolerance: float) -> int:
    """The same under all rules. The times are bounds within which any insertion must fit, breaks aside."""
    stops, own, home = state.trial.stops, rules.vehicles[vehicle], len(state.orders) + vehicle
    end = noted_end(state, rules, vehicle, tolerance)
    stops[home].leave = own.free_at if end == math.inf else max(own.free_at, end - own.max_duration)
    stops[home].latest = rules.stops[home].due
    _follow_windows(state, vehicle, own.pace, tolerance)
    if end == math.inf:
        return int(stops[home].previous)
    first = stops[home].next
    last_end = stops[first].latest - stops[home].leg * own.pace + own.max_duration
    if first != home and last_end < stops[home].latest:
        stops[home].latest = last_end
        _follow_windows(state, vehicle, own.pace, tolerance)
    return NOWHERE


@inlined_kernel
def noted_end(state: SearchState, rules: Rules, vehicle: int, tolerance: float) -> float:
    """The route's end, with the room along it and the windows of its visits brought up to date."""
    end, node = route_end(state, rules, vehicle, tolerance, True), state.trial.stops[len(state.orders) + vehicle].next
    while rules.has_goods and node < len(state.orders):
        state.orders[node].ready, state.orders[node].service = rules.stops[node].ready, rules.stops[node].service
        node = state.trial.stops[node].next
    return end


@inlined_kernel
def retime(state: SearchState, rules: Rules | None, vehicle: int, tolerance: float) -> int:
    """Bring a route up to date. Returns a node at which it is no longer feasible, or NOWHERE."""
    if rules is None:
        if state.tally[0].waits_for_goods:
            _wait_for_goods(state, vehicle)
        return _follow_windows(state, vehicle, 1.0, tolerance)
    return _follow_rules(state, rules, int(np.int64(vehicle)), tolerance)


@kernel
def drop_needless_stops(state: SearchState, rules: Rules, vehicle: int, merge_rate: float) -> None:
    """Unlink the pickups of orders that have gone, and try to do without visits: empty ones, and others by chance."""
    stops, count = state.trial.stops, len(state.orders)
    node = stops[count + vehicle].next
    while node < count:
        following, partner = stops[node].next, rules.stops[node].partner
        if partner != NOWHERE and stops[partner].vehicle == NOWHERE:
            unlink(state, node)
        node = following
    route_end(state, rules, vehicle, TOLERANCE, False)
    node = stops[count + vehicle].next
    while node < count:
        following, after = stops[node].next, stops[node].previous
        if is_visit(rules, node) and (rules.stops[node].loads == 0 or uniform(state.random) < merge_rate):
            detach(state, node)
            if route_end(state, rules, vehicle, SLACK, False) < math.inf:
                stops[node].vehicle = NOWHERE
            else:
                attach(state, node, after)
        node = following


@inlined_kernel
def insert(state: SearchState, rules: Rules | None, node: int, after: int) -> None:
    """Put an order into the gap that was last found for it, with the first stop that goes with that."""
    if rules is None:
        _insert_plain(state, node, after)
        return
    stops, first = state.trial.stops, state.tally[0].first
    if first != NOWHERE:
        attach(state, first, state.tally[0].first_after)
        stops[first].vehicle = stops[state.tally[0].first_after].vehicle
    attach(state, node, after)
    stops[node].vehicle = stops[after].vehicle
    touch(state, stops[node].vehicle)
    retime(state, rules, stops[node].vehicle, TOLERANCE)


@inlined_kernel
def _insert_plain(state: SearchState, node: int, after: int) -> None:
    """Put an order on a route, and pass the change in times along it as far as it is felt."""
    stops, orders = state.trial.stops, state.orders
    stop, before = stops[node], stops[after]
    touch(state, before.vehicle)
    route = state.trial.routes[before.vehicle]
    route.travel -= before.leg
    stop.vehicle, stop.previous, stop.next = before.vehicle, after, before.next
    stops[stop.next].previous = before.next = node
    before.leg, stop.leg = state.inbound[node, after], state.outbound[node, stop.next]
    route.travel += before.leg + stop.leg
    route.room -= orders[node].demand
    route.size, route.opening_cost = route.size + 1, 0.0

    later, arrival, home = node, before.leave + before.leg, stops[len(orders) + before.vehicle]
    is_held_up = orders[node].departure > home.leave
    if is_held_up:
        home.leave = orders[node].departure
        later, arrival = home.next, home.leave + home.leg
    while later < len(orders):
        leave = max(arrival, orders[later].ready) + orders[later].service
        if leave == stops[later].leave and later != node and not is_held_up:
            break
        stops[later].leave = leave
        later, arrival = stops[later].next, leave + stops[later].leg

    earlier, latest = node, stops[stop.next].latest
    while earlier < len(orders):
        latest = min(orders[earlier].due, latest - stops[earlier].leg - orders[earlier].service)
        if latest == stops[earlier].latest and earlier != node:
            break
        stops[earlier].latest = latest
        earlier = stops[earlier].previous
