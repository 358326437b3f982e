"""How long requests wait for their answers, in seconds of the processor, under any strategy or mechanism."""

import time
from statistics import quantiles

from agents import Accepted, Rejected, Requested
from agents.messages import REQUESTS, to_customer
from benchmarks.common import show
from launch import load_day, run


class Stopwatch:
    """An agent that notes how long each request waits but the static ones, and when the first of them is made.

    A wait lasts from the request to its answer, so requests that are made together each wait for all that is done then.
    """

    def __init__(self, day):
        self.opened, self.waits, self._asked = None, [], {}
        self._static = {customer.id for customer in day.customers if customer.is_static}

    @property
    def topics(self):
        return [REQUESTS, *map(to_customer, self._asked)]

    def step(self, turn):
        now = time.process_time()
        for event in turn.events:
            match event.message:
                case Requested(order) if order.id not in self._static:
                    self._asked[order.id], self.opened = now, self.opened or now
                case Accepted(customer) | Rejected(customer) if customer in self._asked:
                    self.waits.append(now - self._asked.pop(customer))


def result_and_waits(file, *arguments, **options):
    """Run the day in the file as `run` does, with a `Stopwatch`."""
    stopwatch = Stopwatch(day := load_day(file))
    return run(day, *arguments, agents={"stopwatch": stopwatch}, **options).result, stopwatch.waits


def milliseconds(waits, percentile):
    return 1000 * quantiles(waits, n=100, method="inclusive")[percentile - 1]


def show_waits(name, waits):
    show(f"{name}: ms to answer a request, median", milliseconds(waits, 50))
    show(f"{name}: ms to answer 99% (aim 50)", milliseconds(waits, 99), "at most", 250)
