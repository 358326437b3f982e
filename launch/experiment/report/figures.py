"""Drawing a report's plots as SVG."""

import io

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from launch.experiment.report.document import BoxPlot, ScatterPlot, one_line

# Okabe and Ito's colours, which stay apart for colour-blind readers, and two more.
COLOURS = ("#0072b2", "#56b4e9", "#d55e00", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#888888", "#8c564b")
STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "cartofleet",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
}


def draw(plot: BoxPlot | ScatterPlot) -> bytes:
    with rc_context(STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(10, 3.8), layout="constrained")
        axes = figure.subplots()
        axes.grid(axis="y", color="#e4e4e4")
        series = _boxes(axes, plot) if isinstance(plot, BoxPlot) else _points(axes, plot)
        if series:
            handles = [Patch(color=_colour(index)) for index in range(len(series))]
            figure.legend(handles, list(map(one_line, series)), loc="outside right upper", frameon=False)
        figure.savefig(svg := io.BytesIO(), format="svg", metadata={"Date": None})
    return svg.getvalue()


def _boxes(axes: Axes, plot: BoxPlot) -> list[str]:
    series = list(dict.fromkeys(name for samples in plot.samples.values() for name in samples))
    width = 0.8 / max(len(series), 1)
    for place, samples in enumerate(plot.samples.values()):
        for index, name in enumerate(series):
            if samples.get(name):
                is_flat = len(set(samples[name])) == 1  # no box would be left to carry the colour
                axes.boxplot(
                    [samples[name]],
                    positions=[place - 0.4 + (index + 0.5) * width],
                    widths=0.8 * width,
                    patch_artist=True,
                    manage_ticks=False,
                    boxprops={"facecolor": _colour(index), "linewidth": 0.6},
                    medianprops={"color": _colour(index), "linewidth": 3} if is_flat else {"color": "black"},
                    flierprops={"markersize": 2, "markeredgecolor": _colour(index)},
                )
    axes.set_xticks(range(len(plot.samples)), list(plot.samples))
    axes.set(xlim=(-0.5, len(plot.samples) - 0.5), ylabel=plot.measure)
    return series


def _points(axes: Axes, plot: ScatterPlot) -> list[str]:
    for index, points in enumerate(plot.points.values()):
        size = 70 - 54 * index / max(len(plot.points) - 1, 1)  # shrinking, so that none hides an earlier one
        axes.scatter([x for x, _ in points], [y for _, y in points], color=_colour(index), s=size)
    axes.set(xlabel=plot.axes[0], ylabel=plot.axes[1])
    return list(plot.points)


def _colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]
