"""The dispatcher, vehicles and customers, as state machines without I/O, and what your own agent or bidder needs."""

from agents.auction.messages import Award, Bid, Call, Traded
from agents.auction.views import AwardRule, Bidder, BidView, Claim, Quote, TradeView, TradingRule, Winner
from agents.messages import (
    Accepted,
    BrokeDown,
    Cancelled,
    Departed,
    Event,
    Finished,
    Loaded,
    Message,
    PickedUp,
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
    "Award",
    "AwardRule",
    "Bid",
    "BidView",
    "Bidder",
    "BrokeDown",
    "Call",
    "Cancelled",
    "Claim",
    "Departed",
    "Event",
    "Finished",
    "Loaded",
    "Message",
    "Phase",
    "PickedUp",
    "Quote",
    "Rejected",
    "Requested",
    "Routed",
    "Served",
    "Stopped",
    "TradeView",
    "Traded",
    "TradingRule",
    "Turn",
    "Winner",
]
