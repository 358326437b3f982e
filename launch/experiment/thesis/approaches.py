"""The four approaches to dynamism (thesis, section 4.4.2)."""

from collections.abc import Mapping

from launch.experiment.report.document import Block, Table, TableCell, number, p_value, signed
from launch.experiment.report.runs import ALL, Runs
from launch.experiment.statistics import corrected, dunn, kruskal_wallis
from launch.experiment.thesis.design import APPROACHES
from launch.experiment.thesis.study import MEASURES, Published, Study, box_plot, mean_gap, summary_table
from launch.experiment.thesis.verdicts import Finding, VerdictRules, every, near, span, together

COSTS = ("travel_time", "vehicles_used")
RIVALS, KNOWN_ONLY = APPROACHES[1:], APPROACHES[2:]

Gaps = Mapping[tuple[str, str, str], float | None]  # sc-arnr's, by data set, measure and rival
Tests = Mapping[tuple[str, str, str], float | None]  # by data set and pair of approaches


def approaches(runs: Runs, published: Published, faulty: int) -> Study:
    """The study. `faulty` counts the runs that the checker refused, which are not among the `runs`."""
    groups = runs.by_data_set()
    columns = [(measure, rival) for measure in COSTS for rival in RIVALS]
    gaps = {(name, m, rival): mean_gap(g, "sc-arnr", rival, m) for name, g in groups.items() for m, rival in columns}
    rows = [
        [name, *(published.cell(gaps[name, *c], "table15", name, n, show=signed) for n, c in enumerate(columns))]
        for name in groups
    ]
    header = ["Data set", *(f"{MEASURES[measure]}: {rival}" for measure, rival in columns)]
    tests = {measure: _dunn_by_data_set(groups, measure) for measure in COSTS}
    data_sets = {name: group for name, group in groups.items() if name != ALL}
    blocks: list[Block] = [
        "With the same day and seed, the two sc approaches start from one plan, and so do the two kw approaches.",
        summary_table(12, "all days", {ALL: runs}, APPROACHES, COSTS, published),
        summary_table(13, "by data set", data_sets, APPROACHES, COSTS, published),
        _best_runs(runs, published),
        Table("Table 15: gaps (%) of sc-arnr to the others", header, rows),
        _test_table(groups, tests),
        box_plot("Figure 30: travel time", runs, APPROACHES),
        box_plot("Figure 31: vehicles", runs, APPROACHES, "vehicles_used"),
    ]
    rejected = round(sum(runs.values("rejected")))
    kept = Finding(
        "No request is rejected, late or overloaded",
        "No rejection and no finding of the checker in any run",
        f"{rejected} rejected in {len(runs):,} runs; {faulty} runs refused by the checker",
        not rejected and not faulty,
    )
    claims = _claims(list(groups), gaps, tests["travel_time"], published, VerdictRules(runs))
    return Study("The four approaches", blocks, [*claims, kept])


def _claims(names: list[str], gaps: Gaps, tests: Tests, published: Published, judge: VerdictRules) -> list[Finding]:
    alike = [tests[name, "sc-arnr", "sc-allv"] for name in names]
    apart = [p for (_, one, other), p in tests.items() if one not in KNOWN_ONLY and other in KNOWN_ONLY]
    gains = [gaps[name, "travel_time", rival] for name in names for rival in KNOWN_ONLY]
    overall = {(measure, rival): change for (name, measure, rival), change in gaps.items() if name == ALL}
    travel, vehicles = ([overall[measure, rival] for rival in KNOWN_ONLY] for measure in COSTS)
    levels = [
        [gaps.get((f"{family}-{level}", "travel_time", rival)) for level in "LMH"]
        for family in ("RC1", "RC2")
        for rival in KNOWN_ONLY
    ]
    return [
        Finding(
            "sc-arnr travels as little as sc-allv",
            "Corrected Dunn p ≥ 0.05 in each data set, and within 1% over all",
            f"{signed(overall['travel_time', 'sc-allv'])}%, p {span(alike, p_value)}",
            together(judge.not_significant(alike), judge.means(near(overall["travel_time", "sc-allv"], 0, 1))),
        ),
        Finding(
            "Planning with scenarios travels less in every data set",
            "sc-arnr below both kw approaches, and corrected Dunn p < 0.05 between sc and kw, in each data set",
            f"{span(gains, signed)}%, p {span(apart, p_value)}",
            together(judge.means(every(gains, lambda change: change < 0)), judge.significant(apart)),
        ),
        Finding(
            "Planning with scenarios travels 22 to 25% less over all",
            "Within 5 points of the published gaps to kw-arnr and kw-allv",
            f"{signed(travel[0])}% and {signed(travel[1])}%",
            judge.means(
                *(near(change, published.at("table15", ALL, n), 5) for n, change in enumerate(travel, start=1))
            ),
        ),
        Finding(
            "The gain from scenarios is larger at medium and high dynamism",
            "In RC1 and RC2, against both kw approaches, the gain at M and at H exceeds that at L",
            "; ".join(f"{level} {span((row[n] for row in levels), signed)}%" for n, level in enumerate("LMH")),
            judge.means(every((None if None in row else row for row in levels), lambda row: max(row[1:]) < row[0])),
        ),
        Finding(
            "Planning with scenarios uses fewer vehicles over all",
            "sc-arnr's mean is below those of kw-arnr and kw-allv",
            f"{signed(vehicles[0])}% and {signed(vehicles[1])}%",
            judge.means(every(vehicles, lambda change: change < 0)),
        ),
    ]


def _dunn_by_data_set(groups: Mapping[str, Runs], measure: str) -> Tests:
    tests = {name: dunn({a: group.of(a).values(measure) for a in APPROACHES}) for name, group in groups.items()}
    return corrected({(name, *pair): p for name, found in tests.items() for pair, p in found.items()})


def _test_table(groups: Mapping[str, Runs], tests: Mapping[str, Tests]) -> Table:
    pairs = [key[1:] for key in tests["travel_time"] if key[0] == ALL]
    rows = []
    for measure in COSTS:
        for name, group in groups.items():
            overall = kruskal_wallis(*(group.of(approach).values(measure) for approach in APPROACHES))
            rows.append([MEASURES[measure], name, *map(p_value, [overall, *(tests[measure][name, *p] for p in pairs)])])
    header = ["Measure", "Data set", "Kruskal-Wallis", *(", ".join(pair) for pair in pairs)]
    note = "Each pair has Dunn's test. A measure's are corrected together for the false discovery rate."
    return Table("Table 16: p-values", header, rows, note, labels=2, detail=True)


def _best_runs(runs: Runs, published: Published) -> Table:
    rows = []
    for day, own in runs.by_day().items():
        row: list[TableCell] = [day]
        for n, approach in enumerate(APPROACHES):
            travel, vehicles = map(own.of(approach).best().mean, COSTS)
            row.append(published.cell(travel, "table14", day, 2 * n))
            row.append(published.cell(vehicles, "table14", day, 2 * n + 1, show=lambda count: number(count, 0)))
        rows.append(row)
    header = ["Day", *(column for approach in APPROACHES for column in (approach, "Vehicles"))]
    note = "The thesis's day of the same name is another draw from the same instance."
    return Table("Table 14: the best run on each day", header, rows, note, detail=True)
