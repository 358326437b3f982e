"""Putting an experiment's report together, and writing it."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from launch.experiment.design import Design
from launch.experiment.records import REPORTS, RunRecord
from launch.experiment.report.comparison import comparison
from launch.experiment.report.document import Document, Section, Table
from launch.experiment.report.markdown import markdown
from launch.experiment.report.markets import market_comparison
from launch.experiment.report.runs import Runs
from launch.experiment.report.tidy import tidy_csv
from launch.experiment.report.webpage import webpage
from launch.experiment.sources import own_fingerprint
from launch.experiment.thesis.studies import departures, thesis_sections
from planning.files.text import write_texts


def compose(design: Design, records: Sequence[RunRecord], planned: int, command: str, *, thesis: bool) -> Document:
    """The report on `records`, which are what there is of the design's `planned` runs."""
    runs, days = Runs(records), design.all_days
    title, cautions = "The thesis's studies" if thesis else "Cartofleet experiment", []
    scope, reasons = departures(design, is_complete=len(runs) == planned) if thesis else ("", [])
    strategies = [method.name for method in design.strategies]
    sections = [Section(f"Strategies compared{scope}", comparison(runs, strategies))] if design.days else []
    if markets := market_comparison(runs, strategies):
        sections.append(Section("Markets compared", markets))
    if len(runs) < planned:
        failed = len(records) - len(runs)
        cautions.append(f"Incomplete: of {planned} runs, {failed} failed and {planned - len(records)} are not done.")
    if records[0].code != own_fingerprint():
        cautions.append(
            f"Other code: these runs were done by Cartofleet {records[0].version} with other source than the present. "
            "Without --report-only they are done again."
        )
    if stand_ins := sum(day.source == "stand-in" for day in days):
        cautions.append(f"Stand-in data: {stand_ins} of the {len(days)} days have invented customers, not Solomon's.")
    if thesis:
        sections = [*thesis_sections(design, records, scope), *sections]
    if failures := [[r.day, r.method, str(r.seed), r.error] for r in records if r.error]:
        table = Table("Failed runs", ["Day", "Method", "Seed", "Error"], failures, labels=4, detail=len(failures) > 20)
        sections.append(Section("Failures", ["The same command tries them again.", table]))
    return Document(title + scope, cautions + reasons, _facts(design, runs, command, records[0].version), sections)


def write_report(report: Document, records: Sequence[RunRecord], folder: Path) -> None:
    texts = webpage(report), markdown(report), tidy_csv(records)
    write_texts({folder / name: text for name, text in zip(REPORTS, texts, strict=True)})


def _facts(design: Design, runs: Runs, command: str, version: str) -> dict[str, str]:
    machines = Counter(record.hardware for record in runs.records)
    seeds = f"seeds {design.seeds[0]} to {design.seeds[-1]}" if len(design.seeds) > 1 else f"seed {design.seeds[0]}"
    days = f"{len(design.all_days)} day{'s' * (len(design.all_days) > 1)}"
    return {
        "Command": command,
        "Runs": f"{len(runs):,}, on {days} with {seeds}; each passed the checker",
        "Hardware": "; ".join(f"{machine} ({count:,} runs)" for machine, count in machines.items()) or "unknown",
        "Version": f"Cartofleet {version}",
    }
