"""The places at which a vehicle halts, and what it does there. An order is one or two stops."""

from collections.abc import Iterable, Iterator
from enum import StrEnum

from msgspec.structs import replace

from planning.model.loads import Load
from planning.model.travel import Place

CustomerId = int | str
DepotId = int | str

SHORT_TIME = 0.01  # the thesis's "very short amount of time", t


class Kind(StrEnum):
    """What a vehicle does at a visit."""

    DEPOT = "depot"
    PICKUP = "pickup"
    SERVICE = "service"
    PASS = "pass"
    BREAK = "break"  # which is no stop, as it needs no place


class Stop(Place, frozen=True, kw_only=True):
    """A place with a window: what a vehicle does there begins between `ready` and `due`."""

    ready: float
    due: float


class Depot(Stop, frozen=True, kw_only=True):
    """Where routes start and end, and goods lie. Its window is its opening hours, and loading takes its `service`."""

    id: DepotId | None = None
    service: float = 0
    place: int | None = None  # in a day: its row of the matrix, or its node of the roads


class DepotVisit(Stop, frozen=True, kw_only=True):
    """A call at a depot, which unloads what was collected. It takes `service` only if it loads goods.

    Each order's goods are loaded at the last visit before its service to a depot that has them.
    """

    depot: DepotId | None
    service: float

    kind = Kind.DEPOT
    id = customer = None  # it belongs to no one order

    @classmethod
    def to(cls, depot: Depot) -> "DepotVisit":
        window = {"ready": depot.ready, "due": depot.due}
        return cls(x=depot.x, y=depot.y, row=depot.row, depot=depot.id, service=depot.service, **window)


class PickupStop(Stop, frozen=True, kw_only=True):
    """The first stop of the order `id`, from which the same vehicle carries `demand` to its customer."""

    id: CustomerId
    demand: Load
    service: float

    kind = Kind.PICKUP

    @property
    def customer(self) -> CustomerId:
        return self.id


class Order(Stop, frozen=True, kw_only=True):
    """What a customer wants, or would want if it made a request, and the stop at which it is served.

    `demand` takes room from the `pickup` to the service or, without one, from the service to the next depot.
    `delivery` is loaded no sooner than `release` at `depot`, or at any depot. With a `value`, the order may be refused
    at that cost. One with `via` is no request: it passes through that customer's place, which is a short cut.
    """

    id: CustomerId
    demand: Load
    service: float
    delivery: Load | None = None
    release: float | None = None
    depot: DepotId | None = None
    pickup: PickupStop | None = None
    skills: tuple[str, ...] = ()
    value: float | None = None
    via: CustomerId | None = None

    @property
    def kind(self) -> Kind:
        return Kind.SERVICE if self.via is None else Kind.PASS

    @property
    def customer(self) -> CustomerId:
        """Whose place this is."""
        return self.id if self.via is None else self.via

    @property
    def goods(self) -> Load | None:
        """What the vehicle must have on board when it comes, if anything."""
        return self.demand if self.pickup else self.delivery

    @property
    def collected(self) -> Load:
        """What the service adds to the load until the next depot."""
        return 0.0 if self.pickup else self.demand

    def with_id(self, id: CustomerId) -> "Order":
        return replace(self, id=id, pickup=self.pickup and replace(self.pickup, id=id))

    def is_stocked_at(self, depot: DepotId | None) -> bool:
        return self.delivery is not None and self.depot in (None, depot)


RouteStop = Order | PickupStop | DepotVisit


def orders_on(route: Iterable[RouteStop]) -> Iterator[Order]:
    return (stop for stop in route if isinstance(stop, Order))


def short_cut(stop: Order | PickupStop, hours: Stop) -> Order:
    """A stop that only passes through the place of this one, at any time within the `hours`."""
    id = f"via-pickup:{stop.id}" if isinstance(stop, PickupStop) else f"via:{stop.customer}"
    return Order(
        id=id,
        via=stop.customer,
        x=stop.x,
        y=stop.y,
        row=stop.row,
        ready=hours.ready,
        due=hours.due,
        demand=0.0,
        service=0.0,
    )
