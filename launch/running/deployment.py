"""How a run is deployed: its pace, its processes and where it listens. None of this changes its digest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from agents.messages import DISPATCHER
from bus.address import ANY_LOOPBACK_PORT, Address
from planning.errors import InputError, did_you_mean

BROKER, CLOCK = "broker", "clock"
TIMEOUT = 30.0

_KINDS = {"vehicles": "vehicle:", "customers": "customer:", "agents": "agent:", "all": ""}


@dataclass(frozen=True, kw_only=True)
class Deployment:
    """Where and how fast a day runs.

    `processes` is None for one per agent. `hosted` are the agents of this machine if others are to join.
    """

    speed: float | None = None
    processes: int | None = 0
    timeout: float = TIMEOUT
    bind: Address = ANY_LOOPBACK_PORT
    keys: Path | None = None
    hosted: Sequence[str] | None = None

    def __post_init__(self) -> None:
        if self.speed is not None and not (isinstance(self.speed, int | float) and 0 < self.speed < math.inf):
            raise InputError(f"The speed must be a positive number or max, not {self.speed!r}.")
        if self.processes is not None and not (isinstance(self.processes, int) and self.processes >= 0):
            raise InputError(f"The number of processes cannot be {self.processes!r}.")
        if not 1 <= self.timeout < math.inf:
            raise InputError(f"The timeout must be at least 1 second, not {self.timeout}.")
        if self.processes == 0 and self.hosted is not None:
            raise InputError("Agents on several machines need sockets, which --processes 0 does without.")


def pack(names: Sequence[str], processes: int | None) -> list[list[str]]:
    """Deal the broker, the clock and agents out to processes. The dispatcher is kept away from the clock."""
    if processes is None or processes >= len(names):
        return [[name] for name in names]
    groups: list[list[str]] = [[] for _ in range(processes)]
    groups[0] += [name for name in names if name in (BROKER, CLOCK)]
    groups[-1] += [name for name in names if name == DISPATCHER]
    for index, name in enumerate(name for name in names if name not in (BROKER, CLOCK, DISPATCHER)):
        groups[(index + 1) % processes].append(name)
    return [group for group in groups if group]


def select_agents(wanted: Sequence[str], agents: Sequence[str]) -> list[str]:
    """The agents that words such as `dispatcher`, `vehicles`, `vehicle:1-10` or `customer:17` stand for."""
    chosen: set[str] = set()
    for word in (part for words in wanted for part in ([words] if words in agents else words.split(","))):
        chosen.update(_matching(word.strip(), agents))
    return [agent for agent in agents if agent in chosen]


def _matching(word: str, agents: Sequence[str]) -> list[str]:
    if word in agents:
        return [word]
    if word in _KINDS:
        return [agent for agent in agents if agent.startswith(_KINDS[word])]
    kind, _, span = word.partition(":")
    first, _, last = span.partition("-")
    if first.isdecimal() and last.isdecimal():
        labels = (agent.removeprefix(f"{kind}:") for agent in agents)
        if found := [
            f"{kind}:{label}" for label in labels if label.isdecimal() and int(first) <= int(label) <= int(last)
        ]:
            return found
    raise InputError(
        f"This run has no {word!r}.{did_you_mean(word, [*_KINDS, *agents])} "
        "Name agents as dispatcher, vehicles, customers, all, vehicle:1-10 or customer:17."
    )
