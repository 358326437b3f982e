"""Input beyond each stated limit, and reading it in a process whose memory and time are capped."""

import json
import os
import resource
import subprocess
import sys
import time
import warnings
from pathlib import Path

from planning.days.load import load_day
from planning.errors import InputError
from tests.support import files
from tests.support.days import ROOT
from tests.support.mutations import PLACES
from tests.support.roads import osm_xml

MOST_BYTES, MOST_SECONDS = 1_500_000_000, 120  # of address space and of the processor, for all cases together


def day_file(**keys):
    day = {"format": 2, "depot": {"x": 0, "y": 0}, "customers": [{"x": 1, "y": 1}], **keys}
    return {"day": json.dumps({key: value for key, value in day.items() if value is not None})}


def vroom(vehicles, jobs=1):
    tasks = [{"id": n, "location": [10, 50.1]} for n in range(jobs)]
    return {"day": json.dumps({"vehicles": [{"id": n, **own} for n, own in enumerate(vehicles)], "jobs": tasks})}


def table(option, header, row, count):
    return {"day": files.ORDERS, option: "\n".join([header, *map(row.format, range(count))])}


def allowed_clients(types):
    nodes = range(1, types + 2)
    lines = [f"DIMENSION: {types + 1}", f"VEHICLES: {types}", "CAPACITY: 5", "EDGE_WEIGHT_TYPE: EUC_2D"]
    lines += ["NODE_COORD_SECTION", *(f"{n} {n} 0" for n in nodes), "DEMAND_SECTION", *(f"{n} 0" for n in nodes)]
    lines += ["VEHICLES_ALLOWED_CLIENTS_SECTION", *(f"{n} {n + 1}" for n in nodes[:-1]), "DEPOT_SECTION", "1", "EOF"]
    return {"day": "\n".join(lines)}


def around_the_world(ways):
    return {"day": PLACES, "roads": osm_xml({1: (0, 0), 2: (15_000, 0)}, [([1, 2], {"highway": "primary"})] * ways)}


PAUSE = {"ready": 1, "due": 2, "duration": 1}

# The files by option, and the limit that the refusal must name.
CASES = {
    "vehicles in a table": (lambda: table("fleet", "name,count", "van {},1", 2_000_000), "10,000 vehicles"),
    "vehicles in a day file": (lambda: day_file(fleet=[{"count": 1}] * 10_001), "limit of 10,000"),
    "vehicles by their counts": (lambda: day_file(fleet=[{"count": 10_000}] * 100), "limit of 10,000"),
    "depots": (lambda: day_file(depot=None, depots=[{"x": n, "y": 0} for n in range(1001)]), "limit of 1,000"),
    "depots among the orders": (
        lambda: {"day": "id,type,x,y\n" + "".join(f"{n},depot,{n},0\n" for n in range(10_000))},
        "1,000 depots",
    ),
    "vehicles' own starts": (lambda: table("fleet", "name,start x,start y", "van,{},0", 1001), "1,000 depots"),
    "breaks": (lambda: day_file(fleet=[{"breaks": [PAUSE] * 51}]), "limit of 50"),
    "skills": (lambda: day_file(fleet=[{"skills": [f"s{n}" for n in range(1001)]}]), "limit of 1,000"),
    "lists of allowed clients": (lambda: allowed_clients(101), "limit of 100"),
    "Cordeau's types": (lambda: {"day": "7 1 1 15000\n" + "50 10\n" * 15_000}, "limit of 100"),
    "past orders in a table": (lambda: table("history", "x,y", "{},0", 250_000), "100,000 past orders"),
    "past orders in a list": (
        lambda: {"day": files.ORDERS, "history": "[" + '{"x": 1, "y": 1},' * 2_000_000 + "{}]"},
        "100,000 past orders",
    ),
    "past days in a table": (lambda: table("history", "date,x,y", "tour {},1,1", 1001), "1,000 days"),
    "past days in a day file": (lambda: day_file(history=[[]] * 20_000), "limit of 1,000"),
    "VROOM's jobs": (lambda: vroom([{"start": [10, 50]}], 10_001), "limit of 10,000"),
    "VROOM's vehicles": (lambda: vroom([{"start": [10, 50]}] * 10_001), "limit of 10,000"),
    "VROOM's starts": (lambda: vroom([{"start": [n / 1e4, 50]} for n in range(1001)]), "1,000 depots"),
    "arcs in a day file": (lambda: {"day": '{"roads": {"arcs": [' + "[]," * 20_000_000 + "[]]}}"}, "5,000,000 arcs"),
    "keys": (lambda: {"day": "{" + '"":0,' * 6_000_000 + '"":0}'}, "5,000,000 keys"),
    "the length of a map's roads": (lambda: around_the_world(5000), "5,000,000 arcs"),
}


def refusals(folder):
    """For each case its error, or None if it is taken for a day, and the CPU seconds that reading it took."""
    for number, (make, _) in enumerate(CASES.values()):
        (folder / str(number)).mkdir()
        for option, content in make().items():
            (folder / str(number) / option).write_text(content, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1", "CARTOFLEET_CACHE": str(folder)}
    done = subprocess.run([sys.executable, __file__, folder], env=environment, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    return dict(zip(CASES, json.loads(done.stdout), strict=True))


def _read(folder):
    options, started = {file.name: file for file in folder.iterdir()}, time.process_time()
    try:
        load_day(options.pop("day"), **options)
    except InputError as error:
        return str(error), time.process_time() - started
    return None, time.process_time() - started


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))
    if sys.platform == "linux":  # macOS refuses this one
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    warnings.simplefilter("ignore")
    print(json.dumps([_read(Path(sys.argv[1], str(number))) for number in range(len(CASES))]))
