"""A mechanism of your own: python -m launch RC101-M --mechanism examples/contract_net.py:ContractNet"""

from types import MappingProxyType

from agents import EVERYONE, CustomerPolicy, MarketAgent, Mechanism, Message, Phase, Stage, VehiclePolicy
from planning import Order, Reason


class Task(Message, frozen=True):
    order: Order


class Proposal(Message, frozen=True):
    order: Order
    price: float
    contractor: str | None = None  # None: nobody can


class Contract(Proposal, frozen=True):
    pass


class Manager(MarketAgent):
    """Announces one task at a time, and passes the cheapest proposal on to its client."""

    def start(self):
        self.queue, self.proposals = [], []

    def hear(self, message, sender):
        if isinstance(message, Task):
            self.queue.append(message.order)
            if len(self.queue) == 1:
                self.set_timer(self.announce, self.now, Stage.TRADE)
        elif isinstance(message, Proposal):
            self.proposals.append(message)

    def announce(self):
        self.proposals = []
        self.send(Task(self.queue[0]), EVERYONE)
        self.after_replies(self.choose)

    def choose(self):
        order = self.queue.pop(0)
        self.send(min(self.proposals, key=lambda p: p.price, default=Proposal(order, 0)), f"customer:{order.id}")
        self.set_timer(self.announce, self.now if self.queue else None, Stage.TRADE)


class Contractor(VehiclePolicy):
    def hear(self, message, sender):
        if isinstance(message, Task) and (quote := self.quote([message.order], search=False)):
            self.send(Proposal(message.order, quote.price, self.name), sender)
        elif isinstance(message, Contract) and (quote := self.quote([message.order])):
            self.accept(message.order, message.price, quote.route)


class Client(CustomerPolicy):
    def request(self):
        self.send(Task(self.order), "manager")
        self.set_timer(self.give_up, self.expiry, Phase.MOVE + 1)  # a radio may lose any message

    def hear(self, message, sender):
        if isinstance(message, Proposal) and message.contractor:
            self.send(Contract(self.order, message.price), message.contractor)
        elif isinstance(message, Proposal):
            self.reject("no contractor made a proposal", Reason.BUSY)

    def give_up(self):
        self.reject(cause=Reason.NO_ANSWER)


class ContractNet(Mechanism):
    vehicle = Contractor
    customer = Client
    agents = MappingProxyType({"manager": Manager})
