"""The dispatcher, vehicles and customers, as state machines without I/O, and what an agent of your own needs."""

from agents.messages import (
    Accepted,
    BrokeDown,
    Cancelled,
    Departed,
    Event,
    Finished,
    Message,
    Rejected,
    Requested,
    Routed,
    Served,
    Stopped,
)
from agents.turn import Agent, Phase, Turn

__all__ = [
    "Accepted",
    "Agent",
    "BrokeDown",
    "Cancelled",
    "Departed",
    "Event",
    "Finished",
    "Message",
    "Phase",
    "Rejected",
    "Requested",
    "Routed",
    "Served",
    "Stopped",
    "Turn",
]
