"""`dispatch` beside `solve` and plain branch and bound, against LP bounds, and at size."""

import json
import math
import time
from collections.abc import Iterator

import highspy
import numpy as np
import xarray as xr

import aidfront
from aidfront.models.dispatch.allocation import Allocation
from aidfront.models.dispatch.incumbent import Incumbent
from aidfront.models.dispatch.parameters import Parameters
from aidfront.models.dispatch.shares import LeastShares
from aidfront.models.solver.highs import LONG_SOLVE
from aidfront.models.solver.milp import OPTIONS, Effort, Solver
from aidfront.validation.results.result import plan_at, problem_of
from benchmarks.bench import WORKERS, Bench, Row
from benchmarks.processes import run_once

PEER_SECONDS = 60.0
OPTIMA = {"fixed-charge-0": 8_436, "fixed-charge-1": 9_075}
# The haulage of the default plan in version 0.2.0.
RELEASED = {
    "example:villages": 1_664.5,
    "faults/slow-30-sites": 1_523,
    "madagascar-2017-trucks": 153_740,
}
AIMS = 8
SHAPES = ((40, 25, 100), (20, 500, 10))


def against_solve(bench: Bench) -> Iterator[Row]:
    """From tables to trips with the defaults, as a multiple of `solve example:en1`."""
    bench.warm_up("guided")
    run_once("dispatch", "example:flood")
    solving = bench.solve("example:en1", repeats=3).seconds
    for name, released in RELEASED.items():
        source = name if name.startswith("example:") else bench.data / name
        run = run_once("dispatch", source, "-o", bench.scratch / "orders.csv", "--workers", WORKERS)
        yield {
            "scenario": name,
            "seconds": f"{run.seconds:.1f}",
            "times `solve`": f"{run.seconds / solving:.1f}",
            "haulage": f"{run.summary['haulage']:,.0f}",
            "of that in 0.2.0": f"{run.summary['haulage'] / released:.1%}",
        }


def against_branch_and_bound(bench: Bench) -> Iterator[Row]:
    """Madagascar from its balanced stored plan in 10 t trucks, and the fixed-charge problems."""
    trucks, driven = bench.scratch / "trucks.csv", bench.scratch / "driven.nc"
    trucks.write_text("vehicle,capacity\ntruck,10\n")
    balanced = bench.solve(bench.data / "madagascar-2017").summary["balanced"]["plan"]
    options = "--plan", balanced, "--vehicles", trucks, "--tolerance", 0.005
    cases: dict[str, tuple[object, ...]] = {"madagascar-2017": (bench.plans, *options)}
    cases |= {name: (bench.data / name, "--objectives", "unmet") for name in OPTIMA}
    run_once("dispatch", "example:flood")
    for name, arguments in cases.items():
        ours = run_once("dispatch", *arguments, "-o", driven, "--workers", WORKERS)
        haulage, bound, seconds = _branch_and_bound(xr.load_dataset(driven))
        yield {
            "scenario": name,
            "haulage before": f"{ours.summary['start_haulage']:,.0f}",
            "after": f"{ours.summary['haulage']:,.0f}",
            "bound": f"{ours.summary['haulage_bound']:,.0f}",
            "seconds": f"{ours.seconds:.1f}",
            "plain HiGHS, in fractional units": f"{haulage:,.0f}",
            "its bound": f"{bound:,.0f}",
            "its seconds": f"{seconds:.1f}",
            "above its haulage": f"{ours.summary['haulage'] / haulage - 1:.2%}",
            "share of its time": f"{ours.seconds / seconds:.2f}",
            "published optimum": f"{OPTIMA[name]:,}" if name in OPTIMA else "",
        }


def aims(bench: Bench) -> Iterator[Row]:
    """How far above the stored LP bounds the weighted aims are, and the best stored plans."""
    for name in "madagascar-2017", "en1":
        known = json.loads((bench.data / f"{name}.bounds.json").read_text())
        names, ideal = known["objectives"], np.array(known["ideal"])
        span = np.array(known["nadir"]) - ideal
        result = aidfront.solve(bench.data / name, workers=WORKERS)
        scores = result["score"].sel(objective=names).values
        gaps = []
        for weights, least in zip(
            known["weights"][:AIMS], known["least_weighted_sum"], strict=False
        ):
            priorities = dict(zip(names, weights * np.ptp(scores, axis=0) / span, strict=True))
            aim = aidfront.dispatch(result, weights=priorities, tolerance=0)["aim"]
            sums = (np.vstack([aim.sel(objective=names), scores]) - ideal) / span @ weights
            gaps.append((sums[0] - least, sums[1:].min() - least))
        worst = np.max(gaps, axis=0)
        yield {
            "scenario": name,
            "worst gap of the aim": f"{worst[0]:.4%}",
            "of the best stored plan": f"{worst[1]:.4%}",
        }


def sizes(bench: Bench) -> Iterator[Row]:
    """From a default `solve` of the `en1` kind, without a time limit and with one."""
    scenario = bench.scratch / "scenario.nc"
    for depots, sites, items in SHAPES:
        aidfront.generate("en1", scenario, depots=depots, sites=sites, items=items)
        bench.solve(scenario)
        for limit in (), ("--time-limit", 20):
            run = run_once("dispatch", bench.plans, "-o", bench.scratch / "orders.csv", *limit)
            yield {
                "depots × sites × items": f"{depots} × {sites} × {items}",
                "time limit": f"{limit[1]}" if limit else "none",
                "seconds": f"{run.seconds:.1f}",
                "MiB": f"{run.mebibytes:,.0f}",
                "lanes": f"{run.summary['start_lanes']:,} to {run.summary['lanes']:,}",
                "haulage saved": f"{1 - run.summary['haulage'] / run.summary['start_haulage']:.1%}",
            }


def _branch_and_bound(driven: xr.Dataset) -> tuple[float, float, float]:
    """The same MILP in one tree, with HiGHS's own settings and no start."""
    problem, allowed = problem_of(driven), driven["allowed"].values
    plan, aim = plan_at(driven, problem, 0), driven["aim"].values
    span = np.where(np.isfinite(allowed) & (allowed > aim), 100 * (allowed - aim), 1.0)
    shares = LeastShares(problem, problem.usable, driven.attrs["least_share"])
    shares.give_way_to(plan)
    options = problem.usable, shares, None, Parameters()
    model = Allocation(problem, problem.linearizable, aim, span, *options)
    model.refine_loss_around(plan, allowed)
    incumbent = Incumbent(model, plan, allowed)
    trips = incumbent.trip_model(incumbent.subproblem(model.usable), "all")
    changed = *OPTIONS, *LONG_SOLVE, "mip_rel_gap", "mip_allow_restart"
    usual = {name: highspy.Highs().getOptionValue(name)[1] for name in changed}
    solver = Solver(trips.sub.milp, Effort(), options=usual | {"time_limit": PEER_SECONDS})
    started = time.perf_counter()
    found = solver.minimize(trips.haulage(), nodes=2**31 - 1)
    seconds = time.perf_counter() - started
    if not found:
        return math.inf, -math.inf, seconds
    return float(trips.haulage() @ found.values), found.bound, seconds
