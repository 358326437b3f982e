import json

import pytest

from tests.support.files import DAY_FILE, ORDERS, workbook

TIMES = [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]
SECONDS = [[60 * time for time in row] for row in TIMES]
PLACES = "id,lat,lon,due\ndepot,50,8,18:00\na,50.1,8,12:00\nb,50,8.2,12:00\n"


@pytest.mark.parametrize(
    "table",
    [
        json.dumps(TIMES),
        "0,1.5,2\n3,0,4\n5,6,0",
        "Minutes\n0;1,5;2;\n3;0;4;\n5;6;0;",
        "0  1.5 2\n3  0   4\n5  6   0",
        ",SÃO-3,depot,007\n007,4,3,0\nSão-3,0,5,6\ndepot,2,0,1.5",
        "007\tdepot\tSão-3\n0\t3\t4\n1.5\t0\t2\n6\t5\t0",
        ",depot,007,São-3\ndepot,,1.5,2\n007,3,,4\nSão-3,5,6,",
        "-,1.5,2\n3,-,4\n5,6,-",
        ",0,1,2\n0,0,1.5,2\n1,3,0,4\n2,5,6,0",
        "0,1,2\n0,1.5,2\n3,0,4\n5,6,0",
        "Time (s)\n0:00:00,0:01:30,0:02:00\n0:03:00,0:00:00,0:04:00\n0:05:00,0:06:00,0:00:00",
        workbook(Notes=[["From the router", 2025]], Times=[[None, "Times"], *([None, *row] for row in TIMES)]),
    ],
    ids=[
        *("json", "csv", "semicolons", "spaces", "labelled", "labelled on top", "blank diagonal", "dashes"),
        *("data frame", "data frame without an index", "durations", "second sheet and column"),
    ],
)
def test_a_matrix_beside_the_day(files, table):
    assert files.read(ORDERS, matrix=files.write(table, "times")).matrix == TIMES


@pytest.mark.parametrize("value", [TIMES, "times.json"])
def test_a_day_file_holds_or_names_its_matrix(files, value):
    files.write(json.dumps(TIMES), "times.json")
    assert files.read(json.dumps(json.loads(DAY_FILE) | {"matrix": value})).matrix == TIMES


def test_osrm_seconds_become_minutes_only_where_the_day_is_known_to_count_minutes(files):
    reply = files.write(json.dumps({"code": "Ok", "durations": SECONDS}), "table.json")
    assert files.read(PLACES, matrix=reply).matrix == TIMES
    assert files.read(DAY_FILE, matrix=reply).matrix == SECONDS
    assert "--matrix-unit seconds" in files.warnings
    assert files.read(DAY_FILE, matrix=reply, matrix_unit="seconds").matrix == TIMES


def test_an_osrm_table_in_another_order_is_noticed(files):
    sources = [{"location": place} for place in ([8, 50], [8.2, 50], [8, 50.1])]
    files.read(PLACES, matrix=files.write(json.dumps({"durations": SECONDS, "sources": sources}), "table.json"))
    assert "source 1 is 18 km from the place at" in files.warnings


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('{"durations": [[0, 1, 2],\n[1, 0, -90],\n[1, 1, 0]]}', "times, line 2: matrix[1][2] is -90"),
        ('{"code": "TooBig", "message": "Too many"}', "OSRM error, not a table: TooBig"),
        ("0,1\n1,0", "has 2 rows, but the depot and the customers are 3 places"),
        ("0,1,2\n1,0\n1,1,0", "times, line 2: matrix[1] has 2 travel times"),
        ("0,1,2\n1,0,-1\n1,1,0", "times, line 2: matrix[1][2] is -1"),
        (",d,007,x\nd,0,1,1\n007,1,0,1\nx,1,1,0", "lack the customers São-3"),
    ],
    ids=range(6),
)
def test_faults_name_their_place(files, table, message):
    assert message in files.refusal(ORDERS, matrix=files.write(table, "times"))


def test_a_table_that_leaves_a_doubt_is_refused(files):
    def refusal(orders, table):
        return files.refusal(orders, matrix=files.write(table, "times"))

    assert "lack the customers 7" in refusal("id,x,y\ndepot,0,0\n1,1,1\n7,2,2", ",0,1,2\n0,0,1,2\n1,3,0,4\n2,5,6,0")
    assert "line 2: a travel time is ''" in refusal(ORDERS, "0,1,2\n,0,4\n5,6,0")
    assert "and no other like it" in refusal(ORDERS, workbook(Distances=TIMES, Times=TIMES))
