"""Making a state for the kernels, and compiling them."""

import numpy as np
from numpy.typing import NDArray

from planning.kernels.randomness import Stream, stream
from planning.search.kernels.annealing import anneal, construct, mean_leg
from planning.search.kernels.routes import adopt
from planning.search.kernels.state import ORDER, ROUTE, STOP, TALLY, Nodes, Plan, Recipe, Records, State

Times = NDArray[np.float64]


def new_state(
    outbound: Times, inbound: Times, neighbours: Nodes, orders: Records, rooms: Times, random: Stream
) -> State:
    """A state without a plan. Vehicles' nodes still need their `leave` and `latest`, and the tally a `first_spare`."""
    nodes, vehicles = len(outbound), len(rooms)
    tally = np.zeros(1, TALLY)
    tally["best_shortfall"] = tally["overload_price"] = tally["least_overload_price"] = np.inf
    return State(
        outbound=outbound,
        inbound=inbound,
        neighbours=neighbours,
        orders=orders,
        rooms=rooms,
        trial=Plan(np.zeros(nodes, STOP), np.zeros(vehicles, ROUTE)),
        accepted=Plan(np.zeros(nodes, STOP), np.zeros(vehicles, ROUTE)),
        best=np.arange(nodes, dtype=np.uint32),
        absences=np.ones(len(orders)),
        pending=np.empty(len(orders), np.uint32),
        keys=np.empty(len(orders)),
        touched=np.empty(vehicles, np.uint32),
        tally=tally,
        random=random,
    )


def warm_up() -> None:
    times, neighbours = np.zeros((2, 2)), np.zeros((1, 1), np.uint32)
    state = new_state(times, times, neighbours, np.zeros(1, ORDER), np.ones(1), stream())
    adopt(state, state.best)
    construct(state, Recipe(), neighbours[0])
    mean_leg(state)
    anneal(state, Recipe(), 1, 1.0, 1.0, False)
