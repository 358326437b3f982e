"""A day from whatever the user named."""

from typing import Any

from planning.files.options import ReadOptions
from planning.files.read import read_day
from planning.files.text import FilePath
from planning.model.day import Day


def load_day(name_or_path: FilePath, **options: Any) -> Day:
    """The day in a file."""
    return read_day(name_or_path, ReadOptions(**options))
