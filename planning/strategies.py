"""The dispatch strategies that come with Cartofleet. Each is imported only by the process that runs it.

They are pure: a decision depends on the problem, the settings and the situation alone. So a restarted dispatcher takes
its past decisions from the log and need not plan them again.
"""

from pkgutil import resolve_name

from planning.model.futures import FutureSource
from planning.model.problem import Problem
from planning.model.strategy import Strategy
from planning.settings.run import Settings

THESIS_STRATEGIES = ("sc-arnr", "sc-allv", "kw-arnr", "kw-allv")
FOR_FLEETS = "lookahead"  # the default on a day that the thesis's strategies cannot model
DRAWS_FUTURES = "lookahead"
STRATEGIES = {
    **dict.fromkeys(THESIS_STRATEGIES, "planning.thesis.approaches:ThesisStrategy"),
    "reoptimize": "planning.replanning.reoptimize:Reoptimize",
    "lookahead": "planning.replanning.lookahead:Lookahead",
}


def make_strategy(problem: Problem, settings: Settings, futures: FutureSource | None = None) -> Strategy:
    """The strategy that the settings name. Only the one that `DRAWS_FUTURES` takes a source of them."""
    return resolve_name(STRATEGIES[settings.strategy])(problem, settings, *([futures] if futures else []))
