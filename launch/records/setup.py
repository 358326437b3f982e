"""What a run is made of, apart from how it is staged."""

import inspect
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import msgspec

from agents.briefing import roster
from agents.factory import STRATEGY_NAMES, USERS_AGENT
from agents.plugins import Plugins, is_plugin
from clock.packets import Manifest
from planning.errors import InputError, did_you_mean
from planning.model.day import Day
from planning.settings.run import Settings


@cache
def installed_version(distribution: str = "cartofleet") -> str:
    try:
        return version(distribution)
    except PackageNotFoundError:
        return "unknown"


@dataclass(frozen=True)
class Setup:
    """`plugins` holds users' code by the name that the settings use, and users' own agents as `agent:NAME`."""

    day: Day
    settings: Settings
    plugins: Plugins = field(default_factory=dict)
    run: str = field(default_factory=lambda: secrets.token_hex(8))

    @property
    def agents(self) -> list[str]:
        return [*roster(self.day, self.settings), *(name for name in self.plugins if name.startswith(USERS_AGENT))]

    @property
    def manifest(self) -> Manifest:
        """What anyone who may connect is told about the run."""
        about = {"day": self.day.name, "settings": msgspec.to_builtins(self.settings)}
        return Manifest(self.run, installed_version(), self.agents, about)


class PluginRegister:
    """Gives users' code, which may be an object or `file.py:Name`, the name by which settings and logs know it."""

    def __init__(self) -> None:
        self.plugins: dict[str, Any] = {}

    def name(self, choice: Any, built_in: tuple[str, ...], role: str) -> str:
        if not isinstance(choice, str):
            kind = choice if inspect.isclass(choice) or inspect.isroutine(choice) else type(choice)
            name = f"{kind.__module__}:{kind.__name__}"
            while self.plugins.setdefault(name, choice) is not choice:
                name += "'"
            return name
        if is_plugin(choice):
            self.plugins[choice] = located(choice)
            return choice
        if choice.lower() not in built_in:
            others = f"Choose from {', '.join(built_in)}, or name your own as file.py:Name."
            raise InputError(f"There is no {role} {choice!r}.{did_you_mean(choice, built_in)} {others}")
        return choice.lower()

    def strategy(self, choice: Any) -> str:
        return self.name(choice, STRATEGY_NAMES, "strategy")

    def add_agents(self, agents: Mapping[str, Any]) -> None:
        if not isinstance(agents, Mapping):
            raise InputError("Your own agents are given by name, as in agents={'observer': Observer()}.")
        for name, agent in agents.items():
            self.plugins[USERS_AGENT + name] = located(agent) if isinstance(agent, str) else agent


def located(spec: str) -> str:
    """A plug-in's `file.py:Name` with the file's full path, so that it holds in any working folder."""
    source, colon, name = spec.rpartition(":")
    if not (source and colon and name):
        raise InputError(f"A plug-in is named as file.py:Name or module:Name, not {spec!r}.")
    return f"{Path(source).resolve()}:{name}" if source.endswith(".py") else spec
