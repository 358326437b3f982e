"""How long a day on roads takes until it is ready to plan: read, on the roads, and with the times among all places.

`roads monaco` has 200 orders on a real map, and `roads large` 1,000 orders on a generated one of 500,000 corners.
Each figure is of a new process with compiled kernels, and includes its imports.
"""

import json
import os
import random
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

SIDE = 708  # corners: 501,264 in all
BLOCK = 0.001  # degrees


def get_ready(orders, map_file, cache):
    """What the measured process does."""
    started = time.perf_counter()
    from launch import load_day
    from planning.files.osm import preparation
    from planning.model.matrix import travel_matrix
    from planning.roads import router, snapping  # noqa: F401

    router.compile_once(router.warm_up)
    loading = time.process_time()
    preparation.cache_folder = lambda: Path(cache)  # the kernels stay in the usual one
    problem = (day := load_day(orders, roads=map_file, vehicles=20)).problem()
    places = [problem.depot, *problem.orders]
    travel_matrix(problem.travel, places, places)
    usage, wall = resource.getrusage(resource.RUSAGE_SELF), time.perf_counter() - started
    print(json.dumps([day.roads.size, wall, usage.ru_utime + usage.ru_stime, loading, usage.ru_maxrss / 1e6]))


def measure(name, map_file, points, folder, targets, most_memory=None):
    from benchmarks.common import show
    from planning.kernels.cache import compile_once
    from planning.roads.kernels.trees import warm_up

    compile_once(warm_up)
    rows = (f"{number or 'depot'},{x:.7f},{y:.7f},08:00,18:00,3" for number, (x, y) in enumerate(points))
    (orders := folder / "orders.csv").write_text("\n".join(["id,longitude,latitude,ready,due,service", *rows]))
    for state, target in zip(("first time", "cached"), targets, strict=True):
        command = [sys.executable, "-m", "benchmarks.roads", "ready", *map(os.fspath, (orders, map_file, folder))]
        nodes, wall, cpu, loading, gigabytes = json.loads(subprocess.check_output(command))
        show(f"{name}, {nodes:,} nodes, {state}: wall time (s)", wall, "at most", target)
        show(f"{name}, {state}: CPU time (s)", cpu)
        show(f"{name}, {state}: of that, loading code (s)", loading)
        show(f"{name}, {state}: peak memory (GB)", gigabytes, most_memory and "at most", most_memory)


def monaco(folder):
    from benchmarks.common import shared
    from planning.files.osm.preparation import read_map

    roads, draw = read_map(map_file := shared("public/osm/monaco.osm.pbf")), random.Random(1)
    nodes = map(roads.point, draw.sample(range(roads.stops), 201))
    points = [(x + draw.uniform(-3e-4, 3e-4), y + draw.uniform(-3e-4, 3e-4)) for x, y in nodes]
    measure("Monaco", map_file, points, folder, (10, 1))


def large(folder):
    """A bent grid: every 50th street is a main road, every 10th a through road, and a third of the rest one-way."""
    import osmium
    from osmium.osm.mutable import Node, Way

    draw = random.Random(1)
    with osmium.SimpleWriter(map_file := folder / "grid.osm.pbf") as writer:
        for node in range(SIDE**2):
            north, east = (BLOCK * (steps + draw.uniform(-0.3, 0.3)) for steps in divmod(node, SIDE))
            writer.add_node(Node(id=node + 1, location=(10 + east, 45 + north)))
        streets = [(n, range(n * SIDE + 1, (n + 1) * SIDE + 1)) for n in range(SIDE)]
        streets += [(n, range(n + 1, SIDE**2 + 1, SIDE)) for n in range(SIDE)]
        pieces = ((n, nodes[first : first + 11]) for n, nodes in streets for first in range(0, SIDE - 1, 10))
        for id, (n, nodes) in enumerate(pieces, start=1):
            kind = "residential" if n % 10 else "tertiary" if n % 50 else "primary"
            oneway = draw.choice(["yes", "-1", *["no"] * 4]) if n % 10 else "no"
            writer.add_way(Way(id=id, nodes=list(nodes), tags={"highway": kind, "oneway": oneway}))
    span = BLOCK * (SIDE - 1)
    points = [(10 + draw.uniform(0, span), 45 + draw.uniform(0, span)) for _ in range(1001)]
    measure("Grid", map_file, points, folder, (120, 120), most_memory=2)


if __name__ == "__main__":
    if sys.argv[1:2] == ["ready"]:
        get_ready(*sys.argv[2:])
        sys.exit()
    for part in sys.argv[1:] or ("large", "monaco"):
        with TemporaryDirectory() as temporary:
            {"monaco": monaco, "large": large}[part](Path(temporary))
