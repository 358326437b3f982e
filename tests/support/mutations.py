"""Seeded damage to a small file of each format that we parse. Reading it must give a valid day or an `InputError`."""

import io
import json
import random
import re
import warnings
import zipfile
from functools import cache

from planning.days.load import load_day
from planning.errors import InputError
from planning.files.native.dayfile import write_day
from planning.model.validation import validate
from tests.support import files
from tests.support.roads import osm_xml

WORDS = [
    *("", " ", "0", "-1", "1", "2", "0.5", "-0", "1e308", "1e999", "1e-320", "nan", "inf", "9" * 30, "9" * 5000, "1,5"),
    *("null", "true", "[]", "{}", "[[]]", "[1, 2]", '"', '""'),
    *("x", "é", "²", "٣", "\0", ":", ";", "|", "\t", "\n", "#"),
    *("25:61", "08:00", "9 pm", "2025-03-14", "2025-03-14T08:00Z", "0001-01-01 00:00", "9999-12-31 23:59", "01/02/25"),
    *("1741939200", "1741939200000", "5 kg", "3 h", "50%", "depot", "total", "none", "8:00-9:00", "EOF"),
]
VALUES = [
    *(None, True, 0, -1, 1, 2, 0.5, 1e12, 1e308, 10**30, 1741939200, "", "x", "\ud800", "08:00", "2025-03-14T08:00Z"),
    *("5 kg", "north", [], [[]], [None], [1], [1, 2], [2, 1], ["a"], [[1, 2]], [{}], {}, {"x": 1}, {"x": 1, "y": 2}),
]
WORD = re.compile(r'[^\s,;"\[\]{}<>=]+')

PLACES = """id,latitude,longitude,weight (kg),window,request time,skills,pickup latitude,pickup longitude
depot,0.001,10.001,,2025-03-14 07:00 - 2025-03-14 18:00,,,,
a,0.002,10.004,120,2025-03-14 08:30 - 2025-03-14 13:00,2025-03-14 08:10,,,
b,0.004,10.001,25,2025-03-14 09:00 - 2025-03-14 14:15,,,0.001,10.003
"""
FLEET = """name,count,capacity,shift,breaks,skills,speed,fixed cost,start x,start y,end,reload
van,2,2000,07:00-16:00,11:30-13:00 for 30 min,cold; lift,1,50,1,2,none,yes
bike,1,80,09:00-15:00,,,0.6,0,0,0,,no
"""
FLEET_LIST = """[{"name": "van", "count": 2, "capacity": 2000, "ready": "07:00", "end": null, "skills": ["cold"],
  "breaks": [{"ready": "11:30", "due": "13:00", "duration": 30}]}]"""
PAST = """date,id,x,y,demand,ready,due,request time
2025-03-10,1,3.25,-4,12,08:30,13:00,08:00
2025-03-10,2,15.5,8,2.5,09:00,14:15,
2025-03-11,1,3.25,-4,7,08:30,13:00,07:45
"""
PAST_LISTS = '[[{"x": 3, "y": 4, "demand": 4, "ready": "09:00", "request_time": "08:00"}], [], [{"x": 1, "y": 2}]]'
ROADS_DAY = """{"format": 2, "vehicles": 1, "capacity": 5, "depot": {"x": 0, "y": 0, "ready": 0, "due": 99, "place": 0},
 "customers": [{"id": 1, "x": 3, "y": 0, "demand": 1, "probability": 0.5, "request_from": 1, "request_by": 9}],
 "history": [[{"x": 3, "y": 4, "demand": 2, "request_time": 5}], []], "breakdowns": [{"vehicle": 1, "time": 40}],
 "roads": {"nodes": [[0, 0], [3, 0], [3, 4]], "arcs": [[0, 1, 3], [1, 2, 4], [2, 0, 5]]}}"""
VROOM_ON_A_MAP = """{"vehicles": [{"id": 1, "start": [10, 50], "end": [10.1, 50], "speed_factor": 1.5,
  "time_window": [1741939200, 1741969200]}],
 "jobs": [{"id": 1, "location": [10, 50.1], "time_windows": [[1741940000, 1741950000]]}]}"""
OSRM = '{"code": "Ok", "durations": [[0, 60, 90], [60, 0, 30], [90, 45, 0]], "sources": [{"distance": 3}, {}, {}]}'
MAP = osm_xml(
    {1: (0, 0), 2: (0.5, 0), 3: (0, 0.5)},
    [([1, 2, 3], {"highway": "primary", "maxspeed": "30 mph"}), ([3, 1], {"highway": "service", "oneway": "yes"})],
    {2: {"barrier": "cattle_grid"}},
)


@cache
def samples():
    """By name: the file to damage, and the option that names it beside an intact day, or the day's options."""
    book = files.workbook(
        Orders=[row.split(",") for row in files.ORDERS.splitlines()], Fleet=[["name", "count"], ["van", 2]]
    )
    days = {
        "day file": files.DAY_FILE,
        "day file with a fleet": files.FLEET_DAY_FILE,
        "day file with roads and history": ROADS_DAY,
        "order list": files.ORDERS,
        "workbook": book,
        "Solomon": files.SOLOMON,
        "VRPLIB": files.VRPLIB,
        "VRPLIB with a fleet": files.MIXED_VRPLIB,
        "Li and Lim": files.LI_LIM,
        "Cordeau": files.CORDEAU,
        "Bent": files.BENT,
        "VROOM": files.VROOM,
    }
    beside = {
        "fleet table": (FLEET, "fleet"),
        "fleet list": (FLEET_LIST, "fleet"),
        "history table": (PAST, "history"),
        "history lists": (PAST_LISTS, "history"),
        "history day file": (files.DAY_FILE.replace('"format": 1', '"format": 1, "times": "clock"'), "history"),
        "matrix table": (",depot,007,São-3\ndepot,0,5,9\n007,5,0,4\nSão-3,9,6,0\n", "matrix"),
        "OSRM reply": (OSRM, "matrix"),
    }
    return {
        **{name: (content, None, None, {}) for name, content in days.items()},
        "order list on a map": (PLACES, None, None, {"vehicle_speed": 30}),
        "VROOM on a map": (VROOM_ON_A_MAP, None, None, {"vehicle_speed": 30}),
        **{name: (content, option, files.ORDERS, {}) for name, (content, option) in beside.items()},
        "map": (MAP, "roads", PLACES, {}),
    }


def read_mutant(name, seed, folder):
    """Whether the damaged sample is still a day, which must then be valid and writable. Seed 0 does no damage."""
    content, option, day, options = samples()[name]
    draw, file = random.Random(f"{name}/{seed}"), folder / "mutant"
    for _ in range(draw.choice([1, 1, 2, 4]) if seed else 0):
        content = mutated(content, draw)
    file.write_bytes(content if isinstance(content, bytes) else content.encode(errors="surrogatepass"))
    if option:
        (folder / "day.csv").write_text(day, encoding="utf-8")
    try:
        with warnings.catch_warnings(action="ignore"):
            read = load_day(folder / "day.csv", **{option: file}) if option else load_day(file, **options)
    except InputError:
        return False
    validate(read)
    read.problem()
    write_day(read, folder / "written.json")
    return True


def mutated(content, draw):
    if isinstance(content, bytes):
        return _in_archive(content, draw)
    if content.startswith(("{", "[")) and draw.random() < 0.8:
        try:
            return json.dumps(_with_other_value(json.loads(content), draw), indent=draw.choice([None, 1]))
        except ValueError:
            pass
    lines, words = content.splitlines(keepends=True), list(WORD.finditer(content))
    if not words:
        return content + draw.choice(WORDS)
    word, line, cut = draw.choice(words), draw.randrange(len(lines)), draw.randrange(len(content))
    match draw.randrange(10):
        case 0:
            return content[:cut]
        case 1:
            return content[:cut] + draw.choice(WORDS) + content[cut + draw.randrange(3) :]
        case 2:
            return "".join(lines[:line] + lines[line + 1 :])
        case 3:
            return "".join([*lines[:line], draw.choice(lines), *lines[line:]])
        case 4 | 5:
            return content[: word.start()] + draw.choice(words)[0] + content[word.end() :]
    return content[: word.start()] + draw.choice(WORDS) + content[word.end() :]


def _with_other_value(document, draw):
    """The document with one of its values replaced, dropped or put under another of its keys."""
    slots, pending = [], [document]
    while pending:
        if isinstance(whole := pending.pop(), dict | list):
            keys = list(whole) if isinstance(whole, dict) else range(len(whole))
            slots += [(whole, key) for key in keys]
            pending += [whole[key] for key in keys]
    if not slots:
        return draw.choice(VALUES)
    (whole, key), (other, other_key) = draw.choice(slots), draw.choice(slots)
    value = json.loads(json.dumps(draw.choice(VALUES) if draw.random() < 0.8 else other[other_key]))
    match draw.randrange(6):
        case 0:
            del whole[key]
        case 1 if isinstance(whole, dict):
            whole[str(other_key)] = value
        case _:
            whole[key] = value
    return document


def _in_archive(content, draw):
    """A workbook with the XML of one sheet, or of its texts, damaged."""
    damaged = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(damaged, "w") as new:
        victim = draw.choice([name for name in old.namelist() if "sheets/" in name or "Strings" in name])
        for name in old.namelist():
            new.writestr(name, mutated(old.read(name).decode(), draw) if name == victim else old.read(name))
    return damaged.getvalue()
