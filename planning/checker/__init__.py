"""Checks that a result is physically possible, with no code in common with the planners or the vehicles."""

from planning.checker.results import faults
from planning.checker.schedules import schedule_faults
from planning.checker.sites import TOTAL_SLACK
from planning.checker.solutions import solution_cost, solution_faults
from planning.checker.timing import timed_schedule

__all__ = ["TOTAL_SLACK", "faults", "schedule_faults", "solution_cost", "solution_faults", "timed_schedule"]
