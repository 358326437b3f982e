"""What can be served on a tiny day, by trying everything. It shares no arithmetic with the planners."""

import itertools
import math
import random
from functools import cache
from typing import NamedTuple

from agents.messages import Accepted, BrokeDown, Cancelled, Departed, Finished, Rejected, Served, Stopped
from launch import run, solve
from planning import Customer
from tests.support.days import day_of

FORBIDDEN = 99_999


def tiny_day(seed):
    """Up to seven orders on a tight fleet: on a plane, or with a matrix that has short cuts or forbidden arcs."""
    draw = random.Random(seed)
    count, is_live, customers = draw.randint(2, 7), draw.random() < 0.6, []
    for number in range(count):
        ready, request = draw.choice([0, 0, 20, 50]), draw.choice([None, 5, 5, 15, 30]) if is_live else None
        customers.append(
            Customer(
                id=f"c{number}",
                x=draw.randint(-15, 15),
                y=draw.randint(-15, 15),
                demand=draw.randint(1, 7),
                ready=ready,
                due=ready + draw.choice([25, 50, 150]),
                service=draw.choice([0, 5]),
                request_time=request,
                probability=0.8 if request and request < ready and draw.random() < 0.5 else None,
                cancel_time=(request or 0) + draw.randint(1, 12) if is_live and draw.random() < 0.2 else None,
            )
        )
    times, places = draw.choice([None, (3, 10, 10, 60), (5, 10, FORBIDDEN)]), range(count + 1)
    matrix = times and [[0 if a == b else draw.choice(times) for b in places] for a in places]
    return day_of(*customers, name=f"tiny-{seed}", vehicles=draw.randint(1, 3), due=150, matrix=matrix)


class Standing(NamedTuple):
    """Where a vehicle can next choose its way: at a customer's id or the depot (None), or on a plane at a point."""

    site: object
    point: tuple[float, float]
    free_at: float
    load: float = 0
    has_left: bool = False


def servable_sets(day, fleet, customers):
    """Every set of the customers' ids that the fleet can serve together."""
    rows = {None: 0} | {customer.id: row for row, customer in enumerate(day.customers, start=1)}

    def leg(at, site, point):
        return day.matrix[rows[at.site]][rows[site]] if day.matrix else math.dist(at.point, point)

    def extended(at, served):
        if at.free_at + leg(at, None, (day.depot.x, day.depot.y)) <= day.depot.due or not at.has_left:
            yield served
        for c in customers:
            start = max(c.ready, at.free_at + leg(at, c.id, (c.x, c.y)))
            if c.id not in served and start <= c.due and at.load + c.demand <= day.capacity:
                yield from extended(
                    Standing(c.id, (c.x, c.y), start + c.service, at.load + c.demand, True), served | {c.id}
                )

    alone, together = cache(lambda at: set(extended(at, frozenset()))), {frozenset()}
    for at in fleet:
        together = {one | other for one, other in itertools.product(together, alone(at)) if not one & other}
    return together


def most_served(day, customers):
    at_depot = Standing(None, (day.depot.x, day.depot.y), day.depot.ready)
    return max(map(len, servable_sets(day, [at_depot] * day.vehicles, customers)))


def fleet_after(day, events, now):
    """The vehicles that can still work, from their reports."""
    demands = {customer.id: customer.demand for customer in day.customers}
    fleet = dict.fromkeys(range(1, day.vehicles + 1), Standing(None, (day.depot.x, day.depot.y), now))
    for event in events:
        match event.message:
            case Departed(vehicle, to, origin, end, arrival):
                share = 1 if day.matrix or arrival <= now else (now - event.time) / (arrival - event.time)
                point = origin.x + share * (end.x - origin.x), origin.y + share * (end.y - origin.y)
                fleet[vehicle] = Standing(
                    to, point, max(now, arrival) if day.matrix else now, fleet[vehicle].load, True
                )
            case Stopped(vehicle, place):
                fleet[vehicle] = fleet[vehicle]._replace(point=(place.x, place.y), free_at=now)
            case Served(vehicle, customer, until):
                load = fleet[vehicle].load + demands[customer]
                fleet[vehicle] = fleet[vehicle]._replace(free_at=max(now, until), load=load)
            case Finished(vehicle) | BrokeDown(vehicle):
                del fleet[vehicle]
    return list(fleet.values())


def untrue(reason, day, fleet, promised, customer):
    """Whether the facts contradict a refusal's sentence."""
    roomy = day_of(*day.customers, capacity=1e9, due=1e4, matrix=day.matrix)
    alone = any(customer.id in served for at in fleet for served in servable_sets(day, [at], [customer]))
    if reason.startswith("unreachable"):
        return any(customer.id in served for served in servable_sets(roomy, fleet, [*promised, customer]))
    if reason.startswith("fleet full"):
        return sum(at.load for at in fleet) + sum(c.demand for c in promised) <= len(fleet) * (
            day.capacity - customer.demand
        )
    if reason.startswith("no time to return"):
        return alone
    if reason.startswith("no vehicle is left"):
        return bool(fleet)
    return not reason.startswith("fleet busy")  # no order here is too heavy or too late, and no planner declines


def wrong_refusals(day, strategy, **options):
    """What a method refuses although it fits, and the reasons that it gives although they are untrue."""
    if strategy == "solve":
        unserved = solve(day, threads=1, **options).unserved
        return [f"leaves out {unserved}"] * (len(day.customers) - len(unserved) < most_served(day, day.customers))
    events, wrong = run(day, strategy, threads=1, **options).events, []
    customers, static = {c.id: c for c in day.customers}, [c for c in day.customers if c.is_static]
    refused = {event.message.customer for event in events if isinstance(event.message, Rejected)}
    if sum(c.id not in refused for c in static) < most_served(day, static):
        wrong.append(f"refuses {refused} of the static orders")
    for index, event in enumerate(events):
        if isinstance(event.message, Rejected):
            accepted = {e.message.customer for e in events if isinstance(e.message, Accepted) and e.time <= event.time}
            ended = {e.message.customer for e in events[:index] if isinstance(e.message, Served | Cancelled)}
            promised, customer = [customers[id] for id in accepted - ended], customers[event.message.customer]
            fleet = fleet_after(day, events[:index], event.time)
            replans = not str(strategy).startswith(("sc-", "kw-"))
            if replans and {c.id for c in (*promised, customer)} in servable_sets(day, fleet, [*promised, customer]):
                wrong.append(f"refuses {customer.id}, who fits")
            elif untrue(event.message.reason, day, fleet, promised, customer):
                wrong.append(f"tells {customer.id}: {event.message.reason}")
    return wrong
