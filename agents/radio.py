"""The radio of a market: who hears a message, and when. It is part of the day, and the bus beneath loses nothing."""

import math
from collections.abc import Mapping, Sequence
from random import Random

from agents.events import Event
from agents.market import messages as market
from agents.market.topics import REMOTE_BIDDER, ROUTES
from agents.messages import (
    FLEET,
    REPORTS,
    Cancelled,
    Departed,
    Dropped,
    Rejected,
    Requested,
    Routed,
    Slipped,
    Stopped,
    Stranded,
    Withdrawn,
    customer_name,
    vehicle_name,
)
from agents.traffic import Traffic
from clock.turns import OUTSIDE, Letter, Reception, segment
from planning.model.problem import Problem
from planning.model.travel import Place, Travel
from planning.settings.run import Settings

# What does not go by radio, besides the vehicles' reports: how a request begins and ends, what is said face to face,
# and what passes between a vehicle and its bidder.
_DIRECT = {
    kind.event
    for kind in (
        *(Requested, Withdrawn, Cancelled, Rejected, Dropped, Routed, Stranded, Slipped),
        *(market.AtDoor, market.DoorAnswer, market.Standby),
        *(market.PricesWanted, market.Prices, market.Outcome, market.Earnings),
    )
}
_MOVES = {Departed.event, Stopped.event, Requested.event}
_SEALED = (FLEET, ROUTES, "vehicle:", "customer:", "agent:", REMOTE_BIDDER)  # topics on which no rival listens in


class Radio:
    """Delays and loses market messages after the morning, and keeps rivals from listening in.

    Every message takes the same time, so none overtakes another. Users' own agents, such as observers, hear everything
    at once. The loss is drawn for each message and listener.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._parameters = parameters = settings.auction
        self._opening, self._random = problem.depot.ready, Random(f"{settings.seed}/radio").random
        self._travel = Travel(geographic=problem.travel.geographic, speed=60)  # whose minutes are kilometres
        self._along = problem.travel.along
        numbers = range(1, problem.vehicles + 1)
        rivals = numbers if parameters.has_rivals(problem) else ()
        self._carriers = {vehicle_name(number): parameters.carrier_of(problem, number) for number in rivals}
        self._sealed = (*_SEALED, *map(segment, parameters.agents))
        self._traffic = {number: Traffic(settings) for number in numbers}
        self._legs: dict[str, tuple[float, Departed]] = {}
        self._places: dict[str, Place] = {
            **{customer_name(order.id): order for order in problem.orders},
            **{vehicle_name(number): problem.vehicle(number).start for number in numbers},
            **dict.fromkeys(parameters.agents, problem.depot),
        }

    def carry(self, letter: Letter, subscribers: Sequence[str]) -> tuple[Mapping[str, float], Reception | None]:
        parameters, time = self._parameters, letter.time
        if parameters.radio_range is not None and letter.event in _MOVES:
            self._follow(Event.from_letter(letter))
        if self._carriers:
            subscribers = [agent for agent in subscribers if self._may_hear(agent, letter)]
        arrivals = dict.fromkeys(subscribers, time)
        if time <= self._opening or self._is_direct(letter):
            return arrivals, None
        listeners, lost, too_far = [agent for agent in subscribers if self._is_on_air(agent)], [], []
        for agent in listeners if parameters.has_radio else ():
            del arrivals[agent]
            if not self._reaches(letter.sender, agent, time):
                too_far.append(agent)
            elif self._random() < parameters.radio_loss:
                lost.append(agent)
            else:
                arrivals[agent] = time + parameters.radio_delay
        heard = len(listeners) - len(lost) - len(too_far)
        return arrivals, Reception(heard, tuple(lost), tuple(too_far)) if listeners else None

    def _is_direct(self, letter: Letter) -> bool:
        is_report = letter.event in REPORTS
        return is_report or letter.event in _DIRECT or letter.sender == OUTSIDE or not self._is_on_air(letter.sender)

    def _is_on_air(self, agent: str) -> bool:
        return agent.startswith(("vehicle:", "customer:")) or agent in self._parameters.agents

    def _may_hear(self, agent: str, letter: Letter) -> bool:
        """A vehicle hears its own carrier's, what is addressed to it, and what is sent to a public topic."""
        carriers = self._carriers
        if agent not in carriers or (letter.sender in carriers and carriers[letter.sender] == carriers[agent]):
            return True
        return any(topic == f"{agent}/" or not self._is_sealed(topic, agent) for topic in letter.topics)

    def _is_sealed(self, topic: str, agent: str) -> bool:
        if topic.startswith("carriers/"):
            return not topic.startswith("carriers/" + segment(self._carriers[agent]))
        return topic.startswith(self._sealed)

    def _reaches(self, sender: str, agent: str, time: float) -> bool:
        if (reach := self._parameters.radio_range) is None:
            return True
        places = self._place(sender, time), self._place(agent, time)
        return (self._travel.time(places[0], places[1]) if places[0] and places[1] else math.inf) <= reach

    def _place(self, agent: str, time: float) -> Place | None:
        """None for a surprise that has not requested."""
        if agent not in self._legs:
            return self._places.get(agent)
        left_at, leg = self._legs[agent]
        return self._along(leg.origin, leg.destination, leg.share(left_at, time))

    def _follow(self, event: Event) -> None:
        match event.message:
            case Departed() as leg:
                retimed = self._traffic[leg.vehicle].on(leg, event.time)
                self._legs[event.sender] = event.time, retimed.applied_to(leg) if retimed else leg
            case Stopped(_, place) | Requested(place):
                self._legs.pop(event.sender, None)
                self._places[event.sender] = place
