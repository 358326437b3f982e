"""The names by which a run knows users' code."""

import inspect
from pathlib import Path
from typing import Any

from agents.plugins import check_parameters, is_plugin, look_up
from planning.errors import InputError, did_you_mean
from planning.settings.auction import split_parameters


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

    def name_with_parameters(self, choice: Any, built_in: tuple[str, ...], role: str) -> str:
        """The same where a plug-in's name may be followed by `,KEY=VALUE`."""
        plain, parameters = split_parameters(choice) if isinstance(choice, str) else (choice, {})
        name = self.name(plain, built_in, role)
        if not parameters:
            return name
        if not is_plugin(name):
            raise InputError(f"The {role} {name} takes no parameters. Its settings are changed with --set.")
        check_parameters(name, look_up(name, self.plugins), parameters)
        return choice


def located(spec: str) -> str:
    """A plug-in's `file.py:Name` with the file's full path, so that it holds in any working folder."""
    source, colon, name = spec.rpartition(":")
    if not (source and colon and name):
        raise InputError(f"A plug-in is named as file.py:Name or module:Name, not {spec!r}.")
    return f"{Path(source).resolve()}:{name}" if source.endswith(".py") else spec
