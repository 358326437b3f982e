"""A bound on what serving a request can cost."""

from planning import Problem


def dearest_day(problem: Problem) -> float:
    """What a vehicle costs at most if it drives all day."""
    fleet, hours = map(problem.vehicle, problem.one_of_each_kind), problem.depot.due - problem.depot.ready
    return max(own.fixed_cost + own.travel_cost * hours for own in fleet)
