"""Holding virtual time back to a speed on the wall clock."""

import math


class Pace:
    """Maps virtual time to the wall clock, at `speed` units a second or, for None, as fast as possible.

    Times are measured from one anchor, so a delay is caught up and errors do not add up.
    """

    def __init__(self, speed: float | None) -> None:
        self.speed = speed
        self.paused = False
        self._time = self._wall = 0.0

    def anchor(self, time: float, now: float) -> None:
        self._time, self._wall = time, now

    def wall_time_of(self, time: float) -> float:
        """When the virtual `time` may be reached."""
        if self.paused:
            return math.inf
        return -math.inf if self.speed is None else self._wall + (time - self._time) / self.speed

    def time_at(self, now: float) -> float:
        """How far virtual time may have come."""
        if self.paused:
            return self._time
        return math.inf if self.speed is None else self._time + (now - self._wall) * self.speed
