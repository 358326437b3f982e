"""What a user should know before trusting a day's history."""

from collections.abc import Iterator

from planning.files.text import warn
from planning.model.day import Day
from planning.model.returning import LEAST_ORDERS, has_other_customers, is_elsewhere

ENOUGH_DAYS = 10


def warn_of_history(day: Day) -> None:
    for doubt in history_doubts(day):
        warn(f"The history of {day.name} {doubt}")


def history_doubts(day: Day) -> Iterator[str]:
    """Each way in which the history is too little or unlike the day. Only the user is told, so the whole day counts."""
    if not day.history:
        return
    problem, hours = day.problem(learning=False), day.depot
    past = [request for requests in problem.history for request in requests]
    if all(request.time is None for request in past):
        yield "has no order with a request time, so it tells nothing of what may come during the day."
        return
    if (count := len(day.history)) < ENOUGH_DAYS:
        yield f"has only {count} past day{'s' * (count > 1)}: what is learned from fewer than {ENOUGH_DAYS} is unsure."
    orders = list(zip(day.orders(), day.customers, strict=True))
    today = {(order.x, order.y, c.request_time): order for order, c in orders if c.request_time is not None}
    by_kind = {True: problem.static, False: tuple(today.values())}
    if is_elsewhere(problem.history, [order for order, _ in orders]):
        yield "seems to be of another town: its orders and the day's lie in different areas."
    elif any(has_other_customers(problem, each, is_static=is_static) for is_static, each in by_kind.items()):
        yield "seems to be of another town: its customers return regularly, but hardly any of the day's is among them."
    outside = sum(max(r.order.ready, r.time or hours.ready) > hours.due or r.order.due < hours.ready for r in past)
    if 2 * outside > len(past):
        span = f"{day.show_time(hours.ready)} to {day.show_time(hours.due)}"
        yield f"has other hours: {outside / len(past):.0%} of its orders lie outside the day's, {span}."
    elif _are_apart([time for _, _, time in today], [r.time for r in past if r.time is not None]):
        yield "has other hours: hardly any of its requests comes at the times of the day's."
    for number, requests in enumerate(problem.history if len(today) >= LEAST_ORDERS else (), start=1):
        if today.keys() == {(r.order.x, r.order.y, r.time) for r in requests if r.time is not None}:
            yield f"holds the day itself, as past day {number}. Leave that out, or planners will know what is to come."


def _are_apart(times: list[float], others: list[float]) -> bool:
    """Whether nine tenths of either come before nine tenths of the other."""
    if min(len(times), len(others)) < 2 * LEAST_ORDERS:
        return False
    spans = [(each[len(each) // 10], each[-1 - len(each) // 10]) for each in map(sorted, (times, others))]
    return max(first for first, _ in spans) > min(last for _, last in spans)
