"""The studies on Solomon's instances (thesis, section 3.3)."""

import math
from collections.abc import Mapping

from launch.experiment.report.comparison import paired_table
from launch.experiment.report.document import Block, Table, TableCell, number, p_value, signed
from launch.experiment.report.runs import ALL, Runs
from launch.experiment.statistics import gap, kruskal_wallis, mann_whitney, summarise
from launch.experiment.thesis.study import (
    MEASURES,
    Published,
    Study,
    box_plot,
    mean_gap,
    summary_table,
    tests_by_data_set,
)
from launch.experiment.thesis.verdicts import Finding, VerdictRules, every, near, span, together

BEST_KNOWN, BEST, BEST_VEHICLES, MEAN = range(4)  # the first columns of Table 6 in published.toml


def crossover(runs: Runs, published: Published) -> Study:
    """The CB-BCRC against the plain BCRC (section 3.3.1)."""
    methods, measures = ("ga-bcrc", "ga"), ("travel_time", "vehicles_used", "cpu_seconds")
    rows = []
    for name, group in runs.by_data_set().items():
        whole = published.covering(name, group)
        for measure in measures:
            path = "table2", name, measure
            means = (whole.cell(_level(name, group.of(m), measure), *path, n) for n, m in enumerate(methods))
            change = published.cell(mean_gap(group, "ga", "ga-bcrc", measure), *path, 2, show=signed)
            rows.append([name, MEASURES[measure], *means, change])
    note = "Means per run; All adds up the instances. Seconds are from other machines and languages: compare the gaps."
    p = {
        measure: mann_whitney(runs.of("ga").values(measure), runs.of("ga-bcrc").values(measure)) for measure in measures
    }
    tests = [published.quote(p_value(p[m]), text) for m, text in zip(measures, ("1.0", "0.99", "< 0.001"), strict=True)]
    travel, seconds = mean_gap(runs, "ga", "ga-bcrc"), mean_gap(runs, "ga", "ga-bcrc", "cpu_seconds")
    blocks: list[Block] = [
        "ga is the genetic algorithm with the CB-BCRC, and ga-bcrc the same with the plain BCRC.",
        Table("Table 2: CB-BCRC against BCRC", ["Data set", "Measure", *methods, "Gap (%)"], rows, note, labels=2),
        summary_table(3, "all instances", {ALL: runs}, methods, measures, published),
        Table("Mann-Whitney tests", ["", *(MEASURES[measure] for measure in measures)], [["p", *tests]]),
        paired_table("Travel time, paired", runs, [("ga", "ga-bcrc")]),
        box_plot("Figure 12: execution time", runs, methods, "cpu_seconds"),
    ]
    judge = VerdictRules(runs)
    claims = [
        Finding(
            "The CB-BCRC finds solutions as good as the BCRC's",
            "Mann-Whitney p ≥ 0.05 for travel time and vehicles, and travel time within 1%",
            f"p {p_value(p['travel_time'])} and {p_value(p['vehicles_used'])}; travel time {signed(travel)}%",
            together(judge.not_significant([p["travel_time"], p["vehicles_used"]]), judge.means(near(travel, 0, 1))),
        ),
        Finding(
            "The CB-BCRC is faster",
            "Fewer CPU seconds, with Mann-Whitney p < 0.05",
            f"{signed(seconds)}%, p {p_value(p['cpu_seconds'])}",
            together(judge.means(every([seconds], lambda change: change < 0)), judge.significant([p["cpu_seconds"]])),
        ),
        Finding(
            "The CB-BCRC saves about 40% of the time",
            "Within 10 points of the published gap",
            f"{signed(seconds)}%",
            judge.means(near(seconds, published.at("table2", ALL, "cpu_seconds", 2), 10)),
        ),
    ]
    return Study("CB-BCRC against BCRC", blocks, claims)


def memetic(runs: Runs, published: Published) -> Study:
    """The MA against the best known solutions (section 3.3.2)."""
    best, means, variations = runs.best().daily_means(), runs.daily_means(), _variations(runs)
    class_gaps = {name: _gap_to_best_known(name, group, published) for name, group in runs.by_data_set().items()}
    mean_change = _gap_to_table6(means, published, MEAN)
    p = kruskal_wallis(*(runs.with_seed(seed).values() for seed in runs.seeds))
    judge = VerdictRules(runs)
    claims = [
        Finding(
            "The MA's solutions are as short as published",
            "The total of the instances' means is at most 0.5% above that of Table 6",
            f"{signed(mean_change)}%",
            judge.means(every([mean_change], lambda change: change <= 0.5)),
        ),
        Finding(
            "The MA's best is within 1% of the best known in each class",
            "Each gap of Table 5 is below 1%",
            f"{span(class_gaps.values(), signed)}%; {signed(class_gaps[ALL])}% over all",
            judge.best_runs(every(class_gaps.values(), lambda change: change < 1)),
        ),
        _count_claim("The MA finds the best known solution of about half the instances", best, published, 0.001, judge),
        _count_claim("The MA comes within 1% of the best known on most instances", best, published, 1, judge),
        Finding(
            "The MA is consistent from run to run",
            "Each instance's coefficient of variation is below 1%, and Kruskal-Wallis p ≥ 0.05 across the runs",
            f"variation {span(variations.values(), number)}%, p {p_value(p)}",
            together(
                judge.spread(every(variations.values(), lambda variation: variation < 1)), judge.not_significant([p])
            ),
        ),
    ]
    blocks: list[Block] = [_table5(runs, class_gaps, published), _table6(runs, variations, published)]
    return Study("The MA on Solomon's instances", blocks, claims)


def local_search(runs: Runs, published: Published) -> Study:
    """The MA against the GA, which lacks its local search (section 3.3.3)."""
    groups, p = runs.by_data_set(), tests_by_data_set(runs, "ma", "ga")
    gaps = {name: mean_gap(group, "ma", "ga") for name, group in groups.items()}
    rows = []
    for name in groups:
        theirs = gap(*(published.at("table7", "travel_time", name, method, 5) for method in ("ma", "ga")))
        change = signed(gaps[name]) if theirs is None else published.quote(signed(gaps[name]), signed(theirs))
        rows.append([name, change, published.quote(p_value(p[name]), "> 0.05")])
    blocks: list[Block] = [
        "ma is ga with the local search.",
        Table("Travel time of ma against ga", ["Data set", "Gap (%)", "Mann-Whitney p, corrected"], rows),
        summary_table(7, "with and without the local search", groups, ("ga", "ma"), ["travel_time"], published),
        paired_table("Travel time, paired", runs, [("ma", "ga")]),
        box_plot("Figure 13: with and without the local search", runs, ("ga", "ma")),
    ]
    judge = VerdictRules(runs)
    claims = [
        Finding(
            "The local search improves solutions slightly",
            "Over all instances the MA travels less than the GA, by under 2%",
            f"{signed(gaps[ALL])}%",
            judge.means(every([gaps[ALL]], lambda change: -2 < change < 0)),
        ),
        Finding(
            "The local search's gain is not significant",
            "Corrected Mann-Whitney p ≥ 0.05 in each class and over all",
            f"p {span(p.values(), p_value)}",
            judge.not_significant(p.values()),
        ),
    ]
    return Study("The local search", blocks, claims)


def _table5(runs: Runs, gaps: Mapping[str, float | None], published: Published) -> Table:
    rows = []
    for name, group in runs.by_data_set().items():
        whole, best = published.covering(name, group), group.best()
        vehicles = (_level(name, chosen, "vehicles_used") for chosen in (best, group))
        figures = _level(name, best), _level(name, group), gaps[name], *vehicles
        cells = (whole.cell(figure, "table5", name, column) for column, figure in enumerate(figures, start=1))
        rows.append([name, number(whole.at("table5", name, 0)), *cells])
    header = ["Data set", "Best known", "Best", "Mean", "Gap of best (%)", "Vehicles of best", "Mean vehicles"]
    note = f"All adds up the instances. Our best is that of {len(runs.seeds)} runs; more runs can only lower it."
    return Table("Table 5: by class", header, rows, note)


def _table6(runs: Runs, variations: Mapping[str, float | None], published: Published) -> Table:
    rows: list[list[TableCell]] = []
    for day, own in runs.by_day().items():
        known, best = published.at("table6", day, BEST_KNOWN), own.best()
        figures = best.mean(), best.mean("vehicles_used"), own.mean(), variations[day], own.mean("cpu_seconds")
        cells = [published.cell(figure, "table6", day, column) for column, figure in enumerate(figures, start=BEST)]
        cells[1] = published.cell(figures[1], "table6", day, BEST_VEHICLES, show=lambda count: number(count, 0))
        rows.append([day, number(known), number(gap(best.mean(), known)), *cells])
    header = ["Instance", "Best known", "Gap of best (%)", "Best", "Its vehicles", "Mean", "CV (%)", "CPU seconds"]
    note = "The best known cost that the thesis gives for R109 contradicts its Table 5, and is left out."
    return Table("Table 6: by instance", header, rows, note, detail=len(rows) > 8)


def _count_claim(
    claim: str, best: Mapping[str, float], published: Published, limit: float, judge: VerdictRules
) -> Finding:
    known = {day: cost for day in best if (cost := published.at("table6", day, BEST_KNOWN))}
    ours = sum(best[day] <= cost * (1 + limit / 100) for day, cost in known.items())
    theirs = sum(published.at("table6", day, BEST) <= cost * (1 + limit / 100) for day, cost in known.items())
    rule = f"Within {limit:g}% of the best known on at least 90% as many instances as in Table 6, R109 aside"
    held = judge.best_runs(ours >= 0.9 * theirs if theirs else None)
    return Finding(claim, rule, f"{ours} ({theirs}) of {len(known)}", held)


def _gap_to_best_known(name: str, runs: Runs, published: Published) -> float | None:
    if known := published.covering(name, runs).at("table5", name, 0):
        return gap(_level(name, runs.best()), known)
    return _gap_to_table6(runs.best().daily_means(), published, BEST_KNOWN)


def _gap_to_table6(costs: Mapping[str, float], published: Published, column: int) -> float | None:
    theirs = {day: cost for day in costs if (cost := published.at("table6", day, column))}
    return gap(sum(costs[day] for day in theirs), sum(theirs.values()))


def _variations(runs: Runs) -> dict[str, float | None]:
    summaries = {day: summarise(own.values()) for day, own in runs.by_day().items()}
    return {
        day: None if s.deviation is None or not s.mean else 100 * s.deviation / s.mean for day, s in summaries.items()
    }


def _level(name: str, runs: Runs, measure: str = "travel_time") -> float | None:
    """The mean over a class's instances, but the sum over all, as in Tables 2 and 5."""
    means = runs.daily_means(measure).values()
    return math.fsum(means) / (1 if name == ALL else len(means))
