"""Placing a live order with a running day."""

import asyncio
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, SupportsFloat

import msgspec

from agents.live import LiveOrder
from agents.messages import Accepted, Event, Rejected, as_json
from bus.address import Address
from bus.keys import Key
from bus.node import drive
from bus.sockets import SocketEndpoint
from clock.packets import Status
from clock.turns import Letter
from clock.watcher import Watcher
from launch.records.folder import RunFolder
from launch.running.joining import ask_manifest
from launch.running.nodes import wait_for
from planning.errors import InputError, RunError
from planning.files.text import FilePath, as_path
from planning.model.day import Amount, Pickup
from planning.model.stops import CustomerId, DepotId


@dataclass(frozen=True)
class OrderDecision:
    """The decision on a live order, made at the day's `time`: a `vehicle` and its `expected` arrival, or a `reason`."""

    customer: CustomerId
    accepted: bool
    time: float
    vehicle: int | None = None
    expected: float | None = None
    reason: str | None = None


def place_order(
    run: FilePath,
    id: CustomerId,
    *,
    x: float | None = None,
    y: float | None = None,
    demand: Amount | None = None,
    ready: float | None = None,
    due: float | None = None,
    service: float | None = None,
    delivery: Amount | None = None,
    release: float | None = None,
    depot: DepotId | None = None,
    pickup: Pickup | None = None,
    skills: Sequence[str] | None = None,
    value: float | None = None,
    key: FilePath | None = None,
    timeout: float = 30.0,
) -> OrderDecision:
    """Make a request to the paced day at `run`, its address or its log folder, and wait for the decision.

    A new customer needs `x`, `y` and a `demand` or `delivery`. The fields from `delivery` on are a `Customer`'s, for a
    day with a fleet. A forecast customer that has been silent orders by its `id` alone.
    """
    try:
        folder = None if "://" in str(run) else RunFolder(as_path(run, "The run", "an address or a folder"))
        address = folder.address if folder else Address.parse(str(run)).for_connecting()
        secret = Key.read(as_path(key, "The key")) if key else None
    except ValueError as error:
        raise InputError(str(error)) from None
    given = {"x": x, "y": y, "demand": demand, "ready": ready, "due": due, "service": service}
    given |= {"delivery": delivery, "release": release, "value": value}
    fields = {name: _numbers(name, number) for name, number in given.items() if number is not None}
    if not isinstance(id, int | str) or not (_is_finite(timeout) and timeout > 0):
        raise InputError(f"An order needs an integer or text as id and a positive timeout, not {id!r}, {timeout!r}.")
    try:
        order = msgspec.convert(
            as_json({"id": id, "depot": depot, "pickup": pickup, "skills": skills, **fields}), LiveOrder
        )
    except (msgspec.ValidationError, TypeError) as error:
        raise InputError(f"The order cannot be sent: {error}.") from None
    manifest = ask_manifest(address, secret, timeout)
    if folder and folder.header().run != manifest.run:
        raise InputError(f"No day is running in {folder.path}: another run has its address now.")
    return wait_for(_ask(SocketEndpoint(address, secret), manifest.run, order, timeout))


def _numbers(name: str, value: Any) -> float | list[float]:
    if name in ("demand", "delivery") and type(value) in (list, tuple) and all(map(_is_finite, value)):
        return list(map(float, value))
    if not _is_finite(value):
        raise InputError(f"The order's {name} must be a finite number, not {value!r}.")
    return float(value)


def _is_finite(value: object) -> bool:
    return isinstance(value, SupportsFloat) and math.isfinite(value)


async def _ask(endpoint: SocketEndpoint, run: str, order: LiveOrder, timeout: float) -> OrderDecision:
    answers: list[OrderDecision] = []

    def look_for_answer(letters: Sequence[Letter], _: Status) -> None:
        for letter in letters:
            if letter.event in (Accepted.event, Rejected.event) and str(letter.data["customer"]) == str(order.id):
                answers.append(_answer(Event.from_letter(letter)))
        watcher.finished |= ticket in watcher.refusals and bool(answers or watcher.refusals[ticket])

    watcher = Watcher(run, look_for_answer)
    ticket = watcher.submit(as_json(order))
    try:
        await asyncio.wait_for(drive(watcher, endpoint), timeout)
    except TimeoutError:
        raise RunError(f"No decision on order {order.id} within {timeout:g} s. It may still be taken.") from None
    if refusal := watcher.refusals.get(ticket):
        raise InputError(f"The day cannot take order {order.id}: {refusal}")
    if not answers or ticket not in watcher.refusals:
        raise RunError(f"The day ended before it could take order {order.id}.")
    return answers[0]


def _answer(event: Event) -> OrderDecision:
    if isinstance(decision := event.message, Accepted):
        return OrderDecision(decision.customer, True, event.time, decision.vehicle, decision.expected)
    assert isinstance(decision, Rejected)
    return OrderDecision(decision.customer, False, event.time, reason=decision.reason)
