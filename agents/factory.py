"""Who takes part in a day, what each is told, and how the agents are made from that."""

from collections.abc import Iterable, Sequence
from typing import Any

import msgspec
from msgspec import Struct

from agents.auction.factory import AuctionFactory, make_region_index, preload_vehicles, rules_of
from agents.auction.market import AUCTION
from agents.customer import Customer, Intention
from agents.dispatcher import Adviser, BuiltInAdviser, Dispatcher, PluginAdviser
from agents.live import live_order
from agents.messages import DISPATCHER, Event, customer_name, to_customer, vehicle_name
from agents.plugins import Plugin, Plugins, blaming, is_plugin
from agents.turn import Agent, AgentRunner, Turn
from agents.vehicle import Vehicle
from clock.turns import OUTSIDE, Letter
from planning.model.day import Day
from planning.model.problem import Order, Problem
from planning.settings.run import Settings
from planning.strategies import STRATEGIES, make_strategy

STRATEGY_NAMES = (*STRATEGIES, AUCTION)
USERS_AGENT = "agent:"  # how the names of users' own agents begin


class Briefing(Struct, frozen=True):
    """What the agents of one process are told. The future in it is that of those agents alone."""

    settings: Settings
    problem: Problem | None
    intentions: dict[str, Intention]
    breakdowns: dict[str, float]


def roster(day: Day, settings: Settings) -> list[str]:
    """The names of the day's agents, in the order in which their simultaneous messages are delivered."""
    vehicles = map(vehicle_name, range(1, day.vehicles + 1))
    dispatcher = [] if settings.strategy == AUCTION else [DISPATCHER]
    return [*dispatcher, *vehicles, *(customer_name(customer.id) for customer in day.customers)]


def plugins_of(agent: str, settings: Settings) -> list[tuple[str, str]]:
    """The name of each plug-in that the agent needs on its machine, and the method that it calls."""
    if agent.startswith(USERS_AGENT):
        return [(agent, "step")]
    strategy = [(settings.strategy, "decide")] if agent == DISPATCHER else []
    used = rules_of(agent, settings) if settings.strategy == AUCTION else strategy
    return [(name, method) for name, method in used if is_plugin(name)]


def plans(agent: str, settings: Settings) -> bool:
    """Whether the agent needs the numerical libraries."""
    return agent.startswith("vehicle:") if settings.strategy == AUCTION else agent == DISPATCHER


def preload(settings: Settings) -> None:
    """Load what the agents that plan will need, so that processes forked afterwards share it and restart quickly."""
    if settings.strategy == AUCTION:
        preload_vehicles()
    elif settings.strategy in STRATEGIES:
        __import__(STRATEGIES[settings.strategy].partition(":")[0])


class Briefer:
    """The day as the clock's process holds it: it briefs hosts and admits live orders."""

    def __init__(self, day: Day, settings: Settings) -> None:
        self._day, self._settings, self._problem = day, settings, day.problem()
        self._regions_index = make_region_index(self._problem, settings) if settings.strategy == AUCTION else None
        self._breakdowns = {vehicle_name(b.vehicle): float(b.time) for b in day.breakdowns}
        self._intentions = {
            customer_name(customer.id): Intention(
                order, customer.is_static, customer.request_time, customer.cancel_time, self._regions(order)
            )
            for customer, order in zip(day.customers, day.orders(), strict=True)
        }

    def brief(self, agents: Sequence[str]) -> bytes:
        only_customers = all(agent in self._intentions for agent in agents)
        briefing = Briefing(
            self._settings,
            None if only_customers else self._problem,
            {agent: self._intentions[agent] for agent in agents if agent in self._intentions},
            {agent: self._breakdowns[agent] for agent in agents if agent in self._breakdowns},
        )
        return msgspec.msgpack.encode(briefing)

    def admit(self, data: dict[str, Any], time: float, earlier: Iterable[Letter]) -> tuple[str, Letter]:
        order = live_order(self._day, data, time, earlier)
        intention = Intention(order, request_time=time, regions=self._regions(order))
        return customer_name(order.id), Event(time, OUTSIDE, intention).to_letter([to_customer(order.id)])

    def _regions(self, order: Order) -> tuple[int, ...]:
        return self._regions_index.regions(order) if self._regions_index else ()


class AgentFactory:
    """Makes agents by name from a briefing. `plugins` holds users' code by name, their own agents included."""

    def __init__(self, plugins: Plugins, briefing: bytes) -> None:
        self._plugins = plugins
        self._briefing = msgspec.msgpack.decode(briefing, type=Briefing)
        self._settings = self._briefing.settings
        self._known = {order.id: order for order in self._briefing.problem.orders} if self._briefing.problem else {}
        is_auction = self._settings.strategy == AUCTION
        self._auction = AuctionFactory(plugins, self._settings, self._briefing.problem) if is_auction else None

    def __call__(self, name: str) -> AgentRunner:
        with blaming(f"{name} could not start"):
            return AgentRunner(self._agent(name))

    def _agent(self, name: str) -> Agent:
        kind, _, label = name.partition(":")
        if kind == "customer":
            intention = self._briefing.intentions.get(name)
            return self._auction.customer(intention) if self._auction else Customer(intention)
        problem = self._briefing.problem
        assert problem is not None
        if kind == "vehicle":
            arguments = self._known, int(label), self._briefing.breakdowns.get(name)
            return self._auction.vehicle(*arguments) if self._auction else Vehicle(problem, *arguments)
        if name == DISPATCHER:
            return Dispatcher(problem, self._known, self._adviser(problem))
        return _UsersAgent(self._plugin(name, "step", problem))

    def _adviser(self, problem: Problem) -> Adviser:
        if self._settings.strategy in STRATEGIES:
            return BuiltInAdviser(make_strategy(problem, self._settings))
        return PluginAdviser(self._plugin(self._settings.strategy, "decide", problem))

    def _plugin(self, name: str, method: str, problem: Problem) -> Plugin:
        return Plugin(name, self._plugins, method, self._settings.plugin_timeout, (problem, self._settings))


class _UsersAgent:
    """One that names no topics hears everything."""

    def __init__(self, plugin: Plugin) -> None:
        self._plugin = plugin

    @property
    def topics(self) -> Sequence[str]:
        return getattr(self._plugin.instance, "topics", [""])

    def step(self, turn: Turn) -> None:
        self._plugin(turn)
