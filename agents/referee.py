"""The rules that hold for every agent, whoever wrote it. The clock shows the referee each round before it counts."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

import msgspec

from agents.events import Event
from agents.market.messages import Award, Bid, Traded
from agents.market.topics import REMOTE_BIDDER
from agents.messages import (
    DISPATCHER,
    REPORTS,
    Accepted,
    BrokeDown,
    Cancelled,
    Rejected,
    Report,
    Requested,
    Routed,
    Served,
    Stranded,
    Withdrawn,
    customer_name,
    vehicle_name,
)
from clock.registry import listed
from clock.turns import BrokenRuleError, Letter, TurnOutcome, segment
from planning.model.day import Day
from planning.model.stops import CustomerId
from planning.settings.run import Settings

LEAST_ROUNDS, ROUNDS_PER_AGENT = 5000, 100  # at one time
LETTERS_PER_ROUND = 20  # on average, in as many rounds as are allowed
MOMENTS = 1e7  # in a day: times within one of them count as the same

_JUDGED = REPORTS | {
    kind.event for kind in (Requested, Withdrawn, Accepted, Rejected, Cancelled, Bid, Award, Stranded, Traded)
}


@dataclass
class _Request:
    """How a request stands. Its `holders` have had it since it was last accepted, the present one last."""

    holders: list[int] = field(default_factory=list)
    is_withdrawn: bool = False
    outcome: str | None = None


class Referee:
    """Ends a run at the first broken rule. `audit` gives the physical faults of a whole run's letters."""

    def __init__(self, day: Day, settings: Settings, audit: Callable[[Sequence[Letter]], list[str]]) -> None:
        self._day, self._audit = day, audit
        self._requests: dict[CustomerId, _Request] = {}
        self._broken: set[int] = set()
        self._awards: dict[CustomerId, tuple[str, str]] = {}  # unanswered: the winner, and the topic of its answer
        self._awaited: dict[tuple[str, str], set[CustomerId]] = {}  # the same the other way round
        trading = 20 * (settings.auction.morning_rounds + day.vehicles * settings.auction.event_rounds)
        usual = LEAST_ROUNDS + ROUNDS_PER_AGENT * (day.vehicles + len(day.customers)) + trading
        self._most_rounds = settings.most_rounds or usual
        times = (time for c in day.customers for time in (c.request_time, c.cancel_time) if time is not None)
        self._end = max([day.depot.due, *times])
        self._moment, self._rounds, self._letters = -math.inf, 0, 0
        self._turns: Counter[str] = Counter()

    def review(self, time: float, outcomes: Mapping[str, TurnOutcome]) -> None:
        self._count(time, outcomes)
        for agent, outcome in outcomes.items():
            for letter in outcome.letters:
                if (letter.sender, letter.time) != (agent, time):
                    _fail(agent, time, "it signed a message with another name or time than its turn's")
                if self._awards:
                    self._note_answer(letter)
                if agent == DISPATCHER and letter.event == Routed.event:
                    self._note_route(letter.data["vehicle"], letter.data["stops"])
                elif letter.event in _JUDGED or agent.startswith(REMOTE_BIDDER):
                    try:
                        fault = self._fault(Event.from_letter(letter))
                    except msgspec.ValidationError as error:
                        fault = f"its message {letter.event} is malformed: {error}"
                    if fault:
                        _fail(agent, time, fault)

    def conclude(self, letters: Sequence[Letter]) -> None:
        for customer, request in self._requests.items():
            if request.outcome is None and self._is_held(request):
                fault = f"it never served customer {customer}, whose request was accepted"
                _fail(vehicle_name(request.holders[-1]), None, fault)
            elif request.outcome is None:
                heard = {letter.sender for letter in letters if segment(customer_name(customer)) in letter.topics}
                others = f" It last heard from {listed(sorted(heard))}." if heard else ""
                fault = f"its request was left unanswered, and every request must be served or rejected.{others}"
                _fail(customer_name(customer), None, fault.removesuffix("."))
        if faults := self._audit(letters):
            raise BrokenRuleError("\n  ".join(["What the agents reported cannot have happened:", *faults]))

    def _count(self, time: float, outcomes: Mapping[str, TurnOutcome]) -> None:
        """All of the time after the day's last event counts as one instant, so a run cannot go on for ever."""
        hours = self._day.depot
        moment = (min(time, self._end) - hours.ready) * MOMENTS // (hours.due - hours.ready or 1.0)
        if moment != self._moment:
            self._moment, self._rounds, self._letters, self._turns = moment, 0, 0, Counter()
        self._rounds += 1
        self._letters += sum(len(outcome.letters) for outcome in outcomes.values())
        share = max(self._rounds, self._letters / LETTERS_PER_ROUND) / self._most_rounds
        if share > 0.5:
            self._turns.update(outcomes.keys())
        if share > 1:
            agents = listed([agent for agent, _ in self._turns.most_common()])
            when = f"Time stands still at {time:g}" if time <= self._end else "The day is over"
            raise BrokenRuleError(
                f"{when}, and {agents} will not stop taking turns: an exchange must come to an end. "
                f"If {self._rounds:,} rounds and {self._letters:,} messages are too few, use --set most_rounds=N."
            )

    def _note_route(self, vehicle: int, stops: Sequence[CustomerId]) -> None:
        """A dispatcher moves promises without a word to their customers."""
        for request in filter(None, map(self._requests.get, stops)):
            request.holders = [vehicle] if request.holders else []

    def _note_answer(self, letter: Letter) -> None:
        """Whatever a winner says to the agent that made the award is its answer."""
        for topic in letter.topics:
            for customer in self._awaited.pop((letter.sender, topic), ()):
                del self._awards[customer]

    def _close_award(self, customer: CustomerId) -> None:
        if award := self._awards.pop(customer, None):
            self._awaited[award].discard(customer)

    def _fault(self, event: Event) -> str | None:
        message, sender = event.message, event.sender
        number = getattr(message, "vehicle", None)
        if number is not None and not 1 <= number <= self._day.vehicles:
            return f"its {message.event} names vehicle {number}, which is not in the fleet of {self._day.vehicles}"
        speaks_for_one = isinstance(message, Report | Bid) or (
            isinstance(message, Accepted | Stranded) and sender != DISPATCHER
        )
        if speaks_for_one and number is not None and sender != vehicle_name(number):
            return f"it sent {message.event} for vehicle {number}, which only that vehicle may"
        match message:
            case Requested(order) if sender != customer_name(order.id) or order.id in self._requests:
                return f"it requested for customer {order.id}, which only that customer may, and only once"
            case Requested(order):
                self._requests[order.id] = _Request()
            case BrokeDown(vehicle):
                self._broken.add(vehicle)
            case Traded():
                return self._trade_fault(message)
            case Bid(price=price) if not math.isfinite(price):
                return f"it bid {price}"
            case Withdrawn() | Accepted() | Rejected() | Cancelled() | Award() | Served() | Stranded():
                if (request := self._requests.get(message.customer)) is None:
                    return f"it sent {message.event} for customer {message.customer}, who has made no request"
                return self._request_fault(event, message.customer, request)
        return None

    def _request_fault(self, event: Event, customer: CustomerId, request: _Request) -> str | None:
        message = event.message
        if isinstance(message, Accepted | Rejected | Cancelled | Served) and request.outcome:
            return f"it sent {message.event} for customer {customer}, who was {request.outcome}: a request ends once"
        match message:
            case Withdrawn() if event.sender != customer_name(customer):
                return f"it withdrew the request of customer {customer}, which only that customer may"
            case Withdrawn():
                request.is_withdrawn = True
            case Award(_, vehicle):
                return self._award_fault(event.sender, customer, vehicle, request)
            case Stranded(_, vehicle, _, cancelled) if cancelled is not None:
                cause = self._requests.get(cancelled, _Request())
                if not (cause.is_withdrawn and vehicle in cause.holders):
                    return f"it stranded customer {customer} for the goods of an order that it never had to keep"
                request.holders = []
                self._close_award(customer)
            case Stranded(_, vehicle) if vehicle not in self._broken:
                return f"it stranded customer {customer}, and has not broken down"
            case Stranded():
                self._close_award(customer)
            case Accepted(_, vehicle) if self._is_held(request) and vehicle != request.holders[-1]:
                return f"a double award: vehicle {request.holders[-1]} has accepted customer {customer} already"
            case Accepted(_, vehicle):
                request.holders = [vehicle]
                self._close_award(customer)
            case Rejected() if self._is_held(request):
                return f"it rejected customer {customer}, whom vehicle {request.holders[-1]} has promised to serve"
            case Cancelled() if not request.is_withdrawn:
                return f"it cancelled the request of customer {customer}, who has not withdrawn it"
            case Served() if not request.holders:
                return f"it served customer {customer}, whose request has not been accepted"
            case Rejected() | Cancelled() | Served():
                request.outcome = message.event
        return None

    def _award_fault(self, sender: str, customer: CustomerId, vehicle: int, request: _Request) -> str | None:
        winner = vehicle_name(vehicle)
        if self._is_held(request) and vehicle not in request.holders:
            return f"a double award: customer {customer} is promised by vehicle {request.holders[-1]} already"
        if (earlier := self._awards.get(customer, (winner,))[0]) != winner:
            return f"a double award: customer {customer} goes to {winner}, and {earlier} has not yet answered"
        if not self._is_held(request):
            self._close_award(customer)
            self._awards[customer] = award = winner, segment(sender)
            self._awaited.setdefault(award, set()).add(customer)
        return None

    def _trade_fault(self, traded: Traded) -> str | None:
        parties = {portfolio.vehicle for portfolio in traded.portfolios}
        if len(traded.payments) != len(traded.portfolios):
            return "its trade needs a payment for each portfolio"
        for number in parties.union(transfer.taker for transfer in traded.transfers):
            if not 1 <= number <= self._day.vehicles:
                return f"its trade names vehicle {number}, which is not in the fleet of {self._day.vehicles}"
        for transfer in traded.transfers:
            if transfer.giver not in (request := self._requests.get(transfer.customer, _Request())).holders:
                return f"it traded customer {transfer.customer} from vehicle {transfer.giver}, which never had it"
            request.holders.append(transfer.taker)
        return None

    def _is_held(self, request: _Request) -> bool:
        """Whether it is a promise. Over a radio an earlier holder may still have it, so that one's breakdown counts."""
        return bool(request.holders) and self._broken.isdisjoint(request.holders)


def _fail(agent: str, time: float | None, fault: str) -> NoReturn:
    raise BrokenRuleError(f"{agent} broke a rule{'' if time is None else f' at time {time:g}'}: {fault}.")
