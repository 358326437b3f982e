"""Downloading one of Solomon's instances, within a fixed time whatever the network does."""

import os
import queue
import tempfile
import threading
import time
from pathlib import Path

from planning.days.catalogue import first_original
from planning.errors import RunError
from planning.model.day import Day

MIRRORS = (
    "https://raw.githubusercontent.com/CervEdin/solomon-vrptw-benchmarks/53fadbebb9b03d7bd7fae5b9c4e699ff875a7266/"
    "{layout}/{series}/{lower}.txt",
    "https://raw.githubusercontent.com/PyVRP/VRPLIB/6d3c0a2f86de8478196e8758490fc3551ad81417/"
    "tests/data/cvrplib/Vrp-Set-Solomon/{name}.txt",
)
PATIENCE = 4.0  # seconds, for all mirrors together
MAX_DOWNLOAD = 100_000  # bytes; an instance has about 7,500


def is_offline() -> bool:
    return os.environ.get("CARTOFLEET_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def download(name: str) -> Day:
    """The instance from the first mirror to send the right numbers. Raises a `RunError` that says why none did."""
    if is_offline():
        raise RunError(f"{name} was not downloaded, because CARTOFLEET_OFFLINE is set.")
    deadline = time.monotonic() + PATIENCE
    replies: queue.SimpleQueue[bytes | Exception] = queue.SimpleQueue()
    for mirror in MIRRORS:
        url = mirror.format(name=name, lower=name.lower(), layout=name[:-3].lower(), series=name[-3])
        # No timeout covers a name look-up or a trickle of bytes, but a daemon thread can be left behind.
        threading.Thread(target=_request, args=(url, replies), daemon=True).start()
    causes = []
    for _ in MIRRORS:
        try:
            reply = replies.get(timeout=max(deadline - time.monotonic(), 0))
        except queue.Empty:
            reply = TimeoutError(f"no answer within {PATIENCE:g} s")
        if isinstance(reply, bytes) and (day := _verified(name, reply)):
            return day
        causes.append("the checksum is wrong" if isinstance(reply, bytes) else str(getattr(reply, "reason", reply)))
    raise RunError(f"{name} could not be downloaded: {'; '.join(dict.fromkeys(causes))}.")


def _request(url: str, replies: queue.SimpleQueue[bytes | Exception]) -> None:
    from http.client import HTTPException  # here, because most runs need neither
    from urllib.request import urlopen

    try:
        with urlopen(url, timeout=PATIENCE) as response:
            replies.put(response.read(MAX_DOWNLOAD))
    except (OSError, ValueError, HTTPException) as error:
        replies.put(error)


def _verified(name: str, content: bytes) -> Day | None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content)
        return first_original(name, [path])
