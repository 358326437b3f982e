"""The compiled twin of `planning.model.route`: changing the trial plan's routes, and accepting or undoing that."""

from planning.model.route import PLANNING_TOLERANCE, TOLERANCE
from planning.search.kernels.state import NOWHERE, LinkedRoutes, Nodes, SearchState, entry, step

SLACK = PLANNING_TOLERANCE / 2  # the other half is for sums that round differently forwards and backwards


@step
def overload_cost(state: SearchState, excess: float) -> float:
    return state.tally[0].overload_price * excess if excess > SLACK else 0.0


@step
def packing_reward(state: SearchState, room: float) -> float:
    return state.tally[0].packing * min(max(0.0, room), 1e100) ** 2


@step
def route_cost(state: SearchState, plan: LinkedRoutes, vehicle: int) -> float:
    route, costs = plan.routes[vehicle], state.vehicles[vehicle]
    return costs.travel_cost * route.travel + costs.fixed_cost * (route.size > 0)


@step
def steering_cost(state: SearchState, vehicle: int) -> float:
    """What steers the walk: the route's cost, with the price of an overload and the reward for packing."""
    room = state.trial.routes[vehicle].room
    return route_cost(state, state.trial, vehicle) + overload_cost(state, -room - SLACK) - packing_reward(state, room)


@step
def touch(state: SearchState, vehicle: int) -> None:
    route, tally = state.trial.routes[vehicle], state.tally[0]
    if not route.touched:
        route.touched = True
        state.touched[tally.touched] = vehicle
        tally.touched += 1
    if vehicle + 1 == tally.reach < len(state.vehicles):
        tally.reach += 1


@step
def link(state: SearchState, node: int, following: int) -> None:
    state.trial.stops[node].next = following
    state.trial.stops[following].previous = node


@step
def unlink(state: SearchState, node: int) -> None:
    """Take an order off its route, which must then be retimed."""
    stop = state.trial.stops[node]
    link(state, stop.previous, stop.next)
    stop.vehicle, stop.next = NOWHERE, node


@step
def retime(state: SearchState, vehicle: int, tolerance: float) -> int:
    """Work out a route's times, travel and load. Returns the first node that is late, or NOWHERE."""
    stops, orders, route = state.trial.stops, state.orders, state.trial.routes[vehicle]
    home = len(orders) + vehicle
    node, time, room, travel, size, fault = home, stops[home].leave, state.vehicles[vehicle].room, 0.0, 0, NOWHERE
    while True:
        following = stops[node].next
        leg = stops[node].leg = state.outbound[node, following]
        travel += leg
        time += leg
        if following == home:
            break
        node, order = following, orders[following]
        room -= order.demand
        size += 1
        if fault == NOWHERE and time > order.due + tolerance:
            fault = node
        time = stops[node].leave = max(time, order.ready) + order.service
    route.room, route.travel, route.size = room, travel, size
    latest = stops[home].latest
    if fault == NOWHERE and time > latest + tolerance:
        fault = node
    while node != home:
        latest = stops[node].latest = min(orders[node].due, latest - stops[node].leg - orders[node].service)
        node = stops[node].previous
    return fault


@step
def insert(state: SearchState, node: int, after: int) -> None:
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
    route.size += 1

    later, arrival = node, before.leave + before.leg
    while later < len(orders):
        leave = max(arrival, orders[later].ready) + orders[later].service
        if leave == stops[later].leave and later != node:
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


@step
def copy_changes(state: SearchState, source: LinkedRoutes, target: LinkedRoutes) -> None:
    """Make the trial and the accepted plan equal again: in one direction this accepts, in the other it undoes."""
    tally = state.tally[0]
    for index in range(tally.pending):
        target.stops[state.pending[index]] = source.stops[state.pending[index]]
    for index in range(tally.touched):
        vehicle = state.touched[index]
        source.routes[vehicle].touched = False
        target.routes[vehicle] = source.routes[vehicle]
        node = len(state.orders) + vehicle
        for _ in range(source.routes[vehicle].size + 1):
            target.stops[node] = source.stops[node]
            node = source.stops[node].next
    tally.pending = tally.touched = 0
    routes = target.routes
    while tally.reach > tally.first_spare + 1 and routes[tally.reach - 1].size == routes[tally.reach - 2].size == 0:
        tally.reach -= 1


@step
def _least_missed(state: SearchState, fault: int) -> int:
    """The stop of the lowest rank up to `fault`, the last of equals."""
    victim = node = fault
    while node < len(state.orders):
        if state.orders[node].rank < state.orders[victim].rank:
            victim = node
        node = state.trial.stops[node].previous
    return victim


@entry
def adopt(state: SearchState, successors: Nodes) -> None:
    """Accept the plan in which each node has the given successor, less the stops that make a route infeasible."""
    stops, orders, tally = state.trial.stops, state.orders, state.tally[0]
    for node in range(len(stops)):
        stops[node].next, stops[node].vehicle = successors[node], NOWHERE
        stops[successors[node]].previous = node
    tally.cost, tally.shortfall, tally.overloaded = 0.0, 0.0, 0
    tally.reach = min(tally.first_spare + 1, len(state.vehicles))
    for vehicle in range(len(state.vehicles)):
        node, route = len(orders) + vehicle, state.trial.routes[vehicle]
        while stops[node].vehicle == NOWHERE:
            stops[node].vehicle = vehicle
            node = stops[node].next
        while True:
            fault = retime(state, vehicle, TOLERANCE)
            if fault == NOWHERE and route.room < -TOLERANCE:
                fault = stops[node].previous
            if fault == NOWHERE or fault >= len(orders):
                break
            unlink(state, _least_missed(state, fault))
        if route.room < -SLACK:  # a load that is tolerated is no overload
            state.vehicles[vehicle].room -= route.room
            route.room = 0.0
        if route.size > 0:
            tally.reach = max(tally.reach, min(vehicle + 2, len(state.vehicles)))
        tally.cost += route_cost(state, state.trial, vehicle)
        state.accepted.routes[vehicle] = route
    for node in range(len(stops)):
        state.accepted.stops[node] = stops[node]
        if stops[node].vehicle == NOWHERE:
            tally.cost += orders[node].price
            tally.shortfall += orders[node].rank
