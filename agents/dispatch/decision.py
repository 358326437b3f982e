"""Asking a strategy for its plan, checking that, and what is left of it once it has passed."""

from collections.abc import Callable, Mapping

from msgspec import Struct
from msgspec.structs import replace

from agents.dispatch.margins import ask_with_margin
from agents.dispatch.state import Area, DayState
from agents.plans import BadPlanError, check_feasible, finite, missing_customer
from agents.plugins import Plugin
from agents.turn import Turn
from planning.errors import RunError
from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.stops import CustomerId, Order
from planning.model.strategy import Explanation, Plan, Situation, Strategy
from planning.model.tokens import Token, route_of, token, tokens


class Change(Struct, frozen=True, array_like=True):
    """One vehicle's new route and hold."""

    vehicle: int
    stops: tuple[Token, ...]
    hold: float | None

    def applied_to(self, problem: Problem, vehicle: VehicleState, orders: Mapping[CustomerId, Order]) -> VehicleState:
        return replace(vehicle, route=route_of(problem, self.stops, orders), hold=self.hold)


class Decision(Struct, frozen=True, omit_defaults=True):
    """A feasible plan that keeps every promise, in the form that the log keeps."""

    changes: tuple[Change, ...] = ()
    wake: float | None = None
    explanations: tuple[tuple[CustomerId, Explanation], ...] = ()


def ask_built_in(strategy: Strategy, area_of: Callable[[DayState], Area | None], turn: Turn, day: DayState) -> Decision:
    """The decision of a pure strategy: after a restart its past decisions come from the log.

    It is shown an area if there is one, and the whole day if it finds no place there for a request that must have one.
    """

    def decide() -> Decision:
        if area := area_of(day):
            decision, left_out = _ask(strategy.decide, situation := day.situation(area), day)
            if all(order.value is not None and order.id not in situation.stranded for order in left_out):
                return decision
        return _ask(strategy.decide, day.situation(), day)[0]

    try:
        return turn.remember(Decision, decide)
    except BadPlanError as fault:
        raise RunError(f"the strategy {fault}") from None


def ask_plugin(plugin: Plugin, _: Turn, day: DayState) -> Decision:
    """The decision of a user's strategy, which may keep state: after a restart it decides everything again."""
    try:
        return _ask(plugin, day.situation(), day)[0]
    except (BadPlanError, TypeError) as fault:
        plugin.reject(str(fault) if isinstance(fault, BadPlanError) else f"returned a bad plan: {fault}")


def _ask(decide: Callable[[Situation], Plan], situation: Situation, day: DayState) -> tuple[Decision, list[Order]]:
    """The decision, and the requests that it leaves out. The strategy is shown any margin, but is not held to it."""

    def ask(shown: Situation) -> tuple[Decision, list[Order]]:
        decision = _checked(decide(shown), situation, day)
        routes = {change.vehicle: change.stops for change in decision.changes}
        vehicles = situation.vehicles if situation.requests else ()
        routed = {stop for v in vehicles for stop in (routes[v.number] if v.number in routes else tokens(v.route))}
        return decision, [order for order in situation.requests if order.id not in routed]

    return ask_with_margin(day.margin, situation, ask) if day.margin and day.margin.share else ask(situation)


def _checked(plan: object, situation: Situation, day: DayState) -> Decision:
    """The decision that the plan proposes."""
    if not isinstance(plan, Plan) or not all(isinstance(part, Mapping) for part in (plan.routes, plan.holds)):
        raise BadPlanError(f"returned {plan!r:.80}, which is not a Plan with routes and holds by vehicle number")
    wake = None if plan.wake is None else finite(plan.wake, "its wake", "a time")
    if wake is not None and wake <= situation.now:
        raise BadPlanError(f"asked to wake at {wake:g}, which is not after the present time")
    fleet = {vehicle.number: vehicle for vehicle in situation.vehicles}
    if unknown := [number for number in (*plan.routes, *plan.holds) if number not in fleet]:
        raise BadPlanError(f"planned for vehicle {unknown[0]!r}, which is not among the situation's vehicles")
    problem, orders = situation.problem, day.orders
    changes = [_change(problem, plan, v, orders) for n, v in fleet.items() if n in plan.routes or n in plan.holds]
    changed = {change.vehicle: change.applied_to(problem, fleet[change.vehicle], orders) for change in changes}
    check_feasible(problem, changed.values())
    holders = (day.fleet.holder(order.id) for vehicle in changed.values() for order in vehicle.orders)
    others = day.fleet.working({*filter(None, holders)} - changed.keys())
    at_stake = day.promised.intersection(order.id for number in changed for order in fleet[number].orders)
    if (dropped := missing_customer([*changed.values(), *others], at_stake)) is not None:
        raise BadPlanError(f"dropped customer {dropped}, whose request was accepted")
    explained = (order.id for order in situation.requests if order.id in plan.explanations)
    return Decision(tuple(changes), wake, tuple((customer, plan.explanations[customer]) for customer in explained))


def _change(problem: Problem, plan: Plan, vehicle: VehicleState, orders: Mapping[CustomerId, Order]) -> Change:
    route = list(plan.routes.get(vehicle.number, vehicle.route))
    for stop in route:
        try:
            route_of(problem, [token(stop)], orders)
        except (AttributeError, KeyError):
            raise BadPlanError(f"gave vehicle {vehicle.number} the stop {stop!r}, which is not an open order") from None
    hold = plan.holds.get(vehicle.number)
    hold = None if hold is None else finite(hold, f"the hold of vehicle {vehicle.number}", "a time")
    return Change(vehicle.number, tokens(route_of(problem, tokens(route), orders)), hold)
