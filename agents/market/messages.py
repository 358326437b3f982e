"""What customers and vehicles tell each other in the market, besides the messages of every day."""

from typing import Any

from msgspec import Struct

from agents.events import Message
from planning.model.fleet import VehicleState
from planning.model.loads import Load
from planning.model.reasons import Reason
from planning.model.stops import CustomerId, Order, RouteStop
from planning.model.tokens import Token
from planning.model.travel import Place

# An auction


class Call(Message, frozen=True):
    """A call for bids in one of the nested regions, or in the whole fleet (None). A wider call keeps the `attempt`."""

    order: Order
    attempt: int
    region: int | None = None


class Bid(Message, frozen=True):
    """A price for an order. It is `anticipated` if that is a tentative stop, and `idle` if it would start a route.

    It names its `carrier` among rivals. A bidder that `listens` is told if it has `Lost`.
    """

    customer: CustomerId
    vehicle: int
    price: float
    anticipated: bool = False
    idle: bool = False
    carrier: str | None = None
    listens: bool = False


class NoBid(Message, frozen=True):
    """A refusal to bid. On a day with a matrix it counts the vehicle's `promises`: one more may open a way."""

    customer: CustomerId
    vehicle: int
    reason: str
    promises: int | None = None
    cause: Reason = Reason.BUSY  # the reason as a value


class Award(Message, frozen=True):
    """The choice of a winner, who answers `Accepted`, which makes the `payment` due, or `Stale`.

    Over a radio it is repeated until it is answered, and expires with the order's window. A winner that listens is
    told the best price of a `rival`.
    """

    customer: CustomerId
    vehicle: int
    payment: float
    rival: float | None = None


class Confirmed(Message, frozen=True):
    """The answer to an award that is repeated because `Accepted` was lost."""

    customer: CustomerId
    vehicle: int


class Lost(Message, frozen=True):
    """Another bid has won this `payment`, or none has. `rival` is the best price of another owner."""

    customer: CustomerId
    payment: float | None = None
    rival: float | None = None


class Stale(Message, frozen=True):
    """The winner's route has changed since it bid, so the bid is void and the customer calls again."""

    customer: CustomerId
    vehicle: int


class AtDoor(Message, frozen=True):
    """The vehicle has come to serve an order that another may hold too, and asks whether it is the first."""

    customer: CustomerId


class DoorAnswer(Message, frozen=True):
    """Whether the customer lets in the vehicle that is at its door."""

    customer: CustomerId
    is_wanted: bool


class Standby(Message, frozen=True):
    """The vehicle has begun, or ceased, to stand by at the depot with nothing to do."""

    vehicle: int
    is_free: bool


# A trade


class Portfolio(Struct, frozen=True, omit_defaults=True):
    """A vehicle's `stops`, of which all but the `tentative` are promised, and its `claims`, on the route or not.

    `route` is given if there are other stops than services.
    """

    vehicle: int
    stops: tuple[CustomerId, ...] = ()
    tentative: tuple[CustomerId, ...] = ()
    claims: tuple[CustomerId, ...] = ()
    pleas: tuple[CustomerId, ...] = ()
    route: tuple[Token, ...] = ()

    @property
    def promised(self) -> tuple[CustomerId, ...]:
        return tuple(stop for stop in self.stops if stop not in self.tentative)

    @property
    def tokens(self) -> tuple[Token, ...]:
        """The whole route, as `route_of` takes it."""
        return self.route or self.stops


class Offer(Message, frozen=True):
    """A vehicle's portfolio and its `VehicleState`. `surprises` are its orders that were not known in the morning."""

    portfolio: Portfolio
    place: Place
    free_at: float
    load: Load = 0.0
    has_left: bool = False
    surprises: tuple[Order, ...] = ()
    aboard: tuple[CustomerId, ...] = ()
    has_served: bool = False
    began: float | None = None
    breaks_taken: int = 0
    idle_since: float | None = None
    lag: float | None = None

    @classmethod
    def of(cls, vehicle: VehicleState, portfolio: Portfolio, surprises: tuple[Order, ...]) -> "Offer":
        return cls(portfolio, surprises=surprises, lag=vehicle.lag or None, **_state_fields(vehicle))

    def state(self, route: tuple[RouteStop, ...]) -> VehicleState:
        """The vehicle, given the stops that its portfolio names."""
        return VehicleState(number=self.portfolio.vehicle, route=route, lag=self.lag or 0.0, **_state_fields(self))


def _state_fields(source: Offer | VehicleState) -> dict[str, Any]:
    """What an offer and a vehicle's state hold alike."""
    names = "place", "free_at", "load", "has_left", "aboard", "has_served", "began", "breaks_taken", "idle_since"
    return {name: getattr(source, name) for name in names}


class Transfer(Struct, frozen=True):
    """An accepted request changes hands."""

    customer: CustomerId
    giver: int
    taker: int


class Traded(Message, frozen=True):
    """A whole trade, which binds all its vehicles at once.

    `saving` is the planned cost saved, if any one agent knows it. It may be negative, to make room for claims.
    `payments` are what each of the `portfolios`' vehicles receives. They go on trading for `rounds_left`.
    """

    portfolios: tuple[Portfolio, ...]
    payments: tuple[float, ...]
    saving: float | None
    transfers: tuple[Transfer, ...] = ()
    rounds_left: int = 0
    surprises: tuple[Order, ...] = ()


# Between a vehicle and its bidder


class Job(Struct, frozen=True):
    """A change of route to be priced: the orders `gained` and `released`, and the cost that it adds."""

    gained: tuple[Order, ...]
    released: tuple[Order, ...]
    detour: float
    expected_detour: float
    route: tuple[Token, ...]


class PricesWanted(Message, frozen=True):
    """A vehicle asks a bidder that is a program of its own."""

    ticket: int
    vehicle: int
    place: Place
    free_at: float
    jobs: tuple[Job, ...]


class Prices(Message, frozen=True):
    """That bidder's answer: for each job a price, or None to decline."""

    ticket: int
    prices: tuple[float | None, ...]


class Outcome(Message, frozen=True):
    """What became of a vehicle's `bid` for an order.

    `price` is what the winner is paid, or None if nobody won. `rival` is the best bid of another carrier or, with one
    owner, of another vehicle.
    """

    vehicle: int
    order: Order
    bid: float
    detour: float
    won: bool
    price: float | None = None
    rival: float | None = None


class Earnings(Message, frozen=True):
    """A vehicle's day as it knows it. Its `revenue` includes what it received and paid in trades."""

    vehicle: int
    served: int
    revenue: float
    cost: float

    @property
    def profit(self) -> float:
        return self.revenue - self.cost


class Remembered(Message, frozen=True):
    """What the vehicle's bidder keeps for another day."""

    vehicle: int
    memory: Any
