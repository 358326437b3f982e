"""The run's log of events: JSON lines from which the whole run can be rebuilt.

A round's letters stand one to a line, followed by the `round` line that makes them count. The clock writes a round
before it grants the next, so no agent ever acts on something that is not in the log.
"""

import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from clock.turns import Letter, Reception, TurnOutcome

LOG_FORMAT = 1


class LogError(ValueError):
    """The log is damaged, or of a format that this release does not know."""


class Entry(Struct, frozen=True, tag_field="event", tag=str.lower):
    """A line of the log that is no letter. `seconds` is the wall time that the run had taken by then."""

    seconds: float


class Began(Entry, frozen=True):
    format: int = LOG_FORMAT


class Round(Entry, frozen=True, omit_defaults=True):
    """A round. `receptions` are by a letter's position among all of the round's."""

    time: float
    turns: dict[str, TurnOutcome]
    receptions: list[tuple[int, Reception]] = []


class Input(Entry, frozen=True):
    """A letter from outside for `agent`. The `ticket` tells a repeated submission from a new one."""

    ticket: str
    agent: str
    letter: Letter


class Opened(Entry, frozen=True):
    """The morning is over and time starts to run."""


class Closed(Entry, frozen=True):
    dropped: dict[str, int]


class Failed(Entry, frozen=True):
    error: str


class Log(NamedTuple):
    """A log as read. `size` is the bytes that count: an unfinished round may follow them."""

    entries: list[Entry]
    size: int

    def letters(self) -> Iterator[Letter]:
        for entry in self.entries:
            if isinstance(entry, Input):
                yield entry.letter
            elif isinstance(entry, Round):
                receptions = dict(entry.receptions)
                for index, letter in enumerate(letter for turn in entry.turns.values() for letter in turn.letters):
                    yield replace(letter, reception=receptions[index]) if index in receptions else letter


class LogWriter:
    """Appends entries after the first `size` bytes of a log. Without a path it only keeps them, in `entries`."""

    def __init__(self, path: Path | None = None, size: int = 0) -> None:
        import structlog  # here, because only the clock's process writes a log

        self.path = path
        self.entries: list[Entry] = []
        self._lines: list[str] = []
        # The default renderer would write repr() or NaN for what JSON cannot hold, and a replay would differ silently.
        renderer = structlog.processors.JSONRenderer(serializer=_strict_json)
        self._logger = structlog.BoundLogger(self, [renderer], {})
        if path is not None and path.exists() and path.stat().st_size > size:
            os.truncate(path, size)

    def write(self, entry: Entry) -> None:
        self.entries.append(entry)
        if self.path is None:
            return
        self._lines.clear()
        for line in msgspec.to_builtins(_as_lines(entry)):
            self._logger.msg(**line)
        with self.path.open("ab") as file:
            file.write("".join(self._lines).encode())

    def msg(self, line: str) -> None:
        """Take a rendered line from structlog."""
        self._lines.append(line + "\n")


def read_log(path: Path) -> Log:
    """Everything up to the last whole entry."""
    entries: list[Entry] = []
    letters: list[Letter] = []
    size = position = 0
    with path.open("rb") as file:
        for number, line in enumerate(file, start=1):
            position += len(line)
            if not line.endswith(b"\n"):
                break
            try:
                read = _read_line(line)
                if isinstance(read, Letter):
                    letters.append(read)
                    continue
                entries.append(_with_letters(read, letters))
            except (msgspec.DecodeError, UnicodeDecodeError, LogError) as error:
                raise LogError(f"{path}, line {number}: {error}") from None
            size, letters = position, []
    return Log(entries, size)


def _strict_json(line: dict[str, Any], **_: object) -> str:
    return json.dumps({"event": line["event"], **line}, allow_nan=False, separators=(",", ":"))


def _as_lines(entry: Entry) -> list[Letter | Entry]:
    if not isinstance(entry, Round):
        return [entry]
    letters = (letter for outcome in entry.turns.values() for letter in outcome.letters)
    return [*letters, replace(entry, turns={agent: replace(turn, letters=[]) for agent, turn in entry.turns.items()})]


def _read_line(line: bytes) -> Letter | Entry:
    fields = msgspec.json.decode(line, type=dict[str, Any])
    if "sender" in fields:
        return msgspec.convert(fields, Letter)
    entry: Entry = msgspec.convert(fields, Began | Round | Input | Opened | Closed | Failed)
    if isinstance(entry, Began) and entry.format != LOG_FORMAT:
        raise LogError(f"the log has format {entry.format}, and this release reads format {LOG_FORMAT}")
    return entry


def _with_letters(entry: Entry, letters: Iterable[Letter]) -> Entry:
    turns = entry.turns if isinstance(entry, Round) else {}
    for letter in letters:
        if letter.sender not in turns:
            raise LogError(f"an event above is from {letter.sender}, who has no turn in this round")
        turns[letter.sender].letters.append(letter)
    return entry
