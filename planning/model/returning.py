"""Learning from past days who returns, so that strategies can plan for them as for any forecast customer."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from statistics import fmean, variance
from typing import NamedTuple

from msgspec.structs import replace

from planning.model.loads import largest
from planning.model.problem import Forecast, Problem, Request
from planning.model.stops import SHORT_TIME, Depot, Order
from planning.model.travel import Place

LEARNED = "returning:"  # how the id of a learned forecast begins
LEAST_DAYS, LEAST_SHARE = 3, 0.2  # of the past days, on which a returning customer has ordered
MOST_REPEATS = 0.2  # the share of those on which it has ordered more than once
WIDENING = 3  # mean gaps between its past request times, by which a request may come before or after them all
LEAST_PEERS = 10  # returning customers, from which on each one's probability also learns from the others

LEAST_ORDERS = 5  # from which today can be told from the history
LEAST_OVERLAP = 0.1


class PastRequest(NamedTuple):
    """A request, with the number of its day in the history."""

    day: int
    request: Request


def address(order: Order) -> Hashable:
    """What a customer is known by, whatever its id: its place, and that of its pickup."""
    return _place(order), order.pickup and _place(order.pickup)


def with_returning_customers(problem: Problem) -> Problem:
    """The problem with a forecast for each returning customer, and only the other requests in its history.

    One who has ordered already, or has a forecast of its own, needs none. Another town's history is left out.
    """
    if not problem.history:
        return problem
    if is_elsewhere(problem.history, problem.orders) or has_other_customers(problem, problem.static, is_static=True):
        return replace(problem, history=())
    days, past = len(problem.history), _by_address(problem)
    if _repeats_by_chance(list(past.values()), days):
        return problem
    returning = {key: requests for key, requests in past.items() if _returns(requests, days)}
    known = set(map(address, problem.orders))
    unknown = [each for key, each in returning.items() if key not in known and any(map(_is_dynamic, each))]
    estimates = enumerate(zip(unknown, _probabilities(unknown, days), strict=True), start=1)
    learned = (_forecast(f"{LEARNED}{n}", requests, chance, problem.depot) for n, (requests, chance) in estimates)
    explained = returning.keys() | {address(forecast.order) for forecast in problem.forecasts}
    history = tuple(tuple(r for r in day if address(r.order) not in explained) for day in problem.history)
    return replace(problem, forecasts=(*problem.forecasts, *learned), history=history)


def is_elsewhere(history: Sequence[Sequence[Request]], today: Sequence[Order]) -> bool:
    """Whether hardly any of today's orders lies in the area of the past ones, and hardly any of those in today's."""
    past = [request.order for day in history for request in day]
    if min(len(today), len(past)) < LEAST_ORDERS:
        return False
    return max(_share_within(past, today), _share_within(today, past)) < LEAST_OVERLAP


def has_other_customers(problem: Problem, today: Sequence[Order], *, is_static: bool) -> bool:
    """Whether most past orders of this kind came from regular places, and hardly any of today's from a past place."""
    days, past = len(problem.history), _by_address(problem)
    counts = [(sum(_is_dynamic(r) != is_static for r in each), _is_regular(each, days)) for each in past.values()]
    if len(today) < LEAST_ORDERS or 2 * sum(n for n, is_regular in counts if is_regular) <= sum(n for n, _ in counts):
        return False
    return sum(address(order) in past for order in today) < LEAST_OVERLAP * len(today)


def _place(place: Place) -> Hashable:
    return (place.x, place.y) if place.row is None else place.row


def _by_address(problem: Problem) -> dict[Hashable, list[PastRequest]]:
    found = defaultdict(list)
    for number, day in enumerate(problem.history):
        for request in day:
            found[address(request.order)].append(PastRequest(number, request))
    return found


def _is_dynamic(past: PastRequest) -> bool:
    return past.request.time is not None


def _day_counts(requests: Sequence[PastRequest]) -> tuple[int, int]:
    """On how many days there is a request, and on how many more than one."""
    counts = Counter(request.day for request in requests)
    return len(counts), sum(count > 1 for count in counts.values())


def _is_regular(requests: Sequence[PastRequest], days: int) -> bool:
    return _day_counts(requests)[0] >= max(LEAST_DAYS, LEAST_SHARE * days)


def _returns(requests: Sequence[PastRequest], days: int) -> bool:
    present, repeated = _day_counts(requests)
    return _is_regular(requests, days) and repeated <= MOST_REPEATS * present


def _repeats_by_chance(places: Sequence[Sequence[PastRequest]], days: int) -> bool:
    """Whether places that recur also order twice a day, at least half as often as if requests fell at random."""
    seen = expected = 0.0
    for present, repeated in map(_day_counts, places):
        if present > 1:
            silence = 1 - present / (days + 1)  # of a Poisson process, whose rate follows from it
            seen, expected = seen + repeated, expected + days * (1 - silence * (1 - math.log(silence)))
    return 2 * seen > expected


def _probabilities(customers: Sequence[Sequence[PastRequest]], days: int) -> list[float]:
    """Each one's share of days with a request, moved towards the mean by as much as chance explains their spread."""
    counts = [_requests_and_chances(requests, days) for requests in customers]
    shares = [requests / chances for requests, chances in counts]
    if len(shares) < LEAST_PEERS or not (spread := variance(shares)):
        return shares
    mean = fmean(shares)
    noises = [mean * (1 - mean) / chances for _, chances in counts]
    real = max(0.0, spread - fmean(noises))
    return [mean + (share - mean) * real / (real + noise) for share, noise in zip(shares, noises, strict=True)]


def _requests_and_chances(past: Sequence[PastRequest], days: int) -> tuple[int, int]:
    """The customer has not ordered in advance today, so the days on which it had do not count."""
    during_the_day = {each.day for each in past if _is_dynamic(each)}
    return len(during_the_day), days - len({each.day for each in past} - during_the_day)


def _forecast(id: str, past: Sequence[PastRequest], probability: float, hours: Depot) -> Forecast:
    requests = [each.request for each in past if _is_dynamic(each)]
    order = _usual([request.order for request in requests])
    times = sorted(min(max(request.time or 0.0, hours.ready), hours.due) for request in requests)
    limit = next((t for t in (order.ready - SHORT_TIME, min(order.due, hours.due)) if times[-1] <= t), times[-1])
    widening = WIDENING * (times[-1] - times[0]) / (len(times) - 1) if len(times) > 1 else math.inf
    first, last = max(hours.ready, times[0] - widening), min(limit, times[-1] + widening)
    return Forecast(order.with_id(id), probability, last, first, is_learned=True)


def _usual(orders: Sequence[Order]) -> Order:
    """Of the orders with the commonest window, the one with the median load. Later ones win a tie between windows."""
    ((window, _),) = Counter((order.ready, order.due) for order in reversed(orders)).most_common(1)
    alike = [order for order in orders if (order.ready, order.due) == window]
    return sorted(alike, key=lambda order: largest(order.demand) + largest(order.delivery or 0))[len(alike) // 2]


def _share_within(places: Sequence[Place], others: Sequence[Place]) -> float:
    """The share of the places in a box around the others, which leaves out their outliers and adds a margin."""
    xs, ys, outliers = sorted(p.x for p in others), sorted(p.y for p in others), len(others) // 20
    (left, right), (low, high) = ((axis[outliers], axis[-1 - outliers]) for axis in (xs, ys))
    margin = max(right - left, high - low) / 5
    inside = (left - margin <= p.x <= right + margin and low - margin <= p.y <= high + margin for p in places)
    return sum(inside) / len(places)
