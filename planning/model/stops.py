"""The places at which a vehicle halts, and what it does there."""

from enum import StrEnum

from msgspec.structs import replace

from planning.model.travel import Place

CustomerId = int | str


class Kind(StrEnum):
    DEPOT = "depot"
    SERVICE = "service"
    PASS = "pass"


class Stop(Place, frozen=True, kw_only=True):
    """A place with a window: whatever its `kind` has a vehicle do there begins between `ready` and `due`."""

    ready: float
    due: float

    @property
    def kind(self) -> Kind:
        raise NotImplementedError


class Depot(Stop, frozen=True, kw_only=True):
    """Where routes start and end. Its window is its opening hours."""

    @property
    def kind(self) -> Kind:
        return Kind.DEPOT


class Order(Stop, frozen=True, kw_only=True):
    """What a customer wants, or would want if it made a request: a `service` so long, which takes `demand` of room.

    One with `via` is no request. It passes through that customer's place, which a matrix has made a short cut.
    """

    id: CustomerId
    demand: float
    service: float
    via: CustomerId | None = None

    @property
    def kind(self) -> Kind:
        return Kind.SERVICE if self.via is None else Kind.PASS

    @property
    def customer(self) -> CustomerId:
        """Whose place this is."""
        return self.id if self.via is None else self.via

    def as_short_cut(self, hours: Stop) -> "Order":
        window = {"ready": hours.ready, "due": hours.due}
        return replace(self, id=f"via:{self.customer}", via=self.customer, demand=0.0, service=0.0, **window)
