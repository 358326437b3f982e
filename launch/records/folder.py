"""A run's folder. It holds all that is needed to replay, check or resume the run."""

import json
import re
import secrets
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import msgspec

from bus.address import Address
from clock.log import Log, LogError, read_log
from launch.records.header import RunHeader, versions
from launch.records.setup import Setup
from planning.days.load import load_day
from planning.errors import InputError, RunError
from planning.files.native.dayfile import write_day
from planning.files.text import InputWarning
from planning.model.day import Day
from planning.model.result import Result

_FILES = ("run.json", "day.json", "events.jsonl", "result.json", "pids.json", "bus.json", "notes.json")

NOTES_FORMAT = 1


class _NotesFile(msgspec.Struct):
    format: int
    orders: dict[str, dict[str, str]]


@dataclass(frozen=True)
class RunFolder:
    """Reads and writes the files of one run."""

    path: Path

    @classmethod
    def create(
        cls,
        path: Path | None,
        setup: Setup,
        speed: float | None,
        processes: int | None = None,
        notes: Mapping[str, dict[str, str]] | None = None,
    ) -> "RunFolder":
        """Start a folder, by default a new one under `./logs`. Nothing is ever overwritten.

        `notes` are the order list's own columns, by id and heading.
        """
        stem = re.sub(r"[^\w.-]+", "-", setup.day.name)[:60].strip(".-") or "day"
        folder = cls(path or Path("logs") / f"{stem}-{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}")
        if taken := [name for name in _FILES if (folder.path / name).exists()]:
            hint = f", or continue its run with `cartofleet resume {folder.path}`" if "run.json" in taken else ""
            raise InputError(f"{folder.path} holds a {taken[0]} already. Choose another folder for --logs{hint}.")
        try:
            folder.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the log folder {folder.path}: {error.strerror}.") from None
        plugins = {name: plugin if isinstance(plugin, str) else None for name, plugin in setup.plugins.items()}
        header = RunHeader(
            run=setup.run,
            settings=setup.settings,
            plugins=plugins,
            speed=speed,
            processes=processes,
            versions=versions(),
        )
        with folder.held():
            write_day(setup.day, folder.path / "day.json")
            if notes:
                folder.write("notes.json", msgspec.json.encode(_NotesFile(NOTES_FORMAT, dict(notes))).decode())
            folder.write("run.json", msgspec.json.format(msgspec.json.encode(header)).decode())
        return folder

    @property
    def events(self) -> Path:
        return self.path / "events.jsonl"

    @property
    def address(self) -> Address:
        """Where this machine reaches the bus, while the run goes."""
        try:
            return Address.parse(json.loads((self.path / "bus.json").read_bytes())["address"])
        except (OSError, KeyError, ValueError):
            if not self.path.is_dir():
                raise InputError(f"No day is running in {self.path}: there is no such folder.") from None
            if (self.path / "result.json").exists():
                raise InputError(f"No day is running in {self.path}: its day is over.") from None
            raise InputError(f"No day is running in {self.path}, or it has no sockets (--processes 0).") from None

    @contextmanager
    def advertising(self, address: str) -> Iterator[None]:
        self.write("bus.json", json.dumps({"address": address, "run": self.header().run}))
        try:
            yield
        finally:
            (self.path / "bus.json").unlink(missing_ok=True)

    def setup(self) -> Setup:
        """The run as it began, before anything came in live."""
        header, original = self.header(), self.path / "day-at-start.json"
        day = self.day(original.name) if original.exists() else self.day()
        return Setup(day, header.settings, header.plugins, header.run)

    def day(self, name: str = "day.json") -> Day:
        """A stored day, without the warnings that were given when the run began."""
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return load_day(self.path / name)

    def notes(self) -> dict[str, dict[str, str]]:
        """The order list's own columns, by id and heading."""
        path = self.path / "notes.json"
        try:
            stored = msgspec.json.decode(path.read_bytes(), type=_NotesFile)
        except FileNotFoundError:
            return {}
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise InputError(f"{path} is damaged: {error}.") from None
        if stored.format != NOTES_FORMAT:
            raise InputError(f"{path} has format {stored.format}, and this release reads format {NOTES_FORMAT}.")
        return stored.orders

    def log(self) -> Log:
        try:
            return read_log(self.events)
        except FileNotFoundError:
            return Log([], 0)
        except LogError as error:
            raise InputError(f"The log is damaged: {error}") from None

    def finish(self, result: Result, day_with_live_inputs: Day | None) -> None:
        if day_with_live_inputs is not None:
            if not (self.path / "day-at-start.json").exists():
                self.write("day-at-start.json", (self.path / "day.json").read_text(encoding="utf-8"))
            write_day(day_with_live_inputs, self.path / "day.json")
        self.write("result.json", result.to_json())

    def write_pids(self, pids: Mapping[str, int]) -> None:
        self.write("pids.json", json.dumps(pids))

    def write(self, name: str, text: str) -> None:
        """Replace a file at one stroke, so that a reader never sees half of it."""
        draft = self.path / f".{name}.tmp"
        try:
            draft.write_text(text + "\n", encoding="utf-8")
            draft.replace(self.path / name)
        except OSError as error:
            raise RunError(f"Cannot write {self.path / name}: {error.strerror}.") from None

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep other launchers out of the folder."""
        from filelock import FileLock, Timeout  # its hooks would slow every fork of the supervisor

        lock = FileLock(self.path / ".lock", blocking=False)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(f"The run in {self.path} is still going.") from None
        except OSError as error:
            raise InputError(f"Cannot write to {self.path}: {error.strerror}.") from None
        try:
            yield
        finally:
            lock.release()

    def header(self) -> RunHeader:
        path = self.path / "run.json"
        try:
            return RunHeader.read(path)
        except OSError as error:
            raise InputError(f"{self.path} is not a run's folder: cannot read run.json ({error.strerror}).") from None
