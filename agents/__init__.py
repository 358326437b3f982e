"""The dispatcher, vehicles and customers, as state machines without I/O, and what an agent of your own needs."""

from agents.messages import Event, Message
from agents.turn import Agent, Phase, Turn

__all__ = ["Agent", "Event", "Message", "Phase", "Turn"]
