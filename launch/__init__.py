"""Running days: `run(load_day("RC204-H")).result`. `docs/api.md` lists the public API."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from launch.api import run
    from launch.records.run import Run, load_run
    from launch.running.mishaps import cancel_order, report_breakdown
    from launch.running.orders import find_slots, place_order
    from planning.days.checking import faults
    from planning.days.load import load_day
    from planning.days.named import generate, write_day
    from planning.solve import solve

# Imported on first use, since every agent's process starts from this package.
_HOMES = {
    "Run": "launch.records.run",
    "cancel_order": "launch.running.mishaps",
    "faults": "planning.days.checking",
    "find_slots": "launch.running.orders",
    "generate": "planning.days.named",
    "load_day": "planning.days.load",
    "load_run": "launch.records.run",
    "place_order": "launch.running.orders",
    "report_breakdown": "launch.running.mishaps",
    "run": "launch.api",
    "solve": "planning.solve",
    "write_day": "planning.days.named",
}

__all__ = [
    "Run",
    "cancel_order",
    "faults",
    "find_slots",
    "generate",
    "load_day",
    "load_run",
    "place_order",
    "report_breakdown",
    "run",
    "solve",
    "write_day",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return resolve_name(f"{_HOMES[name]}:{name}")
