"""The summary of `validate`: the recheck, the indicators, the proven limits and the verdict."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from aidfront.summary.document import Section, Table, run_of
from aidfront.summary.formats import counted, number
from aidfront.validation.results.verdict_fields import VERDICT_ATTRIBUTES, VERDICT_VARIABLES
from aidfront.validation.verdict.wording import FINEST_SHOWN, at_least, at_most, series

_MOST_FAULTS_SHOWN = 20
_ALWAYS = ("reference", "regret_mean", "regret_bound", "regret_max", "gap_max")
_OF_A_SCHEDULE = ("relief", "relief_bound", "cost", "trips")
_TRUTHS = ("passed", "feasible", "scores_match", "reference_complete")
_SEPARATORS = dict.fromkeys(("faults", "notes"), "\n")
_SEPARATORS |= {f"{kind}_objectives": "," for kind in ("bounded", "constant", "compared")}


def verdict_data(judged: xr.Dataset) -> dict[str, Any]:
    summary: dict[str, Any] = dict.fromkeys(_ALWAYS) | run_of(judged.attrs)
    for name in filter(judged.attrs.__contains__, VERDICT_ATTRIBUTES):
        value = judged.attrs[name]
        if name in _SEPARATORS:
            value = value.split(_SEPARATORS[name]) if value else []
        summary[name] = bool(value) if name in _TRUTHS else value
    if "relief" in judged.attrs:
        summary |= {name: judged.attrs.get(name) for name in _OF_A_SCHEDULE}
    for name in filter(judged.__contains__, VERDICT_VARIABLES):
        summary[name] = judged[name].to_series().to_dict()
    if weights := summary.setdefault("regret_bound_weights", None):
        summary["regret_bound_weights"] = {it: weights[it] for it in summary["bounded_objectives"]}
    return summary


def verdict_sections(summary: dict[str, Any]) -> Iterator[Section]:
    if "gap" in summary:
        yield from _recheck_and_front(summary)
    if summary.get("bounded_objectives"):
        yield from _bounds(summary)
    yield Section(notes=summary.get("notes", ()))
    if faults := summary["faults"]:
        more = ["and more; --json lists them"] * (len(faults) > _MOST_FAULTS_SHOWN)
        yield Section("Failed:", notes=[f"  {it}" for it in faults[:_MOST_FAULTS_SHOWN] + more])
    saved = f"Saved to {summary['output']}." if "output" in summary else ""
    yield Section(saved, notes=[summary["verdict"]])


def _recheck_and_front(summary: dict[str, Any]) -> Iterator[Section]:
    kinds = ("feasible", "duplicate", "dominated")
    counts = ", ".join(f"{sum(summary[f'is_{kind}'].values()):,} {kind}" for kind in kinds)
    lead = f"Rechecked {counted(summary['validated_plans'], 'plan')}: {counts}."
    if summary["reference"] != "exact":
        yield Section(lead, notes=["Reference: bounds on what any plan can score."])
        return
    extent = "the complete" if summary["reference_complete"] else "a partial"
    plans, names = counted(summary["reference_plans"], "plan"), summary["compared_objectives"]
    reference = f"Reference: {extent} exact front of {plans}, compared in {series(names)}."
    yield Section(lead, notes=[reference])
    rows = [
        ["hypervolume ratio", f"{summary['hypervolume_ratio']:.4f}", "1"],
        ["IGD+", f"{summary['igd_plus']:.4f}", "0"],
        ["additive epsilon", f"{summary['additive_epsilon']:.4f}", "0"],
        ["plans on the front", at_least(summary["share_on_front"]), "100%"],
        ["front covered by the plans", at_least(summary["coverage_of_front"]), "100%"],
        ["plans covered by the front", at_least(summary["coverage_by_front"]), ""],
    ]
    yield Section(table=Table(["indicator", "value", "best"], rows))


def _bounds(summary: dict[str, Any]) -> Iterator[Section]:
    weights = summary["regret_bound_weights"]
    rows = [[it, number(summary["ideal"][it]), number(summary["nadir"][it])] for it in weights]
    yield Section(table=Table(["range of", "from", "to"], rows))
    sample = counted(summary["weightings"], "sample")
    proven = {
        "regret_mean": f"regret (best plan against best possible), mean of {sample}",
        "regret_bound": "regret, for every priority",
        "gap_mean": "gap (how far a plan could be beaten in all at once), mean",
        "gap_max": "gap, for every plan",
    }
    rows = [[words, at_most(summary[name])] for name, words in proven.items()]
    yield Section(table=Table(["proven, as a share of range", "at most"], rows))
    if len(weights) > 1 and (found := summary["regret_found"]) > FINEST_SHOWN:
        priority = ", ".join(f"{name} {it:.2f}" for name, it in weights.items() if it >= 0.005)
        yield Section(f"The greatest regret found is {at_least(found)}, at {priority}.")
