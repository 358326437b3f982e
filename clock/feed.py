"""What the clock tells watchers: letters in numbered batches, and how the run stands."""

import math
from collections.abc import Sequence

from clock.packets import News, Status
from clock.turns import Letter

LETTERS_AT_ONCE = 500
QUIET = 0.1  # seconds after which the status is sent although nothing has happened


class EventFeed:
    """Cuts the letters into batches for watchers. `letters` is the scheduler's own list, which grows."""

    def __init__(self, letters: Sequence[Letter]) -> None:
        self._letters = letters
        self._published = len(letters)
        self._published_at = -math.inf

    def is_due(self, now: float) -> bool:
        return self._published < len(self._letters) or now >= self._published_at + QUIET

    def latest(self, status: Status, now: float) -> list[News]:
        """All that has not been published yet."""
        firsts = range(self._published, len(self._letters), LETTERS_AT_ONCE) or [self._published]
        self._published, self._published_at = len(self._letters), now
        return [self.starting_at(first, status) for first in firsts]

    def starting_at(self, first: int, status: Status) -> News:
        return News(first, list(self._letters[first : first + LETTERS_AT_ONCE]), len(self._letters), status)
