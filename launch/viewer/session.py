"""What `--view` does: serve the page, open the browser, and stay for as long as the page is wanted."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from launch.records.setup import Setup
from launch.terminal.output import notice
from launch.viewer.live import GRACE, INTERVAL, BrowserDisplay
from launch.viewer.page import Page, live_page
from launch.viewer.server import PageServer, serving
from planning.errors import RunError


def show(page: Page) -> None:
    """Serve a replay until interrupted."""
    with serving(page) as server, suppress(KeyboardInterrupt):
        _announce(server)
        notice("Press Ctrl-C to stop serving. A page that is open goes on working.")
        _sleep_until_interrupted()


@contextmanager
def watching(setup: Setup, speed: float | None) -> Iterator[BrowserDisplay]:
    """Serve a day while the block runs and concludes it, and afterwards, when Ctrl-C is no longer a failure."""
    display = BrowserDisplay(setup.day, speed)
    with serving(live_page(setup), display) as server:
        _announce(server)
        if speed is None:
            notice(
                "At full speed the day is over in moments, to be replayed in the page. To watch it live, add --speed."
            )
        try:
            yield display
        except (RunError, KeyboardInterrupt) as error:
            display.conclude(None, str(error) or "The run was interrupted.")
            time.sleep(3 * INTERVAL)  # for open pages to hear of it
            raise
        with suppress(KeyboardInterrupt):
            if all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr)):
                notice(f"The day is over, and still shown at {server.url}\nPress Ctrl-C to end.")
                _sleep_until_interrupted()
            else:
                notice(f"The day is over. This command ends once no page has been open for {GRACE:g} s, or on Ctrl-C.")
                while not display.is_abandoned:
                    time.sleep(INTERVAL)


def _announce(server: PageServer) -> None:
    notice(f"Watch at {server.url}")
    threading.Thread(target=_open_browser, args=(server.url,), daemon=True).start()


def _open_browser(url: str) -> None:
    """Open the page from a process without a terminal or TERM, so that no text browser takes the terminal over."""
    environment = {name: value for name, value in os.environ.items() if name != "TERM"}
    nothing = subprocess.DEVNULL
    command = [sys.executable, "-I", "-m", "webbrowser", "-t", url]
    subprocess.run(command, stdin=nothing, stdout=nothing, stderr=nothing, env=environment, start_new_session=True)


def _sleep_until_interrupted() -> None:
    while True:
        time.sleep(1)
