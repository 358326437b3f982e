"""The manual says what is there."""

import importlib
import re

import pytest

from tests.support.days import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize("package", ["agents", "launch", "planning"])
def test_the_public_names_are_the_listed_ones(package):
    table = (ROOT / "docs/api.md").read_text(encoding="utf-8").partition("## What is public")[2]
    rows = re.search(rf"^\| `{package}` \|(.*(\n\| \|.*)*)", table, re.MULTILINE)[1]
    module = importlib.import_module(package)
    assert sorted(re.findall(r"`(\w+)`", rows)) == sorted(module.__all__)
    assert all(getattr(module, name) for name in module.__all__)


def test_ci_runs_the_readmes_test_command():
    command = next(line for line in PAGES[0].read_text(encoding="utf-8").splitlines() if "pytest" in line)
    assert command in (ROOT / ".ci/run").read_text()
