"""A day's roads: an OpenStreetMap file that it names, or the nodes and arcs that it holds."""

import json
import math
from array import array
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from planning.errors import did_you_mean
from planning.files.draft import DayDraft, Fields
from planning.files.options import ReadOptions
from planning.model.faults import MAX_NUMBER, count_fault, length_fault, number_fault, optional, text_fault, wrong
from planning.model.roads import MAX_ARCS, MAX_NODES, Roads

KEYS = ("nodes", "arcs", "stops", "credit")


def choose_roads(draft: DayDraft, options: ReadOptions) -> None:
    """Put the user's map in place of the day's roads, and drop what roads leave without effect."""
    if options.roads is not None:
        draft.fields["roads"], draft.flags["roads",] = options.roads, "--roads"
    elif isinstance(name := draft.fields.get("roads"), str):
        draft.fields["roads"] = draft.file.path.parent / name
    if "roads" not in draft.fields:
        return
    if draft.fields.pop("vehicle_speed", None) is not None:
        draft.warn("the roads have their own speeds, so the vehicle speed is not used.")
    if draft.fields.setdefault("rounding", "exact") != "exact":
        draft.warn("the roads' travel times are used as they stand, without rounding.")
        draft.fields["rounding"] = "exact"
    draft.has_speed = isinstance(draft.fields["roads"], Path)  # so plain numbers count minutes
    if draft.has_speed and [site.pop("place") for _, site in draft.places() if "place" in site]:
        draft.warn("a place names no node of a map file, so each is put on the road nearest to its coordinates.")


def attach_roads(draft: DayDraft) -> None:
    """Make the draft's roads a `Roads`, if it has any."""
    if (given := draft.fields.get("roads")) is None:
        return
    if "matrix" in draft.fields:
        draft.fault(("roads",), "cannot be used with a matrix: travel times come from one or the other")
    elif isinstance(given, Path) and draft.fields.get("geographic") is not True:
        advice = "If x and y are those, add --column x=longitude --column y=latitude"
        draft.fault(("roads",), f"is a map, so {draft.file} must give latitude and longitude. {advice}")
    elif isinstance(given, dict):
        for path, cause in _graph_faults(given, draft.fields.get("geographic") is True):
            draft.fault(("roads", *path), cause)
    elif not isinstance(given, Path):
        draft.fault(("roads",), wrong(given, 'the name of a map file, or an object with "nodes" and "arcs"'))
    if ("roads",) in {path[:1] for path in draft.faults}:
        draft.raise_faults()
    if isinstance(given, Path):
        from planning.files.osm.preparation import read_map  # loads NumPy

        draft.fields["roads"] = read_map(given)
        return
    draft.fields["roads"] = Roads(
        points=array("d", chain.from_iterable(given["nodes"])).tobytes(),
        ends=array("i", (int(node) for arc in given["arcs"] for node in arc[:2])).tobytes(),
        times=array("d", (arc[2] * draft.arc_scale for arc in given["arcs"])).tobytes(),
        stops=given.get("stops") or len(given["nodes"]),
        geographic=draft.fields.get("geographic") is True,
        credit=given.get("credit"),
    )


def roads_json(roads: Roads) -> str:
    """The roads as a day file holds them."""
    points, ends, times = memoryview(roads.points).cast("d"), memoryview(roads.ends).cast("i"), roads.times
    nodes = ",".join(map("[{!r},{!r}]".format, points[::2], points[1::2]))
    arcs = ",".join(map("[{},{},{!r}]".format, ends[::2], ends[1::2], memoryview(times).cast("d")))
    more = {"credit": roads.credit, "stops": roads.stops if roads.stops < roads.size else None}
    given = "".join(f'"{key}": {json.dumps(value, ensure_ascii=False)}, ' for key, value in more.items() if value)
    return f'{{{given}\n  "nodes": [{nodes}],\n  "arcs": [{arcs}]}}'


def _graph_faults(graph: Fields, geographic: bool) -> Iterator[tuple[tuple[str | int, ...], str]]:
    for key in (key for key in graph if key not in KEYS):
        yield (key,), f"is not a key of roads, which has nodes and arcs.{did_you_mean(key, KEYS)}"
    nodes, arcs = graph.get("nodes"), graph.get("arcs")
    x_limit, y_limit = (180, 90) if geographic else (MAX_NUMBER, MAX_NUMBER)

    def node_fault(x: Any, y: Any) -> str | None:
        cause = number_fault(x, -x_limit, x_limit) or number_fault(y, -y_limit, y_limit)
        return cause and f"has a coordinate that {cause}"

    def arc_fault(origin: Any, destination: Any, time: Any) -> str | None:
        for end in (origin, destination):
            if type(end) not in (int, float) or not 0 <= end < count or end % 1:
                return f"names the node {end!r}, but the nodes are 0 to {count - 1}"
        cause = number_fault(time, low=0)
        return cause and f"has a time that {cause}"

    count = len(nodes) if isinstance(nodes, list) and nodes else math.inf
    yield from _list_faults("nodes", nodes, ("x", "y"), MAX_NODES, node_fault)
    yield from _list_faults("arcs", arcs, ("from", "to", "time"), MAX_ARCS, arc_fault)
    if cause := optional(count_fault, graph.get("stops"), min(count, MAX_NODES)):
        yield ("stops",), cause
    if cause := optional(text_fault, graph.get("credit")):
        yield ("credit",), cause


def _list_faults(
    key: str, rows: Any, parts: tuple[str, ...], most: int, fault: Callable[..., str | None]
) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """What is wrong with the list, or with the first of its rows that is wrong."""
    shape = f"[{', '.join(parts)}]"
    if not isinstance(rows, list) or not rows:
        yield (key,), wrong(rows, f"a list of one or more {shape}")
    elif cause := length_fault(rows, most):
        yield (key,), cause
    else:
        for index, row in enumerate(rows):
            if cause := fault(*row) if isinstance(row, list) and len(row) == len(parts) else wrong(row, shape):
                yield (key, index), cause
                return
