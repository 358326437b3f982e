"""Inputs from outside a run. They wait for a moment between two instants, and enter the log once."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from clock.packets import Receipt, Submit
from clock.timeline import Timeline
from clock.turns import Letter

# Given a submission, the time and all earlier letters: the agent that it is for and the letter to that agent.
# Raises ValueError with the reason to refuse it.
Admit = Callable[[dict[str, Any], float, Sequence[Letter]], tuple[str, Letter]]


class Inputs:
    def __init__(self, timeline: Timeline, admit: Admit) -> None:
        self._timeline, self._admit = timeline, admit
        self._waiting: dict[str, Submit] = {}

    def hand_in(self, submission: Submit) -> None:
        self._waiting[submission.ticket] = submission

    def enter(self, now: float) -> Iterator[tuple[str, Receipt]]:
        """Let in what waits, if this is a moment for it. Gives a receipt for each submitter."""
        if self._waiting and self._timeline.is_between_instants:
            waiting, self._waiting = self._waiting, {}
            for ticket, submission in waiting.items():
                yield submission.peer, Receipt(ticket, self._refusal(submission, now))

    def _refusal(self, submission: Submit, now: float) -> str | None:
        timeline = self._timeline
        if submission.ticket in timeline.inputs:
            return None
        if timeline.pace.speed is None:
            return "the day runs at full speed; only a paced day takes orders, cancellations and breakdowns"
        try:
            agent, letter = self._admit(submission.data, timeline.time_at(now), timeline.scheduler.letters)
        except ValueError as refusal:
            return str(refusal)
        timeline.admit(submission.ticket, agent, letter, now)
        return None
