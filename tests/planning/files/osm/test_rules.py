"""Each rule of the road, on a map where a street of 1 km has a way round of 3 km."""

import pytest

from planning.files.osm.preparation import read_map
from planning.model.travel import Place, Travel
from tests.support.roads import degrees, osm_xml

NODES = {1: (0, 0), 2: (0.5, 0), 3: (1, 0), 4: (1, 1), 5: (0, 1)}
WAY_ROUND = [1, 5, 4, 3], {"highway": "living_street"}
ROUND, DIRECT = 18, 2.4  # minutes: 3 km at 10 km/h, and 1 km at 25


def there_and_back(tmp_path, text, ends=((0, 0), (1, 0))):
    (file := tmp_path / "map.osm").write_text(text)
    travel = Travel(geographic=True, roads=read_map(file))
    west, east = (Place(x=x, y=y) for x, y in (degrees(*end) for end in ends))
    return pytest.approx((travel.time(west, east), travel.time(east, west)), abs=2e-3)


def tags(text):
    return dict(pair.split("=") for pair in text.split(", "))


@pytest.mark.parametrize(
    ("street", "there", "back"),
    [
        ("name=Plain", DIRECT, DIRECT),
        ("highway=primary", 1, 1),
        ("highway=secondary", 1.2, 1.2),
        ("highway=service", 4, 4),
        ("highway=footway", ROUND, ROUND),
        ("highway=construction", ROUND, ROUND),
        ("highway=track", ROUND, ROUND),
        ("highway=track, access=yes", ROUND, ROUND),
        ("highway=track, motor_vehicle=yes", 6, 6),
        ("highway=pedestrian, vehicle=delivery", 12, 12),
        ("highway=service, service=emergency_access", ROUND, ROUND),
        ("area=yes", ROUND, ROUND),
        ("oneway=yes", DIRECT, ROUND),
        ("oneway=-1", ROUND, DIRECT),
        ("oneway=reversible", ROUND, ROUND),
        ("oneway=alternating", DIRECT, DIRECT),
        ("oneway=yes, oneway:bicycle=no", DIRECT, ROUND),
        ("oneway:motor_vehicle=yes", DIRECT, ROUND),
        ("junction=roundabout", DIRECT, ROUND),
        ("junction=circular", DIRECT, ROUND),
        ("junction=roundabout, oneway=no", DIRECT, DIRECT),
        ("highway=motorway", 0.6, ROUND),
        ("highway=motorway, oneway=no", 0.6, 0.6),
        ("access=private", ROUND, ROUND),
        ("access=no, bus=yes", ROUND, ROUND),
        ("access=destination", DIRECT, DIRECT),
        ("access=no, motorcar=yes", DIRECT, DIRECT),
        ("access=yes, motor_vehicle=no", ROUND, ROUND),
        ("motor_vehicle=agricultural;delivery", DIRECT, DIRECT),
        ("motor_vehicle:backward=no", DIRECT, ROUND),
        ("maxspeed=20", 3, 3),
        ("maxspeed=50", DIRECT, DIRECT),
        ("maxspeed=10 mph", 60 / 16.09344, 60 / 16.09344),
        ("maxspeed=walk", 12, 12),
        ("maxspeed=none", DIRECT, DIRECT),
        ("maxspeed=0", DIRECT, DIRECT),
        ("maxspeed=20;15", 4, 4),
        ("maxspeed=20, maxspeed:backward=10", 3, 6),
        ("highway=primary, maxspeed=DE:urban", 1.2, 1.2),
        ("highway=primary, maxspeed=DE:zone30", 2, 2),
    ],
)
def test_a_streets_tags(tmp_path, street, there, back):
    ways = [WAY_ROUND, ([1, 2, 3], {"highway": "residential"} | tags(street))]
    assert there_and_back(tmp_path, osm_xml(NODES, ways)) == (there, back)


@pytest.mark.parametrize(
    ("barrier", "minutes"),
    [
        ("barrier=bollard", ROUND),
        ("barrier=bollard, motor_vehicle=yes", DIRECT),
        ("barrier=gate", DIRECT),
        ("barrier=gate, access=private", ROUND),
        ("barrier=gate, locked=yes", ROUND),
        ("highway=traffic_signals", DIRECT),
    ],
)
def test_a_barrier(tmp_path, barrier, minutes):
    ways = [WAY_ROUND, ([1, 2, 3], {"highway": "residential"})]
    assert there_and_back(tmp_path, osm_xml(NODES, ways, {2: tags(barrier)})) == (minutes, minutes)


def test_a_roundabout_is_driven_one_way_round(tmp_path):
    ring = [1, 2, 3, 4, 5, 1], {"highway": "primary", "junction": "roundabout"}
    assert there_and_back(tmp_path, osm_xml(NODES, [ring])) == (1, 3)


def test_a_bridge_is_no_junction(tmp_path):
    bridge = [4, 6, 7], {"highway": "primary", "bridge": "yes"}
    ways = [([1, 3, 4], {"highway": "primary"}), bridge]
    text = osm_xml(NODES | {6: (0.5, 1), 7: (0.5, -1)}, ways)
    assert there_and_back(tmp_path, text, [(0, 0), (0.5, -1)]) == (4.5, 4.5)


def test_a_place_is_put_on_the_nearest_point_of_a_long_street(tmp_path):
    text = osm_xml(NODES, [([1, 3], {"highway": "primary"})])
    (there, back) = there_and_back(tmp_path, text, [(0, 0), (0.4, 0.05)]).expected
    assert there == back == pytest.approx(0.4, abs=0.013)


@pytest.mark.parametrize(
    ("way", "street"),
    [
        ([6, 7], "highway=primary"),  # an island
        ([1, 6, 7], "highway=primary, oneway=yes"),  # no way out
        ([7, 6, 1], "highway=primary, oneway=yes"),  # no way in
        ([1, 6, 7], "highway=primary, tunnel=yes"),
        ([1, 6, 7], "highway=motorway, oneway=no"),
        ([1, 6, 7], "highway=trunk, motorroad=yes"),
    ],
)
def test_no_place_is_put_where_a_vehicle_cannot_come_stop_and_go(tmp_path, way, street):
    text = osm_xml(NODES | {6: (0.9, -0.2), 7: (1, -0.2)}, [WAY_ROUND, (way, tags(street))])
    assert there_and_back(tmp_path, text, [(0, 0), (1, -0.2)]) == (ROUND, ROUND)


def test_a_way_is_cut_where_the_extract_lacks_a_node(tmp_path):
    text = osm_xml(NODES, [WAY_ROUND, ([1, 99, 3], {"highway": "primary"})])
    assert there_and_back(tmp_path, text) == (ROUND, ROUND)


@pytest.mark.parametrize("ids", [(5, 9, 2), (-1, 7, -3), (12_000_000_000, 3, 1)])
@pytest.mark.parametrize("ways_first", [False, True])
def test_ids_and_their_order_do_not_matter(tmp_path, ids, ways_first):
    nodes = dict(zip(ids, [(0, 0), (0.5, 0), (1, 0)], strict=True))
    assert there_and_back(tmp_path, osm_xml(nodes, [(ids, {"highway": "primary"})], ways_first=ways_first)) == (1, 1)
