"""What is kept of each run, and the folder that keeps it."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from agents.events import as_json
from launch.experiment.design import FORMAT, Design, RunJob
from launch.experiment.methods import Method, MethodKind
from planning.errors import InputError
from planning.files.text import write_text
from planning.model.day import Source

REPORTS = ("report.html", "report.md", "results.csv")
MARKER = msgspec.json.encode({"format": FORMAT})  # what experiment.json holds
FORMER_DEFAULTS = {
    "0.1.0": {
        ("replanning", "opening_plans"): 12,
        ("replanning", "futures"): 8,
        ("replanning", "future_iterations"): 1500,
        ("auction", "trade_partners"): 2,
    }
}  # by release, those that have changed since


# Of fleets, of markets, and of runs with delays.
OCCASIONAL_MEASURES = ("cost", "profit", "profit_spread", "messages_per_request", "late_stops", "late_minutes")


class Measures(Struct, frozen=True, kw_only=True):
    """A run's figures. The seconds include a shared morning plan, and neither compiling nor loading kernels."""

    travel_time: float
    vehicles_used: int
    served: int
    rejected: int
    vehicles_considered: float | None = None
    cpu_seconds: float = 0.0
    wall_seconds: float = 0.0
    digest: str
    cost: float | None = None  # on a day of format 2
    profit: float | None = None
    profit_spread: float | None = None
    messages_per_request: float | None = None
    late_stops: int | None = None
    late_minutes: float | None = None

    @property
    def objective(self) -> float:
        """What the planners make least."""
        return self.travel_time if self.cost is None else self.cost


class RunRecord(Struct, frozen=True, kw_only=True):
    """What is kept of a run: `measures`, or an `error`, such as the checker's findings, which `faults` counts.

    `scenarios` are the travel times in MA's pool before and after re-optimisation. `result` is that of `--json`.
    """

    format: int = FORMAT
    key: str
    version: str
    code: str = ""
    day: str
    source: Source
    kind: MethodKind
    method: str
    seed: int
    settings: dict[str, Any]
    hardware: str = ""
    error: str | None = None
    faults: int = 0
    measures: Measures | None = None
    scenarios: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    result: msgspec.Raw = msgspec.Raw(b"null")


def record_of(job: RunJob, **outcome: Any) -> RunRecord:
    day, method = job.day, job.method
    names: dict[str, Any] = {"day": day.name, "source": day.source, "kind": method.kind, "method": method.name}
    names |= {"key": job.key, "version": job.version, "code": job.code}
    return RunRecord(seed=job.seed, settings=method.decisive, **names, **outcome)


class ExperimentFolder:
    """An experiment's folder. A run's file is named after its key, so results of other settings or code lie apart."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._marker = folder, folder / "experiment.json"
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file, and an experiment needs a folder.")
        if self._marker.exists():
            if self._marker.read_bytes().strip() != MARKER:
                raise InputError(f"{self._marker}: is not that of an experiment of format {FORMAT}. Use another --out.")
        elif taken := [name for name in REPORTS if (folder / name).exists()]:
            raise InputError(f"{folder}: is no experiment's folder, and its {taken[0]} would be overwritten.")

    def create(self) -> None:
        write_text(self._marker, MARKER.decode() + "\n")

    def load(self, job: RunJob) -> RunRecord | None:
        """The run's record, or None if it has yet to be done or its file is damaged."""
        record = _read(self._path(job))
        return record if record and record.key == job.key else None

    def jobs_to_report(self, design: Design) -> list[RunJob]:
        """The design's runs: the present code's if any is done, or else those of the code that has done most."""
        if any(map(self.load, jobs := design.jobs())):
            return jobs
        settings: defaultdict[tuple[str, str], list[tuple[str, Any]]] = defaultdict(list)
        for record in filter(None, map(_read, sorted(self.folder.glob("runs/*/*.json")))):
            settings[record.version, record.code].append((record.method, record.settings))
        others = [design.jobs(made_by, partial(_as_stored, made_by[0], stored)) for made_by, stored in settings.items()]
        return max([jobs, *others], key=lambda keyed: sum(self._path(job).exists() for job in keyed))

    def save(self, job: RunJob, record: RunRecord) -> None:
        write_text(self._path(job), msgspec.json.encode(record).decode() + "\n")

    def count_others(self, jobs: Iterable[RunJob]) -> int:
        """How many results the folder holds that belong to none of these jobs."""
        return len(set(self.folder.glob("runs/*/*.json")) - set(map(self._path, jobs)))

    def _path(self, job: RunJob) -> Path:
        day, method = (re.sub(r"[^A-Za-z0-9-]", "_", name)[:60] or "_" for name in (job.day.name, job.method.name))
        return self.folder / "runs" / day / f"{method}-{job.seed}-{job.key}.json"


def _read(path: Path) -> RunRecord | None:
    try:
        return msgspec.json.decode(path.read_bytes(), type=RunRecord)
    except (FileNotFoundError, msgspec.DecodeError, UnicodeDecodeError):
        return None


def _as_stored(version: str, stored: Iterable[tuple[str, Any]], method: Method) -> Any:
    """The method's settings as another release stored them, which may have had more or fewer, or other defaults."""
    ours, given = as_json(method.decisive), {name.strip().rpartition(".")[2] for name in method.changes}
    for (group, name), default in FORMER_DEFAULTS.get(version, {}).items():
        if group in ours and name not in given:
            ours[group][name] = default
    return next((theirs for name, theirs in stored if name == method.name and _agree(ours, theirs)), ours)


def _agree(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, dict) and isinstance(theirs, dict):
        return all(_agree(ours[name], theirs[name]) for name in ours.keys() & theirs.keys())
    return ours == theirs
