"""Making agents from a briefing, and what a process needs for that."""

from collections.abc import Sequence
from functools import partial

import msgspec

from agents.body import Body
from agents.briefing import Briefing
from agents.customer import CustomerAgent
from agents.dispatch.decision import ask_built_in, ask_plugin
from agents.dispatch.dispatcher import Decide, Dispatcher
from agents.dispatch.state import DayState
from agents.futures import users_source
from agents.journey import Journey
from agents.market.factory import MarketFactory, is_policy, preload_planners, rules_of
from agents.market.knowledge import CommonKnowledge
from agents.market.topics import AUCTION, REMOTE_BIDDER
from agents.mechanisms import bundles, reauction, trading  # noqa: F401 (their messages can be read in any process)
from agents.messages import DISPATCHER
from agents.plugins import Plugin, Plugins, blaming, is_plugin, look_up
from agents.surprises import WithheldTimes
from agents.traffic import Traffic, margin_of
from agents.turn import Agent, AgentRunner, Turn
from agents.vehicle import VehicleAgent
from planning.errors import InputError
from planning.model.problem import Problem
from planning.model.travel import Travel
from planning.settings.run import Settings
from planning.strategies import DRAWS_FUTURES, STRATEGIES, THESIS_STRATEGIES, make_strategy

STRATEGY_NAMES = (*STRATEGIES, AUCTION)
USERS_AGENT = "agent:"  # how the names of users' own agents begin


def plugins_of(agent: str, settings: Settings) -> list[tuple[str, str]]:
    """The name of each plug-in that the agent needs on its machine, and the method that it calls, if any."""
    if agent.startswith(USERS_AGENT):
        return [(agent, "step")]
    strategy = [(settings.strategy, "decide")] if agent == DISPATCHER else []
    used = rules_of(agent, settings) if settings.strategy == AUCTION else strategy
    if agent.startswith("vehicle:" if settings.strategy == AUCTION else DISPATCHER):
        used += [(settings.future_source or "", "draw")]
    used += [(name, "") for replaced, name in settings.replacements if replaced == agent]
    return [(name, method) for name, method in used if is_plugin(name)]


def plans(agent: str, settings: Settings) -> bool:
    """Whether the agent needs the numerical libraries."""
    in_a_market = agent.startswith("vehicle:") or agent in settings.auction.agents
    return in_a_market if settings.strategy == AUCTION else agent == DISPATCHER


def preload(settings: Settings) -> None:
    """Load what the agents that plan will need, so that processes forked afterwards share it and restart quickly."""
    if settings.strategy == AUCTION:
        preload_planners()
    elif settings.strategy in STRATEGIES:
        __import__(STRATEGIES[settings.strategy].partition(":")[0])


class AgentFactory:
    """Makes agents by name from a briefing. `plugins` holds users' code by name, their own agents included.

    Code that `is_trusted` is not watched for hanging.
    """

    def __init__(self, plugins: Plugins, briefing: bytes, *, is_trusted: bool = False) -> None:
        self._plugins = plugins
        self._briefing = msgspec.msgpack.decode(briefing, type=Briefing)
        self._settings = self._briefing.settings
        self._known = {order.id: order for order in self._briefing.problem.orders} if self._briefing.problem else {}
        travel = self._briefing.problem.travel if self._briefing.problem else Travel()
        self._withheld = WithheldTimes(travel, self._briefing.withheld_times)
        self._margin = margin_of(self._briefing.problem, self._settings) if self._briefing.problem else None
        self._timeout = None if is_trusted else self._settings.plugin_timeout
        self._market = self._market_factory() if self._settings.strategy == AUCTION else None

    def __call__(self, name: str) -> AgentRunner:
        with blaming(f"{name} could not start"):
            return AgentRunner(self._agent(name), self._withheld)

    def _market_factory(self) -> MarketFactory:
        briefing, settings = self._briefing, self._settings
        common = CommonKnowledge(briefing.problem, settings.auction, briefing.merges) if briefing.problem else None
        return MarketFactory(self._plugins, settings, briefing.depot, common, self._timeout)

    def _agent(self, name: str) -> Agent:
        kind, _, label = name.partition(":")
        market, problem = self._market, self._briefing.problem
        replacement = dict(self._settings.replacements).get(name)
        if replacement and not is_policy(look_up(replacement, self._plugins)):
            return _UsersAgent(self._plugin(replacement, "step", problem))
        if name.startswith(REMOTE_BIDDER):
            raise InputError("it is a program of its own, which must join by itself")
        if kind == "customer":
            intention = self._briefing.intentions.get(name)
            return market.customer(name, intention) if market else CustomerAgent(intention)
        assert problem is not None
        if kind == "vehicle":
            number, breakdown = int(label), self._briefing.breakdowns.get(name)
            if market:
                return market.vehicle(name, number, breakdown)
            journey = Journey(problem, self._known, number)
            return VehicleAgent(Body(journey, breakdown, Traffic(self._settings), self._margin))
        if market and name in self._settings.auction.agents:
            return market.further_agent(name)
        if name == DISPATCHER:
            day = DayState(problem, self._known, self._margin)
            return Dispatcher(day, self._strategy(day))
        return _UsersAgent(self._plugin(name, "step", problem))

    def _strategy(self, day: DayState) -> Decide:
        problem, settings = day.problem, self._settings
        if settings.strategy not in STRATEGIES:
            return partial(ask_plugin, self._plugin(settings.strategy, "decide", problem))
        from agents.dispatch.areas import Neighbourhoods, own_vehicles  # only the dispatcher's process needs NumPy

        strategy = make_strategy(problem, settings, users_source(self._plugins, problem, settings, self._timeout))
        if settings.strategy in THESIS_STRATEGIES:
            return partial(ask_built_in, strategy, own_vehicles)
        stops, looks_ahead = settings.replanning.neighbourhood_stops, settings.strategy == DRAWS_FUTURES
        return partial(ask_built_in, strategy, Neighbourhoods(day, stops, looks_ahead=looks_ahead))

    def _plugin(self, name: str, method: str, problem: Problem | None) -> Plugin:
        return Plugin(name, self._plugins, method, self._timeout, (problem, self._settings))


class _UsersAgent:
    """A user's own agent. One that names no topics hears everything."""

    def __init__(self, plugin: Plugin) -> None:
        self._plugin = plugin

    @property
    def topics(self) -> Sequence[str]:
        return getattr(self._plugin.instance, "topics", [""])

    def step(self, turn: Turn) -> None:
        self._plugin(turn)
