"""Dynamic days from static ones (thesis, Appendix A)."""

import math
from collections.abc import Callable
from numbers import Real
from random import Random

from msgspec.structs import replace

from planning.errors import InputError
from planning.model.day import Customer, Day
from planning.model.faults import MAX_NAME_LENGTH
from planning.model.goods import sources_of
from planning.model.problem import Problem
from planning.model.stops import SHORT_TIME, Order

STATIC_SHARE = {"L": 0.75, "M": 0.5, "H": 0.25}
PROBABILITY = {"L": 3 / 5, "M": 4 / 5, "H": 13 / 15}  # so that 90% of all customers request, on average
EARLY_BIAS = 3.0  # Appendix A gives no figure. This one is ours, chosen because it lands near the thesis's results
MOST_BIAS = 100


def uniform_stream(seed: str) -> Callable[[], float]:
    """Uniform draws from [0, 1): the only random numbers that Python promises to keep the same in every version."""
    return Random(seed).random


def generate(day: Day, level: str = "M", seed: int = 1, *, bias: float = EARLY_BIAS) -> Day:
    """A day with the same customers, of whom 75% (level L), 50% (M) or 25% (H) are static and the rest forecast.

    A customer is drawn as static with the weight exp(-bias × the share of the day before its window opens).
    Whatever the day said about who requests when is drawn anew. The same arguments give the same day anywhere.
    """
    level = level.upper()
    if level not in STATIC_SHARE:
        raise InputError(f"The level of dynamism must be L, M or H, not {level!r}.")
    if not isinstance(bias, Real) or not 0 <= float(bias) <= MOST_BIAS:
        raise InputError(f"The bias must be a number from 0 to {MOST_BIAS}, not {bias!r}.")
    name = f"{day.name[: MAX_NAME_LENGTH - 2]}-{level}"
    draw = uniform_stream(f"{name.upper()}/{seed}")
    static = _draw_static(day, round(STATIC_SHARE[level] * len(day.customers)), bias, draw)
    problem = day.problem()
    customers = []
    for index, (given, order) in enumerate(zip(day.customers, day.orders(), strict=True)):
        customer = replace(given, probability=None, request_time=None, request_from=None, request_by=None)
        if index not in static:
            last_call = _last_call(problem, order)
            customer = _make_dynamic(customer, PROBABILITY[level], problem.depot.ready, last_call, draw)
        customers.append(customer)
    return replace(day, name=name, customers=tuple(customers))


def _draw_static(day: Day, count: int, bias: float, draw: Callable[[], float]) -> set[int]:
    """A draw without replacement that favours early windows, as a race of exponential clocks."""
    horizon = day.depot.due - day.depot.ready or 1
    lateness = [min(max((customer.ready - day.depot.ready) / horizon, 0), 1) for customer in day.customers]
    finish = [-math.log(1 - draw()) / math.exp(-bias * late) for late in lateness]
    return set(sorted(range(len(finish)), key=finish.__getitem__)[:count])


def _last_call(problem: Problem, order: Order) -> float:
    """The last time at which some vehicle at its start could set out for the order, by way of its goods."""
    time, sources, lasts = problem.travel.time, sources_of(problem, order), []
    for own in map(problem.vehicle, problem.one_of_each_kind):
        if not own.skills.issuperset(order.skills):
            continue
        due = order.due
        if problem.fleet:  # whose shifts may end before the order's window does
            due = min(due, own.due - order.service - (time(order, own.end) / own.speed if own.end else 0))
        lasts += [] if sources else [due - time(own.start, order) / own.speed]
        for source in sources:
            start = min(source.due, due - source.service - time(source, order) / own.speed)
            lasts.append(start - time(own.start, source) / own.speed)
    return max(lasts, default=order.due)


def _make_dynamic(
    customer: Customer, probability: float, opening: float, last_call: float, draw: Callable[[], float]
) -> Customer:
    """The customer as a forecast. A request comes before the window opens, and in time for a vehicle at the depot."""
    ready = max(customer.ready, min(round(opening + SHORT_TIME, 9), customer.due))
    latest = min(ready - SHORT_TIME, last_call)
    requests, share = draw() < probability, draw()
    request_time = round(opening + math.floor(share * max(latest - opening, 0) * 100) / 100, 9)
    has_goods = customer.pickup is not None or customer.delivery is not None
    cancels = requests and customer.cancel_time is not None and customer.cancel_time >= request_time
    return replace(
        customer,
        ready=ready,
        probability=probability,
        request_time=request_time if requests else None,
        request_by=max(round(latest, 2), request_time) if has_goods and latest < ready - SHORT_TIME else None,
        cancel_time=customer.cancel_time if cancels else None,
    )
