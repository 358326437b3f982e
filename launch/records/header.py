"""A run's `run.json`: how the run was set up, and which release planned it."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from launch.version import VERSION
from planning.errors import InputError
from planning.settings.run import Settings

RUN_FORMAT = 1

_LIBRARIES = ("numba", "numpy", "scipy", "shapely", "pyzmq", "msgpack")


class RunHeader(Struct, kw_only=True):
    """What `run.json` holds. A plug-in that was given as an object has no place to load it from."""

    format: int = RUN_FORMAT
    run: str
    settings: Settings
    plugins: dict[str, str | None]
    speed: float | None
    processes: int | None = None  # as --processes
    versions: dict[str, str]

    @classmethod
    def read(cls, path: Path) -> "RunHeader":
        """The stored header. Settings that this release lacks are left out, and those that it adds get defaults."""
        try:
            fields = msgspec.json.decode(path.read_bytes(), type=dict)
            if (found := fields.get("format")) != RUN_FORMAT:
                raise InputError(f"{path} has format {found!r}, and this release reads format {RUN_FORMAT}.")
            known = _known(fields.get("settings"), msgspec.to_builtins(Settings()))
            header = msgspec.convert(fields | {"settings": known}, cls)
            return msgspec.convert(fields, cls) if header.release == VERSION else header  # ours has no unknown setting
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise InputError(f"{path} is damaged: {error}.") from None

    @property
    def release(self) -> str:
        """The release that planned the run. Only 0.1.0 wrote `unknown`, when it was run without being installed."""
        return self.versions.get("cartofleet", "unknown").replace("unknown", "0.1.0")


def versions() -> dict[str, str]:
    """The versions of all that can change a plan."""
    return {"python": platform.python_version(), "cartofleet": VERSION} | {name: version(name) for name in _LIBRARIES}


def _known(stored: Any, defaults: Any) -> Any:
    if not (isinstance(stored, dict) and isinstance(defaults, dict)):
        return stored
    return {name: _known(value, defaults[name]) for name, value in stored.items() if name in defaults}
