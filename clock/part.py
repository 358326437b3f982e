"""An agent together with the turns it has taken, so that it stays in step with a clock that may have restarted."""

from collections.abc import Callable, Sequence
from typing import Any

from clock.turns import Grant, Outcome, Player


class Part:
    """Marks tell a repeated grant from one that contradicts the past, for which the agent starts afresh.

    That happens when a clock dies before it logs a round, and its successor admits an input ahead of that round.
    """

    def __init__(self, make: Callable[[], Player]) -> None:
        self._make = make
        self._player = make()
        self._past: list[tuple[int, Outcome]] = []

    @property
    def taken(self) -> int:
        return len(self._past)

    def outcome_of(self, grant: Grant, memos: Sequence[Any] = ()) -> Outcome | None:
        """Take the turn, unless that is done already. None if earlier turns are missing."""
        if self._mark_of(grant.number) == grant.mark:
            return self._past[grant.number - 1][1]
        if grant.number <= self.taken or self._mark_of(grant.number - 1) not in (None, grant.previous):
            self._player, self._past = self._make(), []
        if grant.number != self.taken + 1:
            return None
        self._past.append((grant.mark, self._player.take(grant, memos)))
        return self._past[-1][1]

    def _mark_of(self, number: int) -> int | None:
        return self._past[number - 1][0] if 1 <= number <= self.taken else None
