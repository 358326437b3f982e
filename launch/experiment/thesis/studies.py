"""The thesis's part of a report: the verdicts, then each study for which there are results."""

from collections.abc import Callable, Sequence
from functools import partial

from launch.experiment.days import SETS
from launch.experiment.design import Design
from launch.experiment.methods import static_method
from launch.experiment.records import RunRecord
from launch.experiment.report.document import Section, Table
from launch.experiment.report.runs import Runs
from launch.experiment.statistics import SMALLEST_SAMPLE
from launch.experiment.thesis.approaches import approaches
from launch.experiment.thesis.design import APPROACHES, THESIS_RUNS
from launch.experiment.thesis.information import value_of_information, vehicles_considered
from launch.experiment.thesis.scenarios import scenarios
from launch.experiment.thesis.static import crossover, local_search, memetic
from launch.experiment.thesis.study import Published, Study
from launch.experiment.thesis.verdicts import VERDICTS
from planning.days.generator import EARLY_BIAS

THESIS_DAYS = {*SETS["thesis"], *SETS["solomon"]}


def thesis_sections(design: Design, records: Sequence[RunRecord], scope: str) -> list[Section]:
    days, published = {day.name: day for day in design.days}, Published(_is_comparable(design))
    dynamic, static = Runs(r for r in records if r.day in days), Runs(r for r in records if r.day not in days)
    faulty = sum(record.faults > 0 for record in records if record.method in APPROACHES)
    plan: list[tuple[Callable[[Runs, Published], Study], Runs]] = [
        (crossover, static.matched("ga", "ga-bcrc")),
        (memetic, static.of("ma")),
        (local_search, static.matched("ma", "ga")),
        (scenarios, dynamic.of("sc-arnr")),
        (partial(approaches, faulty=faulty), dynamic.matched(*APPROACHES)),
        (vehicles_considered, dynamic.matched("sc-arnr", "sc-allv")),
        (partial(value_of_information, days=days), dynamic.matched("sc-arnr", "ma")),
    ]
    studies = [study(runs, published) for study, runs in plan if runs]
    sections = [Section(study.title + scope, study.blocks) for study in studies]
    return [_verdicts(studies, scope), *sections] if published.is_comparable and studies else sections


def departures(design: Design, *, is_complete: bool) -> tuple[str, list[str]]:
    """A label for every heading unless this is the whole reproduction, and how it differs from the thesis's."""
    if not _is_comparable(design):
        return " (other data)", [
            "Not all of these days are the thesis's, so no published figure is shown and no claim is judged. "
            "For Solomon's instances run `cartofleet data fetch`, or set CARTOFLEET_DATA to a folder of them."
        ]
    reasons = []
    if (count := len(design.all_days)) < len(THESIS_DAYS):
        reasons.append(
            f"A subset: {count} of the thesis's {len(THESIS_DAYS)} instances and days. "
            "The verdicts are for these alone, and a data set's published means are shown only where all of it was run."
        )
    if (settings := design.solved[0][1].decisive) != static_method("ma", {}).decisive:
        reasons.append(f"Planned with other parameters than the thesis's, at an effort of {settings['effort']:g}.")
    is_subset = count < len(THESIS_DAYS) or not is_complete
    scope = " (subset)" if is_subset else " (other parameters)" if reasons else ""
    if len(design.seeds) != THESIS_RUNS:
        reasons.append(
            f"Runs for each instance: {len(design.seeds)}, where the thesis has {THESIS_RUNS}. "
            "Their number affects p-values and the best runs."
        )
    if design.days:
        reasons.append(
            "The thesis's days favour early windows for static customers, by a bias that it gives no figure for. "
            f"Our named days have a bias of {EARLY_BIAS:g}, chosen because it lands near the thesis's figures, so "
            "agreement on them is no independent confirmation. `cartofleet generate --bias` draws days with another."
        )
    return scope, reasons


def _is_comparable(design: Design) -> bool:
    return all(day.source == "solomon" and day.name in THESIS_DAYS for day in design.all_days)


def _verdicts(studies: Sequence[Study], scope: str) -> Section:
    rows = [[c.claim, VERDICTS[c.held], c.evidence, c.rule] for study in studies for c in study.claims]
    text = (
        "Figures in parentheses are from D. Bustos Coral, A cartographic approach to the dynamic vehicle routing "
        "problem with time windows and stochastic customers (MSc dissertation, ICMC-USP, 2018), and so are the tables' "
        "numbers. "
        "Its 48 dynamic days are not published. Ours are fresh draws by its Appendix A, so on those compare gaps and "
        "ratios, not travel times. The rules' tolerances are ours. The thesis's tests treat every run as independent; "
        "the paired tables take the day as the unit, and can show differences that those tests miss. "
        f"Means are judged from {SMALLEST_SAMPLE} runs on. With fewer runs or days than the thesis's, a test that "
        "finds no difference and a best run that falls short decide nothing."
    )
    table = Table(f"Verdicts{scope}", ["Claim", "Verdict", "Our figures", "Rule"], rows, labels=4, headline=3)
    return Section(f"The thesis's claims{scope}", [text, table])
