"""Where Solomon's instances are found: the folder in `CARTOFLEET_DATA`, then the cache, then a download."""

import os
from pathlib import Path

from msgspec.structs import replace

from planning.days.catalogue import INSTANCES, first_original
from planning.days.download import download, is_offline
from planning.days.standin import stand_in
from planning.errors import InputError, RunError
from planning.files.native.dayfile import write_day
from planning.files.read import read_day
from planning.files.text import FilePath, warn
from planning.folders import cache_folder
from planning.model.day import Day
from planning.progress import report

SUFFIXES = (".txt", "", ".vrp", ".dat", ".json")
FETCH_PATIENCE = 30.0  # seconds for an instance, when downloading is what the user asked for


def instance(name: str) -> Day:
    """Solomon's instance from wherever it can be had, or else its stand-in."""
    if day := from_data_folder(name) or from_cache(name):
        return day
    if not is_offline():
        try:
            _keep(day := download(name))
        except (RunError, InputError) as error:
            warn(str(error))
    return day or stand_in(name)


def solomon_cache() -> Path:
    return cache_folder() / "solomon"


def data_files() -> dict[str, list[Path]]:
    """The files of each instance in the folder that `CARTOFLEET_DATA` names."""
    folder = os.environ.get("CARTOFLEET_DATA")
    if folder and not Path(folder).is_dir():
        warn(f"CARTOFLEET_DATA is {folder}, which is not a folder.")
    return _files(folder) if folder else {}


def from_data_folder(name: str) -> Day | None:
    """The user's file of that name. If its numbers are not Solomon's it is used all the same, with a warning."""
    paths = data_files().get(name, [])
    if day := first_original(name, paths):
        return day
    if not paths:
        return None
    day = read_day(paths[0])
    warn(f"{paths[0]}: its numbers differ from those of Solomon's {name}.")
    return replace(day, name=name)


def from_cache(name: str) -> Day | None:
    """The cached instance. A damaged copy counts as none."""
    return first_original(name, [solomon_cache() / f"{name}.json"])


def fetch() -> int:
    """Download every instance that the cache lacks, and return how many that were."""
    missing = [name for name in INSTANCES if not from_cache(name)]
    for done, name in enumerate(missing):
        report("Downloading Solomon's instances", done / len(missing))
        _keep(download(name, FETCH_PATIENCE))
    return len(missing)


def import_folder(folder: FilePath) -> int:
    """Copy the instances in a folder to the cache, and return how many there were."""
    if not Path(folder).is_dir():
        raise InputError(f"{folder}: is not a folder")
    count = 0
    for name, paths in _files(folder).items():
        if day := first_original(name, paths):
            _keep(day)
            count += 1
        else:
            warn(f"{paths[0]}: was skipped, because it does not hold the numbers of Solomon's {name}.")
    if not count:
        raise InputError(f"{folder}: holds none of Solomon's instances, which are files with names like RC204.txt")
    return count


def _files(folder: FilePath) -> dict[str, list[Path]]:
    """The files named after an instance in any letter case, down to three folders deep."""
    found: dict[str, list[Path]] = {}
    for pattern in ("*", "*/*", "*/*/*", "*/*/*/*"):
        paths = (path for path in Path(folder).glob(pattern) if path.stem.upper() in INSTANCES and path.is_file())
        for path in sorted(path for path in paths if path.suffix.lower() in SUFFIXES):
            found.setdefault(path.stem.upper(), []).append(path)
    return found


def _keep(day: Day) -> None:
    write_day(day, solomon_cache() / f"{day.name}.json")
