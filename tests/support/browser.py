"""Headless Chromium, and the viewer's page as a user works it."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import Error, expect, sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-default-apps",
    "--disable-sync",
    "--no-first-run",
    "--no-pings",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

expect.set_options(timeout=60_000)


class NoBrowserError(Exception):
    pass


@contextmanager
def chromium():
    """The system's Chromium, or else Playwright's own."""
    installed = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=installed, args=QUIET)
        except Error as error:
            reason = error.message.splitlines()[0]
            raise NoBrowserError(f"no Chromium: install one, or run `playwright install chromium` ({reason})") from None
        yield browser
        browser.close()


class Viewer:
    """A page in a laptop's window. `faults` are its console's errors and warnings, and its requests to elsewhere."""

    def __init__(self, browser, url, **options):
        self.page = browser.new_page(**{"viewport": {"width": 1280, "height": 720}, **options})
        self.faults = []
        self.page.on("pageerror", lambda error: self.faults.append(error.stack))
        self.page.on("console", lambda line: line.type in ("error", "warning") and self.faults.append(line.text))
        self.page.on("request", lambda request: request.url.startswith(url) or self.faults.append(request.url))
        self.page.goto(url)
        self.settle()

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def settle(self):
        """Wait until what has changed is drawn."""
        self.page.evaluate("async () => { for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame); }")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def scrub(self, time):
        self["#scrubber"].evaluate("(input, t) => { input.value = t; input.dispatchEvent(new Event('input')); }", time)
        self.settle()

    def find(self, customer):
        self["#find"].fill(str(customer))
        self.press("Enter")

    def figures(self, column=0):
        """The tables are drawn a frame after the picture comes to rest, so two frames pass first."""
        for _ in range(2):
            self.page.evaluate("new Promise(requestAnimationFrame)")
        rows = self["[data-figure]"].evaluate_all(
            "(rows, column) => rows.map((row) => [row.dataset.figure, row.cells[column + 1].textContent])", column
        )
        return {name: float(text) for name, text in rows}

    def picture(self):
        """The first map's pixels."""
        return self[".map canvas"].first.evaluate("(canvas) => canvas.toDataURL()")
