"""Who takes part in a day, and what each is told."""

from collections.abc import Sequence
from typing import Any

import msgspec
from msgspec import Struct

from agents.customer import Intention
from agents.events import Event, Message
from agents.live import LiveOrder, live_breakdown, live_cancellation, live_order
from agents.market.bidders import remote_agent
from agents.market.regions import RegionIndex
from agents.market.topics import AUCTION
from agents.messages import DISPATCHER, customer_name, vehicle_name
from clock.turns import OUTSIDE, Letter, segment
from planning.model.day import Day
from planning.model.problem import Problem
from planning.model.stops import Depot, Order
from planning.settings.run import Settings


class Briefing(Struct, frozen=True):
    """What the agents of one process are told. The future in it is that of those agents alone."""

    settings: Settings
    depot: Depot
    problem: Problem | None
    intentions: dict[str, Intention]
    breakdowns: dict[str, float]
    withheld_times: bytes  # of surprises, on a day with a matrix
    merges: Sequence[tuple[int, int]] = ()  # of the nested regions, in a market


def roster(day: Day, settings: Settings) -> list[str]:
    """The names of the day's agents, in the order in which their simultaneous messages are delivered."""
    vehicles = map(vehicle_name, range(1, day.vehicles + 1))
    bidders = dict.fromkeys(filter(None, map(remote_agent, settings.auction.bidders)))
    central = [*settings.auction.agents, *bidders] if settings.strategy == AUCTION else [DISPATCHER]
    return [*central, *vehicles, *(customer_name(customer.id) for customer in day.customers)]


class Briefer:
    """Briefs hosts and admits inputs from outside. It holds the whole day, in the clock's process."""

    def __init__(self, day: Day, settings: Settings) -> None:
        # Only a dispatcher hears every request, and so can tell who has returned.
        self._day, self._settings, self._problem = day, settings, day.problem(learning=settings.strategy != AUCTION)
        self._regions_index = RegionIndex(self._problem, settings.auction) if settings.strategy == AUCTION else None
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
            self._problem.depot,
            None if only_customers else self._problem,
            {agent: self._intentions[agent] for agent in agents if agent in self._intentions},
            {agent: self._breakdowns[agent] for agent in agents if agent in self._breakdowns},
            b"" if only_customers else self._problem.travel.later.tobytes(),
            self._regions_index.merges if self._regions_index and not only_customers else (),
        )
        return msgspec.msgpack.encode(briefing)

    def admit(self, data: dict[str, Any], time: float, earlier: Sequence[Letter]) -> tuple[str, Letter]:
        """The agent that an order, a cancellation or a breakdown concerns, and the letter that tells it."""
        message: Message
        if "cancel" in data:
            message = live_cancellation(self._day, data["cancel"], earlier)
            agent = customer_name(message.customer)
        elif "breakdown" in data:
            message = live_breakdown(self._day, data["breakdown"], time, earlier)
            agent = vehicle_name(message.vehicle)
        else:
            wanted = msgspec.convert(data, LiveOrder)
            order = live_order(self._day, self._settings.strategy, wanted, time, earlier)
            message = Intention(order, request_time=time, regions=self._regions(order), notes=wanted.notes)
            agent = customer_name(order.id)
        return agent, Event(time, OUTSIDE, message).to_letter([segment(agent)])

    def _regions(self, order: Order) -> tuple[int, ...]:
        return self._regions_index.regions(order) if self._regions_index else ()
