"""Downloading one of Solomon's instances, within a fixed time whatever the network does."""

import math
import os
import queue
import tempfile
import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING

from planning.days.catalogue import first_original
from planning.errors import RunError
from planning.model.day import Day

if TYPE_CHECKING:
    from ssl import SSLContext

MIRRORS = (
    "https://raw.githubusercontent.com/CervEdin/solomon-vrptw-benchmarks/53fadbebb9b03d7bd7fae5b9c4e699ff875a7266/"
    "{layout}/{series}/{lower}.txt",
    "https://raw.githubusercontent.com/PyVRP/VRPLIB/6d3c0a2f86de8478196e8758490fc3551ad81417/"
    "tests/data/cvrplib/Vrp-Set-Solomon/{name}.txt",
)
PATIENCE = 4.0  # seconds, for all mirrors together
PAUSES = (0.2, 0.6, 2.0, 6.0)  # seconds before each further attempt
PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
CERTIFICATE_ADVICE = (
    "Install your system's certificates (the package ca-certificates), or behind a proxy set SSL_CERT_FILE to its own"
)
MAX_DOWNLOAD = 100_000  # bytes; an instance has about 7,500


def is_offline() -> bool:
    return os.environ.get("CARTOFLEET_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def download(name: str, patience: float | None = None) -> Day:
    """The instance from the first mirror to send the right numbers. Raises a `RunError` that says why none did."""
    if is_offline():
        raise RunError(f"{name} was not downloaded, because CARTOFLEET_OFFLINE is set.")
    patience = patience or PATIENCE
    deadline = time.monotonic() + patience
    replies: queue.SimpleQueue[bytes | str] = queue.SimpleQueue()
    for mirror in MIRRORS:
        url = mirror.format(name=name, lower=name.lower(), layout=name[:-3].lower(), series=name[-3])
        # No timeout covers a name look-up or a trickle of bytes, but a daemon thread can be left behind.
        threading.Thread(target=lambda url=url: replies.put(_request(url, patience)), daemon=True).start()
    causes = []
    for _ in MIRRORS:
        try:
            reply = replies.get(timeout=max(deadline - time.monotonic(), 0))
        except queue.Empty:
            reply = f"no answer within {patience:g} s"
        if isinstance(reply, bytes) and (day := _verified(name, reply)):
            return day
        causes.append("the checksum is wrong" if isinstance(reply, bytes) else reply)
    raise RunError(f"{name} could not be downloaded: {'; '.join(dict.fromkeys(causes))}.")


def _request(url: str, patience: float) -> bytes | str:
    """The content, or why there is none. A failure that may pass is tried again while there is time."""
    import ssl  # here, because most runs need none of these
    from http.client import HTTPException
    from urllib.request import urlopen

    deadline, pauses = time.monotonic() + patience, iter(PAUSES)
    while True:
        try:
            with urlopen(url, timeout=patience / 2, context=_trust()) as response:
                content = response.read(MAX_DOWNLOAD)
                if response.length and len(content) < MAX_DOWNLOAD:
                    raise ConnectionResetError("the answer was cut short")
                return content
        except (OSError, ValueError, HTTPException) as error:
            cause, status = getattr(error, "reason", error), getattr(error, "code", None)
            if isinstance(cause, ssl.SSLCertVerificationError):
                return f"the server's certificate is not trusted ({cause.verify_message}). {CERTIFICATE_ADVICE}"
            broken = ConnectionResetError, ConnectionAbortedError, TimeoutError, HTTPException, ssl.SSLEOFError
            pause = next(pauses, math.inf) if status in PASSING_STATUSES or isinstance(cause, broken) else math.inf
            if time.monotonic() + pause >= deadline:
                return str(error if status else cause)
        time.sleep(pause)


def _trust() -> "SSLContext":
    """The system's certificates, or certifi's where there are none, as in python.org's Python on macOS."""
    import ssl

    context = ssl.create_default_context()
    if not context.cert_store_stats()["x509"]:
        import certifi

        context.load_verify_locations(certifi.where())
    return context


def _verified(name: str, content: bytes) -> Day | None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content)
        return first_original(name, [path])
