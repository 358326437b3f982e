"""The arrays that the kernels work on.

Nodes are the orders, any pickups and visits to depots, then the vehicles. A route is a ring of nodes that starts and
ends at its vehicle's node: travel from that node starts where the vehicle is, and travel to it ends at its end.
"""

from statistics import median
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.kernels.randomness import Stream

Floats = NDArray[np.float64]
Records = NDArray[Any]
Nodes = NDArray[np.uint32]

NOWHERE = -1
NO_DEPOT, ANY_DEPOT = -1, -2


def _record(**fields: type) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


# Leaving an order out costs its `price` and adds its `rank` to the shortfall, which counts before any cost.
ORDER = _record(
    demand=float,
    ready=float,
    due=float,
    service=float,
    price=float,
    rank=float,
    departure=float,  # without rules: the soonest that a vehicle can leave with its goods
)

VEHICLE = _record(room=float, fixed_cost=float, travel_cost=float, free_at=float)
STOP = _record(
    leave=float,  # the earliest departure
    latest=float,  # the latest arrival that keeps the rest of the route in time
    leg=float,  # the travel time to the next node
    next=np.uint32,
    previous=np.uint32,
    vehicle=np.int32,  # NOWHERE for an order that is left out
)

ROUTE = _record(
    room=float,
    travel=float,
    opening_cost=float,  # the vehicle's fixed cost while the route is empty, and otherwise 0
    size=np.int32,
    touched=np.bool_,
)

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
    first_spare=np.int64,  # the vehicles from this one on began idle: one of each kind, then another of each, and so on
    spare_kinds=np.int64,
    is_mixed=np.bool_,  # whether the vehicles are of more than one kind
    waits_for_goods=np.bool_,  # whether any order's `departure` matters
    reach=np.int64,  # only the vehicles before this one are tried: all in use, and a spare of each kind
    first=np.int64,  # under rules: the first stop that goes with the best gap, or NOWHERE,
    first_after=np.int64,  # and the node that it follows
    mark=np.int64,  # counts the checks of routes
    touched=np.int64,  # how much of SearchState.touched is in use
    pending=np.int64,  # how much of SearchState.pending is in use
)
RULED_STOP = _record(
    ready=float,  # of a visit, these two follow from what it loads
    service=float,
    due=float,
    release=float,  # of an order, when its goods can be loaded; of a pickup or visit, when it opens
    loading_time=float,  # of a pickup or visit
    partner=np.int64,  # an order's pickup or a pickup's order, or NOWHERE
    stocked_at=np.int64,  # the depot at which an order's goods are still to be loaded, ANY_DEPOT or NO_DEPOT
    visits=np.int64,  # the depot of a visit, or NO_DEPOT
    loads=np.int64,  # how many orders a visit loads
    mark=np.int64,  # of the check that last came to this pickup
    is_aboard=np.bool_,
)
RULED_VEHICLE = _record(
    free_at=float,
    idle_since=float,
    max_duration=float,  # infinite once it has left, when its end's `due` allows for that
    last_begin=float,
    pace=float,  # the time that it takes for a unit of travel
    breaks=np.int64,
    is_at_start=np.bool_,
    has_served=np.bool_,
    reload=np.bool_,
)
BREAK = _record(
    ready=float,
    due=float,
    duration=float,
    free=float,  # the soonest to be free with this break still ahead
)
LOAD = _record(
    capacity=float,  # of a vehicle
    change=float,  # the goods that come on board
    collected=float,  # what stays until the next visit
    room_for_goods=float,  # on leaving: the capacity less the goods on board
    room_ahead=float,  # the least room from here to the next visit
)
DEPOT = _record(
    first_visit=np.int64,  # the nodes of its visits run from this one to the next depot's
    free_visit=np.int64,  # one of them that is on no route, or NOWHERE
    count=np.int64,  # of the deliveries from it that no visit has loaded yet
    release=float,  # the latest of theirs
)


class Gap(NamedTuple):
    """A place for an order: the cost it adds, and the node it would follow."""

    detour: float
    after: int


class Rules(NamedTuple):
    """Skills, speeds, breaks, longest durations and goods. A problem without them has None, and pays nothing."""

    stops: Records  # RULED_STOP by node; a vehicle's is the end of its route
    vehicles: Records  # RULED_VEHICLE by vehicle
    breaks: Records  # BREAK by vehicle, those still to take, and one more
    allowed: NDArray[np.bool_]  # by order and vehicle
    has_goods: bool  # whether loads are followed here, and not by each route's `room`
    loads: Records  # LOAD by node and dimension
    depots: Records  # DEPOT by depot, and last one for any depot
    wanted_goods: Floats  # by depot and dimension: the goods of its `count`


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
    orders: Records  # ORDER by stop: pickups and visits have no rank or price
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


def new_state(
    outbound: Floats,
    inbound: Floats,
    neighbours: Nodes,
    orders: Records,
    vehicles: Records,
    random: Stream,
) -> SearchState:
    """A state without a plan. Vehicles' nodes still need their `leave` and `latest`, and the tally its spares."""
    nodes, fleet, count, tally = len(outbound), len(vehicles), len(neighbours), np.zeros(1, TALLY)
    tally["best_shortfall"] = tally["overload_price"] = tally["least_overload_price"] = np.inf
    tally["time_unit"] = median(outbound[len(orders), :count].tolist()) or outbound.mean() or 1.0
    tally["load_unit"] = orders["demand"].mean() or 1.0
    tally["waits_for_goods"] = orders["departure"].max() > vehicles["free_at"].min()
    return SearchState(
        outbound=outbound,
        inbound=inbound,
        neighbours=neighbours,
        orders=orders,
        vehicles=vehicles,
        trial=LinkedRoutes(np.zeros(nodes, STOP), np.zeros(fleet, ROUTE)),
        accepted=LinkedRoutes(np.zeros(nodes, STOP), np.zeros(fleet, ROUTE)),
        best=np.arange(nodes, dtype=np.uint32),
        absences=np.ones(count),
        pending=np.empty(count, np.uint32),
        keys=np.empty(count),
        touched=np.empty(fleet, np.uint32),
        tally=tally,
        random=random,
    )


def new_rules(
    stops: int, orders: int, vehicles: int, depots: int, dimensions: int, breaks: int, has_goods: bool
) -> Rules:
    """Rules for so many of each thing, which are yet to be filled in."""
    table = np.zeros(stops + vehicles, RULED_STOP)
    table["partner"], table["stocked_at"], table["visits"] = NOWHERE, NO_DEPOT, NO_DEPOT
    return Rules(
        stops=table,
        vehicles=np.zeros(vehicles, RULED_VEHICLE),
        breaks=np.zeros((vehicles, breaks + 1), BREAK),
        allowed=np.zeros((orders, vehicles), np.bool_),
        has_goods=has_goods,
        loads=np.zeros((stops + vehicles, dimensions), LOAD),
        depots=np.zeros(depots + 1, DEPOT),
        wanted_goods=np.zeros((depots + 1, dimensions)),
    )
