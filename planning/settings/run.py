"""The settings of a run. With the day, they decide its digest."""

import math
import reprlib
from collections.abc import Mapping
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from planning.cores import available_cores
from planning.errors import InputError, did_you_mean
from planning.model.result import MOST_SIGMA
from planning.settings.auction import AuctionParameters
from planning.settings.memetic import MemeticParameters
from planning.settings.replanning import ReplanningParameters


class Settings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """How a day is planned. `effort` scales every budget; `threads` and the two limits change no result.

    `replacements` are built-in agents, each with the plug-in that takes its part. `future_source` is the plug-in that
    draws futures in place of the day's probabilities and history. `delays` is the sigma of the factor on each leg's
    time, and `margin` the share of the travel time that planners keep in reserve against it.
    """

    strategy: str = "sc-arnr"
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1)] = 1
    effort: Annotated[float, Meta(gt=0, le=10_000)] = 1.0
    threads: Annotated[int, Meta(ge=1, le=1024)] | None = None  # None: every core
    plugin_timeout: Annotated[float, Meta(gt=0, le=1e6)] = 30.0
    most_rounds: Annotated[int, Meta(ge=1)] | None = None  # at one time; None: by the size of the day
    replacements: tuple[tuple[str, str], ...] = ()
    future_source: str | None = None
    delays: Annotated[float, Meta(ge=0, le=MOST_SIGMA)] = 0.0
    margin: Annotated[float, Meta(ge=0, le=10)] | None = None  # None: as much as `delays`
    memetic: MemeticParameters = MemeticParameters()
    replanning: ReplanningParameters = ReplanningParameters()
    auction: AuctionParameters = AuctionParameters()

    @property
    def margin_share(self) -> float:
        return self.delays if self.margin is None else self.margin

    @property
    def thread_count(self) -> int:
        return self.threads or available_cores()

    def changed(self, changes: Mapping[str, Any]) -> "Settings":
        """These settings with others by name (`generations` or `memetic.generations`). Values may be given as text."""
        settings = self
        for name, value in changes.items():
            values = msgspec.to_builtins(settings)
            group, key = _locate(values, name)
            group[key] = value
            try:
                settings = msgspec.convert(values, Settings, strict=False)
            except msgspec.ValidationError as error:
                raise InputError(f"Setting {name} cannot be {value!r}: {str(error).partition(' - at ')[0]}.") from None
            group, key = _locate(msgspec.to_builtins(settings), name)
            if isinstance(group[key], float) and not math.isfinite(group[key]):
                raise InputError(f"Setting {name} cannot be {value!r}: it must be a finite number.")
        return settings


def by_name(parameters: object) -> Mapping[str, Any]:
    """The settings that a script gave as `parameters`."""
    if parameters is None:
        return {}
    if isinstance(parameters, Mapping) and all(isinstance(key, str) for key in parameters):
        return parameters
    raise InputError(f"Parameters are given by name, like {{'generations': 50}}, not as {reprlib.repr(parameters)}.")


def _locate(values: dict[str, Any], name: str) -> tuple[dict[str, Any], str]:
    """The group of values that holds the named setting, and its key there."""
    groups = {"": values} | {f"{key}.": group for key, group in values.items() if isinstance(group, dict)}
    known = {prefix + key: (group, key) for prefix, group in groups.items() for key in group if f"{key}." not in groups}
    wanted = name.strip().replace("-", "_")
    matches = [wanted] if wanted in known else [full for full in known if full.endswith(f".{wanted}")]
    if len(matches) > 1:
        raise InputError(f"Setting {name!r} is ambiguous: write {' or '.join(matches)}.")
    if not matches:
        raise InputError(f"There is no setting {name!r}.{did_you_mean(wanted, (key for _, key in known.values()))}")
    return known[matches[0]]
