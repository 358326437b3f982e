"""Asking a strategy to plan with the margin, and with less of it wherever that serves more requests."""

from collections.abc import Callable, Collection
from typing import TypeVar

from msgspec.structs import replace

from planning.model.margin import Margin
from planning.model.reasons import Reason, why_not
from planning.model.route import without
from planning.model.stops import CustomerId, Order
from planning.model.strategy import Cause, Situation

Answer = TypeVar("Answer")


def ask_with_margin(
    margin: Margin, situation: Situation, ask: Callable[[Situation], tuple[Answer, list[Order]]]
) -> tuple[Answer, list[Order]]:
    """The best answer, and the requests that it leaves out.

    Those are tried again without their own margins, and then without anyone's.
    """
    best, left_out = ask(_narrowed(margin, situation, ()))
    for keeps_others in (True, False):
        if all(_is_hopeless(situation, order) for order in left_out):
            break
        answer, still = ask(_narrowed(margin, situation, {o.id for o in left_out}) if keeps_others else situation)
        if _loss(still) < _loss(left_out):
            best, left_out = answer, still
    return best, left_out


def _narrowed(margin: Margin, situation: Situation, exempt: Collection[CustomerId]) -> Situation:
    """The situation as the strategy is shown it. `exempt` requests keep their windows."""
    fleet = () if Cause.MORNING in situation.causes else situation.vehicles
    orders = {order.id: margin.narrowed(order, fleet) for order in situation.requests}
    orders |= margin.on_routes(situation.vehicles) | {o.id: o for o in situation.requests if o.id in exempt}
    expected = (replace(f, order=orders.get(f.order.id) or margin.narrowed(f.order)) for f in situation.expected)
    return replace(
        situation,
        problem=margin.narrowed_problem,
        vehicles=tuple(margin.with_windows_of(vehicle, orders) for vehicle in situation.vehicles),
        requests=tuple(orders[order.id] for order in situation.requests),
        expected=tuple(expected),
    )


def _loss(left_out: Collection[Order]) -> tuple[int, float]:
    return sum(order.value is None for order in left_out), sum(order.value or 0.0 for order in left_out)


def _is_hopeless(situation: Situation, order: Order) -> bool:
    """Whether no vehicle could serve it with no margin and nothing else to do."""
    problem, others = situation.problem, [*situation.requests, *(s for v in situation.vehicles for s in v.route)]
    empty = (without(problem, vehicle, {stop.id for stop in vehicle.orders}) for vehicle in situation.vehicles)
    reason = why_not(problem, empty, order, situation.now, others).reason
    return not reason.is_for_want_of_room and reason not in (Reason.DECLINED, Reason.DOES_NOT_PAY)
