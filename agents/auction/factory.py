"""Making the auction's agents, each with its rules."""

from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from agents.auction import rules
from agents.auction.customer import AuctionCustomer
from agents.body import Body
from agents.customer import Intention
from agents.plugins import Plugin, Plugins, is_plugin
from agents.turn import Agent
from agents.vehicle import Policy
from planning.model.problem import Problem
from planning.model.stops import CustomerId, Order
from planning.settings.run import Settings

if TYPE_CHECKING:
    from agents.auction.regions import RegionIndex


def rules_of(agent: str, settings: Settings) -> list[tuple[str, str]]:
    """The name of each rule that the agent follows, and the method that a plug-in has for it."""
    parameters, (kind, _, label) = settings.auction, agent.partition(":")
    if kind == "vehicle":
        return [(parameters.bidder_of(int(label)), "bid"), (parameters.trading_rule, "trade")]
    return [(parameters.award_rule, "award")] if kind == "customer" else []


def make_region_index(problem: Problem, settings: Settings) -> "RegionIndex":
    from agents.auction.regions import RegionIndex  # customers' processes do without the numerical libraries

    return RegionIndex(problem, settings.auction)


def preload_vehicles() -> None:
    """Import what vehicles need, and load the search's kernels if they have been compiled."""
    import agents.auction.policy  # noqa: F401
    from planning.kernels.cache import compile_once, kernel_folder
    from planning.search.kernels.warm_up import warm_up

    if any(kernel_folder(Path(warm_up.__code__.co_filename).parent).glob("*.warm_up.done")):
        compile_once(warm_up)


class AuctionFactory:
    """Makes customers, and the policies of vehicles. `problem` is None in a process that has only customers."""

    def __init__(self, plugins: Plugins, settings: Settings, problem: Problem | None) -> None:
        self._plugins, self._settings, self._problem = plugins, settings, problem

    def customer(self, intention: Intention | None) -> Agent:
        parameters = self._settings.auction
        if is_plugin(name := parameters.award_rule):
            return AuctionCustomer(
                intention, parameters, rules.Checked(self._plugin(name, "award"), rules.checked_winner)
            )
        return AuctionCustomer(intention, parameters, rules.AWARD_RULES[name])

    def policy(self, body: Body, known: Mapping[CustomerId, Order]) -> Policy:
        from agents.auction.holdings import Holdings
        from agents.auction.policy import AuctionPolicy

        problem, settings = self._problem, self._settings
        assert problem is not None
        bidder, trading_rule = settings.auction.bidder_of(body.journey.number), settings.auction.trading_rule
        return AuctionPolicy(
            Holdings(body, known, settings, self._regions_index),
            rules.Checked(self._plugin(bidder, "bid", problem, settings), rules.checked_quote)
            if is_plugin(bidder)
            else partial(rules.BIDDERS[bidder], settings=settings),
            rules.Checked(self._plugin(trading_rule, "trade", problem, settings), rules.checked_routes)
            if is_plugin(trading_rule)
            else None,
        )

    @cached_property
    def _regions_index(self) -> "RegionIndex":
        assert self._problem is not None
        return make_region_index(self._problem, self._settings)

    def _plugin(self, name: str, method: str, *arguments: Any) -> Plugin:
        return Plugin(name, self._plugins, method, self._settings.plugin_timeout, arguments)
