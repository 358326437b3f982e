"""The command that places a live order."""

from dataclasses import asdict
from json import dumps
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from launch.running.orders import place_order
from launch.terminal.output import plain
from planning.errors import InputError
from planning.files.numbers import parse_id
from planning.files.values import parse_amount
from planning.model.day import Pickup


def order(
    run: str,
    /,
    *,
    id: str,
    x: float | None = None,
    y: float | None = None,
    demand: str | None = None,
    ready: float | None = None,
    due: float | None = None,
    service: float | None = None,
    delivery: str | None = None,
    release: float | None = None,
    depot: str | None = None,
    pickup: tuple[float, float] | None = None,
    skills: Annotated[tuple[str, ...], Parameter(negative=(), show_default=False)] = (),
    value: float | None = None,
    key: Path | None = None,
    json: bool = False,
) -> None:
    """Place a request with a paced day while it runs, and print the decision.

    Parameters
    ----------
    run
        The run's folder, or its address as tcp://HOST:PORT.
    id
        A new customer's id, or that of a forecast customer who has been silent, which needs no other flag.
    x
        The location's x, or longitude.
    y
        The location's y, or latitude.
    demand
        The load, such as 4 or, in several dimensions, "20, 0.2".
    ready
        The start of the window, in the day's units. Default: now.
    due
        The end of the window. Default: the depot's closing.
    service
        How long the service takes. Default: 0.
    delivery
        The order's own goods, which are loaded at a depot.
    release
        When those goods are ready.
    depot
        The depot at which they lie. Default: any.
    pickup
        The x and y from which the demand is fetched.
    skills
        A skill that the vehicle must have. May be repeated.
    value
        What refusing the order costs. Default: it is served if it can be.
    key
        A key file, if the run uses keys.
    json
        Print the decision as JSON.
    """
    fields: dict[str, Any] = {"x": x, "y": y, "ready": ready, "due": due, "service": service, "release": release}
    fields |= {"demand": _load("--demand", demand), "delivery": _load("--delivery", delivery), "value": value}
    fields |= {"depot": depot and parse_id(depot), "skills": skills or None}
    fetched = pickup and Pickup(x=pickup[0], y=pickup[1])
    answer = place_order(run, parse_id(id) if id.isdecimal() else id, pickup=fetched, key=key, **fields)
    accepted = f"accepted: vehicle {answer.vehicle}, expected at {answer.expected or 0:.2f}"
    words = f"Order {id} at time {answer.time:.2f} {accepted if answer.accepted else f'rejected: {answer.reason}'}"
    print(dumps(asdict(answer)) if json else plain(words))


def _load(flag: str, text: str | None) -> Any:
    try:
        return None if text is None else parse_amount(text, ".")
    except ValueError as error:
        raise InputError(f"{flag} {error}.") from None
