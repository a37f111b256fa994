"""Lanes and legs through a road network."""

import itertools

import numpy as np
import pytest

from aidfront.instances.paths import quickest_paths
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.roads import Roads
from support.tables import PLAIN, faults_of, quietly, save_plain, told

# The only way to Birch is through the junction, which is typed at either end of its roads.
ROADS = "from,to,time,cost|North,Ash,2,7|North,Fork,1,1|South,Fork,2,3|Fork,Birch,4,5|South,Ash,3,1"
TIMES = [[2, 5], [3, 6]]


@pytest.mark.parametrize("seed", range(20))
def test_quickest_paths_equal_floyd_warshall(seed):
    rng = np.random.default_rng(seed)
    ends, one_way = rng.integers(7, size=(2, 14)), rng.random(14) < 0.5
    time, cost = rng.integers(3, size=(2, 14))
    # (time, cost) pairs compare as the tie rule asks.
    best = {(a, b): (0, 0) if a == b else (np.inf, np.inf) for a in range(7) for b in range(7)}
    for a, b, is_one_way, *figures in zip(*ends, one_way, time, cost, strict=True):
        for arc in [(a, b), (b, a)][: 2 - is_one_way]:
            best[arc] = min(best[arc], tuple(figures))
    for via, a, b in itertools.product(range(7), repeat=3):
        best[a, b] = min(best[a, b], tuple(np.add(best[a, via], best[via, b])))
    expected = np.reshape(list(best.values()), (7, 7, 2))

    names = list("0123456")
    figures = np.array([time / 10, cost, 5 * time + cost])
    found = quickest_paths(ends.astype(str), one_way, figures, names, names)
    np.testing.assert_allclose(found, [expected[..., 0] / 10, expected[..., 1], expected @ [5, 1]])


def test_lanes_legs_and_rates(tmp_path):
    network = (
        "Node A,Node B,hours,cost,risk,Oneway|North,Ash,2,7,1,yes|Fork,North,1,1,2,|"
        "South,Fork,2,3,4,no|Birch,Fork,4,5,8,-1|Ash,south,3,1,16,|Ash,Birch,closed,,,"
    )
    folder = save_plain(tmp_path, routes=None, network=network, items="item,load|rice,2")
    read = Scenario.from_dataset(quietly(folder, objectives=["risk"]).to_dataset())
    assert read.lane_time.tolist() == TIMES
    assert read.transport_cost[..., 0].tolist() == [[14, 12], [2, 16]]
    assert read.route_rate[0, ..., 0].tolist() == [[2, 20], [32, 24]]
    assert Roads.of(read).legs(0, [len(read.sites), 0, 1]).time.tolist() == [
        [0, 2, 5],
        [6, 0, 9],
        [np.inf, np.inf, 0],
    ]


@pytest.mark.parametrize("roads", [ROADS, ROADS.replace("Fork,Birch", "Birch,Fork")])
def test_routes_with_a_junction_are_a_network(roads, tmp_path):
    read, notices = told(save_plain(tmp_path, routes=roads))
    assert (read.lane_time.tolist(), read.depots) == (TIMES, ("North", "South"))
    assert "read as a network" in notices


def test_a_junction_listed_as_a_place_is_not_chained_until_the_table_is_renamed(tmp_path):
    places = {name: PLAIN[name] + "|Fork,rice,0" for name in ("stock", "demand")}
    read, notices = told(save_plain(tmp_path, **places, routes=ROADS))
    assert not read.route_open[:2, 1].any()
    assert "routes are not chained" in notices
    (tmp_path / "routes.csv").rename(tmp_path / "network.csv")
    assert quietly(tmp_path).lane_time[:2, :2].tolist() == TIMES


def test_a_road_that_leads_on_from_a_site_is_mended_as_advised(tmp_path):
    roads = "from,to,time,cost|North,Ash,2,1|South,Ash,3,1|Ash,Birch,3,1"
    assert 'name this table "network"' in faults_of(save_plain(tmp_path, routes=roads))[0]
    (tmp_path / "routes.csv").rename(tmp_path / "network.csv")
    assert quietly(tmp_path).lane_time.tolist() == TIMES


@pytest.mark.parametrize(
    ("network", "doubt"),
    [
        (ROADS.replace("4,5", "closed,"), 'site "Birch": no open road leads there'),
        (ROADS.replace("Birch", "Lake"), 'site "Birch": not in network.csv'),
        (ROADS.replace("South,Fork", "South,Frok"), 'place "Frok": only one road ends there'),
        (ROADS + "|Birch,Fork,closed,", "row 7: this road is closed, but another row"),
    ],
)
def test_closed_and_missing_roads_are_told(network, doubt, tmp_path):
    assert doubt in told(save_plain(tmp_path, routes=None, network=network))[1]


@pytest.mark.parametrize(
    ("network", "fault"),
    [
        (ROADS.replace("Birch", "Brich"), 'Did you mean "Brich"?'),
        (ROADS.replace("4,5", "-4,5"), 'row 5: time "-4" is negative'),
        (ROADS.replace("Fork,Birch", ",Birch"), "row 5: from is empty"),
        ("from,to,km,one_way|North,Ash,1,maybe|South,Birch,1,", 'row 2: one_way "maybe"'),
        ("from,to,km|n1,n2,1", "joins no depot to any site"),
    ],
)
def test_faults(network, fault, tmp_path):
    (found,) = faults_of(save_plain(tmp_path, routes=None, network=network))
    assert fault in found
