"""The clock on the bus: it answers every packet, and grants each round to its hosts until they are done."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from msgspec.structs import replace

from bus.node import Node
from clock import packets
from clock.attendance import Attendance, listed
from clock.inputs import Admit, Inputs
from clock.newsroom import Newsroom
from clock.packets import Behind, Busy, Bye, Control, Done, Failure, Hello, Knock, Recall, Submit, to_peer
from clock.timeline import Timeline
from clock.turns import Grant, Outcome

BEAT = 0.05  # seconds between looks at attendance, and between batches of news
FAREWELL = 3.0  # seconds for which the end is repeated to hosts that have not heard it
BRIEFING_PART = 2**20
TURNS_AT_ONCE = 200
MOST_ROUNDS_AT_ONE_TIME = 1_000_000


class Keeper(Node):
    """`brief` gives what a host needs to make its agents, which the clock hands out without reading it.

    Agents have `patience` seconds to join, which may be infinite. The `timeout` applies once they have.
    """

    understands = Knock | Hello | Busy | Done | Behind | Failure | Bye | Recall | Submit | Control
    from_any_run = (Knock,)

    def __init__(
        self,
        manifest: packets.Manifest,
        timeline: Timeline,
        brief: Callable[[Sequence[str]], bytes],
        admit: Admit,
        timeout: float,
        patience: float,
    ) -> None:
        super().__init__(manifest.run, [packets.TO_CLOCK])
        self.error: str | None = None
        self._manifest, self._timeline, self._brief = manifest, timeline, brief
        self._timeout = timeout
        self._schedule = timeline.schedule
        self._attendance = Attendance(manifest.agents, timeout, patience)
        self._briefings: dict[str, bytes] = {}
        self._grants: dict[str, Grant] = {}
        self._outcomes: dict[str, Outcome] = {}
        self._inputs, self._newsroom = Inputs(timeline, admit), Newsroom(self._schedule.letters)
        self._busy: Busy | None = None
        self._resend_at = self._granted_at = math.inf
        self._last_beat = -math.inf
        self._ended_at: float | None = None
        self.send(packets.TO_HOSTS, packets.RollCall())

    def receive(self, packet: packets.FromPeer, now: float) -> None:
        self._attendance.heard(packet.peer)
        match packet:
            case Knock():
                self.send(to_peer(packet.peer), replace(self._manifest, claimed=self._attendance.present()))
            case Recall():
                self.send(to_peer(packet.peer), self._newsroom.starting_at(packet.first, self._status(now)))
            case Bye() if self._ended_at is not None:
                self._attendance.hosts.pop(packet.peer, None)
            case _ if self._ended_at is not None:
                self.send(to_peer(packet.peer), packets.Ended(self.error))
            case Hello():
                self._welcome(packet)
            case Busy():
                self._busy = packet
            case Done():
                self._collect(packet)
            case Behind():
                self._catch_up(packet)
            case Failure():
                self._fail(packet.error, now)
            case Submit():
                self._inputs.hand_in(packet)
            case Control():
                self._control(packet, now)

    def tick(self, now: float) -> float:
        due = math.inf
        if self._ended_at is None:
            try:
                due = self._advance(now)
            except OSError as error:
                self._fail(f"Cannot write the log {self._timeline.journal.path}: {error.strerror}.", now)
        if now >= self._last_beat + BEAT:
            self._beat(now)
        if self._ended_at is not None:
            self.finished = not self._attendance.hosts or now > self._ended_at + FAREWELL
        return min(due, self._last_beat + BEAT)

    def _advance(self, now: float) -> float:
        """End the round if all are done, and begin the next if it is due. Says when to look again."""
        if not self._timeline.is_running:
            if not (self._attendance.is_complete() or self._timeline.closed):
                return math.inf
            self._timeline.start(now)
        if len(self._outcomes) < len(self._grants):
            if now >= self._resend_at:
                self._grant(self._grants)
                self._resend_at = now + min(now - self._granted_at, 1.0)
            return self._resend_at
        if self._grants:
            self._timeline.end_round(self._grants, self._outcomes, now)
            self._grants, self._outcomes, self._busy = {}, {}, None
        for peer, receipt in self._inputs.enter(now):
            self.send(to_peer(peer), receipt)
        if (due := self._timeline.due(now)) > now and not self._timeline.closed:
            return due
        if self._schedule.upcoming() is None:
            self._timeline.close(self.dropped + self._attendance.dropped(), now)
            self._end(now)
        elif self._schedule.rounds_at_this_time >= MOST_ROUNDS_AT_ONE_TIME:
            agents = listed(list(self._schedule.begin_round()))
            self._fail(f"Time stands still at {self._schedule.time:g}: {agents} will not stop taking turns.", now)
        else:
            self._grants = self._schedule.begin_round()
            self._granted_at, self._resend_at = now, now + packets.RETRY
            self._grant(self._grants)
        return now + packets.RETRY

    def _grant(self, agents: Iterable[str]) -> None:
        """Send the grants that these agents still owe an outcome for."""
        by_host = defaultdict(list)
        for agent in agents:
            if agent in self._grants and agent not in self._outcomes and (host := self._attendance.host_of(agent)):
                by_host[host].append(self._grants[agent])
        for host, grants in by_host.items():
            self.send(to_peer(host), packets.Grants(grants))

    def _collect(self, done: Done) -> None:
        for agent, mark, outcome in done.turns:
            grant = self._grants.get(agent)
            if grant and grant.mark == mark and self._attendance.host_of(agent) == done.peer:
                self._outcomes.setdefault(agent, outcome)

    def _catch_up(self, behind: Behind) -> None:
        missed = self._schedule.history.get(behind.agent, [])[behind.taken :]
        if missed:
            self.send(to_peer(behind.peer), packets.History(missed[:TURNS_AT_ONCE]))
        self._grant([behind.agent])

    def _welcome(self, hello: Hello) -> None:
        host, version = hello.peer, self._manifest.version
        mismatch = f"this is Cartofleet {hello.version}, but the run's is {version}" if hello.version != version else ""
        if objection := mismatch or self._attendance.objection(hello):
            self.send(to_peer(host), packets.Refused(objection))
            return
        was_ready = host in self._attendance.hosts and self._attendance.hosts[host].hello.ready
        if not self._attendance.claim(hello):
            return
        if hello.ready:
            self._briefings.pop(host, None)
            self.send(to_peer(host), packets.Welcome(self._timeout))
            self._grant(() if was_ready else self._grants)
            return
        briefing = self._briefings[host] = self._briefings.get(host) or self._brief(hello.agents)
        part = briefing[hello.received : hello.received + BRIEFING_PART]
        self.send(to_peer(host), packets.Welcome(self._timeout, len(briefing), hello.received, part))

    def _beat(self, now: float) -> None:
        # Capped, so that nobody is blamed for a time in which the clock itself was not listening.
        self._attendance.pass_time(min(now - self._last_beat, 4 * BEAT))
        self._last_beat = now
        if not self._timeline.is_running:
            self._attendance.release_the_quiet()
        if self._ended_at is None and (lost := self._attendance.lost()):
            self._fail(f"{listed(lost)} stayed away for more than {self._timeout:g} s.", now)
        if self._newsroom.is_due(now):
            self._publish(now)
            for host in self._attendance.hosts if self._ended_at is not None else ():
                self.send(to_peer(host), packets.Ended(self.error))

    def _fail(self, error: str, now: float) -> None:
        self.error = error
        with suppress(OSError):  # the log may be what failed
            self._timeline.fail(error, now)
        self._end(now)

    def _end(self, now: float) -> None:
        self._ended_at = now
        self._publish(now)
        self.send(packets.TO_HOSTS, packets.Ended(self.error))

    def _control(self, control: Control, now: float) -> None:
        pace = self._timeline.pace
        pace.anchor(self._time_at(now), now)
        pace.speed, pace.paused = control.speed, control.paused
        self.send(to_peer(control.peer), packets.Receipt(control.ticket))

    def _publish(self, now: float) -> None:
        for news in self._newsroom.latest(self._status(now), now):
            self.send(packets.NEWS, news)

    def _status(self, now: float) -> packets.Status:
        ended = self._ended_at is not None
        return packets.Status(
            time=self._time_at(now),
            opened=self._timeline.opened,
            speed=self._timeline.pace.speed,
            paused=self._timeline.pace.paused,
            awaited=[] if ended else self._attendance.awaited(),
            task=self._busy.task if self._busy else None,
            share=self._busy.share if self._busy else None,
            ended=ended,
            error=self.error,
        )

    def _time_at(self, now: float) -> float:
        return self._schedule.time if self._grants else self._timeline.time_at(now)
