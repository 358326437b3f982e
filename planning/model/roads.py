"""A road network as a plain value. What is computed on it is loaded only by a process that asks for it."""

from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from msgspec import Struct

if TYPE_CHECKING:
    from planning.roads.arrays import RoadArrays
    from planning.roads.router import Router
    from planning.roads.snapping import Snapper

MAX_NODES = 2_000_000
MAX_ARCS = 5_000_000


class Located(Protocol):
    """An entry of a day that stands somewhere: a depot, a customer or a pickup."""

    @property
    def x(self) -> float: ...
    @property
    def y(self) -> float: ...
    @property
    def place(self) -> int | None: ...


class Roads(Struct, frozen=True, kw_only=True, dict=True):
    """Nodes, and one-way arcs between them. Places are put only on the first `stops` nodes.

    `points` holds each node's x and y, and `times` each arc's, as 64-bit floats. `ends` holds the node that each arc
    leaves and the one that it enters, as 32-bit integers. `credit` is shown wherever the roads are.
    """

    points: bytes
    ends: bytes
    times: bytes
    stops: int
    geographic: bool
    credit: str | None = None

    def __repr__(self) -> str:
        return f"<Roads of {self.size:,} nodes and {len(self.times) // 8:,} arcs>"

    @property
    def size(self) -> int:
        return len(self.points) // 16

    def point(self, node: int) -> tuple[float, float]:
        numbers = memoryview(self.points).cast("d")
        return numbers[2 * node], numbers[2 * node + 1]

    def node_of(self, site: Located) -> int:
        """The node that the site names, or else the nearest from which a vehicle can come and go."""
        return self.snapper.snap(site.x, site.y).node if site.place is None else site.place

    @cached_property
    def arrays(self) -> "RoadArrays":
        from planning.roads.arrays import RoadArrays

        return RoadArrays.from_bytes(self.points, self.ends, self.times)

    @cached_property
    def snapper(self) -> "Snapper":
        from planning.roads.snapping import Snapper

        return Snapper(self.arrays, self.stops, geographic=self.geographic)

    @cached_property
    def router(self) -> "Router":
        from planning.roads.router import Router

        return Router(self.arrays)
