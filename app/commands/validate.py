"""The `validate` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from aidfront.commands import options
from aidfront.summary.document import run_of
from aidfront.summary.formats import counted, number
from aidfront.terminal import progress_bar, say, say_json, say_run, say_table, warn

if TYPE_CHECKING:
    import xarray as xr

_MOST_FAULTS_SHOWN = 20
_ALWAYS = ("reference", "regret_mean", "regret_bound", "regret_max", "gap_max")
_OF_A_SCHEDULE = ("relief", "relief_bound", "cost", "trips")
_TRUTHS = ("passed", "feasible", "scores_match", "reference_complete")
_SEPARATORS = {
    "faults": "\n",
    "notes": "\n",
    "bounded_objectives": ",",
    "constant_objectives": ",",
    "compared_objectives": ",",
}


def validate(
    result: options.ResultArgument,
    against: Annotated[
        Path | None,
        typer.Option(
            metavar="EXACT",
            help="Compare with this result of the exact command.",
            show_default="the exact front, if it is quick to work out",
        ),
    ] = None,
    max_regret: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Fail if the mean regret is above this, such as 0.02."),
    ] = None,
    refine: Annotated[
        bool,
        typer.Option("--refine", help="Take longer, for tighter limits on a large scenario."),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Save the result with its verdict and gaps."),
    ] = None,
    rules: options.Rules = None,
    workers: options.Workers = None,
    as_json: options.AsJson = False,
) -> None:
    """Recheck a result, and prove how close it is to the best."""
    import aidfront

    with progress_bar() as progress:
        judged = aidfront.validate(
            result,
            output,
            against=against,
            max_regret=max_regret,
            refine=refine,
            rules=rules,
            workers=workers,
            progress=progress,
        )
    summary = _summarize(judged)
    is_sound = "gap" in judged and summary["feasible"] and summary["scores_match"]
    if output is not None and (is_sound or summary["passed"]):
        summary["output"] = str(output)
    elif output is not None:
        warn(f"warning: {output} was not written, because the recheck failed.")
    if as_json:
        say_json(summary)
    else:
        _say_summary(summary)
    if not summary["passed"]:
        raise typer.Exit(1)


def _summarize(judged: "xr.Dataset") -> dict[str, Any]:
    from aidfront.validation.results.verdict_fields import VERDICT_ATTRIBUTES, VERDICT_VARIABLES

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


def _say_summary(summary: dict[str, Any]) -> None:
    say_run(summary)
    if "gap" in summary:
        plans = counted(summary["validated_plans"], "plan")
        kinds = ("feasible", "duplicate", "dominated")
        counts = [f"{sum(summary[f'is_{kind}'].values()):,} {kind}" for kind in kinds]
        say(f"Rechecked {plans}: {', '.join(counts)}.")
        if summary["reference"] == "exact":
            _say_front(summary)
        else:
            say("Reference: bounds on what any plan can score.")
        say()
    if summary.get("bounded_objectives"):
        _say_bounds(summary)
        say()
    if notes := summary.get("notes"):
        for line in [*notes, ""]:
            say(line)
    if faults := summary["faults"]:
        say("Failed:")
        for fault in faults[:_MOST_FAULTS_SHOWN]:
            say(f"  {fault}")
        if len(faults) > _MOST_FAULTS_SHOWN:
            say("  and more; --json lists them")
        say()
    if "output" in summary:
        say(f"Saved to {summary['output']}.")
    say(summary["verdict"])


def _say_front(summary: dict[str, Any]) -> None:
    from aidfront.validation.verdict.wording import at_least, series

    extent = (
        "the complete exact front" if summary["reference_complete"] else "a partial exact front"
    )
    say(
        f"Reference: {extent} of {counted(summary['reference_plans'], 'plan')}, compared in "
        f"{series(summary['compared_objectives'])}."
    )
    say()
    say_table(
        ["indicator", "value", "best"],
        [
            ["hypervolume ratio", f"{summary['hypervolume_ratio']:.4f}", "1"],
            ["IGD+", f"{summary['igd_plus']:.4f}", "0"],
            ["additive epsilon", f"{summary['additive_epsilon']:.4f}", "0"],
            ["plans on the front", at_least(summary["share_on_front"]), "100%"],
            ["front covered by the plans", at_least(summary["coverage_of_front"]), "100%"],
            ["plans covered by the front", at_least(summary["coverage_by_front"]), ""],
        ],
    )


def _say_bounds(summary: dict[str, Any]) -> None:
    from aidfront.validation.verdict.wording import FINEST_SHOWN, at_least, at_most

    say_table(
        ["range of", "from", "to"],
        [
            [name, number(summary["ideal"][name]), number(summary["nadir"][name])]
            for name in summary["bounded_objectives"]
        ],
    )
    say()
    sample = counted(summary["weightings"], "sample")
    rows = {
        "regret_mean": f"regret (best plan against best possible), mean of {sample}",
        "regret_bound": "regret, for every priority",
        "gap_mean": "gap (how far a plan could be beaten in all at once), mean",
        "gap_max": "gap, for every plan",
    }
    say_table(
        ["proven, as a share of range", "at most"],
        [[words, at_most(summary[name])] for name, words in rows.items()],
    )
    weights = summary["regret_bound_weights"]
    if len(weights) > 1 and summary["regret_found"] > FINEST_SHOWN:
        priority = ", ".join(f"{name} {it:.2f}" for name, it in weights.items() if it >= 0.005)
        say()
        say(f"The greatest regret found is {at_least(summary['regret_found'])}, at {priority}.")
