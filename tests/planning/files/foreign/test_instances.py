"""Solomon text, VRPLIB and their solutions."""

import math

import pytest

from planning.checker import solution_faults
from planning.days.load import load_day
from planning.errors import InputError
from planning.files.results.solution import read_solution, write_solution
from tests.support.days import customer, day_of, shared
from tests.support.files import SOLOMON, VRPLIB

EXPLICIT = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n"


def test_solomon_text_in_a_file_named_vrp(files):
    first = customer(1, 3, 4, demand=4, ready=10, due=30, service=2)
    second = customer(2, 6, 8.5, demand=5, ready=20, due=60, service=2)
    assert files.read(SOLOMON, "tiny.vrp") == day_of(first, second, name="TINY")


def test_an_eighth_column_is_the_time_of_the_request(files):
    text = SOLOMON.replace("100     0", "100 0 0").replace("30     2", "30 2 0").replace("60     2", "60 2 7")
    assert [(c.is_static, c.request_time) for c in files.read(text).customers] == [(True, None), (False, 7)]


def test_solomon_ids_in_any_order_keep_their_data(files):
    head = SOLOMON[: SOLOMON.index("    1 ")]
    rows = "".join(f"{id} {id} 0 1 0 50 0\n" for id in (3, 1, 7))
    assert [(c.id, c.x) for c in files.read(head + rows).customers] == [(3, 3), (1, 1), (7, 7)]
    assert files.refusal(head + rows + "3 9 9 1 0 50 0") == "day.txt, line 14: id 3 repeats the id at line 11"


def test_vrplib_ids_in_any_order_keep_their_data(files):
    text = "CAPACITY: 9\nNODE_COORD_SECTION\n0 0 0\n3 3 0\n1 1 0\n7 7 0\nDEMAND_SECTION\n7 7\n1 1\n0 0\n3 3\n"
    assert [(c.id, c.x, c.demand) for c in files.read(text).customers] == [(3, 3, 3), (1, 1, 1), (7, 7, 7)]
    assert "line 12: node 3 repeats the id at line 11" in files.refusal(text + "3 4")


def test_a_header_after_the_data_or_one_we_do_not_use_gives_the_same_day(files):
    day = files.read(VRPLIB)
    assert day.customers[1] == customer(3, 7, 8, demand=5, ready=20, due=60, service=2)
    assert files.read(VRPLIB.replace("CAPACITY : 10\n", "").replace("EOF", "CAPACITY : 10\nEOF")) == day
    assert files.read(VRPLIB.lower()) == day
    assert files.read("BEST_KNOWN : 22\n" + VRPLIB) == day
    assert "'BEST_KNOWN' is not used" in files.warnings


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SOLOMON, "8.5", "NaN", "line 12: customer 2: y is 'NaN'"),
        (SOLOMON, "4     4", "4    -4", "line 11: customer 1: demand is -4"),
        (SOLOMON, "10     30", "40     30", "line 11: customer 1: due is 30: the window ends before"),
        (SOLOMON, "60     2", "60", "line 12: this entry has 6 values, but needs 7"),
        (VRPLIB, "2 3 4", "2 nan 4", "line 10: customer 2: x is 'nan'"),
        (VRPLIB, "3 5", "3 -5", "line 15: customer 3: demand is -5"),
        (VRPLIB, "3 5\n", "", "line 12: DEMAND_SECTION lacks node 3"),
        (VRPLIB, "CAPACITY", "CAPACTY", "Did you mean 'CAPACITY'?"),
        (VRPLIB, "DIMENSION : 3", "DIMENSION : 4", "line 3: DIMENSION is 4, but the file has 3 nodes"),
        (VRPLIB, "DIMENSION : 3", "DIMENSION : 30001", "limit of 10,000 customers"),
        (VRPLIB, "EUC_2D", "GEO", "line 7: EDGE_WEIGHT_TYPE is 'GEO'"),
        (VRPLIB, "1\n-1", "1\n4\n-1", "must name some of the nodes"),
        (VRPLIB, VRPLIB[VRPLIB.index("TIME_WINDOW") :], "", "there is no TIME_WINDOW_SECTION"),
    ],
    ids=range(13),
)
def test_faults_name_their_place(files, text, old, new, message):
    assert message in files.refusal(text.replace(old, new))


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "999 3 4 5\n3 999 5 4 4 5\n999 3 5 4 3 999"),
        ("LOWER_ROW", "3 4 5 5 4 3"),
        ("UPPER_ROW", "3 4 5\n5 4\n3"),
        ("LOWER_DIAG_ROW", "0 3 0 4 5 0 5 4 3 0"),
        ("UPPER_DIAG_ROW", "0 3 4 5 0 5 4 0 3 0"),
    ],
)
def test_a_matrix_without_coordinates_gets_a_map_that_fits(files, layout, weights):
    day = files.read(EXPLICIT.format(layout, weights))
    assert day.matrix == [[0, 3, 4, 5], [3, 0, 5, 4], [4, 5, 0, 3], [5, 4, 3, 0]]
    points = [(site.x, site.y) for site in (day.depot, *day.customers)]
    assert [math.dist(points[0], point) for point in points] == pytest.approx(day.matrix[0], abs=1e-3)
    assert "numbers, but a" in files.refusal(EXPLICIT.format(layout, weights + " 1"))


def test_the_matrix_follows_a_depot_that_is_not_the_first_node(files):
    day = files.read(EXPLICIT.format("LOWER_ROW", "1 2 3 4 5 6") + "DEPOT_SECTION\n3\n-1")
    assert [c.id for c in day.customers] == [1, 2, 4]
    assert day.matrix[0] == [0, 2, 3, 6]


def test_rounding_follows_the_published_conventions(files):
    no_windows = VRPLIB[: VRPLIB.index("TIME_WINDOW")].replace("VRPTW", "CVRP")
    texts = (SOLOMON, VRPLIB, no_windows, no_windows.replace("2 3 4", "2 3.5 4"))
    assert [files.read(text).rounding for text in texts] == ["exact", "one-decimal", "nearest", "exact"]
    assert files.read(VRPLIB, rounding="exact").rounding == "exact"


def test_limits_that_the_file_omits_never_bind(files):
    nodes = "".join(f"{n} {(-1) ** n * 500} {n}\n" for n in range(2, 10))
    demands = "".join(f"{n} 6\n" for n in range(2, 10))
    text = f"SERVICE_TIME: 90\nNODE_COORD_SECTION\n1 0 0\n{nodes}DEMAND_SECTION\n1 0\n{demands}"
    assert solution_faults(files.read(text, capacity=99), [list(range(2, 10))]) == []
    assert solution_faults(files.read(text, capacity=10), [[n] for n in range(2, 10)]) == []


def test_a_solution_numbers_customers_by_position(files):
    day, path = day_of(customer("b", 1, 1), customer(1, 2, 2), customer(9, 3, 3)), files.folder / "tiny.sol"
    write_solution(day, [[9, "b"], [], [1]], 12.5, path)
    assert path.read_text() == "Route #1: 3 1\nRoute #2: 2\nCost 12.5\n"
    assert read_solution(day, path) == ([[9, "b"], [1]], 12.5)
    assert read_solution(day, files.write("Authors : us\nroute 1 : 0 3 1 2 0")) == ([[9, "b", 1]], None)
    with pytest.raises(InputError, match="line 1: '4' is not a customer from 1 to 3"):
        read_solution(day, files.write("Route #1: 4"))


def test_published_solutions_have_their_published_cost():
    solutions = sorted(shared("public").glob("*/*.sol"))
    assert solutions
    for path in solutions:
        day = load_day(next(file for file in path.parent.glob(f"{path.stem}.*") if file != path))
        routes, cost = read_solution(day, path)
        assert cost and solution_faults(day, routes, cost) == [], path
