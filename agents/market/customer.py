"""A customer in a market: it requests and withdraws at times that only it knows, and its policy finds the vehicle."""

from collections.abc import Callable, Sequence

from agents.customer import Intention
from agents.events import Event
from agents.market.messages import AtDoor, Bid, DoorAnswer
from agents.market.participant import Participant
from agents.market.topics import order_topic, region_topics
from agents.market.views import Winner
from agents.messages import (
    REQUESTS,
    Accepted,
    CancellationNotice,
    Cancelled,
    Rejected,
    Requested,
    Served,
    Stranded,
    Withdrawn,
    to_customer,
)
from agents.turn import Phase
from planning.model.reasons import Reason
from planning.model.route import TOLERANCE
from planning.model.stops import Order


class CustomerPolicy(Participant):
    """How a customer finds a vehicle for its `order`. Every request must end in a service or in `reject`.

    `regions` are the topics of its nested regions, smallest first, and last that of the whole map. `holder` is the
    vehicle that it last heard accept, and `stranded_by` the last that had to hand it back. Once the request has ended,
    no hook or timer is called.
    """

    order: Order
    is_static: bool
    regions: list[str]
    region_numbers: tuple[int, ...]
    holder: int | None = None
    stranded_by: int | None = None
    _mishap = ""

    def request(self) -> None:
        """Called when the request is made, and again whenever a mishap, such as a breakdown, strands it."""

    def reject(self, reason: str | None = None, cause: Reason = Reason.DECLINED) -> None:
        """End the request unserved. The `reason` is a sentence, by default that of the `cause`."""
        self.send(Rejected(self.order.id, self._mishap + (reason or cause.sentence), cause=cause), self.name)
        self._is_settled = True

    def winner(self, bids: Sequence[Bid]) -> Winner:
        """The winner and its payment, by the run's award rule."""
        return self._award_rule(tuple(sorted(bids, key=lambda bid: (bid.price, bid.vehicle))))

    @property
    def expiry(self) -> float:
        """A time by which any vehicle that has accepted the order has begun to serve it, or said that it is late."""
        return min(self.order.due, self.depot.due) + max(4 * TOLERANCE, 1e-7 * (self.depot.due - self.depot.ready))

    def _intend(self, intention: Intention | None, award_rule: Callable[[Sequence[Bid]], Winner]) -> None:
        self._intention, self._award_rule = intention, award_rule
        self._has_requested = self._is_settled = False

    def _begin(self) -> None:
        if intention := self._intention:  # a live order's comes by letter
            self.order, self.is_static = intention.order, intention.is_static
            self.regions, self.region_numbers = region_topics(intention.regions), intention.regions
            self.start()
            if intention.is_static:
                self._request()
            else:
                self.set_timer(self._request, intention.request_time, Phase.HAPPEN)

    def _request(self) -> None:
        assert self._intention is not None
        self._has_requested = True
        self._turn.send(Requested(self.order), REQUESTS)
        self.set_timer(self._withdraw, self._intention.cancel_time, Phase.HAPPEN)
        self.request()

    def _withdraw(self) -> None:
        self._turn.send(Withdrawn(self.order.id), REQUESTS, order_topic(self.order.id))
        self._turn.send(Cancelled(self.order.id), to_customer(self.order.id))
        self._is_settled = True

    def _receive(self, events: Sequence[Event]) -> None:
        unread, is_stranded = [], False
        for event in events:
            match event.message:
                case Intention() as intention:
                    self._intention = intention
                    self._begin()
                case CancellationNotice() if event.is_from_outside:
                    self.set_timer(self._withdraw, self.now, Phase.HAPPEN)
                case AtDoor():
                    pass
                case Served(customer=customer) | Rejected(customer) if self._is_mine(customer):
                    self._is_settled = True
                case Stranded(customer) as stranded if self._is_mine(customer) and not self._is_settled:
                    self.holder, self.stranded_by, self._mishap = None, stranded.vehicle, stranded.mishap
                    is_stranded = True
                    if stranded.aboard:
                        self.reject(cause=Reason.GOODS_STRANDED)
                case Accepted(customer, vehicle) if self._is_mine(customer) and vehicle != self.stranded_by:
                    self.holder = vehicle
                    unread.append(event)
                case _:
                    unread.append(event)
        # Only one caller is let in at a time. The others ask again, and by then it has served.
        callers = [event.sender for event in events if isinstance(event.message, AtDoor)]
        for caller in callers if self._is_settled else callers[:1]:
            self.send(DoorAnswer(self.order.id, not self._is_settled), caller)
        if self._intention and unread and not self._is_settled:
            self.read(unread)
        if is_stranded and not self._is_settled:
            self.request()

    def _is_mine(self, customer: object) -> bool:
        return self._has_requested and customer == self.order.id

    def _finish_turn(self) -> None:
        if self._is_settled:
            self._timers.clear()
        elif self._intention:
            self.end_turn()
