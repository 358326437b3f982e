"""The days that the words after --days stand for."""

import glob
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from pathlib import Path

from planning.days.catalogue import INSTANCES, NAMES
from planning.errors import InputError
from planning.model.day import Day

SETS = {"thesis": [name for name in NAMES if name.startswith("RC") and "-" in name], "solomon": list(INSTANCES)}
DAY_SUFFIXES = (".json", ".txt", ".vrp", ".csv", ".tsv", ".xlsx")
NOT_DAYS = ("hindsight.json", "readme.txt", "license.txt")


def load_days(words: Iterable[str], load: Callable[[str], Day]) -> list[Day]:
    """Each day once, in the order given. Reports know a day by its name, so two cannot share one."""
    days: dict[str, tuple[str, Day]] = {}
    examples: dict[str, str] = {}  # of a real benchmark day and of a stand-in
    for place in dict.fromkeys(place for word in split_words(words) for place in _places(word)):
        day = _loaded(place, load)
        first, known = days.setdefault(day.name, (place, day))
        if known != day:
            raise InputError(f"{first} and {place} are different days with the same name, {day.name}. Rename one.")
        if day.source in ("solomon", "stand-in"):
            examples.setdefault(day.source, day.name)
        if len(examples) > 1:
            raise InputError(
                f"Solomon's instance is at hand for {examples['solomon']} but not for {examples['stand-in']}, and real "
                "days are never mixed with invented stand-ins. Get the rest with `cartofleet data fetch` or "
                "`cartofleet data import DIR`, or name only the days that `cartofleet data` does not list as missing."
            )
    if not days:
        raise InputError("--days names no day.")
    return [day for _, day in days.values()]


def split_words(words: Iterable[str]) -> list[str]:
    """The words split at commas, except in the name of a file."""
    parts = ([word] if Path(word.rpartition(":")[0] or word).exists() else word.split(",") for word in words)
    return [part.strip() for each in parts for part in each if part.strip()]


def _loaded(place: str, load: Callable[[str], Day]) -> Day:
    """The day, or an error that says which one it is about: a flag may fit only some of them."""
    try:
        return load(place)
    except InputError as error:
        raise InputError(str(error) if place in str(error) else f"{place}: {error}") from None


def _places(word: str) -> list[str]:
    path = Path(word)
    if path.is_file() or (path / "day.json").is_file():
        return [word]
    if word in SETS:
        return SETS[word]
    if path.is_dir():
        files = (file for file in path.iterdir() if file.is_file() and not file.name.startswith("."))
        found = sorted(str(f) for f in files if f.suffix.lower() in DAY_SUFFIXES and f.name.lower() not in NOT_DAYS)
        if not found:
            raise InputError(f"{word}: this folder has no day in it ({', '.join(DAY_SUFFIXES)}).")
        return found
    if not set(word) & set("*?["):
        return [word]
    found = [name for name in NAMES if fnmatchcase(name, word.upper())] or sorted(glob.glob(word))  # noqa: PTH207
    if not found:
        raise InputError(f"The pattern {word!r} matches neither a benchmark's name, such as RC204-H, nor a file.")
    return found
