"""What `--view` does: serve the page, open the browser, and stay for as long as the page is wanted."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from launch.cli.output import notice
from launch.records.setup import Setup
from launch.viewer.broadcast import GRACE, INTERVAL, Broadcast
from launch.viewer.page import Page, live_page
from launch.viewer.server import Server, serving
from planning.errors import RunError


def show(page: Page) -> None:
    """Serve a replay until interrupted."""
    with serving(page) as server, suppress(KeyboardInterrupt):
        _invite(server)
        notice("Press Ctrl-C to stop serving. A page that is open goes on working.")
        _stay()


@contextmanager
def watching(setup: Setup, speed: float | None) -> Iterator[Broadcast]:
    """Serve a day while the block runs and concludes it, and afterwards, when Ctrl-C is no longer a failure."""
    broadcast = Broadcast(setup.day, speed)
    with serving(live_page(setup), broadcast) as server:
        _invite(server)
        if speed is None:
            notice(
                "At full speed the day is over in moments, to be replayed in the page. To watch it live, add --speed."
            )
        try:
            yield broadcast
        except (RunError, KeyboardInterrupt) as error:
            broadcast.conclude(None, str(error) or "The run was interrupted.")
            time.sleep(3 * INTERVAL)  # for open pages to hear of it
            raise
        with suppress(KeyboardInterrupt):
            if all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr)):
                notice(f"The day is over, and still shown at {server.url}\nPress Ctrl-C to end.")
                _stay()
            else:
                notice(f"The day is over. This command ends once no page has been open for {GRACE:g} s, or on Ctrl-C.")
                while not broadcast.is_abandoned:
                    time.sleep(INTERVAL)


def _invite(server: Server) -> None:
    notice(f"Watch at {server.url}")
    threading.Thread(target=_open_browser, args=(server.url,), daemon=True).start()


def _open_browser(url: str) -> None:
    """In a process without a terminal, which a text browser could take over. Without TERM, none is even tried."""
    environment = {name: value for name, value in os.environ.items() if name != "TERM"}
    nothing = subprocess.DEVNULL
    command = [sys.executable, "-I", "-m", "webbrowser", "-t", url]
    subprocess.run(command, stdin=nothing, stdout=nothing, stderr=nothing, env=environment, start_new_session=True)


def _stay() -> None:
    while True:
        time.sleep(1)
