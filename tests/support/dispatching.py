"""What `dispatch` should find on a tiny scenario, by listing every plan."""

import numpy as np
import pytest

import aidfront
from aidfront.models.dispatch.dispatcher import Dispatcher
from aidfront.models.dispatch.request import Request
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.settings import Settings
from support.brute_force import all_plans
from support.loading import fleet_scenario, lane_haulage, plan_haulage

KINDS = "vehicles", "both", "vehicles", "trip_cost", "neither"
OBJECTIVES = LINEARIZABLE, ("time", "envy", "risk"), ("loss", "cost"), ("unmet",)


def seeds(quick, slow):
    return [*quick, *(pytest.param(seed, marks=pytest.mark.slow) for seed in slow)]


def dispatched(problem, plans, weights=None, tolerance=0.01, time_limit=None, **more):
    """Run the model's own `Dispatcher` from some stored plans, which are preferred in order."""
    weights = np.array([(weights or {}).get(name, 0.0) for name in problem.scored])
    stored = problem.score(plans), plans.__getitem__, range(len(plans))
    request = Request(*stored, False, weights, np.full(len(weights), np.inf), tolerance, **more)
    return Dispatcher(problem, request).run(RunControl(time_limit))


class Case:
    """A scenario, all its plans, and a result that holds a few of the non-dominated ones."""

    def __init__(self, seed, shape=(2, 2, 2), most=4, kind=None):
        self.rng = rng = np.random.default_rng([seed, 1])
        self.scenario = fleet_scenario(seed, shape, most, kind or KINDS[seed % len(KINDS)])
        objectives = OBJECTIVES[seed % len(OBJECTIVES)]
        options = {"fairness": rng.choice(["amount", "share"]), "min_share": rng.choice([0, 0.5])}
        if not len(all_plans(self.scenario, options["min_share"])):
            options["min_share"] = 0
        self.plans = all_plans(self.scenario, options["min_share"])
        self.problem = Problem.build(self.scenario, objectives, Settings(**options))
        self.scores, columns = self.problem.score(self.plans), self.problem.columns
        scaled = self.scores[:, columns] / (np.ptp(self.scores[:, columns], axis=0) + 1e-6)
        sums = scaled @ (rng.random((len(columns), 4)) ** 4 + 1e-3)
        self.stored = stored = self.plans[np.unique(sums.argmin(axis=0))]
        self.result = aidfront.result_from_plans(
            self.scenario, stored, objectives=objectives, **options
        )
        self.best, worst = (getattr(self.result["score"].values, end)(0) for end in ("min", "max"))
        self.range = np.where(worst - self.best > 1e-9 * abs(worst), worst - self.best, 0)

    def within(self, limits):
        bounds = np.array([limits.get(name, np.inf) for name in self.problem.scored])
        return (self.scores <= bounds + 1e-9).all(axis=1)

    def merit(self, scores, weights):
        """The weighted sum of the scaled scores or, with no weights, the worst of them."""
        span = np.where(self.range > 0, self.range, np.where(self.best != 0, abs(self.best), 1))
        scaled = (scores - self.best) / span
        if weights:
            return scaled @ [weights.get(name, 0) for name in self.problem.scored]
        return scaled[..., self.problem.columns].max(axis=-1)

    def least_haulage(self, aim, tolerance, allowed):
        ceilings = aim + tolerance * np.where(self.range > 0, self.range, abs(aim)) + 1e-9
        near = (self.scores <= ceilings)[:, self.problem.columns].all(axis=1) & allowed
        least = lane_haulage(self.scenario)
        return min(plan_haulage(least, plan) for plan in self.plans[near]), near

    def check(self, allowed=True, **more):
        """Ask at random, and compare the aim, the haulage and the trips with the best there are."""
        rng, names = self.rng, self.problem.objectives
        weights = {name: int(rng.integers(1, 4)) for name in names if rng.random() < 0.3}
        limits, allowed = {}, np.broadcast_to(allowed, len(self.plans))
        if rng.random() < 0.5:
            name = str(rng.choice(LINEARIZABLE))
            limits[name] = rng.choice(self.scores[allowed, self.problem.scored.index(name)])
        tolerance = rng.choice([0, 0.1, 0.4, 2])
        found = aidfront.dispatch(
            self.result, weights=weights, at_most=limits, tolerance=tolerance, **more
        )
        aim, allowed = found["aim"].values, allowed & self.within(limits)
        assert (
            abs(self.merit(aim, weights) - self.merit(self.scores[allowed], weights).min()) < 1e-7
        )
        least, near = self.least_haulage(aim, tolerance, allowed)
        assert (self.plans[near] == found["allocation"].values).all(axis=(1, 2, 3)).any()
        assert (round(found.attrs["haulage"], 9), found.attrs["trips"]) == least
        assert found.attrs["stop_reason"] == "optimal"
        assert found.attrs["haulage_bound"] == pytest.approx(least[0])
        return found
