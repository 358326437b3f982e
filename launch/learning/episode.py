"""A day of the real agents that halts wherever a learner's price is wanted."""

from collections import defaultdict
from collections.abc import Generator, Mapping
from typing import Any

from msgspec.structs import replace

from agents.briefing import Briefer
from agents.events import Event
from agents.factory import AgentFactory
from agents.market.messages import Bid
from agents.market.views import BidView
from agents.messages import Accepted
from clock.turns import Letter
from launch.records.result import ResultBuilder
from launch.records.rules import make_referee, make_scheduler
from launch.records.setup import Setup, set_up
from planning.model.day import Day
from planning.model.result import Result
from planning.model.stops import CustomerId

Views = dict[int, BidView]  # of one order, by vehicle


class Episode:
    """A day under `single`. The learners' vehicles bid as always, and their prices are replaced before anyone hears.

    `bidders` are dealt round the fleet, with None for a learner. `views` are what awaits a price, and are empty once
    the day is over and has a `result`.
    """

    def __init__(self, day: Day, bidders: list[Any], seed: int, options: Mapping[str, Any]) -> None:
        self.result: Result | None = None
        self._seen: dict[tuple[int, CustomerId], BidView] = {}
        self._detours: dict[tuple[int, CustomerId], float] = {}
        self._rewards: defaultdict[int, float] = defaultdict(float)
        self._paid: defaultdict[int, float] = defaultdict(float)
        learner, choices = self._note, dict(options)
        changes = {"seed": seed, **choices.pop("parameters")}
        dealt = [learner if bidder is None else bidder for bidder in bidders]
        self._play = self._rounds(set_up(day, None, changes, {}, bidder=dealt, mechanism="single", **choices))
        self.views: Views = next(self._play, {})

    def bid(self, prices: Mapping[int, float]) -> dict[int, float]:
        """Go on to the next `views`. Gives what each vehicle has earned meanwhile, which in all is its day's profit."""
        try:
            self.views = self._play.send(prices)
        except StopIteration:
            self.views = {}
        rewards, self._rewards = self._rewards, defaultdict(float)
        return rewards

    def _note(self, view: BidView) -> float:
        self._seen[view.vehicle.number, view.order.id] = view
        return 0.0

    def _rounds(self, setup: Setup) -> Generator[Views, Mapping[int, float], None]:
        briefing = Briefer(setup.day, setup.settings).brief(setup.agents)
        factory = AgentFactory(setup.plugins, briefing, is_trusted=True)
        agents, scheduler, referee = {n: factory(n) for n in setup.agents}, make_scheduler(setup), make_referee(setup)
        while scheduler.upcoming():
            grants = scheduler.begin_round()
            outcomes = {name: agents[name].take(grant) for name, grant in grants.items()}
            waiting = defaultdict[CustomerId, list[tuple[list[Letter], int, BidView]]](list)
            for letters in (outcome.letters for outcome in outcomes.values()):
                for index, letter in enumerate(letters):
                    if letter.event == Accepted.event:
                        self._reward(letter.data)
                    elif letter.event == Bid.event and (view := self._seen.pop(_key(letter.data), None)):
                        waiting[view.order.id].append((letters, index, view))
            for bids in waiting.values():
                prices = yield {view.vehicle.number: view for *_, view in bids}
                for letters, index, view in bids:
                    data = letters[index].data | {"price": prices[view.vehicle.number]}
                    letters[index], self._detours[_key(data)] = replace(letters[index], data=data), view.detour
            referee.review(scheduler.time, outcomes)
            scheduler.end_round(grants, outcomes)
        referee.conclude(scheduler.letters)
        self._close(setup, scheduler.letters)

    def _reward(self, accepted: Mapping[str, Any]) -> None:
        gain = accepted["payment"] - self._detours.get(_key(accepted), 0.0)
        self._rewards[accepted["vehicle"]] += gain
        self._paid[accepted["vehicle"]] += gain

    def _close(self, setup: Setup, letters: list[Letter]) -> None:
        """Settle what the detours did not foresee, such as cancellations."""
        builder = ResultBuilder(setup)
        builder.record(map(Event.from_letter, letters))
        self.result = builder.result()
        assert self.result.market is not None
        profits = {account.vehicle: account.profit for account in self.result.market.accounts}
        for vehicle in profits.keys() | self._paid.keys():
            self._rewards[vehicle] += profits.get(vehicle, 0.0) - self._paid[vehicle]


def _key(data: Mapping[str, Any]) -> tuple[int, CustomerId]:
    return data["vehicle"], data["customer"]
