"""What a tiny fleet with every feature can serve, by trying every action at every whole time on a line of places."""

import itertools
import random
from typing import NamedTuple

from planning.model.day import Customer, Day, Pickup, VehicleType
from planning.model.fleet import Break
from planning.model.stops import Depot

LENGTH, CLOSING = 4, 16


def line_day(seed):
    """Three or four static orders and one or two vehicles. Every place and time is a whole number."""
    draw = random.Random(seed)

    def place():
        return {"x": draw.randint(0, LENGTH), "y": 0}

    def window(widths):
        return {"ready": (ready := draw.randint(0, 9)), "due": ready + draw.choice(widths)}

    depots = [Depot(id=name, **place(), ready=0, due=CLOSING, service=draw.choice([0, 1])) for name in "ab"]
    fleet = [
        VehicleType(
            start=draw.choice("ab"),
            end=draw.choice(["a", "b", None]),
            capacity=[draw.randint(2, 4), 3],
            ready=draw.choice([0, 0, 2]),
            max_duration=draw.choice([None, 8, 11]),
            breaks=[Break(ready=5, due=draw.choice([5, 7]), duration=2)] * draw.randint(0, 1),
            skills=["cold"] * draw.randint(0, 1),
            reload=draw.random() < 0.5,
        )
        for _ in range(draw.choice([1, 1, 2]))
    ]
    customers = []
    for id in range(draw.randint(3, 4)):
        load, kind = [draw.randint(1, 3), draw.randint(0, 2)], draw.choice(["demand", "delivery", "pickup"])
        goods = {
            "demand": {"demand": load},
            "delivery": {"delivery": load, "release": draw.choice([None, 4]), "depot": draw.choice([None, "a", "b"])},
            "pickup": {"demand": load, "pickup": Pickup(**place(), ready=0, due=draw.choice([6, CLOSING]), service=1)},
        }[kind]
        skills = ["cold"] * (draw.random() < 0.15)
        customers.append(
            Customer(id=id, **place(), **window([3, 7]), service=draw.randint(0, 1), skills=skills, **goods)
        )
    return Day(name=f"line-{seed}", depots=depots, fleet=fleet, customers=customers)


class Moment(NamedTuple):
    time: int
    x: int
    began: int
    served: frozenset = frozenset()
    aboard: frozenset = frozenset()
    collected: frozenset = frozenset()
    has_rested: bool = False
    has_served: bool = False


def _actions(day, van, at):
    yield from (at._replace(time=at.time + 1, x=x) for x in (at.x - 1, at.x, at.x + 1) if 0 <= x <= LENGTH)
    for pause in van.breaks:
        if not at.has_rested and pause.ready <= at.time <= pause.due:
            yield at._replace(time=at.time + pause.duration, has_rested=True)
    waiting = [c for c in day.customers if c.id not in at.served and set(c.skills) <= set(van.skills)]
    for depot in (depot for depot in day.depots if depot.x == at.x and (van.reload or not at.has_served)):
        stock = [c.id for c in waiting if c.delivery and c.depot in (None, depot.id) and (c.release or 0) <= at.time]
        for count in range(len(stock) + 1):
            for loads in itertools.combinations(stock, count):
                time = at.time + depot.service * bool(loads)
                yield at._replace(time=time, aboard=at.aboard | {*loads}, collected=frozenset())
    for c in waiting:
        if c.pickup and c.id not in at.aboard and c.pickup.x == at.x and at.time <= c.pickup.due:
            yield at._replace(time=at.time + c.pickup.service, aboard=at.aboard | {c.id}, has_served=True)
        if c.x == at.x and c.ready <= at.time <= c.due and (c.id in at.aboard or not (c.pickup or c.delivery)):
            collected = at.collected | ({c.id} - at.aboard)
            after = at._replace(served=at.served | {c.id}, aboard=at.aboard - {c.id}, collected=collected)
            yield after._replace(time=at.time + c.service, has_served=True)


def _servable(day, van):
    """Every set of orders that the vehicle can serve."""
    depots, loads = {depot.id: depot.x for depot in day.depots}, {c.id: c.delivery or c.demand for c in day.customers}

    def is_allowed(at):
        is_overdue = any(at.time > pause.due and not at.has_rested for pause in van.breaks)
        fits = all(sum(loads[id][n] for id in at.aboard | at.collected) <= van.capacity[n] for n in range(2))
        return fits and not is_overdue and at.time <= min(CLOSING, at.began + (van.max_duration or CLOSING))

    begins = range(van.ready, CLOSING if van.max_duration else van.ready + 1)
    seen = {at for time in begins if is_allowed(at := Moment(time, depots[van.start], time))}
    to_try = list(seen)
    while to_try:
        new = {after for after in _actions(day, van, to_try.pop()) if after not in seen and is_allowed(after)}
        seen |= new
        to_try += new
    return {frozenset(), *(at.served for at in seen if not at.aboard and (van.end is None or at.x == depots[van.end]))}


def most_served_on_the_line(day):
    plans = itertools.product(*(_servable(day, van) for van in day.fleet))
    return max(sum(map(len, plan)) for plan in plans if sum(map(len, plan)) == len(frozenset().union(*plan)))
