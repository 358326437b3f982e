"""The dispatch strategies that come with Cartofleet. Each is imported only by the process that runs it.

They are pure: a decision depends on the problem, the settings and the situation alone. So a restarted dispatcher takes
its past decisions from the log and need not plan them again.
"""

from pkgutil import resolve_name

from planning.model.problem import Problem
from planning.settings.run import Settings
from planning.strategies.protocol import Strategy

STRATEGIES = {
    "sc-arnr": "planning.strategies.thesis:sc_arnr",
    "sc-allv": "planning.strategies.thesis:sc_allv",
    "kw-arnr": "planning.strategies.thesis:kw_arnr",
    "kw-allv": "planning.strategies.thesis:kw_allv",
    "reoptimize": "planning.strategies.reoptimize:Reoptimize",
    "lookahead": "planning.strategies.lookahead:Lookahead",
}


def make_strategy(problem: Problem, settings: Settings) -> Strategy:
    return resolve_name(STRATEGIES[settings.strategy])(problem, settings)
