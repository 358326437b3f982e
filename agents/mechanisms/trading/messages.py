"""What leads up to a trade."""

from agents import Message
from planning import CustomerId, Place


class Plea(Message, frozen=True):
    """Nobody has bid. The vehicle is asked to make room by trading before the customer calls once more."""

    customer: CustomerId
    vehicle: int


class Postponed(Message, frozen=True):
    """The fleet cannot serve every static request, and serves most without this one. Its customer calls last."""

    customer: CustomerId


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
