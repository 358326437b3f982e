"""A vehicle as an agent: a body, which drives and serves, under a policy, which talks and decides."""

from collections.abc import Callable, Collection, Iterable

from agents.body import Body
from agents.messages import Routed
from agents.turn import Turn
from clock.turns import Alarm

Action = Callable[[Turn], None]


class Policy:
    """What gives a body its route. This one is the thesis's: it obeys the dispatcher."""

    def __init__(self, body: Body) -> None:
        self.body = body

    @property
    def topics(self) -> Collection[str]:
        return ()

    def begin(self, turn: Turn) -> None:
        """Take the first turn, before the day opens."""

    def read(self, turn: Turn) -> None:
        for event in turn.events:
            if isinstance(event.message, Routed):
                self.body.follow(turn.now, event.message)

    def drive(self, turn: Turn) -> None:
        """Let the body do what is due."""
        self.body.act(turn)

    def end_turn(self, turn: Turn) -> Iterable[tuple[Alarm, Action]]:
        """Say what the policy wants to do next, and when. Only the earliest is done before it is asked again."""
        return ()


class VehicleAgent:
    """Shares the agent's one alarm between the body and its policy."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self._action: Action = policy.begin

    @property
    def topics(self) -> Collection[str]:
        return self._policy.topics

    def step(self, turn: Turn) -> None:
        policy = self._policy
        (self._action if turn.rang else policy.read)(turn)
        wanted = list(policy.end_turn(turn))
        if agenda := [(policy.body.alarm, policy.drive), *wanted] if policy.body.alarm else wanted:
            alarm, self._action = min(agenda, key=lambda entry: entry[0])
            turn.wake_at(*alarm)
        else:
            turn.wake_at(None)
