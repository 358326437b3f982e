"""The search's main loop, and the greedy plan that it starts from."""

import math

from planning.kernels.randomness import below, uniform
from planning.search.kernels.pool import Pool, remember
from planning.search.kernels.recreate import best_gap, recreate, sort_pending, urgency
from planning.search.kernels.routes import copy_changes, insert
from planning.search.kernels.ruin import add_pending, ruin
from planning.search.kernels.state import NOWHERE, Nodes, Recipe, State, entry, step

NOTICEABLE = 1e-7  # a smaller gain may be a rounding error, and is no reason to change a plan
POOL_MARGIN = 1.02  # routes are remembered from plans that cost at most this multiple of the best


@step
def _accept(state: State, added: float) -> None:
    """Accept the trial plan, whose pending orders have `added` this much travel and prices."""
    tally = state.tally[0]
    tally.cost += added
    for index in range(tally.pending):
        node = state.pending[index]
        is_out, was_out = state.trial.stops[node].vehicle == NOWHERE, state.accepted.stops[node].vehicle == NOWHERE
        tally.shortfall += state.orders[node].rank * (int(is_out) - int(was_out))
    copy_changes(state, state.trial, state.accepted)


@step
def _keep_if_best(state: State) -> None:
    tally = state.tally[0]
    if (tally.shortfall, tally.cost + NOTICEABLE) < (tally.best_shortfall, tally.best_cost):
        tally.best_shortfall, tally.best_cost = tally.shortfall, tally.cost
        for node in range(len(state.best)):
            state.best[node] = state.accepted.stops[node].next


@step
def _missing_order(state: State) -> int:
    """An order that should be served and is not. There must be one."""
    node = below(state.random, len(state.orders))
    while state.accepted.stops[node].vehicle != NOWHERE or state.orders[node].rank == 0:
        node = node + 1 if node + 1 < len(state.orders) else 0
    return node


@step
def _mean_route_size(state: State) -> float:
    stops = routes = 0
    for route in state.accepted.routes:
        stops += route.size
        routes += route.size > 0
    return max(1.0, stops / max(1, routes))


@entry
def construct(state: State, recipe: Recipe, sequence: Nodes) -> None:
    """Give each order of `sequence` that is left out its cheapest place, if it has one that is worth its price."""
    for node in sequence:
        order = state.orders[node]
        if state.accepted.stops[node].vehicle == NOWHERE:
            gap = best_gap(state, recipe, node, order.price if order.rank == 0 else math.inf, 0.0)
            if gap.after != NOWHERE:
                add_pending(state, node)
                insert(state, node, gap.after)
                _accept(state, gap.detour - order.price)
    _keep_if_best(state)


@entry
def anneal(state: State, recipe: Recipe, pool: Pool, iterations: int, hot: float, cold: float, pressing: bool) -> None:
    """Ruin and recreate while cooling from `hot` to `cold`. While `pressing`, orders that do not fit push others out."""
    tally, temperature, cooling = state.tally[0], hot, (cold / hot) ** (1 / iterations)
    longest = min(recipe.longest_string, _mean_route_size(state))
    for _ in range(iterations):
        temperature *= cooling
        centre, wanted = below(state.random, len(state.orders)), NOWHERE
        if tally.shortfall > 0:
            wanted = _missing_order(state)
            state.absences[wanted] += 1
            add_pending(state, wanted)
            if uniform(state.random) < (0.5 if pressing else 0.1):
                centre = wanted
        change = ruin(state, recipe, centre, longest, wanted)

        if change < math.inf:
            owed = 0.0
            for index in range(tally.pending):
                node = state.pending[index]
                if state.accepted.stops[node].vehicle == NOWHERE:
                    owed += urgency(state, node, pressing)
                    change -= state.orders[node].price
            sort_pending(state)
            allowance = -temperature * math.log(1 - uniform(state.random)) - change
            change += recreate(state, recipe, allowance, owed, pressing)

        if change == math.inf:
            copy_changes(state, state.accepted, state.trial)
            continue
        touched = tally.touched
        _accept(state, change)
        _keep_if_best(state)
        if len(pool.slots) and abs(change) > NOTICEABLE and tally.cost <= POOL_MARGIN * tally.best_cost:
            for index in range(touched):
                remember(pool, state, state.touched[index])
