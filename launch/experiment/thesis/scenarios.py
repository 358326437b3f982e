"""The scenarios before and after re-optimisation (thesis, section 4.4.1)."""

from statistics import fmean

from launch.experiment.report.document import Block, BoxPlot, Table, p_value, signed
from launch.experiment.report.runs import ALL, Runs
from launch.experiment.statistics import corrected, dunn, gap, kruskal_wallis
from launch.experiment.thesis.study import SUMMARY_HEADER, Published, Study, summary_cells
from launch.experiment.thesis.verdicts import Finding, VerdictRules, every, near, span, together

STAGES = ("before", "after")


def scenarios(runs: Runs, published: Published) -> Study:
    groups, seeds = runs.by_data_set(levels=False), runs.seeds
    summaries, gap_rows, kruskal = [], [], {}
    pairs: dict[tuple[str, str, str], float | None] = {}
    gaps = {name: _gap(group) for name, group in groups.items()}
    for name, group in groups.items():
        first, whole = group.with_seed(seeds[0]), published.covering(name, group)
        summaries += [[name, s, *summary_cells(_pool(first, s), whole, "table9", name, s)] for s in STAGES]
        by_run = [published.cell(_gap(group.with_seed(seed)), "table10", name, n) for n, seed in enumerate(seeds[:10])]
        gap_rows.append([name, published.cell(gaps[name], "table10", name, -1), *by_run])
        samples = {"before": _pool(first, "before")} | {str(s): _pool(group.with_seed(s), "after") for s in seeds}
        kruskal[name] = kruskal_wallis(*samples.values())
        pairs |= {(name, *pair): p for pair, p in dunn(samples).items()}
    pairs = corrected(pairs)
    improved = {name: [p for key, p in pairs.items() if key[:2] == (name, "before")] for name in groups}
    among = {name: [p for key, p in pairs.items() if key[0] == name and key[1] != "before"] for name in groups}
    tests = [
        [
            name,
            published.quote(p_value(kruskal[name]), "< 0.05"),
            published.quote(span(improved[name], p_value), "< 0.05"),
            published.quote(span(among[name], p_value), "1.00"),
        ]
        for name in groups
    ]
    pools = {name: {stage: _pool(group, stage) for stage in STAGES} for name, group in groups.items()}
    blocks: list[Block] = [
        "The thesis re-optimised the same pools in each run. Here each run samples its own, as a real morning does.",
        Table(
            "Table 9: travel time of the first run's scenarios", ["Class", "Pool", *SUMMARY_HEADER], summaries, labels=2
        ),
        Table("Table 10: gaps (%)", ["Class", "All runs", *(f"Seed {seed}" for seed in seeds[:10])], gap_rows),
        Table("Table 11: p-values", ["Class", "Kruskal-Wallis", "Dunn: before, each run", "Dunn: among runs"], tests),
        BoxPlot("Figure 29: the scenarios before and after", "Travel time", pools),
    ]
    all_improved, all_among = ([p for each in found.values() for p in each] for found in (improved, among))
    narrow, wide = gaps.get("RC1"), gaps.get("RC2")
    judge = VerdictRules(runs)
    claims = [
        Finding(
            "Re-optimisation shortens the scenarios",
            "In each class a lower mean, with Kruskal-Wallis and corrected Dunn p < 0.05 for each run",
            f"{span(gaps.values(), signed)}%, Dunn p {span(all_improved, p_value)}",
            together(
                judge.means(every(gaps.values(), lambda change: change < 0)),
                judge.significant([*kruskal.values(), *all_improved]),
            ),
        ),
        Finding(
            "Re-optimisation shortens them by about 44%, and more where windows are wide",
            "Within 5 points of the published gap, and more in RC2 than in RC1",
            f"{signed(gaps[ALL])}%; RC1 {signed(narrow)}%, RC2 {signed(wide)}%",
            judge.means(
                near(gaps[ALL], published.at("table10", ALL, -1), 5),
                None if narrow is None or wide is None else wide < narrow,
            ),
        ),
        Finding(
            "Re-optimisation is consistent from run to run",
            "Corrected Dunn p ≥ 0.05 for each pair of runs",
            f"p {span(all_among, p_value)}",
            judge.not_significant(all_among),
        ),
    ]
    return Study("Re-optimising the scenarios", blocks, claims)


def _pool(runs: Runs, stage: str) -> list[float]:
    return [travel for record in runs.records if record.scenarios for travel in record.scenarios[STAGES.index(stage)]]


def _gap(runs: Runs) -> float | None:
    return gap(fmean(_pool(runs, "after")), fmean(_pool(runs, "before"))) if runs else None
