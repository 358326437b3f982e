"""The market as a Gymnasium and as a PettingZoo environment. An episode is a day, and a step a round of bids."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import gymnasium
import numpy as np
from gymnasium.spaces import Box
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from agents.market.views import BidView
from launch.learning.episode import Episode
from planning.days.load import as_day
from planning.errors import InputError
from planning.files.text import FilePath
from planning.model.day import Day
from planning.settings.run import by_name

FEATURES = ("asked", "time", "detour", "round_trip", "opens_in", "closes_in", "stops", "idle", "x", "y")
LARGEST_FEATURE = 10.0
STOPS = 25  # that count as 1
EFFORT = 1e-6  # so that vehicles insert orders without searching
MOST_DRAWS = 100

Observation = NDArray[np.float32]
Days = Day | FilePath | Sequence[Day | FilePath]


class CarrierEnv(gymnasium.Env[Observation, Any]):
    """One learner owns the first of the carriers, and each of the `rivals` bids for another.

    A step is one bid by one of its vehicles. The other arguments are those of `launch.run`.
    """

    metadata: ClassVar[dict[str, Any]] = {"render_modes": []}  # type: ignore[misc]

    def __init__(
        self,
        days: Days = "RC101-M",
        rivals: Sequence[Any] = ("detour,markup=0.2",),
        *,
        award: Any = None,
        radio: Any = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self.observation_space, self.action_space = _observation_space(), _action_space()
        self._days, self._bidders = _loaded(days), [None, *([rivals] if isinstance(rivals, str) else rivals)]
        self._options = _options(len(self._bidders), award, radio, parameters)
        self._prices: dict[int, float] = {}
        self._episode: Episode | None = None

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        self._episode, self._prices = _episode(self._days, self._bidders, self._options, self.np_random), {}
        return _observation(self.view), {}

    @property
    def view(self) -> BidView | None:
        """All that the bidding vehicle knows, for features of your own."""
        views = self._episode.views if self._episode else {}
        return next((view for vehicle, view in views.items() if vehicle not in self._prices), None)

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        episode, view, reward = self._episode, self.view, 0.0
        if episode is None or view is None:
            raise gymnasium.error.ResetNeeded("No day is running: call reset().")
        self._prices[view.vehicle.number] = _price(view, action)
        if len(self._prices) == len(episode.views):
            rewards, self._prices = episode.bid(self._prices), {}
            reward = sum((earned for n, earned in rewards.items() if (n - 1) % len(self._bidders) == 0), 0.0)
        is_over = episode.result is not None
        return _observation(self.view), reward, is_over, False, {"result": episode.result} if is_over else {}


class FleetEnv(ParallelEnv):
    """Every vehicle is an agent. A step is the bids for one order, and the actions of those not asked are ignored.

    `result` is the day's, once it is over. The other arguments are those of `launch.run`.
    """

    metadata: ClassVar[dict[str, Any]] = {"name": "cartofleet_v0", "render_modes": []}
    render_mode = None

    def __init__(
        self,
        days: Days = "RC101-M",
        *,
        carriers: int | None = None,
        award: Any = None,
        radio: Any = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self._days, self._options = _loaded(days), _options(carriers, award, radio, parameters)
        if len(sizes := {day.vehicles for day in self._days}) > 1:
            raise InputError(f"The days must have fleets of one size, not of {' and '.join(map(str, sorted(sizes)))}.")
        self.possible_agents = [f"vehicle_{number}" for number in range(1, self._days[0].vehicles + 1)]
        self.agents: list[str] = []
        self.observation_spaces = {agent: _observation_space() for agent in self.possible_agents}
        self.action_spaces = {agent: _action_space() for agent in self.possible_agents}
        self._random = np.random.default_rng()

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Box:
        return self.action_spaces[agent]

    @property
    def views(self) -> dict[str, BidView]:
        """All that the vehicles that are asked know, for features of your own."""
        return {self.possible_agents[number - 1]: view for number, view in self._episode.views.items()}

    def reset(self, seed: int | None = None, options: Any = None) -> tuple[dict[str, Observation], dict[str, Any]]:
        self._random = self._random if seed is None else np.random.default_rng(seed)
        self._episode = _episode(self._days, [None], self._options, self._random)
        self.agents, self.result = list(self.possible_agents), self._episode.result
        return self._observations(), {agent: {} for agent in self.agents}

    def step(self, actions: Mapping[str, Any]) -> tuple[dict[str, Any], ...]:
        if not (agents := self.agents):
            raise gymnasium.error.ResetNeeded("No day is running: call reset().")
        earned = self._episode.bid({view.vehicle.number: _price(view, actions[a]) for a, view in self.views.items()})
        rewards = {agent: earned.get(number, 0.0) for number, agent in enumerate(agents, start=1)}
        self.result = self._episode.result
        self.agents = [] if self.result else agents
        ended, cut_off = dict.fromkeys(agents, not self.agents), dict.fromkeys(agents, False)
        return self._observations(), rewards, ended, cut_off, {agent: {} for agent in agents}

    def _observations(self) -> dict[str, Observation]:
        table = np.zeros((len(self.possible_agents), len(FEATURES)), np.float32)
        for number, view in self._episode.views.items():
            table[number - 1] = _observation(view)
        return dict(zip(self.possible_agents, table, strict=True))


def _observation_space() -> Any:
    return Box(-LARGEST_FEATURE, LARGEST_FEATURE, (len(FEATURES),), np.float32)


def _action_space() -> Box:
    return Box(-1.0, 1.0, (1,), np.float32)


def _observation(view: BidView | None) -> Observation:
    """The `FEATURES`. Times and costs are shares of the day, and the place is a direction from the depot."""
    if view is None:
        return np.zeros(len(FEATURES), np.float32)
    depot, order, now = view.problem.depot, view.order, view.now
    times = now - depot.ready, view.detour, view.problem.round_trip(order), order.ready - now, order.due - now
    across, up, span = order.x - depot.x, order.y - depot.y, depot.due - depot.ready or 1.0
    distance = (across * across + up * up) ** 0.5 or 1.0
    stops = len(view.vehicle.route) / STOPS, view.vehicle.is_idle
    features = (1.0, *(time / span for time in times), *stops, across / distance, up / distance)
    return np.array([max(-LARGEST_FEATURE, min(LARGEST_FEATURE, feature)) for feature in features], np.float32)


def _price(view: BidView, action: Any) -> float:
    """The detour, plus the action times the order's round trip."""
    margin = float(np.asarray(action).item())
    if margin != margin:
        raise InputError(f"The action of vehicle {view.vehicle.number} is not a number.")
    return view.detour + max(-1.0, min(1.0, margin)) * view.problem.round_trip(view.order)


def _loaded(days: Any) -> list[Day]:
    loaded = [as_day(day) for day in (days if isinstance(days, list | tuple) else [days])]
    if not loaded:
        raise InputError("An environment needs at least one day.")
    return loaded


def _options(carriers: int | None, award: Any, radio: Any, parameters: Mapping[str, Any] | None) -> dict[str, Any]:
    return {
        "carriers": carriers,
        "award": award,
        "radio": radio,
        "parameters": {"effort": EFFORT, **by_name(parameters)},
    }


def _episode(
    days: Sequence[Day], bidders: list[Any], options: Mapping[str, Any], random: np.random.Generator
) -> Episode:
    """One of the days, with a seed, on which a learner is asked at least once."""
    for _ in range(MOST_DRAWS):
        episode = Episode(days[int(random.integers(len(days)))], bidders, int(random.integers(2**31)), options)
        if episode.views:
            return episode
    raise InputError("No learner is ever asked to bid on these days.")


gymnasium.register("Cartofleet-v0", entry_point="launch.learning:CarrierEnv")
