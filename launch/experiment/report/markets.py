"""Markets side by side: what they drive, serve, earn and say."""

from collections import defaultdict
from collections.abc import Sequence

from launch.experiment.report.document import Block, ScatterPlot, Table, number
from launch.experiment.report.runs import Runs

MEANS = {"Profit": "profit", "Spread of profit": "profit_spread", "Messages a request": "messages_per_request"}


def market_comparison(runs: Runs, methods: Sequence[str]) -> list[Block]:
    """Nothing, unless one of the methods is a market."""
    markets = {method: own for method in methods if (own := runs.of(method)).values("profit")}
    if not markets:
        return []
    rows = [
        [method, number(own.mean()), number(_service(own)), *(number(own.mean(measure)) for measure in MEANS.values())]
        for method, own in markets.items()
    ]
    note = (
        "Means per run. Profit is that of all carriers together, and its spread is the difference between the "
        "highest and the lowest of one. Cancelled requests count neither as served nor as unserved."
    )
    blocks: list[Block] = [Table("Markets", ["Market", "Travel time", "Served (%)", *MEANS], rows, note, headline=6)]
    points = defaultdict(list)
    for own in markets.values():
        settings = own.records[0].settings["auction"]
        points[settings["mechanism"] or "auction"].append((100 * settings["radio_loss"], _service(own) or 0.0))
    if len({loss for series in points.values() for loss, _ in series}) > 1:
        blocks.append(ScatterPlot("Service against message loss", ("Messages lost (%)", "Served (%)"), points))
    return blocks


def _service(runs: Runs) -> float | None:
    served, rejected = sum(runs.values("served")), sum(runs.values("rejected"))
    return 100 * served / (served + rejected) if served + rejected else None
