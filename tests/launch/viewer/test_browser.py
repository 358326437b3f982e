"""A replay's timeline and figures, in real Chromium."""

import math
from collections import Counter
from itertools import pairwise

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from agents.messages import Requested
from launch import run
from launch.cli.main import exit_status
from launch.records.run import load_run
from planning.model.day import Breakdown
from planning.model.stops import Depot
from tests.support.days import customer, day_of, random_day, with_history
from tests.support.fleets import fleet_day
from tests.support.pages import assert_shows_result, sample, sent
from tests.support.sample import EFFORT, sample_day


def driven(route, time):
    """How far the vehicle has come by then, which on a plane is its travel time."""
    return sum(
        math.dist(here, there) * min(1, (time - left) / (arrived - left))
        for (left, *here), (arrived, *there) in pairwise(route.track)
        if left < min(time, arrived)
    )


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
