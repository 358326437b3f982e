"""What ARNR spares, and what knowing the future would (thesis, sections 4.4.3 and 4.4.4)."""

from collections import defaultdict
from collections.abc import Mapping

from launch.experiment.report.document import Block, ScatterPlot, Table, number, p_value, signed
from launch.experiment.report.runs import ALL, Runs, data_set
from launch.experiment.statistics import spearman
from launch.experiment.thesis.study import Published, Study, box_plot, mean_gap, summary_table, tests_by_data_set
from launch.experiment.thesis.verdicts import Finding, VerdictRules, every, near, span, together
from planning.model.day import Day

ByDataSet = Mapping[str, float | None]


def vehicles_considered(runs: Runs, published: Published) -> Study:
    methods, measure, groups = ("sc-arnr", "sc-allv"), "vehicles_considered", runs.by_data_set()
    gaps = {name: mean_gap(group, *methods, measure) for name, group in groups.items()}
    p = tests_by_data_set(runs, *methods, measure)
    blocks: list[Block] = [
        summary_table(17, "vehicles considered for an unanticipated request", groups, methods, [measure], published),
        _tested_table(18, "sc-arnr against sc-allv", "Gap (%)", gaps, p, published),
        box_plot("Figure 32: vehicles considered", runs, methods, measure),
    ]
    judge = VerdictRules(runs)
    claims = [
        Finding(
            "ARNR considers fewer vehicles",
            "In each data set a lower mean, with corrected Mann-Whitney p < 0.05",
            f"p {span(p.values(), p_value)}",
            together(judge.means(every(gaps.values(), lambda change: change < 0)), judge.significant(p.values())),
        ),
        Finding(
            "ARNR considers about half as many in every data set",
            "Each gap lies between -60% and -40%",
            f"{span(gaps.values(), signed)}%; {signed(gaps[ALL])}% over all",
            judge.means(every(gaps.values(), lambda change: -60 <= change <= -40)),
        ),
    ]
    return Study("Vehicles considered", blocks, claims)


def value_of_information(runs: Runs, published: Published, days: Mapping[str, Day]) -> Study:
    methods, groups = ("ma", "sc-arnr"), runs.by_data_set()
    values, p = {name: _value(group) for name, group in groups.items()}, tests_by_data_set(runs, *methods)
    points = defaultdict(list)
    for day, own in runs.by_day().items():
        if (value := _value(own)) is not None:
            points[data_set(day) or "Other days"].append((_dynamism(days[day]), value))
    everywhere = [point for each in points.values() for point in each]
    coefficient, chance = spearman([x for x, _ in everywhere], [y for _, y in everywhere]) or (None, None)
    correlation = [
        published.cell(coefficient, "figure34", "coefficient", show=lambda r: number(r, 4)),
        published.cell(chance, "figure34", "p", show=p_value),
    ]
    blocks: list[Block] = [
        "ma solves each day offline. The value of information is the share of sc-arnr's travel time that it saves.",
        summary_table(19, "offline and online", groups, methods, ["travel_time"], published),
        _tested_table(20, "the value of information", "Value", values, p, published),
        Table("Figure 34: its correlation with dynamism", ["Test", "r", "p"], [["Spearman", *correlation]]),
        box_plot("Figure 33: offline and online", runs, methods),
        ScatterPlot("Figure 34: each day", ("Dynamic share of the requests", "Value of information"), points),
    ]
    judge = VerdictRules(runs)
    claims = [
        Finding(
            "Offline solutions are shorter than online ones",
            "In each data set a lower mean, with corrected Mann-Whitney p < 0.05",
            f"value {span(values.values(), number)}, p {span(p.values(), p_value)}",
            together(judge.means(every(values.values(), lambda value: value > 0)), judge.significant(p.values())),
        ),
        Finding(
            "The value of information is about 0.12",
            "Within 0.03 of the published value",
            number(values[ALL], 3),
            judge.means(near(values[ALL], published.at("table20", ALL), 0.03)),
        ),
        Finding(
            "The value of information does not depend on dynamism",
            "Spearman p ≥ 0.05 over the days, by permutations",
            f"r {number(coefficient, 3)}, p {p_value(chance)}",
            judge.means(judge.uncorrelated(chance)),
        ),
    ]
    return Study("The value of information", blocks, claims)


def _tested_table(table: int, title: str, measure: str, values: ByDataSet, p: ByDataSet, of: Published) -> Table:
    rows = [[name, of.cell(values[name], f"table{table}", name), of.quote(p_value(p[name]), "< 0.05")] for name in p]
    return Table(f"Table {table}: {title}", ["Data set", measure, "Mann-Whitney p, corrected"], rows)


def _value(runs: Runs) -> float | None:
    change = mean_gap(runs, "ma", "sc-arnr")
    return None if change is None else -change / 100


def _dynamism(day: Day) -> float:
    """The share of the requests that are dynamic, after Lund, Madsen and Rygaard (1996)."""
    requesting = [customer for customer in day.customers if customer.requests]
    return sum(not customer.is_static for customer in requesting) / max(len(requesting), 1)
