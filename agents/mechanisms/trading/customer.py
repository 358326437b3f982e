"""A customer who, when nobody bids, pleads with the fleet to make room."""

from agents import Message, NoBid, Stage
from agents.mechanisms.calling import CallingCustomer
from agents.mechanisms.trading.messages import Plea, Postponed


class PleadingCustomer(CallingCustomer):
    """Pleads once for each request, with the vehicle that came closest to serving it."""

    def request(self) -> None:
        self._may_plead = self.settings.auction.trading
        super().request()

    def hear(self, message: Message, sender: str) -> None:
        if isinstance(message, Postponed):
            self.proceed(self.call, self.now, Stage.LAST_CALL)
        else:
            super().hear(message, sender)

    def seek_room(self, closest: NoBid) -> bool:
        """A trade takes no account of an order's value, so one that has a value does not plead."""
        if pleads := self._may_plead and closest.cause.is_for_want_of_room and self.limit is None:
            self.send(Plea(closest.customer, closest.vehicle), f"vehicle:{closest.vehicle}")
            self._may_plead = False
        return pleads
