"""Travel times. Every planner and vehicle gets them from here."""

import math
from array import array
from bisect import bisect_left
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from msgspec import Struct
from msgspec.structs import asdict

from planning.model.roads import Roads
from planning.roads.constants import EARTH_RADIUS

if TYPE_CHECKING:
    from planning.roads.router import Router

Rounding = Literal["exact", "one-decimal", "nearest", "down", "up"]


class Place(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A point on the map. `row` is its row in the day's matrix of travel times, or its node of the day's roads."""

    x: float
    y: float
    row: int | None = None

    @property
    def point(self) -> "Place":
        """The bare location, without whatever stands there."""
        return Place(x=self.x, y=self.y, row=self.row)


class Travel(Struct, frozen=True, kw_only=True, omit_defaults=True, dict=True):
    """How long it takes to get from one place to another.

    Times come from `matrix` (square, row by row, as 64-bit floats) or from the fastest paths on `roads`. Otherwise
    they are great-circle minutes at `speed` km/h on a `geographic` map (x is longitude), and Euclidean distances on a
    plane. Neither symmetry nor the triangle inequality may be assumed.

    The matrix holds only the places that are known in the morning. Surprises get the rows after them, in the order in
    which they request, and their times are added to `later` only then. Likewise `nodes` has only those of
    the morning's places.
    """

    matrix: bytes | None = None
    geographic: bool = False
    speed: float | None = None
    rounding: Rounding = "exact"
    diversion: bool = True
    roads: Roads | None = None
    nodes: tuple[int, ...] = ()

    @property
    def is_symmetric(self) -> bool:
        """Whether every way back is sure to take as long as the way there."""
        return self.matrix is None and self.roads is None

    @property
    def has_short_cuts(self) -> bool:
        """Whether the way through a third place may be quicker than the direct one."""
        return self.matrix is not None or self.rounding != "exact"

    @property
    def can_divert(self) -> bool:
        """Whether a vehicle may stop or turn in the middle of a leg, which needs times from any point of it."""
        return self.diversion and not self.has_short_cuts

    @cached_property
    def size(self) -> int:
        """How many places the matrix has."""
        return math.isqrt(len(self.matrix or b"") // 8)

    @cached_property
    def later(self) -> array:
        """For each further place: the times to it from the places up to itself, then from it to those, last first."""
        return array("d")

    @cached_property
    def router(self) -> "Router":
        assert self.roads is not None
        self.roads.router.expect(self.nodes)
        return self.roads.router

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (asdict(self), self.later.tobytes())

    def time(self, origin: Place, destination: Place) -> float:
        if self.matrix is not None:
            assert origin.row is not None and destination.row is not None
            if (last := max(origin.row, destination.row)) < self.size:
                return memoryview(self.matrix).cast("d")[origin.row * self.size + destination.row]
            return self.later[last * (last + 1) + origin.row - destination.row - self.size**2]
        if self.roads is not None:
            return self.router.time(self.node(origin), self.node(destination))
        if self.geographic:
            assert self.speed is not None
            exact = _angle(origin, destination) * EARTH_RADIUS / self.speed * 60
        else:
            across, up = origin.x - destination.x, origin.y - destination.y
            exact = math.sqrt(across * across + up * up)  # to the last bit what numpy computes, unlike hypot
        if self.rounding == "exact":
            return exact
        if self.rounding in ("down", "up"):
            return float(math.floor(exact) if self.rounding == "down" else math.ceil(exact))
        return math.floor(exact * 10) / 10 if self.rounding == "one-decimal" else float(math.floor(exact + 0.5))

    def node(self, place: Place) -> int:
        assert self.roads is not None
        return self.roads.snapper.snap(place.x, place.y).node if place.row is None else place.row

    def corners(self, origin: Place, destination: Place) -> list[tuple[float, Place]]:
        """The nodes of a leg on roads, each with the share of the leg that lies before it. Other legs have none."""
        if (roads := self.roads) is None:
            return []
        path = self.router.path(self.node(origin), self.node(destination))
        located = ((node, time, *roads.point(node)) for node, time in path)
        return [(time and time / path[-1][1], Place(x=x, y=y, row=node)) for node, time, x, y in located]

    def along(self, origin: Place, destination: Place, share: float) -> Place:
        """Where a vehicle is once it has driven `share` of the leg."""
        if share <= 0:
            return origin.point
        if share >= 1:
            return destination.point
        if (corners := self.corners(origin, destination)) and corners[-1][0]:
            following = bisect_left(corners, share, key=lambda corner: corner[0])
            (before, origin), (after, destination) = corners[following - 1 : following + 1]
            share = (share - before) / (after - before)
        if self.geographic and (angle := _angle(origin, destination)) > 0:
            behind, ahead = math.sin((1 - share) * angle), math.sin(share * angle)
            x, y, z = (behind * a + ahead * b for a, b in zip(_on_sphere(origin), _on_sphere(destination), strict=True))
            return Place(x=math.degrees(math.atan2(y, x)), y=math.degrees(math.atan2(z, math.hypot(x, y))))
        return Place(x=origin.x + share * (destination.x - origin.x), y=origin.y + share * (destination.y - origin.y))


def _restored(fields: dict[str, Any], later: bytes) -> Travel:
    travel = Travel(**fields)
    travel.later.frombytes(later)
    return travel


def _on_sphere(place: Place) -> tuple[float, float, float]:
    longitude, latitude = math.radians(place.x), math.radians(place.y)
    return math.cos(latitude) * math.cos(longitude), math.cos(latitude) * math.sin(longitude), math.sin(latitude)


def _angle(a: Place, b: Place) -> float:
    return 2 * math.asin(min(1.0, math.dist(_on_sphere(a), _on_sphere(b)) / 2))


def kilometres(origin: Place, destination: Place) -> float:
    """The great-circle distance between two longitudes and latitudes."""
    return _KILOMETRE_A_MINUTE.time(origin, destination)


_KILOMETRE_A_MINUTE = Travel(geographic=True, speed=60)
