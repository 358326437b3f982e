"""An agent of your own that only listens: python examples/observer.py [DAY]

To add it to a run of the command line instead: python -m launch RC204-H --agent examples/observer.py:Punctuality
"""

import sys

from agents import Accepted, Served
from launch import run


class Punctuality:
    """Notes how much later than first expected each service begins. It names no `topics`, so it hears everything."""

    def __init__(self):
        self.expected = {}
        self.delays = {}

    def step(self, turn):
        for event in turn.events:
            match event.message:
                case Accepted(customer=customer, expected=expected):
                    self.expected.setdefault(customer, expected)
                case Served(customer=customer):
                    self.delays[customer] = event.time - self.expected[customer]


if __name__ == "__main__":
    observer = Punctuality()
    run(sys.argv[1] if len(sys.argv) > 1 else "RC204-H", agents={"punctuality": observer})
    late = [delay for delay in observer.delays.values() if delay > 1]
    print(f"{len(late)} of {len(observer.delays)} services began later than first expected")
