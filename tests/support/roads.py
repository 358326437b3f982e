"""Small maps and seeded road networks."""

import math
import random
from array import array
from itertools import chain
from xml.sax.saxutils import quoteattr

from msgspec.structs import replace

from planning.model.roads import Roads
from tests.support.fleets import fleet_day

KILOMETRE = 180 / math.pi / 6371.0088  # in degrees along the equator or a meridian
EAST = 10  # where the maps lie, since an order at 0, 0 is taken for one that was not found


def degrees(east, north):
    """The longitude and latitude of a point that is given in kilometres."""
    return round(EAST + east * KILOMETRE, 7), round(north * KILOMETRE, 7)


def osm_xml(nodes, ways, node_tags=None, *, ways_first=False):
    """A map of `nodes` in kilometres by id, and `ways` that are each a list of ids and a dict of tags."""

    def tags(given):
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in given.items())

    points = [
        '<node id="{}" lon="{:.7f}" lat="{:.7f}">{}</node>'.format(
            id, *degrees(*at), tags((node_tags or {}).get(id, {}))
        )
        for id, at in nodes.items()
    ]
    lines = [
        f'<way id="{id}">' + "".join(f'<nd ref="{node}"/>' for node in way) + f"{tags(given)}</way>"
        for id, (way, given) in enumerate(ways, start=1)
    ]
    body = "\n".join(lines + points if ways_first else points + lines)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}\n</osm>\n'


def town(folder):
    """The files of an order list and of its map: five by five blocks of 500 m, with some one-way streets."""
    nodes = {6 * row + column + 1: (column / 2, row / 2) for row in range(6) for column in range(6)}
    ways = [
        (range(6 * n + 1, 6 * n + 7), {"highway": "residential", "oneway": ["no", "yes", "-1"][n % 3]})
        for n in range(6)
    ]
    ways += [(range(n + 1, 37, 6), {"highway": "tertiary"}) for n in range(6)]
    (folder / "town.osm").write_text(osm_xml(nodes, ways))
    places = {"depot": (0, 0), "a": (1.2, 0.52), "b": (2.5, 1.7), "c": (0.3, 2.47), "d": (1.8, 2.0)}
    rows = ["{},{},{},08:00,12:00,5".format(id, *degrees(*at)) for id, at in places.items()]
    (folder / "orders.csv").write_text("\n".join(["id,longitude,latitude,ready,due,service", *rows]))
    return folder / "orders.csv", folder / "town.osm"


def roads_of(nodes, arcs):
    return Roads(
        points=array("d", chain.from_iterable(nodes)).tobytes(),
        ends=array("i", (node for arc in arcs for node in arc[:2])).tobytes(),
        times=array("d", (arc[2] for arc in arcs)).tobytes(),
        stops=len(nodes),
        geographic=False,
    )


def grid(seed, side=11, spacing=3):
    """The nodes and arcs of a grid with gaps, one-way streets, parallel arcs and arcs that take no time."""
    draw = random.Random(seed)
    nodes = [(spacing * column, spacing * row) for row in range(side) for column in range(side)]
    pairs = [(n, n + 1) for n in range(side**2) if (n + 1) % side] + [(n, n + side) for n in range(side**2 - side)]
    directed = (ends for pair in pairs for ends in (pair, pair[::-1]) for _ in range(draw.choice([0, *[1] * 8, 2])))
    return nodes, [(a, b, spacing * draw.uniform(0.3, 1.2) * (draw.random() > 0.03)) for a, b in directed]


def road_day(seed, **options):
    """A day with every feature of format 2, whose places lie beside a seeded grid."""
    return replace(fleet_day(seed, **options), roads=roads_of(*grid(seed)))
