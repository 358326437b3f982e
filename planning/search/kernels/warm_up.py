"""Making a state for the kernels, and compiling them."""

import numpy as np
from numpy.typing import NDArray

from planning.kernels.randomness import Stream, stream
from planning.search.kernels.annealing import anneal, construct, mean_leg
from planning.search.kernels.routes import adopt
from planning.search.kernels.state import (
    ORDER,
    ROUTE,
    STOP,
    TALLY,
    VEHICLE,
    LinkedRoutes,
    Nodes,
    Records,
    SearchState,
    Tuning,
)

Times = NDArray[np.float64]


def new_state(
    outbound: Times, inbound: Times, neighbours: Nodes, orders: Records, vehicles: Records, random: Stream
) -> SearchState:
    """A state without a plan. Vehicles' nodes still need their `leave` and `latest`, and the tally a `first_spare`."""
    nodes, fleet = len(outbound), len(vehicles)
    tally = np.zeros(1, TALLY)
    tally["best_shortfall"] = tally["overload_price"] = tally["least_overload_price"] = np.inf
    tally["time_unit"] = np.median(outbound[: len(orders), len(orders)]) or outbound.mean() or 1.0
    tally["load_unit"] = orders["demand"].mean() or 1.0
    return SearchState(
        outbound=outbound,
        inbound=inbound,
        neighbours=neighbours,
        orders=orders,
        vehicles=vehicles,
        trial=LinkedRoutes(np.zeros(nodes, STOP), np.zeros(fleet, ROUTE)),
        accepted=LinkedRoutes(np.zeros(nodes, STOP), np.zeros(fleet, ROUTE)),
        best=np.arange(nodes, dtype=np.uint32),
        absences=np.ones(len(orders)),
        pending=np.empty(len(orders), np.uint32),
        keys=np.empty(len(orders)),
        touched=np.empty(fleet, np.uint32),
        tally=tally,
        random=random,
    )


def warm_up() -> None:
    times, neighbours = np.zeros((2, 2)), np.zeros((1, 1), np.uint32)
    state = new_state(times, times, neighbours, np.zeros(1, ORDER), np.ones(1, VEHICLE), stream())
    adopt(state, state.best)
    construct(state, Tuning(), neighbours[0])
    mean_leg(state)
    anneal(state, Tuning(), 1, 1.0, 1.0, False)
