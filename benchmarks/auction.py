"""The mechanism `trading`: its pace, what each ingredient contributes, and how its messages grow.

python -m benchmarks.auction [thesis] [pace] [ablation] [growth] [--every N]
"""

import argparse
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from time import process_time

from agents.briefing import roster
from benchmarks.common import benchmark_day, benchmark_days, gap_to_hindsight, shared, show
from clock.log import Round
from clock.scheduler import Scheduler
from launch import load_day, run
from launch.records.folder import RunFolder
from planning.days.generator import generate

SPEED = 60
ABLATIONS = {
    "everything": {},
    "no regions": {"regions": False},
    "no anticipation": {"anticipation": False},
    "no trading": {"trading": False},
}
GROWING = "solomon/RC204.txt", "public/homberger/RC2_2_4.txt", "public/homberger/RC2_4_4.txt"


class Measurements:
    """The results on some of the 48 days, each measured once however many parts ask for it."""

    def __init__(self, files):
        self.files, self._known = files, {}

    def of(self, strategy, **switches):
        """The results, and the mean CPU time for a day."""
        if (key := (strategy, *switches)) not in self._known:
            parameters = {f"auction.{name}": value for name, value in switches.items()}
            run(self.files[0], strategy, effort=0.001)  # loads the kernels
            began = process_time()
            results = [run(file, strategy, parameters=parameters).result for file in self.files]
            self._known[key] = results, (process_time() - began) / len(results)
        return self._known[key]


def thesis(days):
    gap, to_beat = (gap_to_hindsight(days.of(strategy)[0]) for strategy in ("auction", "sc-arnr"))
    show("Gap to hindsight beside sc-arnr's, %", gap, "below", round(to_beat, 2))


def pace(_):
    day = load_day(benchmark_day("RC204-H"))
    alone, paced = run(day, "auction").result, run(day, "auction", processes=None, speed=SPEED).result
    lasts = (day.depot.due - day.depot.ready) / SPEED
    show(f"RC204-H at speed {SPEED}, a process per agent: the day, s", paced.seconds.day, "at most", 1.05 * lasts)
    show("Its morning, s", paced.seconds.planning)
    show("Digests that differ from one process's", int(paced.digest != alone.digest), "at most", 0)


def ablation(days):
    print(f"\n| On {len(days.files)} days | Gap, % | Rejected | Bids a request | Messages a request | CPU s a day |")
    for name, switches in ABLATIONS.items():
        results, cpu = days.of("auction", **switches)
        gap, rejected = gap_to_hindsight(results), sum(len(result.rejected) for result in results)
        bids, messages = fmean(r.bids_per_request for r in results), fmean(r.messages_per_request for r in results)
        print(f"| {name} | {gap:.1f} | {rejected} | {bids:.1f} | {messages:.1f} | {cpu:.1f} |", flush=True)


def growth(_):
    print("\n| Customers | Vehicles | Customers × vehicles | Messages | Deliveries | Bids a request |")
    rows = []
    for file in GROWING:
        day = generate(load_day(shared(file)), "M", seed=1)
        with TemporaryDirectory() as folder:
            finished = run(day, "auction", logs=folder)
            delivered = deliveries(finished, RunFolder(Path(folder)))
        customers, bids = len(day.customers), finished.result.bids_per_request
        rows.append((customers, day.vehicles, customers * day.vehicles, len(finished.events), delivered))
        print("| " + " | ".join(f"{figure:,}" for figure in rows[-1]) + f" | {bids:.1f} |", flush=True)
    *_, product, messages, delivered = (large / small for small, large in zip(rows[0], rows[-1], strict=True))
    show(f"Growth of messages while customers × vehicles grows {product:g}-fold", messages, "below", product / 2)
    show("Growth of deliveries", delivered)


def deliveries(finished, folder):
    """A message counts once for each agent that receives it."""
    schedule, count = Scheduler(roster(finished.day, finished.settings), finished.day.depot.ready), 0
    for entry in folder.log().entries:
        if isinstance(entry, Round):
            grants = schedule.begin_round()
            schedule.end_round(grants, entry.turns)
            count += sum(len(grant.inbox) for grant in grants.values())
    return count


def main():
    parts = {part.__name__: part for part in (thesis, pace, ablation, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; default: all")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth of the 48 days")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"there is no part {min(unknown)}")
    days = Measurements(benchmark_days()[:: arguments.every])
    for name in arguments.parts or parts:
        parts[name](days)


if __name__ == "__main__":
    main()
