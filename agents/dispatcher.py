"""The dispatcher follows the fleet and the requests, asks its strategy what to do, and commits what is feasible."""

import heapq
from collections.abc import Mapping
from typing import Protocol

from agents import messages
from agents.decision import BadPlanError, Decision, checked
from agents.journey import Journey, without_stop
from agents.messages import BrokeDown, Event, Passed, Report, Requested, Served, Withdrawn, to_customer, to_vehicle
from agents.plugins import Plugin
from agents.turn import Phase, Turn
from planning.errors import RunError
from planning.model.fleet import VehicleState, start_times
from planning.model.problem import CustomerId, Order, Problem
from planning.model.reasons import why_not
from planning.model.strategy import Cause, Explanation, Situation, Strategy

Fleet = dict[int, VehicleState]


class Adviser(Protocol):
    def advise(self, turn: Turn, situation: Situation, orders: Mapping[CustomerId, Order]) -> Decision: ...


class BuiltInAdviser:
    """A pure strategy: after a restart its past decisions come from the log."""

    def __init__(self, strategy: Strategy) -> None:
        self._strategy = strategy

    def advise(self, turn: Turn, situation: Situation, orders: Mapping[CustomerId, Order]) -> Decision:
        try:
            return turn.remember(Decision, lambda: checked(self._strategy.decide(situation), situation, orders))
        except BadPlanError as fault:
            raise RunError(f"the strategy {fault}") from None


class PluginAdviser:
    """A user's strategy, which may keep state: after a restart it decides everything again."""

    def __init__(self, plugin: Plugin) -> None:
        self._plugin = plugin

    def advise(self, turn: Turn, situation: Situation, orders: Mapping[CustomerId, Order]) -> Decision:
        try:
            return checked(self._plugin(situation), situation, orders)
        except (BadPlanError, TypeError) as fault:
            self._plugin.reject(str(fault) if isinstance(fault, BadPlanError) else f"returned a bad plan: {fault}")


class Dispatcher:
    topics = (messages.REQUESTS, messages.FLEET)

    def __init__(self, problem: Problem, known: Mapping[CustomerId, Order], adviser: Adviser) -> None:
        self._problem, self._adviser = problem, adviser
        self._journeys = {number: Journey(problem, known, number) for number in range(1, problem.vehicles + 1)}
        self._orders = dict(known)  # all that are known and not served
        self._expected = {forecast.order.id: forecast for forecast in problem.forecasts}
        self._deadlines = sorted((f.request_by, rank, f.order.id) for rank, f in enumerate(problem.forecasts))
        self._requests: dict[CustomerId, Order] = {}
        self._promised: set[CustomerId] = set()
        self._stranded_by: dict[CustomerId, int] = {}
        self._cancelled: list[CustomerId] = []
        self._causes = {Cause.MORNING}
        self._wake: float | None = None

    def step(self, turn: Turn) -> None:
        for event in turn.events:
            self._note(turn, event)
        if turn.rang and not turn.is_first:
            self._decide(turn)
        if self._causes:  # everything that happens at this time is gathered first
            turn.wake_at(turn.now, Phase.MORNING if Cause.MORNING in self._causes else Phase.DECIDE)
        else:
            times = (self._wake, self._next_deadline())
            turn.wake_at(min((t for t in times if t is not None and t <= self._problem.depot.due), default=None))

    def _note(self, turn: Turn, event: Event) -> None:
        match event.message:
            case Requested(order):  # PROCESS-DYNAMIC-REQUEST (Figure 20) goes on in the strategy
                self._orders[order.id] = self._requests[order.id] = order
                self._expected.pop(order.id, None)
                self._causes.add(Cause.REQUEST)
            case Withdrawn(customer) if customer in self._promised or customer in self._requests:
                self._promised.discard(customer)
                self._requests.pop(customer, None)
                self._cancelled.append(customer)
                self._causes.add(Cause.CANCELLATION)
                turn.send(messages.Cancelled(customer), to_customer(customer))
            case Report() as report:
                self._follow(event.time, report)

    def _follow(self, time: float, report: Report) -> None:
        journey = self._journeys[report.vehicle]
        match report:
            case BrokeDown():
                for order in journey.route:
                    if order.id in self._promised:
                        self._promised.remove(order.id)
                        self._requests[order.id], self._stranded_by[order.id] = order, report.vehicle
                self._causes.add(Cause.BREAKDOWN)
            case Served():
                self._promised.remove(report.customer)
                del self._orders[report.customer]
                self._causes.add(Cause.SERVICE)
            case Passed():
                self._causes.add(Cause.SERVICE)
        journey.record(time, report)

    def _decide(self, turn: Turn) -> None:
        fleet = {number: journey.state(turn.now) for number, journey in self._journeys.items() if not journey.is_over}
        touched = self._remove_stops(turn, fleet)
        if self._wake is not None and self._wake <= turn.now:
            self._causes.add(Cause.WAKE)
        situation = Situation(
            problem=self._problem,
            now=turn.now,
            causes=frozenset(self._causes),
            vehicles=tuple(fleet.values()),
            requests=tuple(self._requests.values()),
            promised=frozenset(self._promised),
            expected=tuple(self._expected.values()),
        )
        decision = self._adviser.advise(turn, situation, self._orders)
        for change in decision.changes:
            fleet[change.vehicle] = change.applied_to(fleet[change.vehicle], self._orders)
            touched.add(change.vehicle)
        touched |= self._answer_requests(turn, fleet, dict(decision.explanations))
        for number in sorted(touched):
            if routed := self._journeys[number].routed(fleet[number], self._promised):
                self._journeys[number].record(turn.now, routed)
                turn.send(routed, to_vehicle(number))
        self._causes, self._wake = set(), decision.wake

    def _remove_stops(self, turn: Turn, fleet: Fleet) -> set[int]:
        """Take cancelled customers and no-shows off their routes: CHECK-DYNAMIC-REQUESTS (Figure 19)."""
        no_shows = [] if Cause.MORNING in self._causes else self._no_shows(turn.now)
        gone, self._cancelled = [*self._cancelled, *no_shows], []
        vehicle_of = _vehicle_of(fleet) if gone else {}
        for customer in filter(vehicle_of.__contains__, gone):
            number = vehicle_of[customer]
            fleet[number] = without_stop(self._problem, fleet[number], customer)
            if customer in no_shows:
                turn.send(messages.Dropped(customer, number), to_customer(customer))
        return {vehicle_of[customer] for customer in gone if customer in vehicle_of}

    def _no_shows(self, now: float) -> list[CustomerId]:
        customers = []
        while (deadline := self._next_deadline()) is not None and deadline <= now:
            customers.append(self._expected.pop(self._deadlines[0][2]).order.id)
            self._causes.add(Cause.NO_SHOW)
        return customers

    def _next_deadline(self) -> float | None:
        while self._deadlines and self._deadlines[0][2] not in self._expected:
            heapq.heappop(self._deadlines)
        return self._deadlines[0][0] if self._deadlines else None

    def _answer_requests(self, turn: Turn, fleet: Fleet, explanations: Mapping[CustomerId, Explanation]) -> set[int]:
        """Accept the requests that are on a route and reject the others. Gives the vehicles with a new promise."""
        requests, self._requests = self._requests, {}
        vehicle_of = _vehicle_of(fleet) if requests else {}
        for customer, order in requests.items():
            explanation, broken = explanations.get(customer), self._stranded_by.pop(customer, None)
            if number := vehicle_of.get(customer):
                start = start_times(self._problem, fleet[number])[fleet[number].route.index(order)]
                self._promised.add(customer)
                turn.send(messages.Accepted(customer, number, start, explanation), to_customer(customer))
            else:
                reason = why_not(self._problem, fleet.values(), order, turn.now)
                reason = f"vehicle {broken} broke down; {reason}" if broken else reason
                turn.send(messages.Rejected(customer, reason, explanation), to_customer(customer))
        return {vehicle_of[customer] for customer in requests if customer in vehicle_of}


def _vehicle_of(fleet: Fleet) -> dict[CustomerId, int]:
    """The thesis's cv (equation 4.18)."""
    return {order.id: number for number, vehicle in fleet.items() for order in vehicle.route}
