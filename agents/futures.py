"""A user's own source of futures, and the checks on what it draws."""

from collections.abc import Iterator, Sequence
from numbers import Integral

from msgspec.structs import replace

from agents.plans import BadPlanError, finite
from agents.plugins import Plugin, Plugins
from planning.model.futures import DaySoFar, Future, FutureSource
from planning.model.loads import Load, as_load, dimensions
from planning.model.problem import Problem, Request
from planning.model.stops import Order, PickupStop
from planning.settings.run import Settings


def users_source(plugins: Plugins, problem: Problem, settings: Settings, timeout: float | None) -> FutureSource | None:
    """The source that the run was given, if any."""
    if settings.future_source is None:
        return None
    return CheckedSource(Plugin(settings.future_source, plugins, "draw", timeout, (problem, settings)))


class CheckedSource:
    """A plug-in's futures, each in order of time. An order that is no expected forecast's gets an id of its own."""

    def __init__(self, plugin: Plugin) -> None:
        self._plugin = plugin

    def draw(self, day: DaySoFar, count: int, seed: int) -> list[Future]:
        futures = self._plugin(day, count, seed)
        try:
            if not _is_list(futures) or len(futures) != count or not all(map(_is_list, futures)):
                raise BadPlanError(f"returned {futures!r:.80}, which is not a list of {count} lists of requests")
            return [sorted(_checked(day, future), key=lambda request: request.time or 0.0) for future in futures]
        except BadPlanError as fault:
            self._plugin.reject(str(fault))


def _is_list(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str)


def _checked(day: DaySoFar, future: Sequence[object]) -> Iterator[Request]:
    expected = {forecast.order.id: forecast.order for forecast in day.expected}
    for index, request in enumerate(future):
        if not isinstance(request, Request) or not isinstance(order := request.order, Order):
            raise BadPlanError(f"drew {request!r:.80}, which is not a Request with an Order")
        if (time := finite(request.time, "the time of a request", "a time")) < day.now:
            raise BadPlanError(f"drew a request at {time:g}, which is before the present time, {day.now:g}")
        if isinstance(order.id, int | str) and expected.get(order.id) == order:
            yield Request(expected.pop(order.id), time)
        else:
            yield Request(_checked_order(day.problem, order).with_id(f"drawn:{index}"), time)


def _checked_order(problem: Problem, order: Order) -> Order:
    if order.pickup is not None and (not isinstance(order.pickup, PickupStop) or order.delivery is not None):
        raise BadPlanError("drew an order whose pickup is not a PickupStop, or that also has a delivery")
    if order.depot is not None and order.depot not in list(problem.depot_visits):
        raise BadPlanError(f"drew an order whose goods are at {order.depot!r:.40}, which is not a depot")
    if not _is_list(order.skills) or not all(isinstance(skill, str) for skill in order.skills):
        raise BadPlanError(f"drew an order with the skills {order.skills!r:.40}, which are not a tuple of words")
    given = {name: value for name in ("release", "value") if (value := getattr(order, name)) is not None}
    return replace(
        order,
        **_stop_fields(problem, order),
        **{name: finite(value, f"an order's {name}", "a number") for name, value in given.items()},
        delivery=None if order.delivery is None else _load(problem, order.delivery),
        pickup=order.pickup and replace(order.pickup, **_stop_fields(problem, order.pickup)),
        skills=tuple(order.skills),
        via=None,
    )


def _stop_fields(problem: Problem, stop: Order | PickupStop) -> dict[str, object]:
    names, size = ("x", "y", "ready", "due", "service"), problem.travel.size
    numbers = {name: finite(getattr(stop, name), f"an order's {name}", "a number") for name in names}
    if numbers["due"] < numbers["ready"] or numbers["service"] < 0:
        raise BadPlanError("drew an order whose window ends before it begins, or whose service is negative")
    if size and not (isinstance(stop.row, Integral) and 0 <= stop.row < size):
        raise BadPlanError(
            f"drew an order at row {stop.row!r:.40}, but the problem's matrix has the rows 0 to {size - 1}"
        )
    return {**numbers, "row": int(stop.row or 0) if size else None, "demand": _load(problem, stop.demand)}


def _load(problem: Problem, load: Load) -> Load:
    parts = [finite(part, "a load", "a number") for part in (load if isinstance(load, tuple | list) else [load])]
    limits = dimensions(problem.vehicle(number).capacity for number in problem.one_of_each_kind)
    if len(parts) not in (1, limits) or min(parts) < 0:
        raise BadPlanError(f"drew the load {load!r:.40}, which is not {limits} amount{'s' * (limits > 1)} from 0 up")
    return as_load(parts)
