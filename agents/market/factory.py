"""Making a market's agents, each with its policy and its rules."""

import inspect
import json
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from agents.body import Body
from agents.customer import Intention
from agents.futures import users_source
from agents.journey import Journey
from agents.market import rules
from agents.market.agent import MarketAgent
from agents.market.bidders import make_bidder
from agents.market.customer import CustomerPolicy
from agents.market.driver import Driver
from agents.market.knowledge import CommonKnowledge
from agents.market.mechanism import TRADING, Mechanism, make_mechanism
from agents.market.participant import Participant
from agents.market.vehicle import VehiclePolicy
from agents.plugins import Plugin, Plugins, is_plugin, look_up
from agents.traffic import Traffic
from agents.turn import Agent, Turn
from planning.errors import InputError
from planning.model.futures import KnownSources
from planning.model.stops import Depot
from planning.settings.auction import split_parameters
from planning.settings.run import Settings


def rules_of(agent: str, settings: Settings) -> list[tuple[str, str]]:
    """The name of the mechanism and of each rule that the agent follows, and what a plug-in must have for it."""
    parameters, (kind, _, label) = settings.auction, agent.partition(":")
    used = [(parameters.mechanism or TRADING, "vehicle")]
    if kind == "vehicle":
        used += [(parameters.bidder_of(int(label)), "bid"), (parameters.trading_rule, "trade")]
    elif kind == "customer":
        used += [(parameters.award_rule, "award")]
    elif agent not in parameters.agents:
        return []
    return [(split_parameters(name)[0], method) for name, method in used]


def is_policy(found: Any) -> bool:
    """Whether a plug-in is a policy, or the class of one, and not a whole agent."""
    return issubclass(found if inspect.isclass(found) else type(found), Participant)


def preload_planners() -> None:
    """Import what vehicles need, and load the search's kernels if they have been compiled."""
    import agents.market.surplus  # noqa: F401
    import planning.thesis.regions  # noqa: F401
    from planning.kernels.cache import compile_once, kernel_folder
    from planning.search.kernels.warm_up import warm_up

    if any(kernel_folder(Path(warm_up.__code__.co_filename).parent).glob("*.warm_up.done")):
        compile_once(warm_up)


class MarketFactory:
    """Makes a market's agents. `common` is None in a process that has only customers. See `Plugin` for `timeout`."""

    def __init__(
        self, plugins: Plugins, settings: Settings, depot: Depot, common: CommonKnowledge | None, timeout: float | None
    ) -> None:
        self._plugins, self._settings, self._depot, self._timeout = plugins, settings, depot, timeout
        self._parameters, self._common = settings.auction, common

    def customer(self, name: str, intention: Intention | None) -> Agent:
        policy, agent = self._made(name, self._mechanism.customer, CustomerPolicy)
        rule = self._parameters.award_rule
        award = rules.AWARD_RULES.get(rule) or rules.CheckedRule(self._plugin(rule, "award"), rules.checked_winner)
        policy._intend(intention, award)
        return agent

    def vehicle(self, name: str, number: int, breakdown: float | None) -> Agent:
        assert self._common is not None
        policy, agent = self._made(name, self._mechanism.vehicle, VehiclePolicy)
        problem, settings, rule = self._common.problem_for(number), self._settings, self._parameters.trading_rule
        policy._know(self._common, problem, margin := self._common.margin_for(problem, settings))
        bidder, memory = self._parameters.bidder_of(number), self._memory.get(str(number))
        trade = self._plugin(rule, "trade", problem, settings) if is_plugin(rule) else None
        policy._embody(
            Driver(Body(Journey(problem, self._common.known, number), breakdown, Traffic(settings), margin)),
            make_bidder(bidder, self._plugins, self._timeout, problem, settings, json.loads(json.dumps(memory))),
            rules.CheckedRule(trade, rules.checked_routes) if trade else None,
            users_source(self._plugins, problem, settings, self._timeout) or KnownSources(),
        )
        return agent

    def further_agent(self, name: str) -> Agent:
        assert self._common is not None
        policy, agent = self._made(name, self._mechanism.agents[name], MarketAgent)
        problem = self._common.problem_for(None)
        policy._know(self._common, problem, self._common.margin_for(problem, self._settings))
        return agent

    @cached_property
    def _mechanism(self) -> Mechanism:
        return make_mechanism(self._parameters.mechanism, self._plugins)

    @cached_property
    def _memory(self) -> Mapping[str, Any]:
        return json.loads(self._parameters.memory)

    def _made(self, name: str, usual: type, base: type) -> tuple[Any, Agent]:
        """The policy for a part, and the agent that takes its turns. A user's code runs as a plug-in."""
        replacement = dict(self._settings.replacements).get(name)
        found = look_up(replacement, self._plugins) if replacement else usual
        owner = replacement or split_parameters(self._parameters.mechanism or TRADING)[0]
        plugin = Plugin(owner, {owner: found}, "_step", self._timeout if is_plugin(owner) else None)
        if not isinstance(policy := plugin.instance, Participant) or not isinstance(policy, base):
            raise InputError(f"The plug-in {owner} must be a {base.__name__} to take the part of {name}.")
        policy._enter(name, self._settings, self._mechanism, self._depot)
        return policy, _PolicyAgent(policy, plugin if is_plugin(owner) else policy._step)

    def _plugin(self, name: str, method: str, *arguments: Any) -> Plugin:
        name, parameters = split_parameters(name)
        return Plugin(name, self._plugins, method, self._timeout, arguments, parameters)


class _PolicyAgent:
    """A policy as an `Agent`. A user's takes its turns through its plug-in."""

    def __init__(self, policy: Participant, step: Callable[[Turn], object]) -> None:
        self._policy, self._step = policy, step

    @property
    def topics(self) -> Collection[str]:
        return self._policy._subscriptions()

    def step(self, turn: Turn) -> None:
        self._step(turn)
