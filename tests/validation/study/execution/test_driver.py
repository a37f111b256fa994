"""Clusters on loopback. One small study is run in every way, and must come out alike.

The quick tests share a scheduler inside this process. The slow ones start processes, and kill some.
"""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import dask
import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr
from distributed import Client, KilledWorker, LocalCluster

import aidfront
from aidfront.models.run_control import RunControl
from aidfront.models.solver.proof import InternalError
from aidfront.validation.study.execution import cluster as cluster_module
from aidfront.validation.study.execution import driver
from aidfront.validation.study.execution.cluster import Host, open_cluster, workers_to_use
from aidfront.validation.study.execution.runs import bound_instance, perform_run
from aidfront.validation.study.output import files
from aidfront.validation.study.store import Store
from support.sweeps import slow

STUDY = {
    "environments": ["small"],
    "instances": 2,
    "algorithms": "spea2-sde-air,erns-de",
    "runs": 4,
    "evaluations": 400,
}
RUNS = 24
QUICK = STUDY | {"environments": ["tiny"], "runs": 2, "evaluations": 250}
QUICK_RUNS = 12
TIMED = ["seconds", "cpu_seconds", "own_seconds", "own_cpu_seconds", "regret_trace", "moment"]
# Long enough for a first compilation on a slow machine.
PATIENCE = 300

# No main guard, as in a researcher's first script. It halts midway, until it gets a signal.
SCRIPT = """
import multiprocessing, pathlib, sys, time
import aidfront

multiprocessing.set_start_method("spawn")
halted = pathlib.Path("halted")

def halt_midway(share, words):
    if share and share > 0.2 and not halted.exists():
        halted.touch()
        while not pathlib.Path("signalled").exists():
            time.sleep(0.05)

outcome = aidfront.study("study", progress=halt_midway, **{options})
print(outcome.attrs["complete"], outcome.attrs["runs_finished"])
"""


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextlib.contextmanager
def python(*arguments, **options):
    with subprocess.Popen([sys.executable, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def halted_driver(folder, **options):
    (folder / "script.py").write_text(SCRIPT.format(options=STUDY | options))
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with python("script.py", cwd=folder, start_new_session=True, **streams) as process:
        wait_until(lambda: (folder / "halted").exists() or process.poll() is not None)
        assert process.poll() is None, process.communicate()
        yield process


def saved_runs(folder):
    return {path.name: path.read_bytes() for path in (folder / "runs").glob("*-seed*.json")}


def assert_same(outcome, expected):
    xr.testing.assert_identical(outcome.drop_vars(TIMED), expected.drop_vars(TIMED))


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    return aidfront.study(tmp_path_factory.mktemp("local"), **STUDY)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Dask's own scheduler and two workers, in a folder of their own: (address, workers)."""
    folder = tmp_path_factory.mktemp("cluster")
    where = {"cwd": folder, "stderr": subprocess.DEVNULL}
    private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    private += ["--scheduler-file", folder / "scheduler.json"]
    with contextlib.ExitStack() as stack:
        stack.enter_context(python("-m", "dask", "scheduler", "--port", 0, *private, **where))
        worker = ["-m", "dask", "worker", "--no-nanny", "--nthreads", 2, *private]
        workers = [stack.enter_context(python(*worker, **where)) for _ in range(2)]
        wait_until((folder / "scheduler.json").exists)
        with Client(scheduler_file=str(folder / "scheduler.json"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
            address = client.scheduler.address
        yield address, workers


@pytest.fixture(scope="module")
def scheduler():
    """The address of a scheduler whose one worker is a thread of this process."""
    private = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    size = {"processes": False, "n_workers": 1, "threads_per_worker": 1, "memory_limit": 0}
    with LocalCluster(**private, **size, scheduler_kwargs={"dashboard": False}) as threads:
        yield threads.scheduler_address


@pytest.fixture(scope="module", autouse=True)
def without_pictures():
    """They take longer than the runs, and are tested with the other files."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "PICTURES", {})
        yield


@pytest.fixture(scope="module")
def quick(scheduler, tmp_path_factory):
    return aidfront.study(tmp_path_factory.mktemp("quick"), scheduler=scheduler, **QUICK)


@pytest.fixture
def saves(monkeypatch):
    """The key of every run that this process saves."""
    keys, save = [], Store.save_run
    monkeypatch.setattr(Store, "save_run", lambda *given: (keys.append(given[1]), save(*given)))
    return keys


@pytest.mark.parametrize(("fixture", "size"), [("quick", QUICK), slow("local", STUDY)])
def test_a_run_is_what_solve_gives_for_that_instance_and_seed(request, fixture, size):
    outcome, (preset,) = request.getfixturevalue(fixture), size["environments"]
    run = {"algorithm": "erns-de", "seed": size["runs"] - 1}
    scenario, evaluations = aidfront.generate(preset, seed=1), size["evaluations"]
    for name, objectives in (("score", None), ("own_score", "time,cost")):
        solved = aidfront.solve(scenario, objectives=objectives, evaluations=evaluations, **run)
        found = outcome[name].sel(environment=preset, instance=1, **run).dropna("plan").values
        assert np.unique(found, axis=0) == pytest.approx(np.unique(solved.score.values, axis=0))
    assert outcome.attrs["complete"] == 1
    assert (outcome.evaluations == evaluations).all()
    assert (outcome.regret_trace.isel(moment=-1) == outcome.regret_mean).all()


def test_a_cancelled_study_resumes_without_loss_or_repeat(quick, scheduler, tmp_path, saves):
    control = RunControl()

    def cancel_midway(share, words):
        if share:
            thread = threading.Thread(target=control.cancel)
            thread.start()
            thread.join()

    options = QUICK | {"scheduler": scheduler}
    stopped = aidfront.study(tmp_path, progress=cancel_midway, control=control, **options)
    assert stopped.attrs["complete"] == 0
    assert 0 < stopped.attrs["runs_finished"] == len(saved_runs(tmp_path)) < QUICK_RUNS
    assert (tmp_path / "study.nc").exists()
    assert_same(aidfront.study(tmp_path, **options), quick)
    assert len(saves) == len(set(saves)) == QUICK_RUNS


def test_a_false_bound_ends_the_study_with_no_tables(scheduler, tmp_path, monkeypatch):
    def raised(problem):
        bounds = bound_instance(problem)
        return replace(bounds, least=bounds.least + 1)

    monkeypatch.setattr(driver, "bound_instance", raised)
    with pytest.raises(InternalError, match="is above a plan's"):
        aidfront.study(tmp_path, scheduler=scheduler, **QUICK | {"instances": 1})
    assert not (tmp_path / "tables.md").exists()


def test_a_scheduler_with_two_workers_gives_the_local_outcome(local, cluster, tmp_path, saves):
    assert_same(aidfront.study(tmp_path, scheduler=cluster[0], **STUDY), local)
    assert len(saves) == len(set(saves)) == RUNS


def test_a_killed_driver_resumes_without_loss_or_repeat(local, cluster, tmp_path, saves):
    folder = tmp_path / "study"
    with halted_driver(tmp_path, scheduler=cluster[0]) as first:
        with pytest.raises(aidfront.InputError, match="Another study is running"):
            aidfront.study(folder, scheduler=cluster[0], **STUDY)
        # On Windows the process that was started can be a launcher for the real one.
        for process in [*psutil.Process(first.pid).children(), first]:
            process.kill()
            process.wait()
    before = saved_runs(folder)
    assert 0 < len(before) < RUNS
    assert_same(aidfront.study(folder, scheduler=cluster[0], **STUDY), local)
    assert before.items() <= saved_runs(folder).items()
    assert len(saves) == RUNS - len(before)


def test_a_crashed_run_spares_the_others_and_is_retried(quick, scheduler, tmp_path, monkeypatch):
    def crashing(problem, algorithm, seed, *rest):
        if seed == 0 and len(problem.objectives) == 2:
            raise ZeroDivisionError("on purpose")
        return perform_run(problem, algorithm, seed, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(driver, "perform_run", crashing)
        with pytest.raises(aidfront.SolverError, match="tiny instance 1, seed 0: ZeroDivision"):
            aidfront.study(tmp_path, scheduler=scheduler, **QUICK)
    assert len(saved_runs(tmp_path)) == QUICK_RUNS - 2
    assert_same(aidfront.study(tmp_path, scheduler=scheduler, **QUICK), quick)


def test_at_equal_time_a_run_without_a_plan_is_recorded(scheduler, tmp_path):
    options = {"algorithms": "spea2-sde,spea2-air", "runs": 1, "time_limit": 0.05}
    outcome = aidfront.study(
        tmp_path, environments="example:flood", experiments="own", scheduler=scheduler, **options
    )
    assert outcome.own_status.values.ravel().tolist() == [2, 1]
    assert (outcome.own_evaluations > 0).all()


def test_own_objectives_and_share_fairness_reach_the_runs(scheduler, tmp_path):
    small, risk = aidfront.generate("small"), np.random.default_rng(0).random
    shape = small["unit_time"].shape
    scenario = small.assign(route_rate=(("rate", *small["unit_time"].dims), risk((2, *shape))))
    scenario = scenario.assign_coords(rate=["dust", "Risk"])
    model = {"objectives": "risk,envy", "fairness": "share", "evaluations": 300}
    size = {"algorithms": "spea2-sde-air", "runs": 1, "experiments": "six"}
    outcome = aidfront.study(tmp_path, environments=scenario, scheduler=scheduler, **size, **model)
    solved = aidfront.solve(scenario, algorithm="spea2-sde-air", **model)
    assert outcome.objective.values.tolist()[5:] == ["cost", "Risk"]
    found = outcome.score.values[0, 0, 0, 0]
    assert np.unique(found, axis=0) == pytest.approx(np.unique(solved.score.values, axis=0))
    regret = aidfront.validate(solved).attrs["regret_mean"]
    assert outcome.regret_mean.item() == pytest.approx(regret, abs=1e-3)


def test_a_study_of_format_1_opens_and_resumes(scheduler, tmp_path):
    fixture = Path(__file__).parents[3] / "fixtures" / "study-format-1"
    folder = shutil.copytree(fixture, tmp_path / "study")
    options = STUDY | {"environments": ["tiny"], "instances": 1, "runs": 2, "evaluations": 120}
    assert aidfront.study(folder, **options).attrs["run_versions"] == "0.1.0"
    for table in ("hypervolume.csv", "regret.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(folder / table), pd.read_csv(fixture / table))

    (folder / "runs" / "e0-i0-erns-de-six-seed1.json").unlink()
    before = saved_runs(folder)
    with pytest.warns(aidfront.InputWarning, match="0.1.0 began the study"):
        resumed = aidfront.study(folder, scheduler=scheduler, **options)
    assert resumed.attrs["complete"] == 1
    assert resumed.regret_mean.notnull().all()
    assert before.items() < saved_runs(folder).items()
    assert "made by aidfront 0.1.0 and " in (folder / "tables.md").read_text()


# The last test to use the cluster, which it leaves with one worker.
def test_a_worker_killed_midway_costs_no_run(local, cluster, tmp_path, saves, monkeypatch):
    address, workers = cluster
    stuck = tmp_path / "stuck"

    def sticking_once(problem, algorithm, seed, *rest):
        if seed == 2:
            with contextlib.suppress(FileExistsError), stuck.open("x") as file:
                print(os.getpid(), file=file, flush=True)
                time.sleep(PATIENCE)
        return perform_run(problem, algorithm, seed, *rest)

    def kill_it(share, words):
        if stuck.exists() and stuck.read_text().endswith("\n"):
            psutil.Process(int(stuck.read_text())).kill()
            stuck.write_text("killed")

    monkeypatch.setattr(driver, "perform_run", sticking_once)
    assert_same(aidfront.study(tmp_path / "s", scheduler=address, progress=kill_it, **STUDY), local)
    assert sum(worker.poll() is not None for worker in workers) == 1
    assert len(saves) == len(set(saves)) == RUNS


@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C to a process group")
def test_the_local_cluster_is_on_loopback_and_ends_cleanly_on_ctrl_c(tmp_path):
    with halted_driver(tmp_path, workers=1) as process:
        family = [psutil.Process(process.pid), *psutil.Process(process.pid).children()]
        sockets = [link for member in family for link in member.net_connections()]
        assert {link.laddr.ip for link in sockets} == {"127.0.0.1"}
        os.killpg(process.pid, signal.SIGINT)
        (tmp_path / "signalled").touch()
        out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err) == (0, "")
    assert out.split() == ["0", str(len(saved_runs(tmp_path / "study")))]
    assert not psutil.wait_procs(family, timeout=PATIENCE)[1]


def test_the_only_local_worker_is_replaced_until_a_task_has_killed_too_many(tmp_path):
    def dying(times):
        if len(deaths := list(tmp_path.glob(f"{times}-*"))) < times:
            (tmp_path / f"{times}-{len(deaths)}").touch()
            os._exit(1)
        return "finished"

    ended, environment = [], dict(os.environ)
    once = dask.config.set({"distributed.scheduler.allowed-failures": 1})
    with once, open_cluster(None, 1) as workers:

        def has_ended():
            workers.idle_workers()
            ended.extend(workers.finished())
            return not workers.busy

        for times in (1, 9):
            wait_until(workers.idle_workers)
            workers.submit(times, partial(dying, times))
            wait_until(has_ended)
    assert ended[0] == (1, "finished", None)
    assert isinstance(ended[1].error, KilledWorker)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["1-0", "9-0", "9-1"]
    assert dict(os.environ) == environment


def test_a_scheduler_that_does_not_answer_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(aidfront.InputError, match=f"No Dask scheduler answered at {address}"):
            aidfront.study(tmp_path, scheduler=address, **STUDY)


def test_a_malformed_address_is_a_clear_error(tmp_path):
    with pytest.raises(aidfront.InputError, match="An address looks like"):
        aidfront.study(tmp_path, scheduler="tcp://127.0.0.1:port", **STUDY)


def test_no_host_gets_more_runs_than_it_has_cores():
    crowded = {f"a{number}": Host("a", frozenset({0, 1}), "") for number in range(3)}
    pinned = {f"b{core}": Host("b", frozenset({core}), "") for core in range(3)}
    assert workers_to_use(crowded | pinned) == ["a0", "a1", "b0", "b1", "b2"]
