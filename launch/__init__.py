"""Running days: `run(load_day("RC204-H")).result`. `docs/api.md` lists the public API."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from launch.api import run
    from launch.records.run import Run, load_run
    from launch.running.orders import place_order
    from planning.checker import faults
    from planning.days.generator import generate
    from planning.days.load import load_day
    from planning.files.dayfile import write_day
    from planning.solve import solve

# Imported on first use, since every agent's process starts from this package.
_HOMES = {
    "Run": "launch.records.run",
    "faults": "planning.checker",
    "generate": "planning.days.generator",
    "load_day": "planning.days.load",
    "load_run": "launch.records.run",
    "place_order": "launch.running.orders",
    "run": "launch.api",
    "solve": "planning.solve",
    "write_day": "planning.files.dayfile",
}

__all__ = ["Run", "faults", "generate", "load_day", "load_run", "place_order", "run", "solve", "write_day"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return resolve_name(f"{_HOMES[name]}:{name}")
