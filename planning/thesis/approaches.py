"""The thesis's four approaches (section 4.4.2): a plan made in the morning, into which later requests are inserted."""

from planning.model.insertion import make_room
from planning.model.problem import Problem
from planning.model.stops import CustomerId
from planning.model.strategy import Cause, Explanation, Plan, Situation
from planning.settings.run import Settings
from planning.thesis.arnr import assign
from planning.thesis.memetic.loading import load_kernels
from planning.thesis.morning import known_requests_plan, scenario_plan
from planning.thesis.regions import regions_of


class ThesisStrategy:
    """The approach that the settings name.

    Its morning plan is for sampled scenarios (`sc`) or the known requests (`kw`). A later request goes to a vehicle
    found by nested regions (`arnr`) or among all (`allv`).
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings = problem, settings
        self._plan_morning = scenario_plan if settings.strategy.startswith("sc") else known_requests_plan
        self._regions = regions_of(problem) if settings.strategy.endswith("arnr") else None
        self._static = {order.id for order in problem.static}
        if self._regions is not None:
            self._regions.cells_at([problem.depot])  # a large map builds its tree now, and not while a request waits
        load_kernels()

    def decide(self, situation: Situation) -> Plan:
        """PROCESS-DYNAMIC-REQUEST (Figure 20) for each request in turn."""
        problem, is_morning = self._problem, Cause.MORNING in situation.causes
        if not is_morning and not situation.requests:
            return Plan()
        fleet = {vehicle.number: vehicle for vehicle in situation.vehicles}
        if is_morning:
            morning = self._plan_morning(situation.problem, self._settings)
            for vehicle, route in zip(situation.vehicles, morning, strict=False):
                fleet[vehicle.number] = vehicle.with_route(route)
        routed = {stop.id for vehicle in fleet.values() for stop in vehicle.route}
        firm = situation.promised | {order.id for order in situation.requests}
        waiting = [order for order in situation.requests if order.id not in routed]
        explanations: dict[CustomerId, Explanation] = {}
        while waiting:  # with a matrix, one request can be the short cut to another that was tried before it
            unserved = []
            for order in waiting:
                vehicles = list(fleet.values())
                chosen, explanation = assign(problem, vehicles, order, self._regions)
                if not (is_morning and order.id in self._static):
                    explanations[order.id] = explanation
                if chosen := chosen or make_room(problem, vehicles, order, firm):
                    fleet[chosen.number] = chosen
                else:
                    unserved.append(order)
            waiting = unserved if len(unserved) < len(waiting) else []
        changed = [vehicle.number for vehicle in situation.vehicles if fleet[vehicle.number] is not vehicle]
        return Plan(routes={number: fleet[number].route for number in changed}, explanations=explanations)
