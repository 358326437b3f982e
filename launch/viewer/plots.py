"""A run's routes, regions and schedule as figures for papers."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from io import BytesIO
from itertools import cycle
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator, MultipleLocator

from agents import messages
from launch.records.run import Run
from launch.terminal.output import plain
from launch.terminal.text import describe_vehicle
from launch.viewer.scene import Projection
from launch.viewer.streets import street_lines
from planning.model.stops import CustomerId
from planning.thesis.polygons import RegionPolygons
from planning.thesis.regions import NestedRegions

KINDS = ("routes", "regions", "schedule")
FORMATS = ("png", "svg", "pdf")

# The page's colours, in `web/colours.css`.
_VEHICLES = ("#4477aa", "#cc6677", "#117733", "#aa4499", "#8a8a2e", "#332288", "#35907f", "#882255")
_INK, _SOFT, _LINE, _ALARM = "#1b2430", "#778294", "#e0e4ea", "#d55e00"
_STREET = "#cdd3dc"
_BARS = {"Waiting": ("#e6b84d", 0.16), "Driving": ("#56b4e9", 0.42), "Serving": ("#009e73", 0.72)}
_FLEET_BARS = {"Loading": ("#0072b2", 0.72), "Break": ("#cc79a7", 0.42)}
_SYMBOLS = {
    "Served, static": ("s", _INK, _INK),
    "Served, dynamic": ("o", "white", _INK),
    "Still open": ("D", "#e69f00", "#e69f00"),
    "No request": ("+", _SOFT, None),
    "Cancelled": ("v", "#cc79a7", "#cc79a7"),
    "Rejected": ("x", _ALARM, None),
}
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.edgecolor": _SOFT,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "text.parse_math": False,  # names are text, dollar signs and all
    "text.usetex": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "cartofleet",
}
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
_MOST_NAMED = 16  # vehicles in a legend

Span = tuple[float, float]


def render(run: Run, kinds: Sequence[str], format: str, region_count: int) -> bytes:
    """A figure with a panel for each of `kinds`. The same run gives the same bytes."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure, image = draw(run, kinds, region_count), BytesIO()
        figure.savefig(image, format=format, dpi=200, bbox_inches="tight", metadata=_UNDATED[format])
    return image.getvalue()


def draw(run: Run, kinds: Sequence[str], region_count: int) -> Figure:
    maps = [kind for kind in kinds if kind != "schedule"]
    rows, heights = ([maps], [5.4]) if maps else ([], [])
    if "schedule" in kinds:
        rows.append(["schedule"] * max(len(maps), 1))
        heights.append(min(1.4 + 0.24 * max(run.result.vehicles_used, 2), 9))
    figure = Figure(figsize=(7.2 * len(rows[0]), sum(heights)), layout="compressed" if maps else "constrained")
    for kind, axes in figure.subplot_mosaic(rows, height_ratios=heights).items():  # type: ignore[arg-type]
        if kind == "routes":
            _draw_routes(axes, run)
        elif kind == "regions":
            _draw_regions(axes, run, region_count)
        else:
            _draw_schedule(axes, run)
        if (legend := axes.get_legend_handles_labels())[0]:
            axes.legend(*legend, loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
    return figure


def _draw_routes(axes: Axes, run: Run) -> None:
    projection, routes = Projection(run.day), run.result.routes
    for route in routes:
        turn, colour = divmod(route.vehicle - 1, len(_VEHICLES))
        axes.plot(
            *zip(*(projection.point(x, y) for _, x, y in route.track), strict=True),
            color=_VEHICLES[colour],
            linestyle=("-", "--")[turn % 2] if len(routes) <= _MOST_NAMED else "-",
            linewidth=1.2 if len(routes) <= _MOST_NAMED else 0.6,
            label=plain(f"Vehicle {describe_vehicle(run.day, route.vehicle)}") if len(routes) <= _MOST_NAMED else None,
        )
    fates = _fates(run)
    if far_off := _far_off(run, projection, fates):
        axes.plot([], [], " ", label=f"Rejected, off the map ({len(far_off)})")
    customers = [customer for customer in run.day.customers if customer.id not in far_off]
    for fate, (marker, face, edge) in _SYMBOLS.items():
        if points := [projection.point(c.x, c.y) for c in customers if fates[c.id] == fate]:
            size, label = _marker_size(run) * (1 if edge else 2), f"{fate} ({len(points)})"
            x, y = zip(*points, strict=True)
            axes.scatter(
                x, y, size, marker=marker, facecolor=face, edgecolor=edge, linewidth=0.8, zorder=3, label=label
            )
    if pickups := [c.pickup for c in customers if c.pickup and fates[c.id] != "No request"]:
        x, y = zip(*(projection.point(pickup.x, pickup.y) for pickup in pickups), strict=True)
        style: dict[str, Any] = {"facecolor": "white", "edgecolor": _INK, "linewidth": 0.8, "zorder": 3}
        axes.scatter(x, y, 1.4 * _marker_size(run), marker="^", label=f"Pickup ({len(pickups)})", **style)
    cost = "" if run.result.cost is None else f"cost {run.result.cost:.2f}, "
    _frame_map(axes, run, projection, f"{_name(run)}: {cost}travel time {run.result.travel_time:.2f}")


def _far_off(run: Run, projection: Projection, fates: dict[CustomerId, str]) -> set[CustomerId]:
    """The rejected orders that lie further beyond all other places than those span, as on the page."""
    day, scales = run.day, (projection.stretch, 1.0)
    kept: list[Any] = [*(day.depots or [day.depot]), *(c for c in day.customers if fates[c.id] != "Rejected")]
    spans = [(min(axis), max(axis)) for axis in zip(*(projection.point(s.x, s.y) for s in kept), strict=True)]
    reach = max((high - low) * scale for (low, high), scale in zip(spans, scales, strict=True))
    return {
        customer.id
        for customer in day.customers
        for value, (low, high), scale in zip(projection.point(customer.x, customer.y), spans, scales, strict=True)
        if 0 < reach < max(low - value, value - high) * scale
    }


def _fates(run: Run) -> dict[CustomerId, str]:
    static = {customer.id for customer in run.day.customers if customer.is_static}
    fates = {customer.id: "Still open" if customer.is_static else "No request" for customer in run.day.customers}
    for event in run.events:
        match event.message:
            case messages.Requested(order):
                fates[order.id] = "Still open"
            case messages.Served(customer=customer):
                fates[customer] = "Served, static" if customer in static else "Served, dynamic"
            case messages.Rejected(customer):
                fates[customer] = "Rejected"
            case messages.Cancelled(customer):
                fates[customer] = "Cancelled"
    return fates


def _draw_regions(axes: Axes, run: Run, count: int) -> None:
    """The cut into `count` regions in colour, over the cells that they are made of (thesis, Figure 15)."""
    projection, regions = Projection(run.day), NestedRegions(run.day.problem())
    polygons = RegionPolygons(regions)

    def outline(chosen: Sequence[int]) -> Path:
        rings = (ring for region in chosen for ring in projection.rings(polygons[region]))
        return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))

    if cut := regions.cut(count):
        axes.add_patch(PathPatch(outline(range(len(regions.orders))), fill=False, edgecolor=_SOFT, linewidth=0.25))
        x, y = zip(*map(projection.place, regions.orders), strict=True)
        axes.scatter(x, y, _marker_size(run) / 2, color=_INK, linewidth=0, zorder=3, label="Customer")
    for region, colour in zip(cut, cycle(_VEHICLES)):
        axes.add_patch(PathPatch(outline([region]), facecolor=f"{colour}38", edgecolor=_INK, linewidth=0.9))
    axes.margins(0)
    _frame_map(axes, run, projection, f"{plain(run.day.name)}: {len(cut)} of {len(regions)} nested regions")


def _frame_map(axes: Axes, run: Run, projection: Projection, title: str) -> None:
    depots = run.day.depots or [run.day.depot]
    x, y = zip(*map(projection.place, depots), strict=True)
    axes.scatter(x, y, 150, marker="*", color=_INK, edgecolor="white", zorder=4, label="Depot")
    for depot in depots if 1 < len(depots) <= _MOST_NAMED else ():
        axes.annotate(plain(str(depot.id)), projection.place(depot), (7, 5), textcoords="offset points", weight="bold")
    if roads := run.day.roads:
        streets = LineCollection(street_lines(run.day), color=_STREET, linewidth=0.5, zorder=0)
        axes.add_collection(streets, autolim=False)
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1.5}
        corner: dict[str, Any] = {"transform": axes.transAxes, "ha": "right", "va": "bottom", "zorder": 5}
        axes.text(0.99, 0.01, plain(roads.credit or ""), size=7, bbox=backing, **corner)
    across, up = ("Longitude", "Latitude") if run.day.geographic else ("x", "y")
    axes.set(title=title, xlabel=across, ylabel=up)
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(nbins=6)
    if axes.dataLim.width * projection.stretch < 4 * axes.dataLim.height < 16 * axes.dataLim.width * projection.stretch:
        axes.set_aspect(1 / projection.stretch)
    else:  # the axes would shrink to a line
        axes.set_aspect(1 / projection.stretch, adjustable="datalim")


def _draw_schedule(axes: Axes, run: Run) -> None:
    day, fleet = run.day, activities(run)
    bars_shown = _BARS | {
        name: bar for name, bar in _FLEET_BARS.items() if any(spans[name] for spans in fleet.values())
    }
    for row, spans in enumerate(fleet.values()):
        for activity, (colour, height) in bars_shown.items():
            bars = [(start, end - start) for start, end in spans[activity]]
            axes.broken_barh(bars, (row - height / 2, height), facecolor=colour, label=None if row else activity)
    if broken := [(start, row) for row, spans in enumerate(fleet.values()) for start, _ in spans["Breakdown"]]:
        x, y = zip(*broken, strict=True)
        axes.scatter(x, y, marker="X", color=_ALARM, zorder=3, label="Breakdown")
    every = len(fleet) // 40 + 1
    axes.set_yticks(range(len(fleet))[::every], [str(number) for number in fleet][::every])
    axes.set(title=f"{_name(run)}: schedule", xlabel="Time", ylabel="Vehicle", ylim=(max(len(fleet), 1) - 0.4, -0.6))
    axes.set_xlim(left=day.depot.ready, right=None if fleet else max(day.depot.due, day.depot.ready + 1))
    if day.times == "number":
        axes.xaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10]))
    else:
        least = (axes.get_xlim()[1] - day.depot.ready) / 7
        axes.xaxis.set_major_locator(MultipleLocator(next((step for step in _CLOCK_STEPS if step >= least), least)))
        axes.xaxis.set_major_formatter(lambda time, _: "\n".join(reversed(day.show_time(time).split())))
    axes.grid(axis="x", color=_LINE)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def activities(run: Run) -> dict[int, dict[str, list[Span]]]:
    """When each vehicle that left the depot, or broke down in it, was driving, serving, loading and waiting.

    A break lies over the driving or waiting within which it is taken.
    """
    fleet: dict[int, dict[str, list[Span]]] = defaultdict(lambda: defaultdict(list))
    busy_until: dict[int, float] = {}
    rests: dict[int, Sequence[Span]] = {}
    for event in run.events:
        if not isinstance(report := event.message, messages.Report):
            continue
        if isinstance(report, messages.Retimed):
            rests[report.vehicle] = report.rests
            continue
        spans, since = fleet[report.vehicle], busy_until.get(report.vehicle, event.time)
        if isinstance(report, messages.Stopped):
            spans["Driving"].append((since, event.time))
            for start, end in rests.pop(report.vehicle, ()):
                spans["Break"] += [(start, end)] * (end <= event.time)
        elif since < event.time:
            spans["Waiting"].append((since, event.time))
        busy_until[report.vehicle] = event.time
        if isinstance(report, messages.Departed):
            rests[report.vehicle] = report.rests
        elif isinstance(report, messages.Served | messages.PickedUp | messages.Loaded):
            spans["Serving" if isinstance(report, messages.Served) else "Loading"].append((event.time, report.until))
            busy_until[report.vehicle] = report.until
        elif isinstance(report, messages.BrokeDown):
            spans["Breakdown"].append((event.time, event.time))
    return dict(sorted(fleet.items()))


def _name(run: Run) -> str:
    remarks = ["stand-in"] * (run.day.source == "stand-in") + ["unfinished"] * (not run.result.complete)
    return plain(f"{run.day.name} with {run.result.strategy}") + (f" ({', '.join(remarks)})" if remarks else "")


def _marker_size(run: Run) -> float:
    return 14 if len(run.day.customers) <= 250 else 4
