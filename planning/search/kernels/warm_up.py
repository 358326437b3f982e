"""Compiling the kernels: once without `Rules`, and once more when a problem first has them."""

import numpy as np

from planning.kernels.randomness import stream
from planning.search.kernels.annealing import anneal, construct, mean_leg
from planning.search.kernels.plans import adopt
from planning.search.kernels.state import ORDER, VEHICLE, Rules, Tuning, new_rules, new_state


def warm_up() -> None:
    _call_each_kernel(None)


def warm_up_with_rules() -> None:
    _call_each_kernel(new_rules(stops=1, orders=1, vehicles=1, depots=1, dimensions=1, breaks=0, has_goods=False))


def _call_each_kernel(rules: Rules | None) -> None:
    times, neighbours = np.zeros((2, 2)), np.zeros((1, 1), np.uint32)
    state = new_state(times, times, neighbours, np.zeros(1, ORDER), np.ones(1, VEHICLE), stream())
    adopt(state, rules, state.best)
    construct(state, rules, Tuning(), neighbours[0])
    mean_leg(state)
    anneal(state, rules, Tuning(), 1, 1.0, 1.0, False)
