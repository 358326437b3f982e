"""A vehicle under a dispatcher: a body that drives whatever route it is sent."""

from agents.body import Body
from agents.messages import BreakdownNotice, Routed
from agents.turn import Turn


class VehicleAgent:
    """Hands each route to its body, and wakes when that has something to do."""

    topics = ()

    def __init__(self, body: Body) -> None:
        self._body = body

    def step(self, turn: Turn) -> None:
        for event in turn.events:
            if isinstance(event.message, Routed):
                self._body.follow(turn.now, event.message)
            elif isinstance(event.message, BreakdownNotice) and event.is_from_outside:
                self._body.break_down(turn.now)
        if turn.rang and not turn.is_first:
            self._body.act(turn)
        if alarm := self._body.alarm:
            turn.wake_at(*alarm)
        else:
            turn.wake_at(None)
