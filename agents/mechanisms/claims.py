"""A vehicle that plans for customers who have yet to request."""

from collections.abc import Sequence

from agents import ROUTES, Call, Claim, Dropped, Event, Phase, Stage
from agents.mechanisms.bidding import BiddingVehicle
from planning import CustomerId, Order, RouteStop

PATIENCE = 4  # doublings of the shortest pause, for which a claim outlasts its call over a radio


class AnticipatingVehicle(BiddingVehicle):
    """Holds `claims`: forecast orders that it plans for, on its route or not. A claim gives no right to the request.

    `called` are those whose auction has begun, each with the time at which it counts as lost.
    """

    def start(self) -> None:
        super().start()
        self.is_morning = True
        self.claims: list[CustomerId] = []
        self.called: dict[CustomerId, float] = {}
        self._planned: set[CustomerId | None] = set()
        self.set_timer(self._open, self.now, Phase.HAPPEN)

    @property
    def is_free(self) -> bool:
        return super().is_free and not self.claims

    def appraised(self) -> list[Claim]:
        promised = self.promised
        tentative = [order.id for order in self.state.orders if order.id not in promised]
        return self.appraise(self.claims, tentative)

    def appraise(self, claims: Sequence[CustomerId], tentative: Sequence[CustomerId]) -> list[Claim]:
        """These claims, and the other tentative stops as worthless ones."""
        lapsed = (Claim(self.orders[stop], 0.0, 0.0) for stop in tentative if stop not in claims)
        return [*map(self.claim, claims), *lapsed]

    def claim(self, customer: CustomerId) -> Claim:
        forecast = self.regions.forecasts[customer]
        chance = forecast.probability if self.is_morning else forecast.probability_at(self.now, self.depot.ready)
        return self.claim_on(customer, 1.0 if customer in self.called else chance)

    def deadline(self, customer: CustomerId | None) -> float | None:
        """Until when the vehicle waits for the customer's request or award, if it does."""
        if customer is None or customer not in self.claims or customer not in self.regions.forecasts:
            return None
        return self.called.get(customer, self.regions.forecasts[customer].request_by)

    def note_call(self, customer: CustomerId) -> None:
        if customer in self.claims:
            self.called.setdefault(customer, self.now if self.is_heard_at_once else self.now + self.pause(PATIENCE))

    def forget(self, customer: CustomerId) -> None:
        self.claims = [claim for claim in self.claims if claim != customer]
        self.called.pop(customer, None)

    def drop_lapsed_claims(self) -> int:
        """Give up claims that others have won, and no-shows (thesis, Figure 19). Counts those that were stops."""
        stops = 0
        for claim in self.claims:
            deadline, is_called = self.called.get(claim, self.deadline(claim)), claim in self.called
            if deadline is not None and deadline <= self.now and (is_called or not self.is_morning):
                if is_stop := self.orders[claim] in self.route:
                    self.release([claim])
                if is_stop and not is_called:
                    self.send(Dropped(claim, self.number), ROUTES)
                self.forget(claim)
                stops += is_stop
        return stops

    def review(self) -> None:
        """Called when a claim may have lapsed."""
        self.drop_lapsed_claims()

    def read(self, events: Sequence[Event]) -> None:
        for event in events:
            if isinstance(event.message, Call):
                self.note_call(event.message.order.id)
        super().read(events)

    def accept(self, order: Order, payment: float = 0.0, route: Sequence[RouteStop] | None = None) -> None:
        super().accept(order, payment, route)
        self.forget(order.id)

    def departure(self) -> float | None:
        """It waits where it is until its next stop has requested."""
        deadline = self.deadline(self.route[0].id) if self.route else None
        return super().departure() if deadline is None else deadline

    def moved(self) -> None:
        ahead = {stop.id for stop in self.route}
        for claim in self.claims:
            if self.is_over or (claim in self._planned and claim not in ahead):
                self.forget(claim)

    def end_turn(self) -> None:
        super().end_turn()
        self._planned = {stop.id for stop in self.route}
        awaited = [claim for claim in self.claims if claim in self._planned] if self.route else self.claims
        deadlines = [time for claim in awaited if (time := self.deadline(claim)) is not None]
        self.set_timer(self._check_calls, min(self.called.values(), default=None), Stage.REVIEW)
        self.set_timer(self._check_deadlines, min(deadlines, default=None), Phase.DECIDE)

    # An action has one timer, so each of these two has a method of its own.

    def _check_calls(self) -> None:
        self.review()

    def _check_deadlines(self) -> None:
        self.review()

    def _open(self) -> None:
        self.is_morning = False
