"""What an outside program tells a day while it runs: live orders, cancellations and breakdowns."""

from collections.abc import Iterable, Sequence
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, replace

from agents.customer import Intention
from agents.events import Event
from agents.messages import (
    BreakdownNotice,
    BrokeDown,
    CancellationNotice,
    Cancelled,
    Finished,
    Rejected,
    Requested,
    Served,
    Withdrawn,
)
from clock.turns import OUTSIDE, Letter
from planning.errors import InputError, did_you_mean
from planning.model.day import Breakdown, Customer, Day, Pickup
from planning.model.returning import LEARNED
from planning.model.stops import CustomerId, DepotId, Order
from planning.model.validation import validate

FLEET_FIELDS = ("delivery", "release", "depot", "pickup", "skills", "value")
FLEET_STRATEGIES = ("lookahead", "reoptimize", "auction")  # which take those on any day

_TOO_LATE = {
    Served.event: "its service began at {}",
    Rejected.event: "it was rejected at {}",
    Cancelled.event: "it was cancelled at {}",
    CancellationNotice.event: "it was cancelled at {}",
}
_OUT_OF_WORK = {
    Finished.event: "it finished its day at {}",
    BrokeDown.event: "it broke down at {}",
    BreakdownNotice.event: "it broke down at {}",
}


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
    notes: dict[str, str] = {}  # for the driver's sheet


def live_order(day: Day, strategy: str, wanted: LiveOrder, now: float, earlier: Iterable[Letter]) -> Order:
    """The order that is `wanted`. Raises ValueError with the reason if the day cannot take it."""
    given = {field: value for field, value in asdict(wanted).items() if value is not None and field != "notes"}
    is_plain = not day.features and strategy not in FLEET_STRATEGIES
    for customer, order in zip((day := with_live_inputs(day, earlier)).customers, day.orders(), strict=True):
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
    if (unfit := [field for field in FLEET_FIELDS if field in given]) and is_plain:
        raise ValueError(f"{strategy} takes none with a {unfit[0]} on this day; run it with --strategy lookahead")
    if missing := [field for field in ("x", "y", *["demand"] * ("delivery" not in given)) if field not in given]:
        names = {"x": "longitude", "y": "latitude"} if day.geographic else {}
        raise ValueError(f"a new customer needs {' and '.join(names.get(field, field) for field in missing)}")
    due = given.get("due", max(day.depot.due, given.get("ready", now)))
    customer = Customer(**{"ready": min(now, due), "due": due, **given}, request_time=now)
    alone = replace(day, customers=[customer], history=())
    try:
        validate(alone)
    except InputError as error:
        cause = str(error).replace("customers[0].", "its ")
        if day.geographic:
            cause = cause.replace("its x ", "its longitude ").replace("its y ", "its latitude ")
        raise ValueError(cause) from None
    return alone.orders()[0]


def live_cancellation(day: Day, id: object, earlier: Sequence[Letter]) -> CancellationNotice:
    """The notice for the customer with this id. Raises ValueError with the reason if its order is not open."""
    requests = (letter.data["order"]["id"] for letter in earlier if letter.event == Requested.event)
    requested = {str(customer): customer for customer in requests}
    if (customer := requested.get(str(id))) is None:
        raise ValueError(f"no such order has been placed.{did_you_mean(str(id), requested)}")
    _refuse_after(day, _TOO_LATE, "customer", customer, earlier)
    return CancellationNotice(customer)


def live_breakdown(day: Day, vehicle: object, now: float, earlier: Sequence[Letter]) -> BreakdownNotice:
    """The notice for the vehicle with this number. Raises ValueError with the reason if it is not at work."""
    if type(vehicle) is not int or not 1 <= vehicle <= day.vehicles:
        raise ValueError(f"the vehicles are numbered from 1 to {day.vehicles}")
    if now > day.depot.due:
        raise ValueError(f"the day closed at {day.show_time(day.depot.due)}")
    _refuse_after(day, _OUT_OF_WORK, "vehicle", vehicle, earlier)
    return BreakdownNotice(vehicle)


def _refuse_after(day: Day, reasons: dict[str, str], key: str, value: object, earlier: Iterable[Letter]) -> None:
    for letter in earlier:
        if letter.event in reasons and letter.data[key] == value:
            raise ValueError(reasons[letter.event].format(day.show_time(letter.time)))


def with_live_inputs(day: Day, letters: Iterable[Letter]) -> Day:
    """The day as it turned out: with the live orders, cancellations and breakdowns among `letters` as its own."""
    customers = {customer.id: customer for customer in day.customers}
    breakdowns = {breakdown.vehicle: breakdown for breakdown in day.breakdowns}
    notices: list[Any] = []
    for letter in letters:
        if letter.sender == OUTSIDE or (notices and letter.event in (Withdrawn.event, BrokeDown.event)):
            match Event.from_letter(letter).message:
                case Intention(order):
                    customers[order.id] = replace(customers.get(order.id) or _customer(order), request_time=letter.time)
                case Withdrawn(id) if CancellationNotice(id) in notices:
                    customers[id] = replace(customers[id], cancel_time=letter.time)
                case BrokeDown(vehicle) if BreakdownNotice(vehicle) in notices:
                    breakdowns[vehicle] = Breakdown(vehicle, letter.time)
                case CancellationNotice() | BreakdownNotice() as notice:
                    notices.append(notice)
    return replace(day, customers=tuple(customers.values()), breakdowns=tuple(breakdowns.values()))


def _customer(order: Order) -> Customer:
    """The entry of a day that stands for this order."""
    fields = {name: value for name, value in asdict(order).items() if name in Customer.__struct_fields__}
    fields |= {name: list(load) for name in ("demand", "delivery") if isinstance(load := fields[name], tuple)}
    if stop := order.pickup:
        fields["pickup"] = Pickup(x=stop.x, y=stop.y, ready=stop.ready, due=stop.due, service=stop.service)
    return Customer(**fields)
