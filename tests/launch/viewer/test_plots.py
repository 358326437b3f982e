import pytest

from launch import run
from launch.viewer.plots import KINDS, activities, draw, render
from planning.model.day import Breakdown
from planning.model.stops import Depot
from tests.support.days import customer, day_of
from tests.support.sample import EFFORT, sample_day


def test_the_figure_holds_every_track_customer_and_region():
    shown = run(sample_day(), effort=EFFORT)
    routes, regions, schedule = draw(shown, KINDS, 5).axes
    for line, route in zip(routes.lines, shown.result.routes, strict=True):
        assert line.get_xydata().ravel() == pytest.approx([value for _, *xy in route.track for value in xy], abs=1e-4)
    assert sum(len(symbols.get_offsets()) for symbols in routes.collections) == len(shown.day.customers) + 1
    assert sum(patch.get_fill() for patch in regions.patches) == 5
    assert "Breakdown" in schedule.get_legend_handles_labels()[1]
    driving = sum(end - start for spans in activities(shown).values() for start, end in spans["Driving"])
    assert driving == pytest.approx(shown.result.travel_time)


def test_a_vehicle_drives_serves_and_waits():
    stops = customer(1, 3, 4, due=5, service=2), customer(2, 6, 8, ready=20, service=1)
    shown = run(day_of(*stops, vehicles=1, breakdowns=[Breakdown(1, 25)]), "kw-arnr", effort=EFFORT)
    assert activities(shown) == {
        1: {
            "Driving": [(0, 5), (15, 20), (21, 25)],
            "Serving": [(5, 7), (20, 21)],
            "Waiting": [(7, 15)],
            "Breakdown": [(25, 25)],
        }
    }


@pytest.mark.parametrize(
    "day",
    [
        day_of(name=r"$\nothing$ 東京"),
        day_of(
            customer(1, -179.99, 60),
            depot=Depot(x=179.99, y=60, ready=0, due=100),
            geographic=True,
            vehicle_speed=30,
            times="clock",
        ),
    ],
    ids=["no customers and an awkward name", "a line across the date line"],
)
@pytest.mark.filterwarnings("error")
def test_awkward_days_are_drawn_the_same_each_time(day):
    shown = run(day, "kw-arnr", effort=EFFORT)
    assert render(shown, KINDS, "svg", 8) == render(shown, KINDS, "svg", 8)
    assert draw(shown, ["routes"], 8).axes[0].dataLim.width < 1


def test_a_far_off_rejected_order_is_counted_and_leaves_the_scale_alone():
    day = day_of(customer("a", 10, 10), customer("heavy", -9, 0, demand=99), customer("lost", 9000, 0))
    (axes,) = draw(run(day, "kw-allv", effort=EFFORT), ["routes"], 8).axes
    assert -20 < axes.get_xlim()[0] < -9 < 10 < axes.get_xlim()[1] < 20
    assert {"Rejected (1)", "Rejected, off the map (1)"} <= set(axes.get_legend_handles_labels()[1])
