"""A bidder that learns its mark-up, within a day and from one day to the next:

python -m launch RC105-H --mechanism single --carriers 2 --memory learnt.json \\
    --bidder examples/learning_bidder.py:Learner --bidder detour,markup=0.2
"""

from agents import BidView, Earnings, Outcome

MARKUPS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)


class Learner:
    """Asks the mark-up that would have earned most in the auctions so far. A day counts `fading` times the next."""

    def __init__(self, first: float = 0.2, fading: float = 0.9) -> None:
        self.first, self.fading = first, fading

    def begin_day(self, memory: list[float] | None) -> None:
        self.gains = memory or [0.0] * len(MARKUPS)

    def bid(self, view: BidView) -> float:
        gain, best = max(zip(self.gains, MARKUPS, strict=True))
        return view.detour + (best if gain else self.first) * abs(view.detour)

    def learn(self, outcome: Outcome) -> None:
        for index, markup in enumerate(MARKUPS):
            margin = markup * abs(outcome.detour)
            if outcome.rival is None or outcome.detour + margin < outcome.rival:
                self.gains[index] += margin

    def end_day(self, earnings: Earnings) -> list[float]:
        return [self.fading * gain for gain in self.gains]
