"""The problem, its files and its planners, as plain functions and values. `docs/api.md` lists the public API."""

from planning.errors import InputError, RunError
from planning.model.day import Breakdown, Customer, Day
from planning.model.fleet import VehicleState
from planning.model.insertion import cheapest_insertion
from planning.model.problem import Forecast, Problem, fleet_at_depot
from planning.model.result import Result
from planning.model.route import route_fault, start_times, travel_time
from planning.model.stops import Depot, Order
from planning.model.strategy import Cause, Plan, Situation, Strategy

__all__ = [
    "Breakdown",
    "Cause",
    "Customer",
    "Day",
    "Depot",
    "Forecast",
    "InputError",
    "Order",
    "Plan",
    "Problem",
    "Result",
    "RunError",
    "Situation",
    "Strategy",
    "VehicleState",
    "cheapest_insertion",
    "fleet_at_depot",
    "route_fault",
    "start_times",
    "travel_time",
]
