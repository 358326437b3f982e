"""Flags that several commands share, and what is said of a line that cannot be parsed."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

from cyclopts import MissingArgumentError, Parameter, UnusedCliTokensError

from launch.cli.groups import PLANNING, TRAFFIC, grouped
from planning.errors import InputError
from planning.settings.run import Settings


@Parameter(name="*", group=PLANNING)
@dataclass(frozen=True, kw_only=True)
class PlanningOptions:
    seed: int = 1
    """Seeds the planning, and any delays. It never changes the day."""
    effort: float = 1.0
    """Trades time for quality: 2 plans twice as long, 0.1 a tenth as long."""
    threads: int | None = None
    """Threads for planning. Default: one for each core."""
    set: Annotated[tuple[str, ...], Parameter(negative=(), consume_multiple=False, show_default=False)] = ()
    """A parameter as NAME=VALUE, such as generations=200. May be repeated."""

    def changes(self) -> dict[str, object]:
        """The settings that these flags ask for, by name."""
        changes: dict[str, object] = {"seed": self.seed, "effort": self.effort, "threads": self.threads}
        for assignment in self.set:
            name, equals, value = assignment.partition("=")
            if not equals:
                raise InputError(f"--set needs NAME=VALUE, such as generations=200, not {assignment!r}.")
            changes[name] = value
        return changes

    def settings(self, strategy: str = "sc-arnr") -> Settings:
        return Settings(strategy=strategy).changed(self.changes())


@Parameter(name="*", group=PLANNING)
@dataclass(frozen=True, kw_only=True)
@grouped(TRAFFIC, "delays", "margin")
class DrivingOptions(PlanningOptions):
    """The flags for planning a day that is then driven."""

    delays: float = 0.0
    """Multiply each leg's time by a log-normal factor of mean 1 and this sigma, such as 0.25, drawn from --seed."""
    margin: float | None = None
    """The share of the travel time that planners keep in reserve; 0 is none. Default: as much as --delays."""

    def changes(self) -> dict[str, object]:
        return {"delays": self.delays, "margin": self.margin} | super().changes()


def explained(error: Exception, arguments: Sequence[str]) -> str:
    """The error in a user's terms, where Cyclopts only lists the words that it has no use for, or misses."""
    if isinstance(error, MissingArgumentError) and error.argument and not (error.keyword or error.unused_tokens):
        return f"{error.argument.name} is missing, or its value. --help lists what is needed."
    if not (isinstance(error, UnusedCliTokensError) and error.unused_tokens):
        return str(error)
    if arguments[0] == "run":
        return "A day is run without a command: cartofleet DAY [OPTIONS]"
    return (
        f"Did not expect {error.unused_tokens[0]!r}. A value with spaces needs quotes, and --help lists what is taken."
    )


def parse_speed(text: str | None) -> float | None:
    """The value of --speed: None for max."""
    if text is None or text.lower() == "max":
        return None
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise InputError(f"--speed must be a positive number or max, not {text!r}.")
