"""A draft as it would be in one drawn future."""

from collections.abc import Sequence

from msgspec.structs import replace

from planning.model.futures import Future
from planning.model.matrix import travel_matrix
from planning.model.problem import Problem, Request
from planning.model.stops import Order
from planning.replanning.draft import Draft, Option

REFUSAL_PRICE = 3.0  # in the longest round trips


def adapted_to(draft: Draft, future: Future) -> Draft:
    """The draft with the future's requests as its only options. Its routes lack those that it did not foresee."""
    orders = [draft.options[r.order.id].order if r.order.id in draft.options else not_before(r) for r in future]
    options = {option.order.id: option for option in priced(draft.problem, orders)}
    return draft.without(draft.options.keys() - options.keys())._replace(options=options)


def priced(problem: Problem, orders: Sequence[Order]) -> list[Option]:
    """Each order with what it would cost to refuse it."""
    price = refusal_price(problem, orders) if any(order.value is None for order in orders) else 0.0
    return [Option(order, price if order.value is None else order.value) for order in orders]


def refusal_price(problem: Problem, orders: Sequence[Order]) -> float:
    """A price that is well above any way of serving one of these orders."""
    fixed_cost = max(problem.vehicle(kind).fixed_cost for kind in problem.one_of_each_kind)
    there, back = (
        travel_matrix(problem.travel, *ends) for ends in (([problem.depot], orders), (orders, [problem.depot]))
    )
    return REFUSAL_PRICE * float((there[0] + back[:, 0]).max(initial=0.0)) + fixed_cost or 1.0


def not_before(request: Request) -> Order:
    """The order, with no stop that could begin before it is requested."""
    order, time = request.order, request.time
    if time is None:
        return order
    if order.delivery is not None:
        return replace(order, release=time if order.release is None else max(time, order.release))
    if order.pickup:
        return replace(order, pickup=replace(order.pickup, ready=min(max(time, order.pickup.ready), order.pickup.due)))
    return replace(order, ready=min(max(time, order.ready), order.due))
