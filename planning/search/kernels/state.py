"""The arrays that the kernels work on.

Nodes are the orders, then the vehicles. A route is a ring of nodes that starts and ends at its vehicle's node: travel
from that node starts where the vehicle is, and travel to it ends at its end depot.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.kernels.jit import kernel
from planning.kernels.randomness import Stream

# Kernels allocate nothing, so they go without Numba's reference counting. Python calls an `entry`, never a `step`.
entry = kernel(_nrt=False)
step = kernel(_nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, cache=False)

Records = NDArray[Any]
Nodes = NDArray[np.uint32]  # unsigned, which spares every look-up a test for a negative index

NOWHERE = -1


def _record(**fields: type) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


# Leaving an order out costs its `price` and adds its `rank` to the shortfall, which counts before any cost.
ORDER = _record(demand=float, ready=float, due=float, service=float, price=float, rank=float)

VEHICLE = _record(room=float, fixed_cost=float, travel_cost=float)  # what it can still deliver, and has yet to cost
STOP = _record(
    leave=float,  # the earliest departure
    latest=float,  # the latest arrival that keeps the rest of the route in time
    leg=float,  # the travel time to the next node
    next=np.uint32,
    previous=np.uint32,
    vehicle=np.int32,  # NOWHERE for an order that is left out
)

ROUTE = _record(room=float, travel=float, size=np.int32, touched=np.bool_)

TALLY = _record(
    cost=float,  # route costs and prices of the accepted plan
    shortfall=float,
    time_unit=float,  # a typical leg and a typical load, so that no choice depends on the day's units
    load_unit=float,
    best_cost=float,
    best_shortfall=float,
    short_cut=float,  # the most travel that one stop has been seen to save: 0 under the triangle inequality
    overload_price=float,  # for each unit of load over a vehicle's capacity; infinite if none is allowed
    packing=float,  # the reward for each route's room squared, which fills some vehicles and empties others
    least_overload_price=float,
    overloaded=np.int64,  # how many routes of the accepted plan are overloaded
    first_spare=np.int64,  # the vehicles from this one on began idle and alike
    reach=np.int64,  # only the vehicles before this one are tried: all in use, and a spare
    touched=np.int64,  # how much of SearchState.touched is in use
    pending=np.int64,  # how much of SearchState.pending is in use
)


class Tuning(NamedTuple):
    """How to ruin and recreate. The first four are Christiaens and Vanden Berghe's c, L max, α and blink rate."""

    mean_removed: float = 10.0
    longest_string: float = 10.0
    split_rate: float = 0.5
    blink_rate: float = 0.01
    new_route_rate: float = 0.01  # how often the first order put back must start a route
    rewire_rate: float = 0.4  # how often the holes of a ruin are reconnected crosswise
    exhaustive_stops: int = 150  # with more stops than this to try, only those near the order are tried
    near_stops: int = 30
    gives_up_early: bool = True


class LinkedRoutes(NamedTuple):
    stops: Records  # STOP by node
    routes: Records  # ROUTE by vehicle


class SearchState(NamedTuple):
    outbound: NDArray[np.float64]  # travel time by origin and destination
    inbound: NDArray[np.float64]  # the same by destination and origin
    neighbours: Nodes  # for each order the nearest orders, nearest first
    orders: Records  # ORDER by node
    vehicles: Records  # VEHICLE by vehicle
    trial: LinkedRoutes  # differs from `accepted` only in the touched routes and the pending orders
    accepted: LinkedRoutes
    best: Nodes  # each node's successor in the best plan; an order that is left out is its own
    absences: NDArray[np.float64]  # by order: 1, plus how often it was sought a place in vain
    pending: Nodes  # the orders to put back
    keys: NDArray[np.float64]  # what they are sorted by
    touched: Nodes  # vehicles
    tally: Records  # one TALLY
    random: Stream
