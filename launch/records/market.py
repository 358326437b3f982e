"""Adding up an auction's events: who bid, who was paid, and what each vehicle earned."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from agents.auction.messages import Award, Bid, NoBid, Traded
from agents.messages import Accepted, Cancelled, Message, Rejected
from launch.records.setup import Setup
from planning.model.result import Account, Market, Payment
from planning.model.stops import CustomerId


class MarketTally:
    """Counts bids and money. An accepted award is paid, unless the request is cancelled or auctioned again."""

    def __init__(self, setup: Setup) -> None:
        self.bids = 0
        self._setup = setup
        self._answers: Counter[CustomerId] = Counter()
        self._anticipated: set[CustomerId] = set()
        self._awards: dict[CustomerId, Award] = {}
        self._payments: dict[CustomerId, Payment] = {}
        self._trades: defaultdict[int, float] = defaultdict(float)

    def record(self, message: Message) -> None:
        match message:
            case Bid():
                self.bids += 1
                self._answers[message.customer] += 1
                if message.anticipated:
                    self._anticipated.add(message.customer)
            case NoBid():
                self._answers[message.customer] += 1
            case Award():
                self._awards[message.customer] = message
            case Accepted(customer) if award := self._awards.get(customer):
                self._payments[customer] = Payment(customer, award.vehicle, award.payment)
            case Cancelled(customer) | Rejected(customer):
                self._payments.pop(customer, None)
            case Traded():
                for portfolio, payment in zip(message.portfolios, message.payments, strict=True):
                    self._trades[portfolio.vehicle] += payment

    def considered(self) -> list[int]:
        """For each request that was neither static nor anticipated, how often a vehicle sought a place for it."""
        expected = self._anticipated | {customer.id for customer in self._setup.day.customers if customer.is_static}
        return [count for customer, count in self._answers.items() if customer not in expected]

    def market(self, travel_times: Mapping[int, float]) -> Market:
        revenues: defaultdict[int, float] = defaultdict(float)
        for payment in self._payments.values():
            revenues[payment.vehicle] += payment.amount
        accounts = []
        for vehicle in sorted({*revenues, *self._trades, *travel_times}):
            revenue, trades, travel = revenues[vehicle], self._trades.get(vehicle, 0.0), travel_times.get(vehicle, 0.0)
            bidder = self._setup.settings.auction.bidder_of(vehicle)
            accounts.append(Account(vehicle, bidder, revenue, trades, travel, revenue + trades - travel))
        return Market(list(self._payments.values()), accounts)
