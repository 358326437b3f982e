"""Invented instances with the character of Solomon's, for a machine that has no copy of his."""

import math
from collections.abc import Callable

from planning.days.catalogue import CUSTOMERS, FAMILIES, FLEET, INSTANCES, FamilyProfile
from planning.days.generator import uniform_stream
from planning.model.day import Customer, Day
from planning.model.stops import Depot

CLUSTER_SIZE = 10
CLUSTER_RADIUS = 6


def stand_in_notice(name: str) -> str:
    """What to tell whoever runs the stand-in with that name."""
    return (
        f"{name} is a stand-in: Solomon's instance was not available, so this day has invented customers of the same "
        "character, and its results cannot be compared with published ones. To get the original, run "
        "`cartofleet data fetch` when online or `cartofleet data import DIR`, or set CARTOFLEET_DATA to a folder "
        "of Solomon's files."
    )


def stand_in(name: str) -> Day:
    """The invented instance of that name. As in Solomon's set, those of a class differ only in their windows."""
    family, instance = FAMILIES[name[:-2]], INSTANCES[name]
    layout, draw = uniform_stream(name[:-2]), uniform_stream(name)
    with_window = sorted(range(CUSTOMERS), key=lambda _: draw())[: instance.windows]
    customers = []
    for index, (x, y) in enumerate(_positions(family, layout)):
        way = math.ceil(math.sqrt((x - family.depot[0]) ** 2 + (y - family.depot[1]) ** 2))
        first, last = way, family.horizon - family.service - way
        ready, due = 0, last
        if index in with_window:
            width = min(max(round(instance.width + instance.spread * _bell(draw)), 10), last - first)
            # In the C classes a cluster's windows follow one another, so that one vehicle can serve it.
            share = (index % CLUSTER_SIZE + draw()) / CLUSTER_SIZE if family.clustered == CUSTOMERS else draw()
            ready = min(max(round(first + share * (last - first) - width / 2), first), last - width)
            due = ready + width
        demand = 1 + int(layout() * (2 * family.mean_demand - 1))
        customers.append(Customer(id=index + 1, x=x, y=y, demand=demand, ready=ready, due=due, service=family.service))
    depot = Depot(x=family.depot[0], y=family.depot[1], ready=0, due=family.horizon)
    return Day(
        name=name, vehicles=FLEET, capacity=family.capacity, depot=depot, customers=tuple(customers), source="stand-in"
    )


def _positions(family: FamilyProfile, draw: Callable[[], float]) -> list[tuple[int, int]]:
    def around(x: float, y: float, reach: float) -> tuple[int, int]:
        return round(x + reach * (2 * draw() - 1)), round(y + reach * (2 * draw() - 1))

    middle = family.side / 2
    centres: list[tuple[int, int]] = []
    while len(centres) < family.clustered // CLUSTER_SIZE:
        x, y = around(middle, middle, middle - CLUSTER_RADIUS)
        if all(max(abs(x - a), abs(y - b)) > 2.5 * CLUSTER_RADIUS for a, b in (family.depot, *centres)):
            centres.append((x, y))
    clustered = [around(x, y, CLUSTER_RADIUS) for x, y in centres for _ in range(CLUSTER_SIZE)]
    return clustered + [around(middle, middle, middle) for _ in range(CUSTOMERS - family.clustered)]


def _bell(draw: Callable[[], float]) -> float:
    """A roughly normal draw, with mean 0 and deviation 1."""
    return 2 * (draw() + draw() + draw() - 1.5)
