"""Placing a live order with a running day, and finding the slots in which one would fit."""

import math
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import msgspec
from msgspec.structs import replace

from agents.events import Event, as_json
from agents.live import LiveOrder, live_order
from agents.messages import Accepted, Rejected, Requested
from launch.records.fleet import FleetFollower
from launch.running.contact import RunningDay
from planning.errors import InputError
from planning.files.terms import DayTerms, WrittenTime
from planning.files.text import FilePath
from planning.model.day import Amount, Pickup
from planning.model.insertion import assignment, assignment_by_unloading
from planning.model.stops import CustomerId, DepotId, Order

SLOT_MINUTES, SLOTS_A_DAY = 60, 10  # by default, where the day counts minutes and where it does not
MOST_SLOTS = 1000


@dataclass(frozen=True)
class OrderDecision:
    """The decision on an order, made at the day's `time`: a `vehicle` and its `expected` arrival, or a `reason`.

    The promise is the window from `ready` to `due`. `shown` has each of these times as the day's file would write it.
    """

    customer: CustomerId
    accepted: bool
    time: float
    vehicle: int | None
    expected: float | None
    reason: str | None
    ready: float
    due: float
    shown: dict[str, str]

    @classmethod
    def of(cls, event: Event, order: Order, terms: DayTerms) -> "OrderDecision":
        """The decision in an event that accepts or rejects the order."""
        times = {"time": event.time, "ready": order.ready, "due": order.due}
        if isinstance(message := event.message, Accepted):
            vehicle, times["expected"], reason = message.vehicle, message.expected, None
        else:
            assert isinstance(message, Rejected)
            vehicle, reason = None, message.reason
        shown = {name: terms.show(time) for name, time in times.items()}
        expected = times.get("expected")
        return cls(order.id, reason is None, event.time, vehicle, expected, reason, order.ready, order.due, shown)


@dataclass(frozen=True)
class Slot:
    """A window in which an order would fit. `shown` has its ends as the day's file would write them."""

    ready: float
    due: float
    shown: dict[str, str]


def place_order(
    run: FilePath,
    id: CustomerId,
    *,
    x: float | None = None,
    y: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    demand: Amount | str | None = None,
    ready: WrittenTime | None = None,
    due: WrittenTime | None = None,
    window: str | tuple[WrittenTime, WrittenTime] | None = None,
    service: float | str | timedelta | None = None,
    delivery: Amount | str | None = None,
    release: WrittenTime | None = None,
    depot: DepotId | None = None,
    pickup: Pickup | Mapping[str, Any] | None = None,
    skills: Sequence[str] | None = None,
    value: float | None = None,
    notes: Mapping[str, str] | None = None,
    key: FilePath | None = None,
    timeout: float = 30.0,
) -> OrderDecision:
    """Make a request to the paced day at `run`, its address or its log folder, and wait for the decision.

    A new customer needs a place and a `demand` or `delivery`. Times are numbers, or like `"14:00"` if the day's file
    wrote them so. A `pickup` may be a dictionary of the fields from `x` to `service`. `notes` go on the driver's sheet.
    A forecast customer that has been silent orders by its `id` alone.
    """
    day = RunningDay(run, key, timeout)
    written = {"x": x, "y": y, "latitude": latitude, "longitude": longitude, "demand": demand, "delivery": delivery}
    times = {"ready": ready, "due": due, "window": window, "service": service, "release": release}
    more = {"depot": depot, "pickup": pickup, "skills": skills, "value": value, "notes": notes}
    wanted = _wanted(day.terms, id, {**written, **times, **more})
    requests: list[Order] = []
    decisions: list[OrderDecision] = []

    def is_decided(event: Event) -> bool:
        match event.message:
            case Requested(order) if str(order.id) == str(id):
                requests.append(order)
            case Accepted(customer) | Rejected(customer) if str(customer) == str(id):
                decisions.append(OrderDecision.of(event, requests[0], day.terms))
        return bool(decisions)

    day.submit(as_json(wanted), f"take order {id}", is_decided)
    return decisions[0]


def find_slots(
    run: FilePath,
    *,
    length: float | str | timedelta | None = None,
    key: FilePath | None = None,
    timeout: float = 30.0,
    **order: Any,
) -> list[Slot]:
    """The windows in which an order would fit between the promises of the paced day in the folder `run`.

    The `order` has the fields of `place_order`, and a window of its own limits the search. Slots last `length`: by
    default an hour, or a tenth of a day whose times have no unit. Nothing is placed or reserved.
    """
    day = RunningDay(run, key, timeout)
    if day.folder is None:
        raise InputError("Slots are found from the run's log: name its folder in place of its address.")
    wanted, step = _wanted(day.terms, f"slot-{secrets.token_hex(8)}", order), _slot_length(day.terms, length)
    now, setup, letters = day.now(), day.folder.setup(), list(day.folder.log().letters())
    now = max([now, *(letter.time for letter in letters[-1:])])
    try:
        asked = live_order(setup.day, setup.settings.strategy, wanted, now, letters)
    except ValueError as refusal:
        raise InputError(f"The day cannot take such an order: {refusal}") from None
    fleet = FleetFollower(setup.day, map(Event.from_letter, letters))
    problem, vehicles = fleet.problem, fleet.promised_routes(now)
    first, last = max(now, asked.ready), min(day.terms.closing, asked.due)
    if (last - first) / step > MOST_SLOTS:
        raise InputError(f"That would be more than {MOST_SLOTS:,} slots. Give a longer length, or a window to look in.")
    slots = []
    for number in range(math.floor(first / step), math.ceil(last / step)):
        ready, due = max(number * step, day.terms.opening if wanted.ready is None else asked.ready), (number + 1) * step
        within = replace(asked, ready=ready, due=min(due, last))
        if any(fit(problem, v, within) for fit in (assignment, assignment_by_unloading) for v in vehicles):
            slots.append(Slot(ready, within.due, {"ready": day.terms.show(ready), "due": day.terms.show(within.due)}))
    return slots


def _wanted(terms: DayTerms, id: CustomerId, written: Mapping[str, Any]) -> LiveOrder:
    if not isinstance(id, int | str):
        raise InputError(f"An order needs an integer or text as its id, not {id!r}.")
    try:
        return msgspec.convert(as_json({"id": id, **terms.order(written)}), LiveOrder)
    except (msgspec.ValidationError, TypeError) as error:
        raise InputError(f"The order cannot be sent: {error}.") from None


def _slot_length(terms: DayTerms, length: object) -> float:
    if length is None:
        return SLOT_MINUTES if terms.counts_minutes else (terms.closing - terms.opening) / SLOTS_A_DAY or 1.0
    try:
        if (step := terms.duration(length)) <= 0:
            raise ValueError(f"must be more than 0, not {length}")
    except ValueError as error:
        raise InputError(f"A slot's length {error}.") from None
    return step
