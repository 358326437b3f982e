"""A customer makes its request, and perhaps withdraws it, at times that only it knows."""

from agents.events import Message
from agents.messages import REQUESTS, CancellationNotice, Rejected, Requested, Served, Withdrawn
from agents.turn import Phase, Turn
from planning.model.stops import Order


class Intention(Message, frozen=True):
    """What a customer will do. A static one requests before the day opens; a silent one has no `request_time`.

    It is the customer's briefing or, for a live order, the input that tells the customer to request.
    """

    order: Order
    is_static: bool = False
    request_time: float | None = None
    cancel_time: float | None = None
    regions: tuple[int, ...] = ()  # where it calls for bids in an auction, smallest first
    notes: dict[str, str] = {}  # of a live order, for the driver's sheet  # noqa: RUF012


class CustomerAgent:
    """A customer under a dispatcher. That of a live order is told its `intention` by letter."""

    topics = ()

    def __init__(self, intention: Intention | None) -> None:
        self._intention = intention
        self._has_requested = False
        self._is_settled = False

    def step(self, turn: Turn) -> None:
        for event in turn.events:
            match event.message:
                case Intention() as intention:
                    self._intention = intention
                case CancellationNotice() if event.is_from_outside:
                    turn.wake_at(turn.now, Phase.HAPPEN)
                case Served() | Rejected():
                    self._is_settled = True
        if self._intention is None or self._is_settled:
            turn.wake_at(None)
        elif self._has_requested:
            if turn.rang:
                turn.send(Withdrawn(self._intention.order.id), REQUESTS)
                self._is_settled = True
        elif self._intention.is_static or (turn.rang and not turn.is_first):
            turn.send(Requested(self._intention.order), REQUESTS)
            turn.wake_at(self._intention.cancel_time, Phase.HAPPEN)
            self._has_requested = True
        else:
            turn.wake_at(self._intention.request_time, Phase.HAPPEN)
