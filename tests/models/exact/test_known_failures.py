"""The ways in which ε-constraint searches are known to go wrong, one test for each."""

import itertools
import threading

import highspy
import numpy as np
import pytest

from aidfront.instances.errors import InputWarning, SolverError
from aidfront.instances.scenario import Scenario
from aidfront.models.exact import search
from aidfront.models.exact.front import exact_front
from aidfront.models.exact.milp import branch_and_bound, relaxation
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.models.solver import threads
from aidfront.models.solver.highs import Highs
from aidfront.models.solver.proof import InternalError
from support.fronts import (
    assert_on_front,
    assert_whole_front,
    points,
    tiny_problem,
    two_site_problem,
)

Status = highspy.HighsModelStatus
THREE = "time,envy,cost"
SLOW = pytest.mark.slow


@pytest.fixture(autouse=True)
def without_ranking(monkeypatch):
    """Ranking would settle these tiny problems before any MILP was solved."""
    monkeypatch.setattr(search, "RANKING_CREDIT", 0)


@pytest.fixture(params=["own tree", "tree of HiGHS"])
def either_tree(request, monkeypatch):
    """Tiny problems would otherwise never reach the solver's own branch and bound."""
    if request.param == "tree of HiGHS":
        monkeypatch.setattr(branch_and_bound, "QUICK_NODES", 0)


@pytest.fixture
def mock_highs(monkeypatch):
    """Make each solve call `verdict(number, is_whole)`, which may return a status to report."""

    def install(verdict):
        numbers = itertools.count()

        class Mock(highspy.Highs):
            def run(self):
                is_whole = highspy.HighsVarType.kInteger in self.getLp().integrality_
                self.forced = verdict(next(numbers), is_whole)
                return super().run()

            def getModelStatus(self):
                return super().getModelStatus() if self.forced is None else self.forced

        monkeypatch.setattr(highspy, "Highs", Mock)

    return install


@pytest.mark.usefixtures("either_tree")
@pytest.mark.parametrize("seed", range(3))
def test_differences_far_below_the_default_gap_count(seed):
    problem = tiny_problem(THREE, seed, time="near_equal", cost="near_equal")
    assert_whole_front(problem, exact_front(problem))


@pytest.mark.usefixtures("either_tree")
@pytest.mark.parametrize(
    ("objectives", "options"),
    [
        ("time,unmet,cost", {"time": "minute", "cost": "vast"}),
        (THREE, {"time": "prohibitive", "cost": "prohibitive"}),
        pytest.param("time,unmet,loss", {"importance": 1e6, "time": "cents"}, marks=SLOW),
        pytest.param(
            "envy,loss,cost", {"importance": 1e-7, "theta": 4.5, "cost": "irrational"}, marks=SLOW
        ),
    ],
)
def test_badly_scaled_objectives(objectives, options):
    problem = tiny_problem(objectives, 4, **options)
    assert_whole_front(problem, exact_front(problem))


def test_steps_smaller_than_one_are_taken():
    problem = two_site_problem(10, time=(0.001, 0.002), cost=(0.03, 0.01))
    front = exact_front(problem)
    assert points(problem, front.plans)[:, 0] == pytest.approx(np.arange(10, 21) / 1000)
    assert front.resolution == {"time": 0, "cost": 0}


def test_the_resolution_is_recorded_where_rates_have_no_common_measure():
    problem = tiny_problem("time,cost", time="irrational")
    front = exact_front(problem)
    assert 0 < front.resolution["time"] < 1e-6 * np.ptp(points(problem, front.plans)[:, 0])
    assert front.resolution["cost"] == 0


@pytest.mark.usefixtures("either_tree")
def test_a_plan_that_breaks_a_limit_once_rounded_is_not_taken(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "STEEPEST", np.inf)
    monkeypatch.setitem(relaxation.OPTIONS, "mip_feasibility_tolerance", 1e-3)
    problem = two_site_problem(4, time=(np.pi, 5), cost=(7, np.e))
    assert_whole_front(problem, exact_front(problem))


def falsify(monkeypatch, change):
    honest = Highs.solution
    monkeypatch.setattr(Highs, "solution", lambda *given: (it := honest(*given)) and change(it))


def test_a_wrong_plan_from_the_solver_is_not_taken(monkeypatch):
    falsify(monkeypatch, lambda it: it._replace(values=np.r_[it.values[0] + 1, it.values[1:]]))
    problem = two_site_problem(3)
    assert_whole_front(problem, exact_front(problem))


def test_an_optimum_that_is_none_is_not_trusted(monkeypatch):
    falsify(monkeypatch, lambda it: it._replace(bound=it.bound + 1e9, duals=it.duals * 1.5))
    problem = tiny_problem("time,cost", 1)
    assert_whole_front(problem, exact_front(problem))


def test_a_doubled_bound_from_the_tree_of_highs_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "QUICK_NODES", 0)
    falsify(monkeypatch, lambda it: it._replace(bound=2 * it.bound))
    with pytest.raises(InternalError, match="bound on a weighted sum"):
        exact_front(tiny_problem(THREE, 1))


def test_a_doubled_safe_bound_is_an_internal_error(monkeypatch):
    honest = relaxation.Relaxation.bound

    def doubled(*given):
        bound = honest(*given)
        return bound._replace(value=2 * bound.value)

    monkeypatch.setattr(relaxation.Relaxation, "bound", doubled)
    with pytest.raises(InternalError, match="bound on a weighted sum"):
        exact_front(tiny_problem(THREE, 1))


def test_infeasible_is_not_believed_without_a_proof(mock_highs):
    mock_highs(lambda number, whole: Status.kInfeasible if number % 9 < 6 else None)
    problem = tiny_problem("time,cost", 1)
    assert_whole_front(problem, exact_front(problem))


@pytest.mark.parametrize(
    ("time", "cost", "size"),
    [((1, 1), (1, 1), 1), ((0, 0), (2, 1), 1), ((1, 2), (1, 2), 1), ((1, 1 + 1e-13), (2, 1), 1)],
)
def test_the_search_ends_where_bounds_coincide(time, cost, size):
    front = exact_front(two_site_problem(4, time, cost))
    assert (len(front.plans), front.complete) == (size, True)


def test_ties_give_no_weakly_dominated_plan():
    scenario = Scenario.from_arrays(
        stock=[[1]],
        demand=np.ones((6, 1), int),
        unit_time=[[1, 1, 1, 2, 3, 2]],
        transport_cost=[[9, 5, 7, 3, 3, 4]],
    )
    problem = Problem.build(scenario, "time,cost")
    assert points(problem, exact_front(problem).plans).tolist() == [[1, 5], [2, 3]]


@pytest.mark.parametrize("status", [Status.kTimeLimit, Status.kUnknown])
@pytest.mark.parametrize("in_whole_units", [False, True])
def test_a_failed_solve_is_not_taken_for_infeasible(
    mock_highs, monkeypatch, status, in_whole_units
):
    monkeypatch.setattr(branch_and_bound, "MOST_MISHAPS", 3)
    if in_whole_units:
        monkeypatch.setattr(branch_and_bound, "QUICK_NODES", 0)
    mock_highs(lambda number, whole: status if number > 30 and whole == in_whole_units else None)
    problem = tiny_problem(THREE, 1)
    with pytest.warns(InputWarning, match="may be missing"):
        front = exact_front(problem)
    assert (front.stop_reason, front.complete) == ("solver_error", False)
    assert_on_front(problem, front.plans)


def test_a_passing_failure_costs_nothing(mock_highs):
    mock_highs(lambda number, _: Status.kSolveError if number % 25 == 24 else None)
    problem = tiny_problem(THREE, 1)
    assert_whole_front(problem, exact_front(problem))


@pytest.mark.parametrize("status", [Status.kSolveError, Status.kInfeasible])
def test_a_solver_that_never_works_is_an_error(mock_highs, monkeypatch, status):
    monkeypatch.setattr(branch_and_bound, "MOST_MISHAPS", 3)
    mock_highs(lambda *_: status)
    with pytest.raises(SolverError, match=r"solver failed.*larger units"):
        exact_front(tiny_problem(THREE))


def test_a_proof_that_runs_out_of_nodes_is_tried_again(mock_highs, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "QUICK_NODES", 0)
    refusals = [Status.kSolutionLimit] * 12
    mock_highs(lambda _, whole: refusals.pop() if whole and refusals else None)
    problem = tiny_problem(THREE, 1)
    assert_whole_front(problem, exact_front(problem))
    assert not refusals


@pytest.mark.parametrize("reason", ["interrupted", "time_limit"])
def test_a_stop_inside_a_solve_keeps_what_is_proven(mock_highs, reason):
    control = RunControl()

    def stop_midway(number, _):
        if number < 60:
            return None
        control.time_limit = 0.001
        if reason == "interrupted":
            control.cancel()
        return Status.kInterrupt

    mock_highs(stop_midway)
    problem = tiny_problem(THREE, 1)
    front = exact_front(problem, control=control)
    assert (front.stop_reason, front.complete) == (reason, False)
    assert_on_front(problem, front.plans)


def test_a_solver_deaf_to_ctrl_c_is_left_behind(mock_highs, monkeypatch):
    monkeypatch.setattr(threads, "GRACE", 0.01)
    control, released, ended = RunControl(), threading.Event(), []

    def hang(number, _):
        if number == 60:
            control.cancel()
            ended.append(released.wait(60))

    mock_highs(hang)
    front = exact_front(tiny_problem(THREE, 1), control=control)
    assert not ended
    released.set()
    assert front.stop_reason == "interrupted"


def test_no_time_for_one_plan_is_an_error():
    with pytest.raises(SolverError, match="time limit"):
        exact_front(tiny_problem(THREE), control=RunControl(1e-9))
