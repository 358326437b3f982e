"""The page in real Chromium. All in one file, since Playwright occupies the event loop while its browser is open."""

import math
import os
import re
import signal
from collections import Counter
from functools import cache
from itertools import pairwise

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from agents.market.messages import Award, Bid, Traded
from agents.mechanisms.bundles.messages import Cleared
from agents.messages import Accepted, Requested
from launch import run
from launch.cli.main import exit_status
from launch.records.run import load_run
from launch.viewer.page import replay_page
from planning.model.day import Breakdown
from planning.model.stops import Depot
from planning.thesis.regions import NestedRegions
from tests.support.browser import NoBrowserError, Viewer, chromium
from tests.support.commands import Command, latest_time, until
from tests.support.days import customer, day_of, random_day, with_history
from tests.support.fleets import fleet_day
from tests.support.roads import roads_of
from tests.support.sample import EFFORT, sample_arguments, sample_day, undisturbed


@pytest.fixture(scope="module")
def browser():
    try:
        with chromium() as browser:
            yield browser
    except NoBrowserError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


@pytest.fixture
def visit(browser):
    """Opens pages. None of them may log an error or ask for anything from elsewhere."""
    viewers = []

    def visit(url, **options):
        viewers.append(Viewer(browser, url, **options))
        return viewers[-1]

    yield visit
    for viewer in viewers:
        viewer.page.close()
    assert [fault for viewer in viewers for fault in viewer.faults] == []


@pytest.fixture
def show(visit, tmp_path):
    def show(*runs, **options):
        (tmp_path / "page.html").write_text(replay_page(runs).html, encoding="utf-8")
        return visit((tmp_path / "page.html").as_uri(), offline=True, **options)

    return show


@cache
def sample(strategy="sc-arnr"):
    return run(sample_day(), strategy, effort=EFFORT)


def sent(run, kind):
    return [event for event in run.events if isinstance(event.message, kind)]


def assert_shows_result(viewer, run, column=0):
    result, demands = run.result, {customer.id: customer.demand for customer in run.day.customers}
    expected = {
        "travel": result.travel_time,
        "load": sum(demands[stop.customer] for route in result.routes for stop in route.stops),
        "used": result.vehicles_used,
        "served": result.served,
        "rejected": len(result.rejected),
        "cancelled": len(result.cancelled),
        "no-show": sum(not customer.requests for customer in run.day.customers),
        **dict.fromkeys(["forecast", "requested", "assigned", "driving", "serving", "waiting"], 0),
    }
    figures = viewer.figures(column)
    assert {name: figures[name] for name in expected} == pytest.approx(expected, abs=0.0051)
    assert figures["idle"] + figures["finished"] + figures["broke-down"] == run.day.vehicles


def driven(route, time):
    """How far the vehicle has come by then, which on a plane is its travel time."""
    return sum(
        math.dist(here, there) * min(1, (time - left) / (arrived - left))
        for (left, *here), (arrived, *there) in pairwise(route.track)
        if left < min(time, arrived)
    )


def offers(viewer):
    return sorted(" ".join(text.split()) for text in viewer[".offer"].all_inner_texts())


def test_scrubbing_shows_each_moment_as_the_result_has_it(show):
    viewer, day, routes = show(sample()), sample().day, sample().result.routes
    pictures = []
    for time in (130.5, 260.5, 30.5, 90.5, 130.5):
        viewer.scrub(time)
        figures = viewer.figures()
        assert figures["travel"] == pytest.approx(sum(driven(route, time) for route in routes), abs=0.0051)
        assert figures["served"] == sum(stop.start <= time for route in routes for stop in route.stops)
        silent = [c for c in day.customers if c.probability and (c.request_time or math.inf) > time]
        assert Counter(time > day.request_by(c) for c in silent) == Counter(
            {True: figures["no-show"], False: figures["forecast"]}
        )
        rows = {row[0]: row for row in map(str.split, viewer[".fleet tbody tr"].all_inner_texts())}
        for route in routes:
            assert float(rows[str(route.vehicle)][-1]) == pytest.approx(driven(route, time), abs=0.0051)
        pictures.append(viewer.picture())
    assert len(set(pictures)) == 4 and pictures[0] == pictures[-1]
    viewer.press("End")
    assert_shows_result(viewer, sample())
    bars = viewer["#schedule"].bounding_box()
    viewer.page.mouse.click(bars["x"] + 56 + (bars["width"] - 76) / 2, bars["y"] + 40)
    viewer.settle()
    assert float(viewer["#time"].inner_text()) == pytest.approx(day.depot.due / 2, abs=1)


def test_a_request_replaces_the_forecast_that_was_learned_for_it(show):
    day = with_history(random_day(3))
    finished, learned = run(day, "sc-arnr", effort=EFFORT), {(f.order.x, f.order.y) for f in day.problem().forecasts}
    viewer, silent = show(finished), learned - {(c.x, c.y) for c in day.customers}
    assert viewer.figures()["forecast"] == len(learned) > len(silent) > 0
    viewer.press("End")
    assert (viewer.figures()["no-show"], viewer.figures()["served"]) == (len(silent), len(day.customers))


def test_steps_go_from_event_to_event_and_play_runs_to_the_end(show):
    day = day_of(customer("late", 3, 4, request_time=10), customer("heavy", 1, 1, demand=11, request_time=20))
    viewer, seen = show(run(day, "kw-arnr", effort=EFFORT)), []
    assert sum(viewer.figures()[state] for state in ("forecast", "requested", "assigned")) == 0
    for key in ".....,,,,":
        viewer.press(key)
        seen.append((viewer["#time"].inner_text(), viewer["#details h3"].inner_text()))
    steps = [("10.00", "Requested"), ("10.00", "Assigned to vehicle 1"), ("15.00", "Served by vehicle 1")]
    steps += [("20.00", "Requested"), ("20.00", "Rejected")]
    assert seen == steps + steps[-2::-1]
    viewer.find("heavy")
    expect(viewer[".reason"]).to_contain_text("Too heavy: its demand of 11")
    viewer.press(*["ArrowUp"] * 4, "Space")
    expect(viewer["[data-figure=finished] td"]).to_have_text("1")
    expect(viewer["#play"]).to_have_attribute("aria-label", "Play")


def test_a_request_shows_the_regions_searched_and_each_detour(show):
    shown = sample("kw-arnr")
    viewer, regions = show(shown), NestedRegions(shown.day.problem())
    asked = Counter(event.message.customer for event in sent(shown, Accepted))
    decisions = [e.message for e in sent(shown, Accepted) if e.message.explanation and asked[e.message.customer] == 1]
    assert any(decision.explanation.candidates for decision in decisions)
    for decision in decisions[:4]:
        why = decision.explanation
        viewer.find(decision.customer)
        viewer[".chapter .line"].nth(1).click()
        expect(viewer["#details h3"]).to_have_text(f"Assigned to vehicle {decision.vehicle}")
        assert viewer[".chip"].all_inner_texts() == [str(len(regions.customers(region))) for region in why.regions]
        rows = {c.vehicle: "does not fit" if c.detour is None else f"{c.detour:.2f}" for c in why.candidates}
        expected = [f"Vehicle {n} {text}" + " ✓" * (n == decision.vehicle) for n, text in rows.items()]
        if why.new_route is not None:
            expected.append(f"New route {why.new_route:.2f}" + " ✓" * (decision.vehicle not in rows))
        assert offers(viewer) == sorted(expected)


def test_an_auction_shows_its_bids_and_later_trades(show):
    shown = run(random_day(1, customers=16, vehicles=4), "auction", effort=EFFORT)
    viewer, awards = show(shown), Counter(event.message.customer for event in sent(shown, Award))
    award = next(e.message for e in reversed(sent(shown, Award)) if awards[e.message.customer] == 1)
    bids = [event.message for event in sent(shown, Bid) if event.message.customer == award.customer]
    viewer.find(award.customer)
    expected = [f"Vehicle {bid.vehicle} {bid.price:.2f}" + " ✓" * (bid.vehicle == award.vehicle) for bid in bids]
    assert [row for row in offers(viewer) if "." in row] == sorted(expected)
    expect(viewer[".story"]).to_contain_text(f"paid {award.payment:.2f}")
    transfer = next(transfer for event in sent(shown, Traded) for transfer in event.message.transfers)
    viewer.find(transfer.customer)
    expect(viewer[".story"]).to_contain_text(f"Traded from vehicle {transfer.giver} to {transfer.taker}")
    expect(viewer[".story"]).not_to_contain_text("Moved")
    viewer.press("End")
    assert_shows_result(viewer, shown)


def test_a_market_shows_bundles_payments_profits_and_lost_messages(show):
    options = {"carriers": 2, "radio": "delay=0.2,loss=0.3", "bidder": "detour,markup=0.2", "effort": EFFORT}
    shown = run(random_day(1, customers=16, vehicles=4), **options)
    viewer, market = show(shown), shown.result.market
    bundle = next(bid for bid in sent(shown, Cleared)[0].message.bids if bid.payment and len(bid.gained) > 1)
    viewer.find(bundle.gained[0])
    takes = f"Takes {', '.join(map(str, bundle.gained))}; is paid {bundle.payment:.2f}"
    expect(viewer[".story"]).to_contain_text(takes)
    expect(viewer[".story"]).to_contain_text(f"The customer pays {bundle.payment / len(bundle.gained):.2f}")
    lost = next(event.message for event in sent(shown, Award) if event.reception.lost)
    viewer.find(lost.customer)
    expect(viewer[".story"]).to_contain_text(f"“award” from the customer lost on the way to vehicle {lost.vehicle}")
    viewer.press("End")
    expect(viewer["[data-market=lost] td"]).to_have_text(str(market.radio.lost))
    for carrier in market.carriers:
        profit = float(viewer[f"[data-market='profit {carrier.carrier}'] td"].inner_text())
        assert profit == pytest.approx(carrier.profit, abs=0.011)


def test_two_runs_are_exported_side_by_side_on_one_timeline(visit, tmp_path):
    strategies, file = ("sc-arnr", "kw-allv"), tmp_path / "both.html"
    runs = [run(sample_day(), strategy, effort=EFFORT, logs=tmp_path / strategy) for strategy in strategies]
    first, second = (str(tmp_path / strategy) for strategy in strategies)
    assert exit_status(["replay", first, "--compare", second, "--html", str(file)]) == 0
    viewer = visit(file.as_uri(), offline=True)
    assert viewer["figcaption strong"].all_inner_texts() == list(strategies)
    viewer.scrub(150.5)
    for column, each in enumerate(runs):
        travel = sum(driven(route, 150.5) for route in each.result.routes)
        assert viewer.figures(column)["travel"] == pytest.approx(travel, abs=0.0051)
    viewer.find(sent(runs[0], Requested)[0].message.order.id)
    expect(viewer[".story"]).to_have_count(2)
    viewer.press("End")
    for column, each in enumerate(runs):
        assert_shows_result(viewer, each, column)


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


GLOBE = {"geographic": True, "vehicle_speed": 30, "depot": Depot(x=179.99, y=-16.8, ready=480, due=600)}
ISLANDS = customer("east", -179.98, -16.81, ready=500, due=590), customer(2**60 + 1, 179.95, -16.7, due=590)
DAYS = {
    "no customers": (day_of(), "100.00"),
    "clock times on the date line": (day_of(*ISLANDS, times="clock", **GLOBE), "10:00:00"),
    "date-times": (day_of(*ISLANDS, times="datetime", epoch="2026-03-01T00:00+12:00", **GLOBE), "03-01 10:00:00"),
    "a matrix without a map": (
        day_of(
            customer(1, 0, 0),
            customer(2, 0, 0, request_time=60),
            matrix=[[0, 9, 4], [7, 0, 0], [3, 8, 0]],
            breakdowns=[Breakdown(1, 5)],
        ),
        "100.00",
    ),
}


@pytest.mark.parametrize(("day", "closing"), DAYS.values(), ids=DAYS)
def test_any_kind_of_day_is_shown(show, day, closing):
    shown = run(replace(day, breakdowns=[*day.breakdowns, Breakdown(2, day.depot.due)]), "kw-arnr", effort=EFFORT)
    viewer = show(shown)
    viewer.press("]", "ArrowRight", ".")
    for each in day.customers:
        viewer.find(each.id)
        expect(viewer["#details h2"]).to_have_text(f"Customer {each.id}")
    viewer.press("End")
    assert viewer["#time"].inner_text() == closing
    assert_shows_result(viewer, shown)


def test_an_unfinished_log_ends_where_it_stops(show, tmp_path):
    run(sample_day(), effort=EFFORT, logs=tmp_path / "run")
    log = tmp_path / "run" / "events.jsonl"
    log.write_bytes(log.read_bytes()[: log.stat().st_size * 2 // 3])
    viewer = show(cut := load_run(tmp_path / "run"))
    viewer.press("End")
    expect(viewer[".outcome"]).to_contain_text("Unfinished")
    assert viewer["#time"].inner_text() == f"{cut.events[-1].time:.2f}"
    assert viewer.figures()["served"] == cut.result.served


@pytest.mark.parametrize("processes", [0, 2])
def test_a_live_day_is_paused_reloaded_and_hurried_without_changing(visit, tmp_path, processes):
    opened, logs = tmp_path / "opened", tmp_path / "run"
    flags = "--view", "--speed", 1, "--processes", processes, "--logs", logs
    stand_in_browser = f"sh -c 'echo noise; echo $0 > {opened}' %s"
    with Command(*sample_arguments(tmp_path), *flags, env={"BROWSER": stand_in_browser}) as command:
        command.says("Watch at")
        url = re.search(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", command.stderr).group()
        assert until(lambda: opened.exists() and opened.read_text().strip()) == url
        viewer = visit(url)
        expect(viewer["#status"]).to_have_text("Live")
        viewer["#speed"].select_option("20")
        command.reach(logs, 20)
        viewer["#play"].click()
        expect(viewer["#status"]).to_have_text("Live, paused")
        before, logged = (viewer["#time"].inner_text(), viewer.figures()), latest_time(logs)

        viewer.page.reload()
        expect(viewer["#status"]).to_have_text("Live, paused")
        assert (viewer["#time"].inner_text(), viewer.figures()) == before
        viewer.press("Home")
        assert viewer["#time"].inner_text() == "0.00"
        viewer["#go-live"].click()
        expect(viewer["#time"]).to_have_text(before[0])
        assert latest_time(logs) == logged

        viewer["#speed"].select_option("max")
        viewer["#play"].click()
        expect(viewer[".outcome"]).to_contain_text("Result")
        assert_shows_result(viewer, sample())
        command.says("or on Ctrl-C")
        viewer.page.reload()
        expect(viewer[".outcome"]).to_contain_text("Result")
        command.process.send_signal(signal.SIGINT)
        assert command.result["digest"] == undisturbed()
        assert "noise" not in command.stderr
    viewer.scrub(100)
    assert 0 < viewer.figures()["travel"] < sample().result.travel_time
    viewer.press("End")
    assert_shows_result(viewer, sample())


@pytest.mark.parametrize(("seed", "matrix"), [(4, False), (11, False), (13, True)])
def test_a_fleets_figures_are_those_of_its_result(show, seed, matrix):
    finished = run(fleet_day(seed, mishaps=True, matrix=matrix), "reoptimize", effort=0.02)
    viewer, result = show(finished), finished.result
    pauses = [v.start for route in result.routes for v in route.visits if v.kind == "break"]
    viewer.scrub(pauses[0] + 1)
    assert viewer.figures()["resting"] >= 1
    viewer.press("End")
    figures = viewer.figures()
    assert (figures["cost"], figures["travel"]) == pytest.approx((result.cost, result.travel_time), abs=0.006)
    route = max(result.routes, key=lambda route: len(route.visits))
    viewer[f"[aria-label='Vehicle {route.vehicle}']"].click()
    for visit in route.visits:
        if visit.loads or visit.kind == "pickup":
            words = f"Call at {visit.depot}" if visit.loads else f"Pickup for {visit.customer}"
            expect(viewer["#details-body"]).to_contain_text(f"{visit.start:.2f}{words}")


def test_every_order_says_why_it_went_where_it_did(show):
    shown = sample("lookahead")
    viewer = show(shown)
    for id in {event.message.customer for event in sent(shown, Accepted)}:
        viewer.find(id)
        expect(viewer[".chapter.accepted"].first).to_contain_text("It was placed")
        assert viewer[".chapter:is(.accepted, .moved):not(:has(.offer.won))"].count() == 0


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
