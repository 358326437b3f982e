"""The runs behind the thesis's studies (sections 3.3 and 4.4)."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from launch.experiment.design import Design
from launch.experiment.methods import Method, static_method, strategy_method
from planning.model.day import Day

APPROACHES = ("sc-arnr", "sc-allv", "kw-arnr", "kw-allv")
SOLVERS = ("ma", "ga", "ga-bcrc")
THESIS_RUNS = 10

QUICK_DAYS = ("C101", "C201", "R105", "R205", "RC105", "RC205", "RC105-?", "RC205-?")
QUICK_RUNS = 3


def thesis_design(
    days: Sequence[Day], others: Sequence[Method], seeds: Sequence[int], changes: Mapping[str, Any]
) -> Design:
    """The solvers on the static days; on the rest the four approaches, any `others`, and the MA offline."""
    static = [day for day in days if all(customer.is_static for customer in day.customers)]
    dynamic = [day for day in days if not all(customer.is_static for customer in day.customers)]
    solvers = [static_method(name, changes) for name in SOLVERS]
    strategies = [strategy_method(name, changes) for name in APPROACHES]
    strategies += [method for method in others if method.name not in APPROACHES]
    return Design(dynamic, strategies, seeds, [*product(dynamic, solvers[:1]), *product(static, solvers)])
