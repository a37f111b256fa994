"""The verdict in plain words. Figures are rounded the way that keeps each claim true."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from aidfront.models.bounds.dual_bounds import Bounds
    from aidfront.validation.results.recheck import Recheck

# The least share shown: the bounds are not worked out more finely.
FINEST_SHOWN = 1e-4
# Bounds that may be this far from their best, as a share of range, are said to be cut short.
NOTABLE_SLACK = 5e-4
# The limit for every priority is said to be loose at this many times the regret that was found.
LOOSE_LIMIT = 1.25


def rounded(value: float, digits: int, rounding: str) -> Decimal:
    """To twelve digits first, or 0.07, which as a float is a little more, would round up."""
    return Context(digits, rounding).create_decimal(f"{value:.12g}").normalize()


def at_most(share: float) -> str:
    """A percentage of two digits, rounded up."""
    return f"{rounded(100 * max(share, FINEST_SHOWN), 2, ROUND_CEILING):f}%"


def at_least(share: float) -> str:
    """A percentage of three digits, rounded down."""
    return f"{rounded(100 * share, 3, ROUND_FLOOR):f}%"


def series(names: Sequence[str]) -> str:
    """`time, unmet and cost`."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def recheck_sentences(checked: Recheck) -> list[str]:
    """What the recheck found wrong, if anything."""
    sentences = [
        f"Plan {numbers[0]} {one}." if len(numbers) == 1 else f"{len(numbers):,} plans {many}."
        for numbers, one, many in (
            (checked.infeasible, "breaks a constraint", "break a constraint"),
            (checked.misscored, "has wrong scores", "have wrong scores"),
        )
        if numbers
    ]
    return [*sentences, "Do not use this result."] if sentences else []


def quality_sentence(figures: Mapping[str, Any], *, extended: bool, dispatched: bool) -> str:
    """How good plans are that passed the recheck. A dispatched plan is for one priority only."""
    sentences, where = [], " in the plain model" if extended else ""
    if figures.get("reference_complete") and not dispatched:
        compared = series(figures["compared_objectives"].split(","))
        sentences.append(
            f"These plans hold every point of the exact front in {compared}."
            if figures["coverage_of_front"] == 1
            else f"These plans reach {at_least(figures['hypervolume_ratio'])} of the hypervolume "
            f"of the exact front in {compared}."
        )
    bounded = figures["bounded_objectives"].split(",")
    if figures["bounded_objectives"] and dispatched:
        sentences.append(
            f"No plan{where} beats this one by more than {at_most(figures['gap_max'])} of range "
            f"in {series(bounded)}{' at once' * (len(bounded) > 1)}."
        )
    elif figures["bounded_objectives"]:
        sentences.append(
            f"The best plan here is on average within {at_most(figures['regret_mean'])} of range "
            f"of the best possible{where}, and within {at_most(figures['regret_bound'])} for "
            f"every priority among {series(bounded)}."
            if len(bounded) > 1
            else f"The best plan here is within {at_most(figures['regret_bound'])} of range of "
            f"the best possible {bounded[0]}{where}."
        )
    elif figures["constant_objectives"]:
        constant = series(figures["constant_objectives"].split(","))
        sentences.append(f"Every feasible plan scores the same in {constant}.")
    return " ".join(sentences) or "The plans are feasible, but how good they are is not known."


def notes_on(figures: Mapping[str, Any], bounds: Bounds, optimized: Sequence[str]) -> list[str]:
    """Caveats on the figures: what they leave out."""
    notes = []
    if not figures["feasible"]:
        notes.append("The figures are for the feasible plans alone.")
    if figures.get("reference_complete") == 0:
        notes.append(
            "The exact front is only a part of the whole, so the plans can look better against "
            "it than they are, and the hypervolume ratio can pass 1."
        )
    compared = figures.get("compared_objectives", ",".join(optimized)).split(",")
    if uncompared := [name for name in optimized if name not in compared]:
        notes.append(
            f"The exact front leaves out {series(uncompared)}. Plans that do well there can lie "
            "off it."
        )
    if "panic" in optimized:
        notes.append(
            "Regret and gaps leave out panic, which has no bound. A plan that pays for low panic "
            "shows a gap."
            if bounds.objectives
            else "There is no bound on panic."
        )
    if bounds.constant and bounds.objectives:
        notes.append(f"Left out as the same in every plan: {series(list(bounds.constant))}.")
    if bounds.unopposed:
        notes.append(
            f"No other objective pulls against {series(bounds.unopposed)}, so there the range "
            "runs up to the worst of some extreme plans."
        )
    if figures.get("reference_regret", 0) > NOTABLE_SLACK:
        notes.append(
            "The bounds allow fractions of a unit, so even the exact front has a mean regret of "
            f"{at_most(figures['reference_regret'])}."
        )
    return notes


def notes_on_effort(figures: Mapping[str, Any], *, skips_gaps: bool, refine: bool) -> list[str]:
    """How loose the figures may be for want of time, and how to tighten them."""
    notes = []
    loose = [
        f"the mean {noun} by up to {at_most(figures[f'{noun}_slack'])}"
        for noun in (["regret"] if skips_gaps else ["regret", "gap"])
        if figures[f"{noun}_slack"] > NOTABLE_SLACK
    ]
    if loose:
        notes.append(
            "The bounds were cut short to save time. They still hold, but are looser: more work "
            f"could lower {series(loose)} of range."
        )
    if figures["regret_bound"] > LOOSE_LIMIT * figures["regret_found"] + NOTABLE_SLACK:
        advice = "" if refine else " --refine works longer at it."
        notes.append(
            "The limit for every priority holds, but may be loose: the greatest regret found is "
            f"{at_least(figures['regret_found'])}.{advice}"
        )
    if skips_gaps:
        notes.append("At this size each plan's gap is a rough limit. --refine works them out.")
    return notes


def notes_on_origin(figures: Mapping[str, Any], *, extended: bool, dispatched: bool) -> list[str]:
    """Caveats for the plans of an extended model or of a dispatch."""
    notes = []
    if extended:
        notes.append(
            "These plans are for an extended model. The recheck and the bounds are those of the "
            "plain model: the added constraints are not checked, and what they cost shows as "
            "regret and gaps."
        )
        notes.append(
            "The exact front is of an extended model too. The comparison holds only if the "
            "extension is the same, which cannot be checked."
            if figures["reference"] == "exact"
            else "They are compared with no front of the plain model."
        )
    if dispatched:
        notes.append(
            "A dispatched plan is made for one priority, so judge it by its gap: regret asks it to "
            "suit them all. Its haulage is not judged here, and what it gave up to save haulage "
            "shows in the gap."
        )
    return notes
