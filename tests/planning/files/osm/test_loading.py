"""Reading a day with roads: maps, graphs in the day file, the cache, and what can be wrong."""

import gzip
import json
import sys
import warnings

import osmium
import pytest
from msgspec.structs import replace

from launch import load_day, run, write_day
from planning.errors import InputError
from planning.files.osm import preparation
from planning.files.text import InputWarning
from tests.support.roads import degrees, osm_xml, town

ROADS = {"nodes": [[0, 0], [10, 0], [10, 10]], "arcs": [[0, 1, 60], [1, 2, 120], [2, 0, 300]]}


def graph_day(folder, customer=None, **changes):
    customers = [{"id": "a", "x": 9, "y": 1, "due": 5000} | (customer or {})]
    day = {"format": 2, "depot": {"x": 0, "y": 0, "due": 9000}, "customers": customers, "roads": ROADS} | changes
    (file := folder / "day.json").write_text(json.dumps(day, indent=1))
    return file


def there_and_back(day):
    problem = day.problem()
    return problem.travel.time(problem.depot, problem.static[0]), problem.travel.time(problem.static[0], problem.depot)


def as_pbf(file):
    with osmium.SimpleWriter(packed := file.with_suffix(".osm.pbf")) as writer:
        for entry in osmium.FileProcessor(file):
            writer.add(entry)
    return packed


def test_a_place_is_the_node_that_it_names_or_else_the_nearest(tmp_path):
    assert there_and_back(load_day(graph_day(tmp_path))) == (60, 420)
    assert there_and_back(load_day(graph_day(tmp_path, {"place": 2}))) == (180, 300)


def test_arcs_count_what_the_windows_do(tmp_path):
    with pytest.warns(InputWarning, match="arcs were taken in seconds"):
        assert there_and_back(load_day(graph_day(tmp_path), time_unit="seconds")) == pytest.approx((1, 7))


def test_a_named_node_without_a_way_back_is_told_and_rejected(tmp_path):
    roads = {"nodes": [*ROADS["nodes"], [9, 1]], "arcs": [*ROADS["arcs"], [1, 3, 1]]}
    assert there_and_back(load_day(graph_day(tmp_path, roads=roads))) == (60, 420)
    with pytest.warns(InputWarning, match="customer 'a': place is node 3, from which a vehicle cannot"):
        day = load_day(graph_day(tmp_path, {"place": 3}, roads=roads))
    assert [rejection.customer for rejection in run(day, "reoptimize", effort=0.01).result.rejected] == ["a"]


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"roads": 5}, "roads is 5, but must be the name of a map file"),
        ({"roads": {"nodes": ROADS["nodes"]}}, r"roads.arcs is missing, but must be a list of one or more \[from, to"),
        ({"roads": ROADS | {"arc": []}}, "roads.arc is not a key of roads.*Did you mean 'arcs'"),
        ({"roads": ROADS | {"nodes": [[0, 0], [1], [2, 2]]}}, r"roads.nodes\[1\] is \[1\], but must be \[x, y\]"),
        ({"roads": ROADS | {"nodes": [[0, 0], "a", [2, 2]]}}, r"roads.nodes\[1\] is 'a'"),
        ({"roads": ROADS | {"arcs": [[0, 3, 1]]}}, r"roads.arcs\[0\] names the node 3, but the nodes are 0 to 2"),
        ({"roads": ROADS | {"arcs": [[0.5, 1, 1]]}}, "names the node 0.5"),
        ({"roads": ROADS | {"arcs": [[0, 1, -1]]}}, "has a time that is -1, but must be zero or more"),
        ({"roads": ROADS | {"arcs": [[0, 1, float("nan")]]}}, "must be a finite number"),
        ({"roads": ROADS | {"stops": 4}}, "roads.stops is 4"),
        ({"matrix": [[0, 1], [1, 0]]}, "roads cannot be used with a matrix"),
        ({"customer": {"place": 3}}, "customer 'a': place is 3, but the roads have the nodes 0 to 2"),
        ({"customer": {"x": 90}}, "customer 'a': place is outside the map, which covers y 0 to 10 and x 0 to 10"),
        ({"fleet": [{"speed": "30 km/h"}]}, "is in km/h, but the roads have their own speeds"),
    ],
)
def test_faults_of_a_graph(tmp_path, changes, error):
    with pytest.raises(InputError, match=rf"day.json, line \d+: .*{error}"):
        load_day(graph_day(tmp_path, **changes))


def test_a_day_built_in_python_is_checked_too(tmp_path):
    day = load_day(graph_day(tmp_path))
    for changes in ({"roads": "town.osm"}, {"rounding": "up"}, {"matrix": [[0, 1], [1, 0]]}):
        with pytest.raises(InputError, match="roads"):
            run(replace(day, **changes))


def test_every_form_of_a_map_gives_the_same_day_and_a_written_day_needs_no_map(tmp_path):
    orders, file = town(tmp_path)
    day = load_day(orders, roads=file)
    (packed := tmp_path / "packed").write_bytes(gzip.compress(file.read_bytes()))
    assert day == load_day(orders, roads=as_pbf(file)) == load_day(orders, roads=packed)
    write_day(day, written := tmp_path / "day.json")
    (naming := tmp_path / "naming.json").write_text(json.dumps(json.loads(written.read_text()) | {"roads": file.name}))
    assert load_day(naming).roads == day.roads
    file.unlink()
    assert load_day(written) == day


def test_a_map_is_prepared_once_for_its_content(tmp_path, map_cache, monkeypatch):
    orders, file = town(tmp_path)
    roads = load_day(orders, roads=file).roads
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "osmium", None)
        assert load_day(orders, roads=file).roads == roads
    (entry,) = map_cache.iterdir()
    entry.write_bytes(entry.read_bytes()[:999] + b"damage" + entry.read_bytes()[1005:])
    assert load_day(orders, roads=file).roads == roads
    file.write_text(file.read_text().replace("tertiary", "primary"))
    assert load_day(orders, roads=file).roads.times != roads.times


def test_a_missing_extra_names_its_command(tmp_path, monkeypatch):
    orders, file = town(tmp_path)
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(InputError, match=r"pip install 'cartofleet\[roads\]'"):
        load_day(orders, roads=file)


def test_a_cut_off_or_wrong_map_is_named(tmp_path, monkeypatch):
    orders, file = town(tmp_path)
    text, binary = file.read_bytes(), as_pbf(file).read_bytes()
    contents = [
        (text[: len(text) * 9 // 10], "is cut off or damaged"),
        (binary[:-20], "is cut off or damaged"),
        (gzip.compress(text)[:-99], "is cut off or damaged"),
        (text.replace(b'lat="0.0000000"', b'lat="north"'), "is cut off or damaged"),
        (b"", "is empty"),
        (b"<html>Not found</html>", "is not an OpenStreetMap extract"),
        (orders.read_bytes(), "is not an OpenStreetMap extract"),
        (text.replace(b"highway", b"waterway"), "has no road that a vehicle may drive"),
        (osm_xml({}, [([1, 2], {"highway": "primary"})]).encode(), "has no road that a vehicle may drive"),
        (osm_xml({1: (0, 0), 2: (1, 0)}, [([1, 2], {"highway": "motorway"})]).encode(), "can both come and go"),
    ]
    for content, error in contents:
        (wrong := tmp_path / "wrong.osm.pbf").write_bytes(content)
        with pytest.raises(InputError, match=f"wrong.osm.pbf: .*{error}"):
            load_day(orders, roads=wrong)
    with pytest.raises(InputError, match=r"none\.osm: there is no such file"):
        load_day(orders, roads=tmp_path / "none.osm")
    monkeypatch.setattr(preparation, "MAX_NODES", 100)
    with pytest.raises(InputError, match="more than the limit of 100 nodes"):
        load_day(orders, roads=file)


def test_places_off_the_roads_are_named(tmp_path):
    (file := tmp_path / "map.osm").write_text(
        osm_xml({1: (0, 0), 2: (3, 0), 3: (3, 3)}, [([1, 2, 3], {"highway": "primary"})])
    )

    def load(*places):
        rows = ["{},{},{}".format(id, *degrees(*at)) for id, at in zip(["depot", "a", "b"], places, strict=False)]
        (orders := tmp_path / "orders.csv").write_text("\n".join(["id,lon,lat", *rows]))
        return load_day(orders, roads=file)

    with pytest.raises(InputError) as error:
        load((0, 0), (0, 0.8), (9, 0))
    assert "line 3: customer 'a': place is 800 m from the nearest road" in str(error.value)
    assert "line 4: customer 'b': place is outside the map" in str(error.value)
    with pytest.raises(InputError, match=r"line 2: depot.*outside the map"):
        load((-5, 0), (1, 0))
    with pytest.warns(InputWarning, match="line 3: customer 'a': place is 300 m from the road"):
        load((0, 0), (0, 0.3))
    with warnings.catch_warnings(action="error"):
        load((0, 0), (0, 0.1))
