"""The rules of the road for a car or van, from OpenStreetMap's tags. `docs/roads.md` states them."""

import re
from collections.abc import Mapping

Tags = Mapping[str, str]

SPEEDS = {  # km/h
    "motorway": 100,
    "motorway_link": 60,
    "trunk": 80,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 35,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 25,
    "road": 25,
    "service": 15,
    "living_street": 10,
}
SPEEDS_IF_ALLOWED = {"track": 10, "pedestrian": 5}  # closed unless a tag lets motor vehicles in
NAMED_LIMITS = {"walk": 5, "living_street": 10, "bicycle_road": 30, "urban": 50}  # as in DE:urban
MILE = 1.609344  # km

MOTOR_KEYS = ("motorcar", "motor_vehicle", "vehicle")  # from the most specific on
ALLOWED = {"yes", "permissive", "designated", "destination", "delivery", "customers"}
OPEN_BARRIERS = {"gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "border_control", "cattle_grid"}
OPEN_BARRIERS |= {"entrance", "height_restrictor", "sally_port", "arch", "kerb", "no"}
NO_STOPPING = {"motorway", "motorway_link"}


def speeds(tags: Tags) -> tuple[float, float]:
    """The km/h along a way and against it: 0 where a vehicle may not drive."""
    kind = tags.get("highway", "")
    usual = SPEEDS.get(kind) or SPEEDS_IF_ALLOWED.get(kind)
    if usual is None or tags.get("area") == "yes" or tags.get("service") == "emergency_access":
        return 0, 0

    def speed(direction: str) -> float:
        allowed = _access(tags, direction) if kind in SPEEDS else _access(tags, direction, MOTOR_KEYS) or False
        if allowed is False or direction not in _directions(tags):
            return 0
        return min([usual, *_limits(tags.get(f"maxspeed:{direction}") or tags.get("maxspeed", ""))])

    return speed("forward"), speed("backward")


def allows_stops(tags: Tags) -> bool:
    """Whether a place may be put on this way. An address above a tunnel is not reached from within it."""
    is_motorway = tags.get("highway") in NO_STOPPING or tags.get("motorroad") == "yes"
    return not is_motorway and tags.get("tunnel", "no") in ("no", "building_passage")


def blocks(tags: Tags) -> bool:
    """Whether a node with a barrier stops a vehicle."""
    allowed = _access(tags, "forward")
    is_closed = tags["barrier"] not in OPEN_BARRIERS or tags.get("locked") == "yes"
    return is_closed if allowed is None else not allowed


def _access(tags: Tags, direction: str, keys: tuple[str, ...] = (*MOTOR_KEYS, "access")) -> bool | None:
    """What the most specific tag says, if there is one."""
    for key in keys:
        if (value := tags.get(f"{key}:{direction}") or tags.get(key, "unknown")) != "unknown":
            return not ALLOWED.isdisjoint(part.strip() for part in value.split(";"))
    return None


def _directions(tags: Tags) -> tuple[str, ...]:
    is_implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    keys = (*(f"oneway:{key}" for key in MOTOR_KEYS), "oneway")
    match next((tags[key] for key in keys if key in tags), "yes" if is_implied else "no"):
        case "yes" | "true" | "1":
            return ("forward",)
        case "-1" | "reverse":
            return ("backward",)
        case "reversible":  # by the hour, so neither can be relied on
            return ()
    return "forward", "backward"


def _limits(text: str) -> list[float]:
    """The km/h that a `maxspeed` names, such as 30, `20 mph`, `DE:zone30` or `50;30`."""
    limits: list[float] = []
    for part in text.split(";"):
        if number := re.search(r"\d+(\.\d+)?", part):
            limits.append(float(number[0]) * (MILE if "mph" in part else 1))
        elif (name := part.strip().rpartition(":")[2]) in NAMED_LIMITS:
            limits.append(NAMED_LIMITS[name])
    return [limit for limit in limits if limit > 0]
