"""The commands for a running day: placing an order, cancelling one, and reporting a breakdown."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from json import dumps
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from launch.cli.groups import BREAKDOWN, GOODS, MACHINES, ORDER, OUTPUT, PICKUP, PLACE, SLOTS, TIMES, grouped
from launch.running.contact import RunningDay
from launch.running.mishaps import cancel_order, report_breakdown
from launch.running.orders import OrderDecision, find_slots, place_order
from launch.terminal.output import notice, plain
from planning.errors import InputError
from planning.files.notation.numbers import parse_id

Latitude = Annotated[float | None, Parameter(alias="--lat")]
Longitude = Annotated[float | None, Parameter(alias=["--lon", "--lng"])]
Repeated = Annotated[tuple[str, ...], Parameter(negative=(), show_default=False)]

# In seconds: for the day to be found, for its decision, and before the user is told why that may take long.
FINDING, DECIDING, USUAL_WAIT = 30.0, 300.0, 5.0


@Parameter(name="*", group=PICKUP)
@dataclass(frozen=True, kw_only=True)
class PickupOptions:
    pickup: tuple[float, float] | None = None
    """Its x and y, on a plane."""
    pickup_latitude: Annotated[float | None, Parameter(alias="--pickup-lat")] = None
    """Its latitude."""
    pickup_longitude: Annotated[float | None, Parameter(alias="--pickup-lon")] = None
    """Its longitude."""
    pickup_ready: str | None = None
    """The start of its window. Default: the opening."""
    pickup_due: str | None = None
    """The end of its window. Default: the closing."""
    pickup_service: str | None = None
    """How long it takes. Default: 0."""

    def fields(self) -> dict[str, Any] | None:
        given = {name.removeprefix("pickup_"): value for name, value in asdict(self).items() if value is not None}
        return dict(zip("xy", given.pop("pickup", ()), strict=False)) | given or None


@grouped(ORDER, "id", "demand", "skills", "value", "note")
@grouped(PLACE, "latitude", "longitude", "x", "y")
@grouped(TIMES, "ready", "due", "window", "service")
@grouped(GOODS, "delivery", "release", "depot")
@grouped(SLOTS, "slots", "slot_length")
@grouped(MACHINES, "key")
@grouped(OUTPUT, "json")
def order(
    run: str,
    /,
    *,
    id: str | None = None,
    latitude: Latitude = None,
    longitude: Longitude = None,
    x: float | None = None,
    y: float | None = None,
    demand: str | None = None,
    ready: str | None = None,
    due: str | None = None,
    window: str | None = None,
    service: str | None = None,
    delivery: str | None = None,
    release: str | None = None,
    depot: str | None = None,
    skills: Repeated = (),
    value: float | None = None,
    note: Repeated = (),
    slots: bool = False,
    slot_length: str | None = None,
    key: Path | None = None,
    json: bool = False,
    pickup: PickupOptions = PickupOptions(),
) -> None:
    """Place a request with a paced day while it runs, and print the decision.

    Parameters
    ----------
    run
        The run's folder, or its address as tcp://HOST:PORT.
    id
        A new customer's id, or that of a forecast customer who has been silent, which needs no other flag.
    latitude
        The location's latitude.
    longitude
        The location's longitude.
    x
        The location's x, on a plane.
    y
        The location's y, on a plane.
    demand
        The load, such as 4 or, in several dimensions, "20, 0.2". Needed, unless there is a --delivery.
    ready
        The start of the window, written as in the day's file, such as 13:00. Default: now.
    due
        The end of the window. Default: the depot's closing.
    window
        Both at once, such as 13:00-15:00.
    service
        How long the service takes, such as 10 or "10 min". Default: 0.
    delivery
        The order's own goods, which are loaded at a depot.
    release
        When those goods are ready.
    depot
        The depot at which they lie. Default: any.
    skills
        A skill that the vehicle must have. May be repeated.
    value
        What refusing the order costs. Default: it is served if it can be.
    note
        Text for the driver's sheet as HEADING=TEXT, such as "phone=555 0100". May be repeated.
    slots
        Place nothing, and list the windows in which the order would fit.
    slot_length
        How long those windows are. Default: an hour, or a tenth of a day whose times have no unit.
    key
        A key file, if the run uses keys.
    json
        Print the answer as JSON.
    """
    fields: dict[str, Any] = {"x": x, "y": y, "latitude": latitude, "longitude": longitude, "pickup": pickup.fields()}
    fields |= {"ready": ready, "due": due, "window": window, "service": service, "release": release}
    fields |= {"demand": demand, "delivery": delivery, "value": value, "notes": dict(map(_note, note))}
    fields |= {"depot": depot and parse_id(depot), "skills": skills or None}
    if slots or slot_length is not None:
        with _waiting_for(run, key):
            found = find_slots(run, length=slot_length, key=key, timeout=DECIDING, **fields)
        lines = [f"{slot.shown['ready']} - {slot.shown['due']}" for slot in found] or ["The order fits in no slot."]
        print(dumps({"slots": [asdict(slot) for slot in found]}) if json else "\n".join(lines))
    elif id is None:
        raise InputError("An order needs an --id. To see where it would fit without placing it, add --slots.")
    else:
        with _waiting_for(run, key):
            answer = place_order(run, parse_id(id) if id.isdecimal() else id, key=key, timeout=DECIDING, **fields)
        print(dumps(asdict(answer)) if json else plain(f"Order {id} at time {answer.shown['time']} {_verdict(answer)}"))


@grouped(ORDER, "id")
@grouped(MACHINES, "key")
@grouped(OUTPUT, "json")
def cancel(run: str, /, id: str, *, key: Path | None = None, json: bool = False) -> None:
    """Cancel an order of a paced day while it runs, unless its service has begun.

    Parameters
    ----------
    run
        The run's folder, or its address as tcp://HOST:PORT.
    id
        The order's id.
    key
        A key file, if the run uses keys.
    json
        Print the answer as JSON.
    """
    with _waiting_for(run, key):
        receipt = cancel_order(run, id, key=key, timeout=DECIDING)
    print(dumps(asdict(receipt)) if json else plain(f"Order {id} at time {receipt.shown['time']} cancelled"))


@grouped(BREAKDOWN, "vehicle")
@grouped(MACHINES, "key")
@grouped(OUTPUT, "json")
def breakdown(run: str, /, vehicle: int, *, key: Path | None = None, json: bool = False) -> None:
    """Stop a vehicle of a paced day for good, and print what becomes of its orders.

    Parameters
    ----------
    run
        The run's folder, or its address as tcp://HOST:PORT.
    vehicle
        The vehicle's number.
    key
        A key file, if the run uses keys.
    json
        Print the answer as JSON.
    """
    with _waiting_for(run, key):
        receipt = report_breakdown(run, vehicle, key=key, timeout=DECIDING)
    lines = [f"  order {decision.customer} {_verdict(decision)}" for decision in receipt.orders]
    heading = f"Vehicle {vehicle} at time {receipt.shown['time']} broke down{'' if lines else ', with no open order'}"
    print(dumps(asdict(receipt)) if json else plain("\n".join([heading, *lines])))


@contextmanager
def _waiting_for(run: str, key: Path | None) -> Iterator[None]:
    """Give up early on a day that is not there. One that is may have to compile its planner before it answers."""
    RunningDay(run, key, FINDING)
    cause = "The day has not answered yet. It may be making its morning plan, or compiling for a new kind of order."
    (reminder := threading.Timer(USUAL_WAIT, notice, [cause])).start()
    try:
        yield
    finally:
        reminder.cancel()


def _verdict(decision: OrderDecision) -> str:
    if not decision.accepted:
        return f"rejected: {decision.reason}"
    times = "expected at {expected}, promised for {ready} - {due}".format_map(decision.shown)
    return f"accepted: vehicle {decision.vehicle}, {times}"


def _note(text: str) -> tuple[str, str]:
    heading, equals, note = text.partition("=")
    if not (heading.strip() and equals):
        raise InputError(f"--note needs HEADING=TEXT, such as 'phone=555 0100', not {text!r}.")
    return heading.strip(), note
