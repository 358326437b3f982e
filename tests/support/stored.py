"""The folders that releases stored."""

import shutil
from pathlib import Path

from launch.version import VERSION
from tests.support.days import ROOT

STORED = ROOT / "tests/stored"


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), encoding="utf-8")


def of_another_release(folder, tmp_path):
    """A copy of a stored run. One of this version is relabelled, as the planners may have changed since."""
    copy = shutil.copytree(folder, tmp_path / "stored")
    if f'"cartofleet": "{VERSION}"' in (copy / "run.json").read_text(encoding="utf-8"):
        edit(copy / "run.json", f'"cartofleet": "{VERSION}"', '"cartofleet": "0.1.9"')
    return copy
