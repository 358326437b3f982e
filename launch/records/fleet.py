"""The fleet's routes at any point of a run, as they follow from its events."""

from collections.abc import Iterable

from agents.events import Event
from agents.journey import Journey
from agents.messages import Report, Routed
from planning.model.day import Day
from planning.model.fleet import VehicleState
from planning.model.route import without_customer


class FleetFollower:
    """Keeps each vehicle's journey, under a dispatcher or in a market."""

    def __init__(self, day: Day, events: Iterable[Event] = ()) -> None:
        self.problem = problem = day.problem()
        known = {order.id: order for order in problem.orders}
        self.journeys = {number: Journey(problem, known, number) for number in range(1, problem.vehicles + 1)}
        for event in events:
            self.record(event)

    def record(self, event: Event) -> None:
        if isinstance(event.message, Routed | Report):
            self.journeys[event.message.vehicle].record(event.time, event.message)

    def at_work(self, now: float) -> list[VehicleState]:
        """The vehicles that have neither finished nor broken down."""
        return [journey.state(now) for journey in self.journeys.values() if not journey.is_over]

    def promised_routes(self, now: float) -> list[VehicleState]:
        """Those vehicles without their tentative stops."""
        vehicles = []
        for vehicle in self.at_work(now):
            tentative = self.journeys[vehicle.number].tentative
            for customer in [order.id for order in vehicle.orders if order.id in tentative]:
                vehicle = without_customer(self.problem, vehicle, customer)
            vehicles.append(vehicle)
        return vehicles
