"""Live orders: requests that an outside program places while the day runs."""

from collections.abc import Iterable
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import asdict, replace

from agents.customer import Intention
from agents.messages import Event
from clock.turns import OUTSIDE, Letter
from planning.errors import InputError
from planning.model.day import Customer, Day, Pickup
from planning.model.returning import LEARNED
from planning.model.stops import CustomerId, DepotId, Order
from planning.model.validation import validate

FOR_FLEETS = ("delivery", "release", "depot", "pickup", "skills", "value")


class LiveOrder(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A new customer, whose window runs from now to the depot's closing unless given, or a forecast one's id alone."""

    id: CustomerId
    x: float | None = None
    y: float | None = None
    demand: float | list[float] | None = None
    ready: float | None = None
    due: float | None = None
    service: float | None = None
    delivery: float | list[float] | None = None
    release: float | None = None
    depot: DepotId | None = None
    pickup: Pickup | None = None
    skills: list[str] | None = None
    value: float | None = None


def live_order(day: Day, data: dict[str, Any], now: float, earlier: Iterable[Letter]) -> Order:
    """The order that `data` describes. Raises ValueError with the reason if the day cannot take it."""
    wanted = msgspec.convert(data, LiveOrder)
    given = {field: value for field, value in asdict(wanted).items() if value is not None}
    for customer, order in zip((day := with_live_orders(day, earlier)).customers, day.orders(), strict=True):
        if str(customer.id) == str(wanted.id):
            if customer.requests or len(given) > 1:
                raise ValueError(
                    f"the id {wanted.id} is in use; only a silent forecast customer orders by its id alone"
                )
            return order
    if day.history and str(wanted.id).startswith(LEARNED):
        raise ValueError(f"an id that begins with {LEARNED!r} is kept for those learned from the history")
    if day.matrix is not None:
        raise ValueError("the day's matrix has no travel times for a new customer")
    if (unfit := [field for field in FOR_FLEETS if field in given]) and not day.features:
        raise ValueError(f"a day with one depot, equal vehicles and plain orders takes none with a {unfit[0]}")
    if missing := [field for field in ("x", "y", *["demand"] * ("delivery" not in given)) if field not in given]:
        raise ValueError(f"a new customer needs {' and '.join(missing)}")
    due = given.get("due", day.depot.due)
    customer = Customer(**{"ready": min(now, due), "due": due, **given}, request_time=now)
    alone = replace(day, customers=[customer], history=())
    try:
        validate(alone)
    except InputError as error:
        raise ValueError(str(error).replace("customers[0].", "its ")) from None
    return alone.orders()[0]


def with_live_orders(day: Day, letters: Iterable[Letter]) -> Day:
    """The day as it turned out: with the live orders among `letters` as requests of its own."""
    customers = {customer.id: customer for customer in day.customers}
    for letter in letters:
        if letter.sender == OUTSIDE and isinstance(intention := Event.from_letter(letter).message, Intention):
            customer = customers.get(intention.order.id) or _customer(intention.order)
            customers[customer.id] = replace(customer, request_time=letter.time)
    return replace(day, customers=tuple(customers.values()))


def _customer(order: Order) -> Customer:
    """The entry of a day that stands for this order."""
    fields = {name: value for name, value in asdict(order).items() if name in Customer.__struct_fields__}
    fields |= {name: list(load) for name in ("demand", "delivery") if isinstance(load := fields[name], tuple)}
    if stop := order.pickup:
        fields["pickup"] = Pickup(x=stop.x, y=stop.y, ready=stop.ready, due=stop.due, service=stop.service)
    return Customer(**fields)
