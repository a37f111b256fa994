"""A planner's own list, which is to be given trips as it stands."""

from aidfront.instances.arrays import Ints
from aidfront.instances.errors import InputError
from aidfront.instances.notices import notify
from aidfront.instances.sheets.findings import listed
from aidfront.models.problem import Problem
from aidfront.planning.dispatch.fleet import why_not_driven
from aidfront.summary.formats import quantity


def checked_list(problem: Problem, plan: Ints) -> list[str]:
    """Refuse a list that cannot be driven, and give a note on what it holds back, if anything."""
    if not problem.scenario.vehicles:
        raise InputError("Trips need vehicles: add a vehicles table, or give --vehicles FILE.")
    broken = problem.violations(plan)
    # The last only ever follows from another.
    allowed = "delivery", "min_share", "over_delivery"
    if faults := [str(breach) for breach in broken if breach.constraint not in allowed]:
        raise InputError("The list cannot be driven as it stands:", faults)
    if why := why_not_driven(problem, plan):
        raise InputError(f"The vehicles cannot carry the list: {why}.")
    if below := [f"{it.item} at {it.site}" for it in broken if it.constraint == "min_share"]:
        notify(f"The list gives less than the minimum share of {listed(below)}.")
    held = [f"{quantity(it.amount)} {it.item}" for it in broken if it.constraint == "delivery"]
    return [f"The list holds back {listed(held)}, which could be delivered."] if held else []
