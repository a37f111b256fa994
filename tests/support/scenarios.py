import numpy as np
from hypothesis import strategies as st

from aidfront.instances.errors import InputError
from aidfront.instances.scenario import Scenario
from aidfront.models.objective_names import OBJECTIVES
from aidfront.models.problem import Problem
from aidfront.models.settings import FAIRNESS, Settings


def worked_scenario():
    """The example of docs/reference/model.md. South has no route to Cedar."""
    load = np.array([1, 3])
    return Scenario.from_arrays(
        depots=["North", "South"],
        sites=["Ash", "Birch", "Cedar"],
        items=["water", "tents"],
        stock=[[6, 1], [5, 2]],
        demand=[[4, 2], [3, 3], [2, 0]],
        severity=[5, 3, 2],
        importance=[1, 4],
        unit_cost=[[1, 20], [2, 25]],
        unit_time=np.array([[2, 6, 4], [5, 1, 0]])[..., None] * load,
        transport_cost=np.array([[5, 1, 2], [1, 4, 0]])[..., None] * load,
        route_open=[[True, True, True], [True, True, False]],
    )


def worked_plan():
    return np.array([[[4, 1], [0, 0], [2, 0]], [[0, 0], [3, 2], [0, 0]]])


@st.composite
def scenarios(draw, most_places=4, most_items=3, largest=(1, 3, 20, 5_000_000_000), full=False):
    """Small scenarios, rich in zeros, ties, closed routes and cut-off sites.

    With `full` they may have receipts and route capacities, and have the rates `risk` and `co2`.
    """
    depots, sites = draw(st.integers(1, most_places)), draw(st.integers(1, most_places))
    items = draw(st.integers(1, most_items))
    top = draw(st.sampled_from(largest))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))

    def quantities(rows):
        filled = rng.random((rows, items)) < draw(st.sampled_from([1, 1, 1, 0.7, 0.7, 0]))
        return rng.integers(1, top, (rows, items), endpoint=True) * filled

    def rates(*shape):
        return rng.integers(0, 9, shape) * draw(st.sampled_from([1, 1, 0.37, 0.37, 0]))

    stock, demand = quantities(depots), quantities(sites)
    if draw(st.integers(0, 4)) == 4:
        stock = rng.multinomial(demand.sum(axis=0), np.full(depots, 1 / depots)).T
    route_open = rng.random((depots, sites, items)) < draw(st.sampled_from([1, 0.7, 0.4]))
    if draw(st.integers(0, 4)) == 4:
        route_open[:, 0] = False
    more = {}
    if full:
        more["rates"] = {name: rates(depots, sites, items) for name in ("risk", "co2")}
        if draw(st.booleans()):
            more["received"] = quantities(sites) * (rng.random((sites, items)) < 0.6) // 2
        if draw(st.booleans()):
            capacity = rng.integers(0, top, route_open.shape, endpoint=True)
            more["route_capacity"] = np.where(rng.random(capacity.shape) < 0.6, capacity, np.inf)
    return Scenario.from_arrays(
        **more,
        stock=stock,
        demand=demand,
        severity=rng.integers(1, 6, sites),
        importance=rng.choice([0.6, 1, 2.5], items),
        unit_cost=rates(depots, items),
        unit_time=rates(depots, sites, items),
        transport_cost=rates(depots, sites, items),
        route_open=route_open,
    )


@st.composite
def problems(draw, objectives=OBJECTIVES, **sizes):
    """`scenarios` with a floor, where the one drawn can be met. With `full`, either fairness."""
    scenario = draw(scenarios(**sizes))
    min_share = draw(st.sampled_from([0, 0.3, 0.8, 1]))
    fairness = draw(st.sampled_from(FAIRNESS)) if sizes.get("full") else "amount"
    try:
        return Problem.build(scenario, objectives, Settings(min_share=min_share, fairness=fairness))
    except InputError:
        return Problem.build(scenario, objectives, Settings(fairness=fairness))
