"""The dispatcher asks its strategy what to do whenever the day has changed, and commits what is feasible."""

from collections.abc import Callable, Mapping

from agents import messages
from agents.dispatch.decision import Decision
from agents.dispatch.state import DayState, Fleet
from agents.messages import Report, Requested, Withdrawn, to_customer, to_vehicle
from agents.turn import Phase, Turn
from planning.model.fleet import VehicleState
from planning.model.reasons import SENTENCES, Reason, why_not
from planning.model.route import crowded_out, start_times, with_order_for, without, without_customer
from planning.model.stops import CustomerId, Order
from planning.model.strategy import Cause, Explanation, Situation

Decide = Callable[[Turn, Situation, Mapping[CustomerId, Order]], Decision]


class Dispatcher:
    topics = (messages.REQUESTS, messages.FLEET)

    def __init__(self, day: DayState, decide: Decide) -> None:
        self._day, self._decide = day, decide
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
            times = (self._wake, day.expectations.next_deadline())
            turn.wake_at(min((t for t in times if t is not None and t <= day.problem.depot.due), default=None))

    def _dispatch(self, turn: Turn) -> None:
        day, fleet = self._day, self._day.fleet(turn.now)
        touched = self._replace_learned_stops(fleet) | self._remove_stops(turn, fleet)
        if self._wake is not None and self._wake <= turn.now:
            day.causes.add(Cause.WAKE)
        decision = self._decide(turn, day.situation(turn.now, fleet), day.orders)
        for change in decision.changes:
            fleet[change.vehicle] = change.applied_to(day.problem, fleet[change.vehicle], day.orders)
            touched.add(change.vehicle)
        touched |= self._answer_requests(turn, fleet, dict(decision.explanations))
        for number in sorted(touched):
            if routed := day.journeys[number].routed(fleet[number], day.promised):
                day.journeys[number].record(turn.now, routed)
                turn.send(routed, to_vehicle(number))
        day.causes, self._wake = set(), decision.wake

    def _replace_learned_stops(self, fleet: Fleet) -> set[int]:
        """Put each returning customer's real order where its learned one was planned, if it fits there."""
        day = self._day
        returned, day.returned = day.returned, {}
        vehicle_of = _vehicle_of(fleet) if returned else {}
        for learned in filter(vehicle_of.__contains__, returned):
            number, order = vehicle_of[learned], returned[learned]
            swapped = with_order_for(day.problem, fleet[number], learned, order) if order.id in day.requests else None
            fleet[number] = swapped or without_customer(day.problem, fleet[number], learned)
            day.orders |= {stop.id: stop for stop in fleet[number].orders}
        return {vehicle_of[learned] for learned in returned if learned in vehicle_of}

    def _remove_stops(self, turn: Turn, fleet: Fleet) -> set[int]:
        """Take cancelled customers and no-shows off their routes: CHECK-DYNAMIC-REQUESTS (Figure 19)."""
        day = self._day
        no_shows = [] if Cause.MORNING in day.causes else day.note_no_shows(turn.now)
        gone, day.cancelled = [*day.cancelled, *no_shows], []
        vehicle_of = _vehicle_of(fleet) if gone else {}
        for customer in filter(vehicle_of.__contains__, gone):
            number = vehicle_of[customer]
            was_aboard = customer in fleet[number].aboard
            fleet[number] = without_customer(day.problem, fleet[number], customer)
            if was_aboard:
                fleet[number] = self._with_room(turn, fleet[number], customer)
            day.orders |= {stop.id: stop for stop in fleet[number].orders}  # it may now have a short cut
            if customer in no_shows:
                turn.send(messages.Dropped(customer, number), to_customer(customer))
        return {vehicle_of[customer] for customer in gone if customer in vehicle_of}

    def _with_room(self, turn: Turn, vehicle: VehicleState, cancelled: CustomerId) -> VehicleState:
        """The vehicle without the orders that counted on the room of the cancelled one's goods."""
        day = self._day
        for order in crowded_out(day.problem, vehicle, day.promised):
            if order.id in day.promised:
                stranded = messages.Stranded(order.id, vehicle.number, order.id in vehicle.aboard, cancelled)
                turn.send(stranded, to_customer(order.id))
                day.strand(vehicle, [order], "is full of a cancelled order's goods")
            vehicle = without_customer(day.problem, vehicle, order.id)
        return vehicle

    def _answer_requests(self, turn: Turn, fleet: Fleet, explanations: Mapping[CustomerId, Explanation]) -> set[int]:
        """Accept the requests that are on a route and reject the others. Gives the vehicles with a new promise."""
        day = self._day
        requests, day.requests, lost, day.lost = day.requests, {}, day.lost, {}
        for customer in lost:
            reason = day.mishaps.pop(customer) + SENTENCES[Reason.GOODS_STRANDED]
            turn.send(messages.Rejected(customer, reason, cause=Reason.GOODS_STRANDED), to_customer(customer))
        vehicle_of = _vehicle_of(fleet) if requests else {}
        for customer, order in requests.items():
            explanation, mishap = explanations.get(customer), day.mishaps.pop(customer, "")
            if number := vehicle_of.get(customer):
                start = start_times(day.problem, fleet[number])[fleet[number].route.index(order)]
                day.promised.add(customer)
                turn.send(messages.Accepted(customer, number, start, explanation), to_customer(customer))
            else:
                firm = (
                    without(day.problem, v, {stop.id for stop in v.orders} - {*day.promised, *requests})
                    for v in fleet.values()
                )
                others = [*requests.values(), *(stop for vehicle in fleet.values() for stop in vehicle.route)]
                cause, reason = why_not(day.problem, firm, order, turn.now, others)
                turn.send(messages.Rejected(customer, mishap + reason, explanation, cause), to_customer(customer))
        return {vehicle_of[customer] for customer in requests if customer in vehicle_of}


def _vehicle_of(fleet: Fleet) -> dict[CustomerId, int]:
    """The thesis's cv (equation 4.18)."""
    return {order.id: number for number, vehicle in fleet.items() for order in vehicle.orders}
