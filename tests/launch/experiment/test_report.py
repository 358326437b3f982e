import random
import re

import pytest
from msgspec.structs import replace

from launch.experiment.days import SETS
from launch.experiment.design import Design
from launch.experiment.methods import Method
from launch.experiment.records import Measures, record_of
from launch.experiment.report.compose import compose
from launch.experiment.report.document import FigurePair, Table
from launch.experiment.report.markdown import markdown
from launch.experiment.report.runs import data_set
from launch.experiment.report.webpage import webpage
from launch.experiment.thesis.design import thesis_design
from launch.experiment.thesis.study import FIGURES
from tests.support.days import customer, day_of

MEAN = 5  # in a published summary


def record(job, travel_time, scenarios=None, **figures):
    figures = {"vehicles_used": 5, "served": 1, "rejected": 0, "digest": ""} | figures
    return record_of(job, measures=Measures(travel_time=travel_time, **figures), scenarios=scenarios)


def as_published(job):
    """A run that comes out as the thesis's did on average."""
    name, method, group = job.day.name, job.method.name, data_set(job.day.name)
    noise = 1 + random.Random(f"{name} {job.seed}").uniform(-0.001, 0.001)
    if name in SETS["solomon"]:
        _, best, _, mean, _, _ = FIGURES["table6"][name]
        travel = mean * (1.008 if name[0] == "R" else 1) if method != "ma" else best if job.seed == 1 else mean
        return record(job, travel, cpu_seconds=noise * (6 if method == "ga" else 10))
    if method in ("ma", "hindsight"):
        return record(job, FIGURES["table19"]["travel_time"][group]["ma"][MEAN] * noise)
    travel, vehicles = (FIGURES["table13"][m][group][method][MEAN] for m in ("travel_time", "vehicles_used"))
    considered = FIGURES["table17"]["vehicles_considered"][group].get(method, [1] * 7)[MEAN]
    pools = [(FIGURES["table9"][group[:3]][stage][MEAN],) * 3 for stage in ("before", "after")]
    spread = 1 + (int(name[4]) - 4.5) / 100
    return record(job, travel * spread * noise, pools, vehicles_used=vehicles, vehicles_considered=considered)


def thesis_report(names=(*SETS["thesis"], *SETS["solomon"]), source="solomon", seeds=range(1, 11), alter=lambda r: r):
    def day(name):
        late = [customer(n, 1, 1, request_time=1) for n in range(1, int(name[4]) + 1)] if "-" in name else []
        return day_of(
            customer(0, 1, 1), *(late if name[2] == "1" else late[:1] * (9 - len(late))), name=name, source=source
        )

    design = thesis_design([day(name) for name in names], [], seeds, {})
    records = [alter(as_published(job)) for job in design.jobs()]
    return compose(design, records, len(records), "", thesis=True)


def tables(report):
    return {b.title: b for section in report.sections for b in section.blocks if isinstance(b, Table)}


def claims(report, verdict):
    return {row[0] for row in tables(report)["Verdicts"].rows if row[1] == verdict}


def failed_claims(report):
    assert not claims(report, "too few runs to tell")
    return claims(report, "contradicted")


def test_the_published_figures_agree_with_each_other():
    """The thesis states most figures twice, so one that was copied into the wrong place shows."""
    for group, gaps in FIGURES["table15"].items():
        table = FIGURES["table12" if group == "All" else "table13"]
        means = [table[measure][group] for measure in ("travel_time", "vehicles_used")]
        rivals = ("sc-allv", "kw-arnr", "kw-allv")
        assert [100 * (m["sc-arnr"][MEAN] / m[r][MEAN] - 1) for m in means for r in rivals] == pytest.approx(
            gaps, abs=0.02
        )
    assert sum(row[1] for row in FIGURES["table6"].values()) == pytest.approx(FIGURES["table5"]["All"][1], abs=0.1)
    assert set(FIGURES["table6"]) == set(SETS["solomon"]) and set(FIGURES["table14"]) == set(SETS["thesis"])


def test_results_like_the_published_ones_bear_out_every_claim():
    report = thesis_report()
    assert failed_claims(report) == set()
    found = tables(report)
    assert found["Table 15: gaps (%) of sc-arnr to the others"].rows[-1][2] == FigurePair("-24.52", "-24.52")
    assert found["Table 5: by class"].rows[-1][4] == FigurePair("0.37", "0.37")
    assert found["Table 20: the value of information"].rows[-1][1] == FigurePair("0.12", "0.12")
    numbers = {int(match[1]) for title in found if (match := re.match(r"Table (\d+)", title))}
    assert numbers == {2, 3, 5, 6, 7, *range(9, 21)}
    assert "1013.16" not in markdown(report).replace(",", "")


def test_other_results_do_not():
    def alter(run):
        measures = run.measures
        changes = {
            "ga": {"cpu_seconds": 11.0},
            "sc-allv": {"travel_time": measures.travel_time * 0.98, "vehicles_considered": 1.0},
            "kw-arnr": {"rejected": 1},
        }
        return replace(run, measures=replace(measures, **changes.get(run.method, {})))

    assert failed_claims(thesis_report(alter=alter)) == {
        "The CB-BCRC is faster",
        "The CB-BCRC saves about 40% of the time",
        "sc-arnr travels as little as sc-allv",
        "No request is rejected, late or overloaded",
        "ARNR considers fewer vehicles",
        "ARNR considers about half as many in every data set",
    }


def test_fewer_runs_contradict_only_what_more_would_not_mend():
    def alter(run):
        """No run finds the best solution, and the CB-BCRC is slower."""
        changes = {"ma": {"travel_time": run.measures.travel_time + 0.5}, "ga": {"cpu_seconds": 11.0}}
        return replace(run, measures=replace(run.measures, **changes.get(run.method, {})))

    best, speed = "The MA finds the best known solution of about half the instances", "The CB-BCRC is faster"
    no_difference = "Re-optimisation is consistent from run to run"
    ten, three, one = (thesis_report(seeds=range(1, runs + 1), alter=alter) for runs in (10, 3, 1))
    assert {best, speed} <= claims(ten, "contradicted") and no_difference in claims(ten, "held")
    assert speed in claims(three, "contradicted") and {best, no_difference} <= claims(three, "too few runs to tell")
    assert "ARNR considers fewer vehicles" in claims(three, "held")
    assert claims(one, "contradicted") == set()
    assert "bias of 3, chosen because it lands near" in markdown(three)


def test_a_subset_says_so_everywhere_and_judges_nothing_without_data():
    report = thesis_report(["R105", "RC101-H"], seeds=[1])
    assert all(title.endswith("(subset)") for title in [report.title, *(s.title for s in report.sections)])
    assert "too few runs to tell" in {row[1] for row in tables(report)["Verdicts (subset)"].rows}
    assert not any(isinstance(cell, FigurePair) for row in tables(report)["Table 5: by class"].rows for cell in row)
    assert not re.search(r"\bnan\b", markdown(report))


@pytest.mark.parametrize("source", ["stand-in", "file"])
def test_other_data_is_never_compared_with_published_figures(source):
    found = tables(thesis_report(["R105", "RC101-H", "RC102-H"], source))
    assert not any(isinstance(cell, FigurePair) for table in found.values() for row in table.rows for cell in row)
    assert not any(title.startswith("Verdicts") for title in found)
    assert found["Table 6: by instance"].rows[0][1:3] == ["–", "–"]


def test_comparisons_are_paired_by_day_and_names_stay_text():
    odd = "<i>a|$\\x$\x1b"
    days = [day_of(name=name) for name in ("<script>", "b", "c")]
    design = Design(days, [Method("strategy", name, {}, {}) for name in ("base", odd)], [1, 2])
    size, factor = {"<script>": 100, "b": 1000, "c": 5000}, {"hindsight": 0.8, "base": 1, odd: 0.9}
    jobs = [job for job in design.jobs() if (job.day.name, job.method.name) != ("c", odd)]
    records = [record(job, size[job.day.name] * factor[job.method.name]) for job in jobs]
    report = compose(design, records, len(design.jobs()), "", thesis=False)
    assert [row[4] for row in tables(report)["Overview"].rows] == ["+25.00", "+12.50"]
    assert tables(report)["Travel time against base"].rows == [
        [odd, "base", "-10.00", "-113.96 to +93.96", "2", "2", "0"]
    ]
    page = webpage(report)
    assert not re.search(r"<i>|<script|\x1b", page)
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"#][^"]*)"', page)} == {"data:"}
    assert "\\<i>a\\|" in markdown(report)
