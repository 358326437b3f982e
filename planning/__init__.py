"""The problem, its files and its planners, as plain functions and values. `docs/api.md` lists the public API."""

from planning.errors import InputError, RunError
from planning.model.day import Breakdown, Customer, Day, Pickup, VehicleType
from planning.model.fleet import Break, Vehicle, VehicleState
from planning.model.insertion import cheapest_insertion
from planning.model.problem import Forecast, Problem, fleet_at_depot
from planning.model.result import Result
from planning.model.route import route_fault, start_times, travel_time
from planning.model.stops import Depot, DepotVisit, Order, PickupStop
from planning.model.strategy import Cause, Plan, Situation, Strategy

__all__ = [
    "Break",
    "Breakdown",
    "Cause",
    "Customer",
    "Day",
    "Depot",
    "DepotVisit",
    "Forecast",
    "InputError",
    "Order",
    "Pickup",
    "PickupStop",
    "Plan",
    "Problem",
    "Result",
    "RunError",
    "Situation",
    "Strategy",
    "Vehicle",
    "VehicleState",
    "VehicleType",
    "cheapest_insertion",
    "fleet_at_depot",
    "route_fault",
    "start_times",
    "travel_time",
]
