"""The map and the panels as they are drawn, in real Chromium."""

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from launch import run
from tests.support.days import customer, day_of
from tests.support.pages import sample
from tests.support.roads import roads_of
from tests.support.sample import EFFORT


def test_the_map_is_hovered_zoomed_and_dragged_and_names_stay_text(show):
    name = "</script><!--<img src=x>$data&amp;"
    day = day_of(customer(name, 5, 5, ready=50), customer("__proto__", 10, 10, ready=50), name=name)
    viewer = show(run(day, "kw-arnr", effort=EFFORT), color_scheme="dark")
    box, mouse = viewer[".map canvas"].bounding_box(), viewer.page.mouse
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    expect(viewer["#tooltip strong"]).to_have_text(f"Customer {name}")
    mouse.down()
    mouse.move(x + 80, y)
    mouse.up()
    expect(viewer["#details"]).to_be_hidden()
    mouse.wheel(0, -300)
    mouse.click(x + 80, y)
    expect(viewer["#details h2"]).to_have_text(f"Customer {name}")
    assert viewer["h1"].inner_text() == name
    assert viewer.page.title().startswith(name)
    assert viewer["img"].count() == 0
    pictures = [viewer.picture()]
    for key in "0+w]t":
        viewer.press(key)
        pictures.append(viewer.picture())
    assert len(set(pictures)) == len(pictures)
    expect(viewer["html"]).to_have_attribute("data-theme", "light")


def test_a_far_off_rejected_order_is_marked_at_the_edge_and_leaves_the_scale_alone(show):
    near = [customer("a", 10, 10), customer("b", -10, -10)]
    viewer = show(run(day_of(*near, customer("lost", 9000, 0)), "kw-allv", effort=EFFORT))
    box = viewer[".map canvas"].bounding_box()
    reach = min(box["width"], box["height"]) / 2 - 26
    for id, (right, up) in {"a": (reach, reach), "b": (-reach, -reach), "lost": (box["width"] / 2 - 13, 0)}.items():
        viewer.page.mouse.click(box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2 - up)
        expect(viewer["#details h2"]).to_have_text(f"Customer {id}")


@pytest.mark.parametrize("width", [320, 390, 660])
def test_on_a_phone_no_column_of_the_vehicles_runs_into_the_next(show, width):
    viewer = show(sample(), viewport={"width": width, "height": 800})
    viewer.scrub(100)
    viewer.figures()
    cells = viewer[".fleet :is(td, th)"]
    assert cells.count() > 5
    assert (
        cells.evaluate_all("(cells) => cells.filter((c) => c.scrollWidth > c.clientWidth).map((c) => c.innerText)")
        == []
    )
    assert viewer.page.evaluate("document.documentElement.scrollWidth") <= width


def test_streets_are_drawn_with_their_credit_and_vehicles_drive_along_them(show):
    corner = roads_of([(0, 0), (10, 0), (10, 10), (0, 10)], [(0, 1, 10), (1, 2, 10), (2, 3, 10), (3, 0, 10)])
    day = day_of(customer("a", 10, 10, due=20), vehicles=1, roads=replace(corner, credit="© Surveyors"))
    viewer = show(run(day, "reoptimize", effort=0.01))
    expect(viewer[".map .credit"]).to_have_text("© Surveyors")
    viewer["#planned"].uncheck()
    viewer.scrub(15)
    ink_around = """(canvas, [east, north]) => {
      const side = Math.min(canvas.width, canvas.height) - 52;
      const [x, y] = [canvas.width / 2 + (east / 10 - 0.5) * side, canvas.height / 2 - (north / 10 - 0.5) * side];
      const patch = new OffscreenCanvas(8, 8).getContext("2d");
      patch.drawImage(canvas, Math.round(4 - x), Math.round(4 - y));
      const { data } = patch.getImageData(0, 0, 8, 8);
      return data.filter((alpha, index) => index % 4 === 3 && alpha).length;
    }"""
    street, block, vehicle = (viewer[".map canvas"].evaluate(ink_around, at) for at in ([0, 5], [7.5, 7.5], [10, 5]))
    assert (8 <= street <= 16, block, vehicle) == (True, 0, 64)
