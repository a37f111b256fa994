import json
from dataclasses import replace

import numpy as np
import pytest

from aidfront import InputError, InputWarning, Scenario
from aidfront.models.problem import Problem
from aidfront.models.totals import Totals
from aidfront.outputs.geojson import check_mappable, write_geojson
from support.scenarios import worked_scenario


def islands(depot_lon=178.0, **changes):
    """Suva sends 1.5 t of rice and 2 tents east, and 1 t to its own quay. Far needs nothing."""
    given = {
        "depots": ["Suva"],
        "sites": ["East", "Quay", "Far"],
        "items": ["rice", "tent"],
        "stock": [[2.5, 2]],
        "demand": [[3, 4], [1, 0], [0, 0]],
        "load": [1, 0.05],
        "unit_time": 1,
        "transport_cost": 1,
        "lane_time": [[9, 0, 5]],
        "lane_cost": [[90, 1, 50]],
        "depot_lat": [-18],
        "depot_lon": [depot_lon],
        "site_lat": [-14, -18, -10],
        "site_lon": [-174, 178, 170],
    }
    return Problem.build(Scenario.from_arrays(**given | changes))


def written(path, problem):
    write_geojson(path, Totals.of_plan(problem, np.array([[[15, 2], [10, 0], [0, 0]]])))
    collection = json.loads(path.read_bytes(), parse_constant=pytest.fail)
    assert collection["type"] == "FeatureCollection"
    return {feature["properties"]["name"]: feature for feature in collection["features"]}


def test_places_and_flows_by_hand(tmp_path):
    features = written(tmp_path / "a.geojson", islands())
    assert list(features) == ["Suva", "East", "Quay", "Far", "Suva to East", "Suva to Quay"]
    assert features["East"]["geometry"] == {"type": "Point", "coordinates": [-174, -14]}
    shares = [features[site]["properties"]["share_met"] for site in ("East", "Quay", "Far")]
    assert shares == [pytest.approx(0.5), 1, None]
    assert features["Suva"]["properties"]["load"] == 2.6
    flow = {"kind": "flow", "name": "Suva to East", "depot": "Suva", "site": "East"}
    flow |= {"time": 9, "cost": 90, "quantity": 3.5, "load": 1.6, "item:rice": 1.5, "item:tent": 2}
    assert features["Suva to East"]["properties"] == flow


@pytest.mark.parametrize(
    ("depot_lon", "kind", "coordinates"),
    [
        (178, "MultiLineString", [[[178, -18], [180, -17]], [[-180, -17], [-174, -14]]]),
        (180, "LineString", [[-180, -18], [-174, -14]]),
        (-170, "LineString", [[-170, -18], [-174, -14]]),
    ],
)
def test_a_flow_is_cut_at_the_antimeridian(tmp_path, depot_lon, kind, coordinates):
    flow = written(tmp_path / "a.geojson", islands(depot_lon))["Suva to East"]
    assert flow["geometry"] == {"type": kind, "coordinates": coordinates}


def test_a_place_without_coordinates_keeps_its_figures(tmp_path):
    problem = islands(site_lat=[np.nan, -18, -10], site_lon=[np.nan, 178, 170])
    with pytest.warns(InputWarning, match="cannot draw .East."):
        features = written(tmp_path / "a.geojson", problem)
    unplaced = [name for name, feature in features.items() if feature["geometry"] is None]
    assert unplaced == ["East", "Suva to East"]
    assert features["Suva to East"]["properties"]["item:tent"] == 2


def test_a_scenario_without_coordinates_is_refused():
    scenario = worked_scenario()
    with pytest.raises(InputError, match="lat and lon"):
        check_mappable(scenario)
    check_mappable(replace(scenario, site_lat=np.zeros(3), site_lon=np.zeros(3)))
