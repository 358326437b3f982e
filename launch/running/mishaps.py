"""Telling a running day of a cancellation or a breakdown."""

from dataclasses import dataclass

from agents.events import Event
from agents.messages import Accepted, BrokeDown, Cancelled, Rejected, Requested, Routed, Served
from launch.running.contact import RunningDay
from launch.running.orders import OrderDecision
from planning.errors import InputError
from planning.files.terms import DayTerms
from planning.files.text import FilePath
from planning.model.stops import CustomerId, Order


@dataclass(frozen=True)
class CancellationReceipt:
    """The day's `time` at which an order was cancelled. `shown` has it as the day's file would write it."""

    customer: CustomerId
    time: float
    shown: dict[str, str]


@dataclass(frozen=True)
class BreakdownReceipt:
    """The day's `time` at which a vehicle broke down, and the new decision on each of the `orders` that it had."""

    vehicle: int
    time: float
    orders: list[OrderDecision]
    shown: dict[str, str]


def cancel_order(
    run: FilePath, id: CustomerId, *, key: FilePath | None = None, timeout: float = 30.0
) -> CancellationReceipt:
    """Cancel an order of the paced day at `run`, its address or its log folder.

    Raises `InputError` if there is no such order, or its service has begun.
    """
    day = RunningDay(run, key, timeout)
    if not isinstance(id, int | str):
        raise InputError(f"An order has an integer or text as its id, not {id!r}.")
    endings: list[Event] = []

    def has_ended(event: Event) -> bool:
        if isinstance(event.message, Cancelled | Rejected | Served) and str(event.message.customer) == str(id):
            endings.append(event)
        return bool(endings)

    day.submit({"cancel": id}, f"cancel order {id}", has_ended)
    time, ending = endings[0].time, endings[0].message
    if not isinstance(ending, Cancelled):
        raise InputError(f"The day cannot cancel order {id}: it was {ending.event} at {day.terms.show(time)}.")
    return CancellationReceipt(ending.customer, time, {"time": day.terms.show(time)})


def report_breakdown(
    run: FilePath, vehicle: int, *, key: FilePath | None = None, timeout: float = 30.0
) -> BreakdownReceipt:
    """Stop a vehicle of the paced day at `run` for good, and wait until each of its orders is placed again or rejected.

    Raises `InputError` if there is no such vehicle, or it has finished or broken down.
    """
    day = RunningDay(run, key, timeout)
    if type(vehicle) is not int:
        raise InputError(f"A vehicle is named by its number, not {vehicle!r}.")
    stranded = _StrandedOrders(vehicle, day.terms)
    day.submit({"breakdown": vehicle}, f"take vehicle {vehicle} out of service", stranded.are_decided)
    assert stranded.since is not None
    return BreakdownReceipt(vehicle, stranded.since, stranded.decisions, {"time": day.terms.show(stranded.since)})


class _StrandedOrders:
    """Follows one vehicle's promises up to its breakdown, and then the decisions on them."""

    def __init__(self, vehicle: int, terms: DayTerms) -> None:
        self.since: float | None = None
        self.decisions: list[OrderDecision] = []
        self._vehicle, self._terms = vehicle, terms
        self._open: dict[CustomerId, Order] = {}
        self._held: set[CustomerId] = set()

    def are_decided(self, event: Event) -> bool:
        match message := event.message:
            case Requested(order):
                self._open[order.id] = order
            case Routed(self._vehicle, stops, tentative) if self.since is None:
                self._held = {*stops} - {*tentative}
            case BrokeDown(self._vehicle):
                self.since = event.time
            case Accepted(customer) | Rejected(customer) if self.since is not None and customer in self._held:
                self.decisions.append(OrderDecision.of(event, self._open[customer], self._terms))
                self._held.remove(customer)
        if isinstance(message, Served | Cancelled | Rejected):
            self._open.pop(message.customer, None)
        return self.since is not None and self._held.isdisjoint(self._open)
