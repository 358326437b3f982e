"""Keeping the travel times of a surprise from planners until it has requested."""

from collections.abc import Iterable
from typing import Any

from clock.turns import Letter
from planning.model.travel import Travel

CELL = 8  # bytes


class WithheldTimes:
    """Surprises' travel `times`. Each place's are added to `travel.later` when a message first names that place."""

    def __init__(self, travel: Travel, times: bytes) -> None:
        self._travel, self._times = travel, times

    def reveal(self, letters: Iterable[Letter]) -> None:
        later = self._travel.later
        if CELL * len(later) < len(self._times):
            places = 1 + max((_last_row(letter.data) for letter in letters), default=0)
            later.frombytes(self._times[CELL * len(later) : CELL * max(0, places**2 - self._travel.size**2)])


def _last_row(value: Any) -> int:
    if isinstance(value, dict):
        own = value["row"] if "x" in value and type(value.get("row")) is int else 0
        return max(own, _last_row(list(value.values())))  # an order holds its pickup
    return max(map(_last_row, value), default=0) if isinstance(value, list | tuple) else 0
