"""How many processes a run may have on this machine, before it runs out of memory, descriptors or threads."""

import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from agents.factory import plans
from launch.running.deployment import pack
from planning.cores import available_cores
from planning.model.roads import Roads
from planning.settings.run import Settings

PROCESS_BYTES, PLANNER_BYTES = 7e6, 12e6  # of each process, and more for one that plans
CUSTOMER_BYTES = 2000  # for each customer, in a process that is told the problem
USUAL_SHARE, USUAL_MOST_BYTES = 0.5, 4e9  # of the free memory, unless the user has asked for so many processes
DESCRIPTORS, SPARE_DESCRIPTORS = 2, 64  # the broker's for each process, and its own
THREADS = 6  # of each process
MOST_WHEN_PACKED = 8  # more gain nothing, since the rounds are sequential
CONTROL_GROUP = Path("/sys/fs/cgroup")


class Machine(NamedTuple):
    """What is left for a run. What cannot be found out is infinite."""

    memory: float = math.inf
    descriptors: float = math.inf
    threads: float = math.inf

    @classmethod
    def here(cls) -> "Machine":
        memory = min(_free_memory(), _left_in_control_group("memory.max", "memory.stat", "anon"))
        threads = min(_limit("RLIMIT_NPROC", hard=False), _left_in_control_group("pids.max", "pids.current"))
        return cls(memory, _limit("RLIMIT_NOFILE", hard=True), threads)  # the supervisor raises the soft limit


def problem_bytes(customers: int, matrix_rows: int = 0, roads: Roads | None = None) -> float:
    """The memory that the problem takes in each process that is told it: as it arrives, and as it is used."""
    streets = len(roads.points) + len(roads.ends) + len(roads.times) if roads else 0
    return CUSTOMER_BYTES * customers + 2 * 8 * matrix_rows**2 + 4 * streets


def groups_that_fit(
    names: Sequence[str],
    processes: int | None,
    settings: Settings,
    problem: float,
    notice: Callable[[str], None],
    machine: Machine | None = None,
) -> list[list[str]]:
    """What each process runs: as `pack` has it, or with a `notice` in a few processes if that would be too much."""
    machine, wanted = machine or Machine.here(), pack(names, processes)
    allowed = machine.memory if processes else min(USUAL_SHARE * machine.memory, USUAL_MOST_BYTES)

    def shortage(groups: list[list[str]]) -> str | None:
        informed = sum(not all(name.startswith("customer:") for name in group) for group in groups)
        planners = sum(any(plans(name, settings) for name in group) for group in groups)
        if (memory := PROCESS_BYTES * len(groups) + problem * informed + PLANNER_BYTES * planners) > allowed:
            return f"about {memory / 1e9:,.{int(memory < 1e10)}f} GB of memory"
        if DESCRIPTORS * len(groups) + SPARE_DESCRIPTORS > machine.descriptors:
            return f"more than the limit of {machine.descriptors:,.0f} open files"
        return "more threads than this machine allows" if THREADS * len(groups) > machine.threads else None

    if len(wanted) == 1 or (lack := shortage(wanted)) is None:
        return wanted
    fewer = (pack(names, n) for n in range(min(len(wanted) - 1, available_cores() + 2, MOST_WHEN_PACKED), 1, -1))
    groups = next((groups for groups in fewer if not shortage(groups)), None) or pack(names, 1)
    notice(
        f"{len(wanted):,} processes would need {lack}, so the agents are packed into {len(groups)}. "
        "That changes no result. --processes N asks for another number."
    )
    return groups


def _free_memory() -> float:
    with suppress(OSError, KeyError):
        return 1024 * _figure(Path("/proc/meminfo"), "MemAvailable:")
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2
    return math.inf


def _left_in_control_group(limit: str, used: str, key: str | None = None) -> float:
    """What a container has left."""
    with suppress(OSError, KeyError, ValueError):  # a limit of "max" is none
        return _figure(CONTROL_GROUP / limit) - _figure(CONTROL_GROUP / used, key)
    return math.inf


def _figure(path: Path, key: str | None = None) -> int:
    """The number that is all of the file, or that follows the key on one of its lines."""
    text = path.read_text()
    return int(text if key is None else {line.split()[0]: line.split()[1] for line in text.splitlines()}[key])


def _limit(name: str, *, hard: bool) -> float:
    try:
        import resource
    except ImportError:  # on Windows
        return math.inf
    limit = resource.getrlimit(getattr(resource, name))[hard]
    return math.inf if limit == resource.RLIM_INFINITY else limit
