"""A draft as it would be in one drawn future."""

from msgspec.structs import replace

from planning.model.futures import Future
from planning.model.problem import Request
from planning.model.stops import Order
from planning.replanning.draft import Draft, Option

REJECTION_PRICE = 3.0  # in the longest round trips: well above any way of serving a customer


def adapted_to(draft: Draft, future: Future) -> Draft:
    """The draft with the future's requests as its only options. Its routes lack those that it did not foresee."""
    orders = [draft.options[r.order.id].order if r.order.id in draft.options else not_before(r) for r in future]
    fixed_cost = max(draft.problem.vehicle(kind).fixed_cost for kind in draft.problem.one_of_each_kind)
    price = REJECTION_PRICE * max(map(draft.problem.round_trip, orders), default=0.0) + fixed_cost or 1.0
    options = {order.id: Option(order, price if order.value is None else order.value) for order in orders}
    return draft.without(draft.options.keys() - options.keys())._replace(options=options)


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
