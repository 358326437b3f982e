"""A vehicle's line to its bidder, which is built in, a plug-in, or a program of its own."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from agents.market import rules
from agents.market.messages import Earnings, Job, Outcome, Prices, PricesWanted, Remembered
from agents.market.topics import REMOTE_BIDDER
from agents.market.views import BidView, Quote
from agents.plugins import Plugin, Plugins, is_plugin
from agents.turn import Turn
from planning.errors import RunError
from planning.model.problem import Problem
from planning.model.tokens import tokens
from planning.settings.auction import split_parameters
from planning.settings.run import Settings

Then = Callable[[list[Quote | None]], object]


class LocalBidder:
    """A bidder in the vehicle's own process."""

    listens = ends_day = False

    def __init__(self, bid: Callable[[BidView], Quote | None]) -> None:
        self._bid = bid

    def ask(self, turn: Turn, views: Sequence[BidView], then: Then) -> None:
        then([self._bid(view) for view in views])

    def tell(self, turn: Turn, news: Outcome | Earnings) -> None:
        pass


class PluginBidder(LocalBidder):
    """A user's bidder, which is told whatever it has a method for."""

    def __init__(self, plugin: Plugin, memory: Any) -> None:
        super().__init__(rules.CheckedRule(plugin, rules.checked_quote))
        self._plugin = plugin
        self.listens, self.ends_day = hasattr(plugin.instance, "learn"), hasattr(plugin.instance, "end_day")
        self._call("begin_day", memory)

    def tell(self, turn: Turn, news: Outcome | Earnings) -> None:
        if isinstance(news, Outcome):
            self._call("learn", news)
        elif (memory := self._call("end_day", news)) is not None:
            try:
                turn.send(Remembered(news.vehicle, memory))
            except TypeError as error:
                self._plugin.reject(f"returned from end_day what JSON cannot hold: {error}")

    def _call(self, method: str, argument: object) -> Any:
        found = getattr(self._plugin.instance, method, None)
        return self._plugin.guarded(partial(found, argument)) if found else None


class RemoteBidder:
    """A bidder that has joined the run as an agent. It answers within the same instant, whatever the radio."""

    listens = ends_day = True

    def __init__(self, agent: str) -> None:
        self.agent = agent
        self._asked = 0
        self._open: dict[int, tuple[Sequence[BidView], Then]] = {}

    def ask(self, turn: Turn, views: Sequence[BidView], then: Then) -> None:
        if not views:
            then([])
            return
        self._asked += 1
        self._open[self._asked], vehicle = (views, then), views[0].vehicle
        jobs = tuple(Job(v.gained, v.released, v.detour, v.expected_detour(), tokens(v.route)) for v in views)
        turn.send(PricesWanted(self._asked, vehicle.number, vehicle.place, vehicle.free_at, jobs), self.agent)

    def answered(self, answer: Prices) -> None:
        views, then = self._open.pop(answer.ticket, ((), None))
        if not then or len(views) != len(answer.prices) or not all(math.isfinite(p or 0) for p in answer.prices):
            raise RunError(f"{self.agent} must answer each ticket once, with a finite price or nil for each job")
        pairs = zip(answer.prices, views, strict=True)
        then([None if price is None else Quote(price, view.route) for price, view in pairs])

    def tell(self, turn: Turn, news: Outcome | Earnings) -> None:
        turn.send(news, self.agent)


def remote_agent(bidder: str) -> str | None:
    """The agent that plays this bidder, if it is a program of its own."""
    name, parameters = split_parameters(bidder)
    return f"{REMOTE_BIDDER}{parameters.get('name', name)}" if name == rules.REMOTE else None


def make_bidder(
    choice: str, plugins: Plugins, timeout: float | None, problem: Problem, settings: Settings, memory: Any
) -> LocalBidder | RemoteBidder:
    name, parameters = split_parameters(choice)
    if agent := remote_agent(choice):
        return RemoteBidder(agent)
    if is_plugin(name):
        return PluginBidder(Plugin(name, plugins, "bid", timeout, (problem, settings), parameters), memory)
    own = settings.changed({f"auction.{key}": value for key, value in parameters.items()})
    return LocalBidder(partial(rules.BIDDERS[name], parameters=own.auction))
