"""Adding up a market's events: who bid, who was paid, what each vehicle and carrier earned, and what was lost."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from agents.events import Event
from agents.market.messages import Award, Bid, NoBid, Traded
from agents.mechanisms.bundles.messages import Cleared
from agents.messages import Accepted, Cancelled, Rejected
from launch.records.setup import Setup
from launch.records.vehicle import VehicleHistory
from planning.model.day import Day
from planning.model.result import Account, CarrierAccount, Market, Payment, RadioCounts
from planning.model.stops import CustomerId
from planning.settings.run import Settings

Carrier = int | str | None


class MarketTally:
    """Counts bids and money. An accepted request is paid for, unless it is cancelled or auctioned again."""

    def __init__(self, setup: Setup) -> None:
        self.bids = 0
        self._setup, self._fleet = setup, setup.day.without_orders().problem()
        self._answers: Counter[CustomerId] = Counter()
        self._anticipated: set[CustomerId] = set()
        self._awards: dict[CustomerId, float] = {}
        self._payments: dict[CustomerId, Payment] = {}
        self._trades: defaultdict[int, float] = defaultdict(float)
        self._heard = self._lost = self._out_of_range = 0

    def record(self, event: Event) -> None:
        if reception := event.reception:
            self._heard += reception.heard
            self._lost += len(reception.lost)
            self._out_of_range += len(reception.out_of_range)
        match message := event.message:
            case Bid():
                self.bids += 1
                self._answers[message.customer] += 1
                if message.anticipated:
                    self._anticipated.add(message.customer)
            case NoBid():
                self._answers[message.customer] += 1
            case Cleared(_, requests, bids):
                self.bids += len(bids)
                self._answers.update(
                    c for c, _ in {(c, bid.vehicle) for bid in bids for c in bid.gained if c in requests}
                )
            case Award(customer, _, payment):
                self._awards[customer] = payment
            case Accepted(customer, vehicle, payment=payment):  # release 0.1 named it only in the award
                amount = self._awards.get(customer, 0.0) if payment is None else payment
                self._payments[customer] = Payment(customer, vehicle, amount)
            case Cancelled(customer) | Rejected(customer):
                self._payments.pop(customer, None)
            case Traded():
                for portfolio, payment in zip(message.portfolios, message.payments, strict=True):
                    self._trades[portfolio.vehicle] += payment

    def considered(self) -> list[int]:
        """For each request that was neither static nor anticipated, how often a vehicle sought a place for it."""
        expected = self._anticipated | {customer.id for customer in self._setup.day.customers if customer.is_static}
        return [count for customer, count in self._answers.items() if customer not in expected]

    def market(self, vehicles: Mapping[int, VehicleHistory]) -> Market:
        parameters, revenues = self._setup.settings.auction, defaultdict[int, float](float)
        for payment in self._payments.values():
            revenues[payment.vehicle] += payment.amount
        accounts = []
        for number in sorted({*revenues, *self._trades, *vehicles}):
            own, history = self._fleet.vehicle(number), vehicles.get(number)
            revenue, trades = revenues[number], self._trades.get(number, 0.0)
            travel = history.travel_time if history else 0.0
            cost = own.travel_cost * travel + own.fixed_cost * bool(history and history.track)
            figures = revenue, trades, travel, revenue + trades - cost, cost if self._fleet.fleet else None
            accounts.append(Account(number, parameters.bidder_of(number), *figures))
        if parameters.mechanism is None:  # a run of release 0.1
            return Market(list(self._payments.values()), accounts)
        radio = RadioCounts(self._heard + self._lost + self._out_of_range, self._lost, self._out_of_range)
        carriers = self._carriers(accounts, {number: len(history.stops) for number, history in vehicles.items()})
        return Market(list(self._payments.values()), accounts, parameters.mechanism, carriers, radio)

    def _carriers(self, accounts: list[Account], served: Mapping[int, int]) -> list[CarrierAccount]:
        owners = carriers_of(self._setup.day, self._setup.settings)
        owned: dict[Carrier, list[Account]] = {carrier: [] for carrier in owners}
        for account in accounts:
            owned[owners[account.vehicle - 1]].append(account)
        totals = []
        for carrier, own in owned.items():
            revenue = sum((account.revenue + account.trades for account in own), 0.0)
            cost = sum((account.travel_time if account.cost is None else account.cost for account in own), 0.0)
            totals.append(
                CarrierAccount(carrier, sum(served.get(a.vehicle, 0) for a in own), revenue, cost, revenue - cost)
            )
        return totals


def carriers_of(day: Day, settings: Settings) -> list[Carrier]:
    """Each vehicle's carrier as the day names it. Dealt ones are numbered from 1, and so is a single owner."""
    count = settings.auction.carriers
    if not count and any(kind.carrier is not None for kind in day.fleet):
        names = {str(kind.carrier): kind.carrier for kind in reversed(day.fleet)}
        return [names[str(kind.carrier)] for kind in day.fleet for _ in range(kind.count)]
    return [index % (count or 1) + 1 for index in range(day.vehicles)]
