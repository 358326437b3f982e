"""The problem, its files and its planners, as plain functions and values. `docs/api.md` lists the public API."""

from planning.errors import InputError, RunError
from planning.model.day import Breakdown, Customer, Day, Pickup, VehicleType
from planning.model.fleet import Break, Vehicle, VehicleState
from planning.model.futures import DaySoFar, FutureSource, KnownSources
from planning.model.insertion import cheapest_insertion
from planning.model.problem import Forecast, Problem, Request, fleet_at_depot
from planning.model.reasons import Reason
from planning.model.result import Result
from planning.model.route import route_cost, route_fault, start_times, travel_time, without
from planning.model.stops import CustomerId, Depot, DepotVisit, Order, PickupStop, RouteStop
from planning.model.strategy import Cause, Plan, Situation, Strategy
from planning.model.tokens import Token
from planning.model.travel import Place

__all__ = [
    "Break",
    "Breakdown",
    "Cause",
    "Customer",
    "CustomerId",
    "Day",
    "DaySoFar",
    "Depot",
    "DepotVisit",
    "Forecast",
    "FutureSource",
    "InputError",
    "KnownSources",
    "Order",
    "Pickup",
    "PickupStop",
    "Place",
    "Plan",
    "Problem",
    "Reason",
    "Request",
    "Result",
    "RouteStop",
    "RunError",
    "Situation",
    "Strategy",
    "Token",
    "Vehicle",
    "VehicleState",
    "VehicleType",
    "cheapest_insertion",
    "fleet_at_depot",
    "route_cost",
    "route_fault",
    "start_times",
    "travel_time",
    "without",
]
