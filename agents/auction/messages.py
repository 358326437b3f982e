"""What customers and vehicles tell each other in the market, besides the messages of every day."""

from msgspec import Struct

from agents.messages import Message
from planning.model.loads import Load
from planning.model.reasons import Reason
from planning.model.stops import CustomerId, Order
from planning.model.travel import Place

# An auction


class Call(Message, frozen=True):
    """A call for bids in one of the nested regions, or in the whole fleet (None). A wider call keeps the `attempt`."""

    order: Order
    attempt: int
    region: int | None = None


class Bid(Message, frozen=True):
    """A price for an order. It is `anticipated` if that is a tentative stop, and `idle` if it would start a route."""

    customer: CustomerId
    vehicle: int
    price: float
    anticipated: bool = False
    idle: bool = False


class NoBid(Message, frozen=True):
    """A refusal to bid. On a day with a matrix it counts the vehicle's `promises`: one more may open a way."""

    customer: CustomerId
    vehicle: int
    reason: str
    promises: int | None = None
    cause: Reason = Reason.BUSY  # the reason as a value


class Award(Message, frozen=True):
    """The choice of a winner, who answers `Accepted`, which makes the `payment` due, or `Stale`."""

    customer: CustomerId
    vehicle: int
    payment: float


class Stale(Message, frozen=True):
    """The winner's route has changed since it bid, so the bid is void and the customer calls again."""

    customer: CustomerId
    vehicle: int


class Stranded(Message, frozen=True):
    """The customer's vehicle has broken down, so the customer calls again."""

    customer: CustomerId
    vehicle: int


class Plea(Message, frozen=True):
    """Nobody has bid. The vehicle is asked to make room by trading before the customer calls once more."""

    customer: CustomerId
    vehicle: int


class Postponed(Message, frozen=True):
    """The fleet cannot serve every static request, and serves most without this one. Its customer calls last."""

    customer: CustomerId


class Standby(Message, frozen=True):
    """The vehicle has begun, or ceased, to stand by at the depot with nothing to do."""

    vehicle: int
    is_free: bool


# A trade


class Invitation(Message, frozen=True):
    """The `leader` seeks partners near `focus`. Who hears several invitations follows the lowest `priority`."""

    leader: int
    focus: Place
    priority: float


class Interest(Message, frozen=True):
    """The vehicle's route comes within `distance` of the focus. One that stands by has none."""

    vehicle: int
    distance: float | None = None


class Chosen(Message, frozen=True):
    """The leader asks those to whom this is sent for their portfolios."""

    leader: int


class Portfolio(Struct, frozen=True, omit_defaults=True):
    """A vehicle's `stops`, of which all but the `tentative` are promised, and its `claims`, on the route or not."""

    vehicle: int
    stops: tuple[CustomerId, ...] = ()
    tentative: tuple[CustomerId, ...] = ()
    claims: tuple[CustomerId, ...] = ()
    pleas: tuple[CustomerId, ...] = ()


class Offer(Message, frozen=True):
    """What a partner brings to a trade. `surprises` are its orders that were not known in the morning."""

    portfolio: Portfolio
    place: Place
    free_at: float
    load: Load = 0.0
    has_left: bool = False
    surprises: tuple[Order, ...] = ()


class Transfer(Struct, frozen=True):
    """An accepted request changes hands."""

    customer: CustomerId
    giver: int
    taker: int


class Traded(Message, frozen=True):
    """A whole trade, which binds all its vehicles at once.

    `saving` is the planned travel time saved, and negative if it makes room for claims that are worth more. `payments`
    are what each of the `portfolios`' vehicles receives from the others. They go on trading for `rounds_left`.
    """

    portfolios: tuple[Portfolio, ...]
    payments: tuple[float, ...]
    saving: float
    transfers: tuple[Transfer, ...] = ()
    rounds_left: int = 0
    surprises: tuple[Order, ...] = ()
