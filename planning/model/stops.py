"""The places at which a vehicle halts, and what it does there."""

from enum import StrEnum
from typing import ClassVar

from planning.model.travel import Place

CustomerId = int | str


class Kind(StrEnum):
    DEPOT = "depot"
    SERVICE = "service"


class Stop(Place, frozen=True, kw_only=True):
    """A place with a window: whatever its `kind` has a vehicle do there begins between `ready` and `due`."""

    kind: ClassVar[Kind]
    ready: float
    due: float


class Depot(Stop, frozen=True, kw_only=True):
    """Where routes start and end. Its window is its opening hours."""

    kind = Kind.DEPOT


class Order(Stop, frozen=True, kw_only=True):
    """What a customer wants, or would want if it made a request: a `service` so long, which takes `demand` of room."""

    kind = Kind.SERVICE
    id: CustomerId
    demand: float
    service: float
