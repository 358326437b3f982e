"""Whole plans: accepting or undoing the trial's changes, and starting from a given plan."""

from planning.kernels.jit import inlined_kernel, kernel
from planning.model.route import TOLERANCE
from planning.search.kernels.routes import SLACK, drop_needless_stops, noted_end, retime, route_cost, unlink
from planning.search.kernels.state import NOWHERE, LinkedRoutes, Nodes, Rules, SearchState


@inlined_kernel
def _copy_changes(state: SearchState, rules: Rules | None, source: LinkedRoutes, target: LinkedRoutes) -> None:
    tally, count = state.tally[0], len(state.orders)
    if rules is not None:  # pickups and visits are never pending, but may be on the target's routes alone
        for index in range(tally.touched):
            node = target.stops[count + state.touched[index]].next
            while node < count:
                stop = target.stops[node]
                stop.vehicle, stop.next, node = NOWHERE, node, stop.next
    for index in range(tally.pending):
        target.stops[state.pending[index]] = source.stops[state.pending[index]]
    for index in range(tally.touched):
        vehicle = state.touched[index]
        source.routes[vehicle].touched = False
        target.routes[vehicle] = source.routes[vehicle]
        node = count + vehicle
        for _ in range(source.routes[vehicle].size + 1):
            target.stops[node] = source.stops[node]
            node = source.stops[node].next
    tally.pending = tally.touched = 0
    _reach_past_the_used(state, target, tally.reach)


@inlined_kernel
def _reach_past_the_used(state: SearchState, plan: LinkedRoutes, used: int) -> None:
    """Set the reach, given that no vehicle from number `used` on has stops."""
    tally = state.tally[0]
    while used > tally.first_spare and plan.routes[used - 1].size == 0:
        used -= 1
    tally.reach = min(used + tally.spare_kinds, len(state.vehicles))


@inlined_kernel
def keep_changes(state: SearchState, rules: Rules | None) -> None:
    _copy_changes(state, rules, state.trial, state.accepted)


@inlined_kernel
def undo_changes(state: SearchState, rules: Rules | None) -> None:
    touched = state.tally[0].touched
    _copy_changes(state, rules, state.accepted, state.trial)
    if rules is not None:
        for index in range(touched if rules.has_goods else 0):
            noted_end(state, rules, state.touched[index], TOLERANCE)


@inlined_kernel
def _least_missed(state: SearchState, fault: int) -> int:
    """The order of the lowest rank up to `fault`, the last of equals. If there is none, that stop itself."""
    victim = node = fault
    count = len(state.neighbours)
    while node < len(state.orders):
        if node < count and (victim >= count or state.orders[node].rank < state.orders[victim].rank):
            victim = node
        node = state.trial.stops[node].previous
    return victim


@inlined_kernel
def _make_feasible(state: SearchState, rules: Rules | None, vehicle: int) -> None:
    while True:
        if rules is not None:
            drop_needless_stops(state, rules, vehicle, 0.0)
        fault = retime(state, rules, vehicle, TOLERANCE)
        if fault == NOWHERE and state.trial.routes[vehicle].room < -TOLERANCE:
            fault = state.trial.stops[len(state.orders) + vehicle].previous
        if fault == NOWHERE or fault >= len(state.orders):
            return
        unlink(state, _least_missed(state, fault))


@kernel
def adopt(state: SearchState, rules: Rules | None, successors: Nodes) -> None:
    """Accept the plan in which each node has the given successor, less the stops that make a route infeasible."""
    stops, orders, tally = state.trial.stops, state.orders, state.tally[0]
    for node in range(len(stops)):
        stops[node].next, stops[node].vehicle = successors[node], NOWHERE
        stops[successors[node]].previous = node
    tally.cost, tally.shortfall, tally.overloaded = 0.0, 0.0, 0
    for vehicle in range(len(state.vehicles)):
        node, route = len(orders) + vehicle, state.trial.routes[vehicle]
        while stops[node].vehicle == NOWHERE:
            stops[node].vehicle = vehicle
            node = stops[node].next
        _make_feasible(state, rules, vehicle)
        if route.room < -SLACK:  # a load that is tolerated is no overload
            state.vehicles[vehicle].room -= route.room
            route.room = 0.0
        tally.cost += route_cost(state, state.trial, vehicle)
        state.accepted.routes[vehicle] = route
    _reach_past_the_used(state, state.trial, len(state.vehicles))
    for node in range(len(stops)):
        state.accepted.stops[node] = stops[node]
        if stops[node].vehicle == NOWHERE:
            tally.cost += orders[node].price
            tally.shortfall += orders[node].rank
