"""The rules of a run of `schedule`: those carried over, those in conflict, and those not kept."""

import math
from collections.abc import Container, Sequence
from dataclasses import replace

from aidfront.instances.errors import SolverError
from aidfront.instances.notices import notify
from aidfront.instances.rules import Rule
from aidfront.instances.scenario import Scenario
from aidfront.instances.sheets.findings import listed
from aidfront.models.definition.conflicts import conflict_error
from aidfront.models.periods.promises import Prover
from aidfront.models.periods.schedule import Schedule
from aidfront.models.run_control import RunControl
from aidfront.summary.formats import counted, quantity

# Of a MILP that is small enough to settle in a moment whether rules can hold.
_MOST_LOADS = 3_000


def with_earlier_rules(given: Scenario, earlier: Sequence[Rule]) -> Scenario:
    """An earlier limit holds on, unless a rule with the same labels and day now gives that limit.

    A rule that limits nothing, as with `at_least` 0, lifts both.
    """

    def subject(rule: Rule) -> tuple[str, ...]:
        return *rule[:3], str(rule.by_day)

    carried, changed, free = [], [], Rule()
    for rule in earlier:
        now, kept = [it for it in given.rules if subject(it) == subject(rule)], rule
        for it in now:
            if it.at_least or it.at_most == free.at_most:
                kept = kept._replace(at_least=free.at_least)
            if it.at_most < free.at_most or not it.at_least:
                kept = kept._replace(at_most=free.at_most)
        carried += [kept] * (kept.at_least > 0 or kept.at_most < free.at_most)
        if kept != rule and _limits(rule) not in map(_limits, now):
            changed.append(str(rule))
    if changed:
        notify(f"The rules now given take the place of the earlier schedule's: {listed(changed)}.")
    if not carried:
        return given
    notify(
        f"Not given now, but still held to: {listed(map(str, carried))}. To lift one, delete it "
        'from the earlier workbook\'s sheet "rules", or give its labels and day with at_least 0.'
    )
    return given.under([*given.rules, *carried])


def refuse_conflicts(schedule: Schedule, control: RunControl, *, is_thorough: bool = False) -> None:
    """Of a schedule in which no trip stands. The MILP is tried first only if `is_thorough`."""
    quick = Prover(schedule.horizon, schedule.budget, lambda: bool(control.stop_reason))
    rules = schedule.horizon.scenario.rules
    if is_thorough or not quick.may_hold(rules):
        for conflict in replace(quick, most_loads=_MOST_LOADS).conflicts(rules):
            raise _conflict_error(schedule, conflict)


def refuse_new_conflicts(schedule: Schedule, earlier: Sequence[Rule]) -> None:
    """Planning again is refused only for a new rule that would fail with no trip gone, too."""
    rules, known = schedule.horizon.scenario.rules, set(map(_limits, earlier))
    for conflict in schedule.conflicts:
        is_new = any(_limits(schedule.given.rules[at]) not in known for at in conflict)
        prover = Prover(schedule.horizon, schedule.budget)
        if is_new and not prover.may_hold([rules[at] for at in conflict]):
            raise _conflict_error(schedule, conflict)


def check_promises(schedule: Schedule, control: RunControl, *, is_hurried: bool) -> None:
    """Raise unless each promise is kept or forfeited, and warn of each rule that is not kept."""
    totals = zip(schedule.given.rules, schedule.rule_totals, strict=True)
    broken = {at: (rule, total) for at, (rule, total) in enumerate(totals) if rule.breach(total)}
    missed = [
        f"{rule.cited}: the nearest has {quantity(rule.sent + total)}"
        for at, (rule, total) in broken.items()
        if total < rule.least and at not in schedule.forfeited
    ]
    if missed:
        if schedule.from_day == 1:
            refuse_conflicts(schedule, control, is_thorough=True)
        advice = "Give it more time" if is_hurried else "Try another --seed"
        opening = "The search found no schedule that keeps every rule, though there may be one."
        raise SolverError("\n  ".join([f"{opening} {advice}, or ask for less in:", *missed]))
    for rule, total in broken.values():
        what = "they have passed it, so no more is sent"
        if total < rule.least:
            what = f"it comes to {quantity(rule.sent + total)}"
            what += ", and the rest is sent late where it can be" * math.isfinite(rule.by_day)
        notify(f"Not kept, after the trips before day {schedule.from_day}: {rule.cited}: {what}.")


def _conflict_error(schedule: Schedule, conflict: Container[int]) -> Exception:
    means = ["this stock", "these needs", "this fleet"]
    means += ["this budget"] * (schedule.budget < math.inf)
    why = f"in {counted(schedule.horizon.days, 'day')} with {listed(means)}"
    return conflict_error([it for at, it in enumerate(schedule.given.rules) if at in conflict], why)


def _limits(rule: Rule) -> str:
    """What a rule still asks, which is how a workbook records it."""
    return str(Rule(*rule[:3], rule.least, rule.most, rule.by_day))
