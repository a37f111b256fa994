"""`schedule` on a recorded storm, against HiGHS on our own MILP, and on large made-up regions."""

from collections.abc import Iterator
from typing import Any

from aidfront.instances import changes
from aidfront.instances.files.netcdf import write_netcdf
from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import load_scenario
from benchmarks.bench import Bench, Row
from benchmarks.peers.week_milp import time_to_reach
from benchmarks.processes import Timed, run_once
from benchmarks.weeks import DAYS, large_week

# HiGHS is stopped once it has had this many times as long as we took.
PATIENCE = 12


def against_highs(bench: Bench) -> Iterator[Row]:
    run_once("schedule", "example:cyclone", "--days", 1)
    scenario = bench.data / "madagascar-2017-week"
    for options in ("--least-share", "0", "--tolerance", "0"), ():
        run = run_once("schedule", scenario, "--days", 7, *options)
        row = {"options": " ".join(options) or "none"} | _figures(run)
        if options:
            peer = time_to_reach(str(scenario), 7, run.summary["relief"], PATIENCE * run.seconds)
            ratio = float(str(peer["seconds"])) / run.seconds
            row["HiGHS's relief"] = f"{peer['relief']:.4f}"
            row["times as fast"] = f"{'' if peer['reached'] else 'over '}{ratio:.0f}"
        yield row if options else row | {"HiGHS's relief": "", "times as fast": ""}


def sizes(bench: Bench) -> Iterator[Row]:
    run_once("schedule", "example:cyclone", "--days", 1)
    for sites in 300, 3000:
        write_netcdf(large_week(sites).to_dataset(), scenario := bench.scratch / "region.nc")
        run = run_once("schedule", scenario, "--days", DAYS, "-o", bench.scratch / "weeks.xlsx")
        yield {"sites": f"{sites:,}", "MiB": f"{run.mebibytes:,.0f}"} | _figures(run)


def explanation(bench: Bench) -> Iterator[Row]:
    """Each gain beside that of a new run, from no trips, on the changed scenario."""
    run_once("schedule", "example:cyclone", "--days", 1)
    for source in bench.data / "madagascar-2017-week", "example:cyclone":
        planned = run_once("schedule", source, "--days", 7, "-o", bench.plans)
        statements, ranked = (run_once("explain", bench.plans, *it) for it in (["--no-helps"], []))
        ratios = []
        for it in ranked.summary["helps"]:
            changed = _changed(load_scenario(bench.plans), it)
            write_netcdf(changed.to_dataset(), scenario := bench.scratch / "changed.nc")
            relief = run_once("schedule", scenario, "--days", 7).summary["relief"]
            ratios.append((relief - planned.summary["relief"]) / it["gain"])
        yield {
            "scenario": planned.summary["scenario_name"],
            "statements, seconds": f"{statements.seconds:.1f}",
            "ranking ÷ schedule": f"{ranked.seconds / planned.seconds:.1f}",
            "gains": f"{len(ratios)} of {len(ratios) + len(ranked.summary['no_help'])}",
            "new run's gain ÷ ours": f"{min(ratios):.2f} to {max(ratios):.2f}",
        }


def _changed(scenario: Scenario, entry: dict[str, Any]) -> Scenario:
    where, what, amount = entry["where"], entry["what"], entry["amount"]
    if entry["kind"] == "road":
        start, end = where.split(" to ")
        return changes.reopen_road(scenario, start, end, what, amount)
    add = changes.add_stock if entry["kind"] == "stock" else changes.add_vehicles
    return add(scenario, where, what, amount)


def _figures(run: Timed) -> Row:
    found = run.summary
    return {
        "seconds": f"{run.seconds:.1f}",
        "relief": f"{found['relief']:.4f}",
        "bound above it": f"{found['relief_bound'] / found['relief'] - 1:.1%}",
        "trips": f"{found['trips']:,}",
        "cost": f"{found['cost']:,.0f}",
        "least ÷ overall share": f"{found['least_share_met'] / found['share_met']:.2f}",
    }
