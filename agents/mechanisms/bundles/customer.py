"""A customer who submits its request to the auctioneer."""

from agents import Message
from agents.mechanisms.bundles.messages import AUCTIONEER, Submitted, Verdict
from agents.mechanisms.calling import CallingCustomer

MOST_SUBMISSIONS = 10
PATIENT_SHARE = 0.25  # of the time until its window ends


class SubmittingCustomer(CallingCustomer):
    """Holds an auction of its own only if the auctioneer finds no vehicle, or is not heard from."""

    def start(self) -> None:
        super().start()
        self._submission = self._submitted = 0
        self._is_waiting = self._is_alone = False

    def begin(self) -> None:
        self._is_alone = False
        self.call()

    def call(self) -> None:
        if self._is_alone:
            super().call()
            return
        self._submission, self._submitted, self._is_waiting = self._submission + 1, 0, True
        self._patient_until = self.now + PATIENT_SHARE * (self.expiry - self.now)
        self._submit()

    def hear(self, message: Message, sender: str) -> None:
        match message:
            case Verdict(self._submission, None) if self._is_waiting:
                self._go_alone()
            case Verdict(self._submission, int(vehicle), fee) if self._is_waiting:
                self._is_waiting = False
                self.award(vehicle, fee)
            case _:
                super().hear(message, sender)

    def _submit(self) -> None:
        self._submitted += 1
        if self.is_heard_at_once:
            self.send(Submitted(self.order, self._submission, self.limit), AUCTIONEER)
        elif self._submitted <= MOST_SUBMISSIONS and self.now + 2 * self.pause() <= self._patient_until:
            self.send(Submitted(self.order, self._submission, self.limit), AUCTIONEER)
            self.proceed(self._submit, self.now + self.pause())
        else:
            self._go_alone()

    def _go_alone(self) -> None:
        self._is_alone, self._is_waiting = True, False
        self.call()
