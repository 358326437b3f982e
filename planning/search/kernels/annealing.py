"""The search's main loop, and the greedy plan that it starts from."""

import math

from planning.kernels.jit import inlined_kernel, kernel
from planning.kernels.randomness import below, uniform
from planning.model.route import PLANNING_TOLERANCE
from planning.search.kernels.plans import keep_changes, undo_changes
from planning.search.kernels.recreate import best_gap, recreate, sort_pending, urgency
from planning.search.kernels.rewire import rewire
from planning.search.kernels.routes import insert, route_cost
from planning.search.kernels.ruin import add_pending, ruin
from planning.search.kernels.state import NOWHERE, Nodes, Rules, SearchState, Tuning

NOTICEABLE = 1e-8  # in typical legs: a smaller gain may be a rounding error, and is no reason to change a plan
PRICE_STEP = 1.0005  # the price of an overload moves by this factor, so that half of the plans are overloaded


@inlined_kernel
def _accept(state: SearchState, rules: Rules | None) -> None:
    tally = state.tally[0]
    for index in range(tally.touched):
        vehicle = state.touched[index]
        new, old = state.trial.routes[vehicle], state.accepted.routes[vehicle]
        tally.cost += route_cost(state, state.trial, vehicle) - route_cost(state, state.accepted, vehicle)
        tally.overloaded += int(new.room < -PLANNING_TOLERANCE) - int(old.room < -PLANNING_TOLERANCE)
    for index in range(tally.pending):
        node = state.pending[index]
        is_out, was_out = state.trial.stops[node].vehicle == NOWHERE, state.accepted.stops[node].vehicle == NOWHERE
        tally.cost += state.orders[node].price * (int(is_out) - int(was_out))
        tally.shortfall += state.orders[node].rank * (int(is_out) - int(was_out))
    keep_changes(state, rules)


@inlined_kernel
def _keep_if_best(state: SearchState) -> None:
    tally = state.tally[0]
    cost = tally.cost + NOTICEABLE * tally.time_unit
    if tally.overloaded == 0 and (tally.shortfall, cost) < (tally.best_shortfall, tally.best_cost):
        tally.best_shortfall, tally.best_cost = tally.shortfall, tally.cost
        for node in range(len(state.best)):
            state.best[node] = state.accepted.stops[node].next


@inlined_kernel
def _missing_order(state: SearchState) -> int:
    """An order that should be served and is not. There must be one."""
    node = below(state.random, len(state.neighbours))
    while state.accepted.stops[node].vehicle != NOWHERE or state.orders[node].rank == 0:
        node = node + 1 if node + 1 < len(state.neighbours) else 0
    return node


@kernel
def mean_leg(state: SearchState) -> float:
    """The unit of temperature: the mean travel between two stops, which unlike the way to the depot can be changed."""
    stops, count = state.accepted.stops, len(state.orders)
    inner = travel = inner_legs = legs = 0.0
    for node in range(len(stops)):
        if stops[node].vehicle != NOWHERE and stops[node].next != node:
            is_inner = node < count and stops[node].next < count
            travel, legs = travel + stops[node].leg, legs + 1
            inner, inner_legs = inner + is_inner * stops[node].leg, inner_legs + is_inner
    if travel == 0:
        return state.tally[0].time_unit
    return max(inner / max(1, inner_legs), travel / legs / 4)


@inlined_kernel
def _mean_route_size(state: SearchState) -> float:
    stops = routes = 0
    for route in state.accepted.routes:
        stops += route.size
        routes += route.size > 0
    return max(1.0, stops / max(1, routes))


@kernel
def construct(state: SearchState, rules: Rules | None, tuning: Tuning, sequence: Nodes) -> None:
    """Give each order of `sequence` that is left out its cheapest place, if it has one that is worth its price."""
    for node in sequence:
        order = state.orders[node]
        if state.accepted.stops[node].vehicle == NOWHERE:
            gap = best_gap(state, rules, tuning, node, order.price if order.rank == 0 else math.inf, 0.0)
            if gap.after != NOWHERE:
                add_pending(state, node)
                insert(state, rules, node, gap.after)
                _accept(state, rules)
    _keep_if_best(state)


@kernel
def anneal(
    state: SearchState, rules: Rules | None, tuning: Tuning, iterations: int, hot: float, cold: float, pressing: bool
) -> None:
    """Ruin and recreate while cooling from `hot` to `cold`. While `pressing`, unplaced orders push others out."""
    tally, temperature, cooling = state.tally[0], hot, (cold / hot) ** (1 / iterations)
    longest = min(tuning.longest_string, _mean_route_size(state))
    for _ in range(iterations):
        temperature *= cooling
        price = tally.overload_price * (PRICE_STEP if tally.overloaded else 1 / PRICE_STEP)
        tally.overload_price = min(max(price, tally.least_overload_price), 1e9 * tally.least_overload_price)
        centre, wanted = below(state.random, len(state.neighbours)), NOWHERE
        if tally.shortfall > 0:
            wanted = _missing_order(state)
            state.absences[wanted] += 1
            add_pending(state, wanted)
            if uniform(state.random) < (0.5 if pressing else 0.1):
                centre = wanted
        change = ruin(state, rules, tuning, centre, longest, wanted)
        if change < math.inf and tally.pending and uniform(state.random) < tuning.rewire_rate:
            change += rewire(state, rules)

        if change < math.inf:
            owed = 0.0
            for index in range(tally.pending):
                node = state.pending[index]
                if state.accepted.stops[node].vehicle == NOWHERE:
                    owed += urgency(state, node, pressing)
                    change -= state.orders[node].price
            sort_pending(state)
            allowance = -temperature * math.log(1 - uniform(state.random)) - change
            change += recreate(state, rules, tuning, allowance, owed, pressing)

        if change == math.inf:
            undo_changes(state, rules)
        else:
            _accept(state, rules)
            _keep_if_best(state)
