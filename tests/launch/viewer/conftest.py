"""Real Chromium, closed after each module, since Playwright occupies the event loop while its browser is open."""

import os

import pytest

from launch.viewer.page import replay_page
from tests.support.browser import NoBrowserError, Viewer, chromium


@pytest.fixture(scope="module")
def browser():
    try:
        with chromium() as browser:
            yield browser
    except NoBrowserError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


@pytest.fixture
def visit(browser):
    """Opens pages. None of them may log an error or ask for anything from elsewhere."""
    viewers = []

    def visit(url, **options):
        viewers.append(Viewer(browser, url, **options))
        return viewers[-1]

    yield visit
    for viewer in viewers:
        viewer.page.close()
    assert [fault for viewer in viewers for fault in viewer.faults] == []


@pytest.fixture
def show(visit, tmp_path):
    def show(*runs, **options):
        (tmp_path / "page.html").write_text(replay_page(runs).html, encoding="utf-8")
        return visit((tmp_path / "page.html").as_uri(), offline=True, **options)

    return show
