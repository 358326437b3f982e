"""Running a day, or reading one that was run, from a script or a notebook."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from launch.records.folder import RunFolder
from launch.records.run import Run, run_from_log
from launch.records.setup import PluginRegister, Setup
from launch.running.conductor import check_plugins, conduct
from launch.running.staging import Staging
from planning.days.load import load_day
from planning.model.day import Day
from planning.model.validation import validate
from planning.settings.run import Settings

FilePath = str | os.PathLike[str]


def run(
    day: Day | FilePath,
    strategy: Any = "sc-arnr",
    *,
    seed: int = 1,
    effort: float = 1.0,
    threads: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    agents: Mapping[str, Any] | None = None,
    speed: float | None = None,
    processes: int | None = 0,
    logs: FilePath | None = None,
) -> Run:
    """Run a day, given as a `Day`, a benchmark name or a file.

    `strategy` and the values of `agents`, your own agents by name, may each be a class, an instance or
    `"file.py:Name"`. `parameters` are settings by name, as for `--set`. `processes` is 0 for this process alone and
    None for one per agent. Nothing is written unless `logs` names a folder.
    Raises `InputError` for bad input, and `RunError` if an agent or a plug-in fails.
    """
    if isinstance(day, Day):
        validate(day)
    changes = {"seed": seed, "effort": effort, "threads": threads, **(parameters or {})}
    setup = set_up(day if isinstance(day, Day) else load_day(day), strategy, changes, agents or {})
    staging = Staging(speed=speed, processes=processes)
    check_plugins(setup, setup.agents)
    return conduct(setup, staging, None if logs is None else RunFolder.create(Path(logs), setup, speed))


def load_run(folder: FilePath) -> Run:
    """The run in a log folder, rebuilt from its events without any planning."""
    stored = RunFolder(Path(folder))
    return run_from_log(stored.setup(), stored.log(), stored)


def set_up(day: Day, strategy: Any, changes: Mapping[str, Any], agents: Mapping[str, Any]) -> Setup:
    register = PluginRegister()
    settings = Settings().changed(changes)
    settings = settings.changed({"strategy": register.strategy(changes.get("strategy", strategy))})
    register.add_agents(agents)
    return Setup(day, settings, register.plugins)
