"""The dispatcher asks its strategy what to do whenever the day has changed, and commits what is feasible."""

from collections.abc import Callable, Mapping

from agents import messages
from agents.dispatch.decision import Decision
from agents.dispatch.repairs import repair_routes
from agents.dispatch.state import DayState
from agents.messages import Report, Requested, Withdrawn, to_customer, to_vehicle
from agents.traffic import PromisedTimes
from agents.turn import Phase, Turn
from planning.model.fleet import VehicleState
from planning.model.lateness import actual
from planning.model.reasons import Reason, why_not
from planning.model.route import crowded_out, with_order_for, without, without_customer
from planning.model.stops import CustomerId
from planning.model.strategy import Cause, Explanation

Decide = Callable[[Turn, DayState], Decision]


class Dispatcher:
    """The agent that answers every request and gives each vehicle its route."""

    topics = (messages.REQUESTS, messages.FLEET)

    def __init__(self, day: DayState, decide: Decide) -> None:
        self._day, self._decide = day, decide
        self._times = PromisedTimes(day.problem, day.margin)
        self._wake: float | None = None

    def step(self, turn: Turn) -> None:
        day = self._day
        for event in turn.events:
            match event.message:
                case Requested(order):  # PROCESS-DYNAMIC-REQUEST (Figure 20) goes on in the strategy
                    day.note_request(order)
                case Withdrawn(customer) if day.is_open(customer):
                    day.note_cancellation(customer)
                    turn.send(messages.Cancelled(customer), to_customer(customer))
                case Report() as report:
                    day.note_report(event.time, report)
        if turn.rang and not turn.is_first:
            self._dispatch(turn)
        if day.causes:  # everything that happens at this time is gathered first
            turn.wake_at(turn.now, Phase.MORNING if Cause.MORNING in day.causes else Phase.DECIDE)
        else:
            for number in sorted(day.delayed):
                self._times.tell_of_slips(turn, day.journeys[number].state(turn.now), day.promised)
            day.delayed = set()
            times = (self._wake, day.expectations.next_deadline())
            turn.wake_at(min((t for t in times if t is not None and t <= day.problem.depot.due), default=None))

    def _dispatch(self, turn: Turn) -> None:
        day, fleet = self._day, self._day.fleet
        fleet.move_to(turn.now)
        self._replace_learned_stops()
        self._remove_stops(turn)
        repair_routes(day)
        if self._wake is not None and self._wake <= turn.now:
            day.causes.add(Cause.WAKE)
        decision = self._decide(turn, day)
        for change in decision.changes:
            fleet.change(change.applied_to(day.problem, fleet[change.vehicle], day.orders))
        repair_routes(day)
        have_promised = self._answer_requests(turn, dict(decision.explanations))
        for number in sorted(fleet.changed | have_promised):
            if routed := day.journeys[number].routed(fleet[number], day.promised):
                day.journeys[number].record(turn.now, routed)
                turn.send(routed, to_vehicle(number))
        day.note_decision()
        self._wake = decision.wake

    def _replace_learned_stops(self) -> None:
        """Put each returning customer's real order where its learned one was planned, if it fits there."""
        day, fleet = self._day, self._day.fleet
        returned, day.returned = day.returned, {}
        for learned, order in returned.items():
            if number := fleet.holder(learned):
                vehicle = fleet[number]
                swapped = with_order_for(day.problem, vehicle, learned, order) if order.id in day.requests else None
                fleet.change(swapped or without_customer(day.problem, vehicle, learned))
                day.orders |= {stop.id: stop for stop in fleet[number].orders}

    def _remove_stops(self, turn: Turn) -> None:
        """Take cancelled customers and no-shows off their routes: CHECK-DYNAMIC-REQUESTS (Figure 19)."""
        day, fleet = self._day, self._day.fleet
        no_shows = [] if Cause.MORNING in day.causes else day.note_no_shows(turn.now)
        for customer, number in [(c, number) for c in (*day.cancelled, *no_shows) if (number := fleet.holder(c))]:
            vehicle = without_customer(day.problem, fleet[number], customer)
            fleet.change(self._with_room(turn, vehicle, customer) if customer in fleet[number].aboard else vehicle)
            day.orders |= {stop.id: stop for stop in fleet[number].orders}  # it may now have a short cut
            if customer not in day.cancelled:
                turn.send(messages.Dropped(customer, number), to_customer(customer))

    def _with_room(self, turn: Turn, vehicle: VehicleState, cancelled: CustomerId) -> VehicleState:
        """The vehicle without the orders that counted on the room of the cancelled one's goods."""
        day = self._day
        for order in crowded_out(day.problem, vehicle, day.promised):
            if stranded := day.strand(vehicle, order, cancelled):
                turn.send(stranded, to_customer(order.id))
            vehicle = without_customer(day.problem, vehicle, order.id)
        return vehicle

    def _answer_requests(self, turn: Turn, explanations: Mapping[CustomerId, Explanation]) -> set[int]:
        """Accept the requests that are on a route and reject the others. Gives the vehicles with a new promise."""
        day, fleet = self._day, self._day.fleet
        requests, day.requests, stranded, day.stranded = day.requests, {}, day.stranded, {}
        for customer in (customer for customer in stranded if stranded[customer].aboard):
            reason = stranded[customer].mishap + Reason.GOODS_STRANDED.sentence
            turn.send(messages.Rejected(customer, reason, cause=Reason.GOODS_STRANDED), to_customer(customer))
        holders = {customer: number for customer in requests if (number := fleet.holder(customer))}
        vehicles = fleet.working() if len(holders) < len(requests) else ()
        firm = [
            without(
                day.problem, actual(v), {o.id for o in v.orders if o.id not in day.promised and o.id not in holders}
            )
            for v in vehicles
        ]
        others = [*requests.values(), *(stop for vehicle in vehicles for stop in vehicle.route)]
        for customer, order in requests.items():
            explanation = explanations.get(customer)
            if number := holders.get(customer):
                start = self._times.make(fleet[number], order)
                day.promised.add(customer)
                turn.send(messages.Accepted(customer, number, start, explanation), to_customer(customer))
            else:
                cause, reason = why_not(day.problem, firm, order, turn.now, others)
                mishap = stranded[customer].mishap if customer in stranded else ""
                turn.send(messages.Rejected(customer, mishap + reason, explanation, cause), to_customer(customer))
        return set(holders.values())
