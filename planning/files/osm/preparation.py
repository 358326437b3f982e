"""From an OpenStreetMap extract to a day's roads, which are kept in the cache for the next time."""

import hashlib
import inspect
import uuid
from contextlib import suppress
from pathlib import Path

import msgspec
import numpy as np

from planning.errors import InputError
from planning.files.osm.extract import Segments, read_segments, too_large
from planning.folders import cache_folder
from planning.model.roads import MAX_ARCS, MAX_NODES, Roads
from planning.progress import report
from planning.roads.arrays import RoadArrays, lengths
from planning.roads.snapping import Snapper

CREDIT = "© OpenStreetMap contributors"
MAX_BYTES = 2 * 10**9
FINEST, COARSEST = 25, 250  # metres between the nodes of a straight road
ADDED_NODES = 200_000  # about the most that the finer spacing may add
CHECKSUM = 32  # bytes


def read_map(path: Path) -> Roads:
    """The roads of an extract, with times in minutes."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'is not a file' if path.exists() else 'there is no such file'}")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: is larger than the limit of {MAX_BYTES // 10**9} GB")
        entry = _cache_entry(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if (roads := _cached(entry)) is None:
        report("Preparing the map (first time only)")
        _store(roads := _prepared(path), entry)
    # In place of the one that would find out that they are connected.
    vars(roads)["snapper"] = Snapper(roads.arrays, roads.stops, geographic=True, is_connected=True)
    return roads


def _prepared(path: Path) -> Roads:
    points, is_blocked, ends, speeds, allows_stops = _subdivided(read_segments(path), path)
    is_open = (speeds > 0) & ~is_blocked[ends].any(axis=1, keepdims=True)
    if not is_open.any():
        raise InputError(f"{path}: has no road that a vehicle may drive. Is it cut off, or without its nodes?")
    arcs = np.stack([ends, ends[:, ::-1]], axis=1)[is_open]
    times = np.round(np.stack([lengths(points, ends, True)] * 2, axis=1)[is_open] / speeds[is_open] * 0.06, 7)
    is_kept = RoadArrays(points, arcs.astype(np.int32), times).main_part()
    if is_kept.sum() < 2:
        raise InputError(f"{path}: has no roads on which a vehicle can both come and go")
    is_stop = np.zeros(len(points), bool)
    is_stop[ends[allows_stops]] = True
    nodes = np.concatenate([np.flatnonzero(is_kept & is_stop), np.flatnonzero(is_kept & ~is_stop)])
    numbers, within = np.zeros(len(points), np.int32), is_kept[arcs].all(axis=1)
    numbers[nodes] = np.arange(len(nodes))
    if len(nodes) > MAX_NODES or within.sum() > MAX_ARCS:
        raise too_large(path, f"{MAX_NODES:,} nodes or {MAX_ARCS:,} arcs")
    return Roads(
        points=points[nodes].tobytes(),
        ends=numbers[arcs[within]].tobytes(),
        times=times[within].tobytes(),
        stops=int((is_kept & is_stop).sum()) or len(nodes),
        geographic=True,
        credit=CREDIT,
    )


def _subdivided(segments: Segments, path: Path) -> Segments:
    """The segments cut into short pieces, so that a node is near every address along them."""
    points, is_blocked, ends, speeds, allows_stops = segments
    metres = lengths(points, ends, True)
    spacing = np.clip(metres.sum() / ADDED_NODES, FINEST, COARSEST)
    counts = np.clip(np.ceil(metres / spacing), 1, None).astype(int)
    if counts.sum() > MAX_ARCS:  # a few stretches around the world would fill the memory
        raise too_large(path, f"{MAX_NODES:,} nodes or {MAX_ARCS:,} arcs")
    whole = np.repeat(np.arange(len(ends)), counts)  # each piece's segment
    position = np.arange(len(whole)) - (np.cumsum(counts) - counts)[whole]
    is_inner = position > 0  # so that the piece begins at a new node
    starts = np.where(is_inner, len(points) + np.cumsum(is_inner) - 1, ends[whole, 0])
    pieces = np.stack([starts, np.where(position == counts[whole] - 1, ends[whole, 1], np.roll(starts, -1))], axis=1)
    first, last = points[ends[whole[is_inner]].T]
    added = _wrapped(first + _wrapped(last - first) * (position / counts[whole])[is_inner, None]).round(7)
    is_blocked = np.concatenate([is_blocked, np.zeros(len(added), bool)])
    return Segments(np.concatenate([points, added]), is_blocked, pieces, speeds[whole], allows_stops[whole])


def _wrapped(degrees: np.ndarray) -> np.ndarray:
    return (degrees + 180) % 360 - 180


def _cache_entry(path: Path) -> Path:
    """A file named after the extract's content and the code that prepares it."""
    with path.open("rb") as file:
        stamp = hashlib.file_digest(file, "sha256")
    for source in (Path(inspect.getfile(RoadArrays)), *sorted(Path(__file__).parent.glob("*.py"))):
        stamp.update(source.read_bytes())
    return cache_folder() / "roads" / stamp.hexdigest()[:32]


def _cached(entry: Path) -> Roads | None:
    """The stored roads, unless they are missing or damaged."""
    with suppress(OSError, msgspec.DecodeError):
        content = memoryview(entry.read_bytes())
        if hashlib.sha256(content[CHECKSUM:]).digest() == content[:CHECKSUM]:
            return msgspec.msgpack.decode(content[CHECKSUM:], type=Roads)
    return None


def _store(roads: Roads, entry: Path) -> None:
    """A cache that cannot be written costs the next run its time, and this one nothing."""
    content, draft = msgspec.msgpack.encode(roads), entry.with_name(f".{uuid.uuid4().hex}")
    with suppress(OSError):
        entry.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(entry)
        finally:
            draft.unlink(missing_ok=True)
