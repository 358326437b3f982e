"""Who takes a turn next. The day is a sequence of rounds, and nothing here depends on the wall clock."""

import heapq
import itertools
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import msgspec
from msgspec.structs import replace

from clock.turns import Alarm, Channel, Grant, Letter, Reception, TurnOutcome, segment

_MAIL = -1  # the phase of pending mail: before any alarm


class Scheduler:
    """Makes the rounds: one goes to everyone with mail, and once there is none, time jumps to the earliest alarms.

    Every agent has a turn in the first round. Letters of one round are delivered in the order of the roster.
    Without a `channel`, every subscriber gets each letter at once.
    """

    def __init__(self, agents: Iterable[str], start: float, channel: Channel | None = None) -> None:
        self.time = start
        self.letters: list[Letter] = []
        self.history: dict[str, list[tuple[Grant, TurnOutcome]]] = {}
        self._rank: dict[str, int] = {}
        self._topics: dict[str, list[str]] = {}
        self._subscribers: defaultdict[str, set[str]] = defaultdict(set)
        self._mail: defaultdict[str, list[Letter]] = defaultdict(list)
        self._channel, self._serial = channel, itertools.count()
        self._delayed: list[tuple[float, int, str, Letter]] = []
        self._alarms: dict[str, Alarm | None] = {}
        self._heap: list[tuple[Alarm, str]] = []
        for agent in agents:
            self._enrol(agent)
            self._set_alarm(agent, Alarm(start, 0))

    def upcoming(self) -> Alarm | None:
        """When the next round is, or None if nothing is left to happen."""
        if self._mail:
            return Alarm(self.time, _MAIL)
        while self._heap and self._alarms[self._heap[0][1]] != self._heap[0][0]:
            heapq.heappop(self._heap)  # replaced since
        alarm = self._heap[0][0] if self._heap else None
        if self._delayed and (alarm is None or self._delayed[0][0] <= alarm.time):
            return Alarm(self._delayed[0][0], _MAIL)
        return alarm

    def begin_round(self) -> dict[str, Grant]:
        """The next round's grants, in the order of the roster."""
        mail, due = self._mail, self.upcoming()
        self.time = max(self.time, due.time) if due else self.time
        while self._delayed and self._delayed[0][0] <= self.time:
            *_, agent, letter = heapq.heappop(self._delayed)
            mail[agent].append(letter)
        agents = set(mail)
        if due is not None and not mail:
            while self.upcoming() == due:
                agent = heapq.heappop(self._heap)[1]
                self._alarms[agent] = None
                agents.add(agent)
        self._mail = defaultdict(list)
        return {agent: self._grant(agent, mail.get(agent, [])) for agent in sorted(agents, key=self._rank.__getitem__)}

    def end_round(self, grants: Mapping[str, Grant], outcomes: Mapping[str, TurnOutcome]) -> dict[int, Reception]:
        """Post the round's letters. Gives the receptions of those that have one, by their position in the round."""
        for agent, grant in grants.items():
            outcome = outcomes[agent]
            self.history[agent].append((grant, outcome))
            self._set_alarm(agent, outcome.alarm)
            if outcome.topics is not None:
                self._subscribe(agent, outcome.topics)
        letters = (letter for agent in grants for letter in outcomes[agent].letters)
        return {index: reception for index, letter in enumerate(letters) if (reception := self._post(letter))}

    def admit(self, agent: str, letter: Letter) -> None:
        """Post a letter from outside, between rounds. If the agent that it is for is new, it joins the roster."""
        if agent not in self._rank:
            self._enrol(agent)
        self.time = max(self.time, letter.time)
        self._post(letter)

    def _grant(self, agent: str, inbox: list[Letter]) -> Grant:
        past = self.history[agent]
        previous = past[-1][0].mark if past else 0
        mark = zlib.crc32(msgspec.msgpack.encode((self.time, inbox)), previous)
        return Grant(agent, len(past) + 1, self.time, not inbox, inbox, previous, mark)

    def _enrol(self, agent: str) -> None:
        self._rank[agent] = len(self._rank)
        self.history[agent] = []
        self._subscribe(agent, [])

    def _set_alarm(self, agent: str, alarm: Alarm | None) -> None:
        if alarm is not None and alarm != self._alarms.get(agent):
            heapq.heappush(self._heap, (alarm, agent))
        self._alarms[agent] = alarm

    def _subscribe(self, agent: str, topics: list[str]) -> None:
        for topic in self._topics.get(agent, ()):
            self._subscribers[topic].discard(agent)
        self._topics[agent] = [segment(agent), *topics]
        for topic in self._topics[agent]:
            self._subscribers[topic].add(agent)

    def _post(self, letter: Letter) -> Reception | None:
        prefixes = (prefix for topic in letter.topics for prefix in _prefixes(topic))
        subscribers = {agent for prefix in prefixes for agent in self._subscribers.get(prefix, ())} - {letter.sender}
        arrivals, reception = (
            self._channel.carry(letter, sorted(subscribers))
            if self._channel
            else (dict.fromkeys(subscribers, self.time), None)
        )
        for agent, time in arrivals.items():
            if time > self.time:
                heapq.heappush(self._delayed, (time, next(self._serial), agent, letter))
            else:
                self._mail[agent].append(letter)
        self.letters.append(replace(letter, reception=reception) if reception else letter)
        return reception


def _prefixes(topic: str) -> Iterator[str]:
    """For `a/b/`: the empty topic, `a/` and `a/b/`."""
    end = 0
    yield ""
    while end := topic.find("/", end) + 1:
        yield topic[:end]
