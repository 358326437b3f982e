"""The results as CSV, one run to a row."""

import csv
import io
from collections.abc import Sequence

from launch.experiment.records import OCCASIONAL_MEASURES, Measures, RunRecord
from launch.experiment.report.runs import Runs, data_set

NAMES = ("day", "source", "kind", "method", "seed")


def tidy_csv(records: Sequence[RunRecord]) -> str:
    runs = Runs(records)
    hindsight = runs.of("hindsight").daily_means("objective")
    measures = [name for name in Measures.__struct_fields__ if name not in OCCASIONAL_MEASURES or runs.values(name)]
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow([*NAMES, "data_set", "effort", "hindsight", *measures, "error", "hardware", "key"])
    for record in records:
        context = data_set(record.day), record.settings.get("effort"), hindsight.get(record.day)
        figures = (getattr(record.measures, measure, None) for measure in measures)
        names = (getattr(record, name) for name in NAMES)
        writer.writerow([*names, *context, *figures, record.error, record.hardware, record.key])
    return text.getvalue()
