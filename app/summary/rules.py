"""How a plan or a schedule stands to the user's rules."""

import math
from collections.abc import Sequence
from typing import Any

from aidfront.instances.arrays import Ints
from aidfront.instances.rules import ROUNDING, Rule
from aidfront.instances.scenario import Scenario
from aidfront.models.definition.rules import in_one_round, rule_totals
from aidfront.models.problem import Problem
from aidfront.summary.document import Section
from aidfront.summary.formats import quantity

_MOST_LISTED = 20


def rule_figures(scenario: Scenario, totals: Sequence[float]) -> list[dict[str, Any]]:
    """The JSON key `rules`, from what the plan brings to each total, in the user's units."""
    return [
        {
            **{name: getattr(rule, name) or None for name in ("depot", "site", "item", "at_least")},
            **{name: _finite(getattr(rule, name)) for name in ("at_most", "by_day")},
            "note": rule.note,
            "source": rule.source,
            "text": str(rule),
            "total": round(rule.sent + float(total), 9),
            "holds": not rule.breach(total),
            "binds": _binds(rule, scenario, float(total)),
        }
        for rule, total in zip(scenario.rules, totals, strict=True)
    ]


def plan_rules(problem: Problem, plan: Ints) -> list[dict[str, Any]]:
    """`rule_figures` for the rules that one round keeps."""
    given = problem.given
    if not given.rules:
        return []
    kept = given.under(in_one_round(given))
    return rule_figures(kept, rule_totals(kept, plan))


def rules_section(rules: Sequence[dict[str, Any]]) -> Section:
    """Those that are broken or bind, in the user's words."""
    if not rules:
        return Section()
    broken = [it for it in rules if not it["holds"]]
    binding = [it for it in rules if it["holds"] and it["binds"]]
    lead = f"Rules: {len(rules) - len(broken):,} of {len(rules):,} kept"
    lead += f", {len(binding):,} at the limit." if binding else ", with room to spare."
    notes = [f"Broken, with {quantity(it['total'])}: {it['text']}." for it in broken]
    notes += [f"Binds: {it['text']}." for it in binding]
    if len(notes) > _MOST_LISTED:
        notes[_MOST_LISTED:] = [f"With --json, all {len(rules):,} are listed."]
    return Section(lead, notes=notes)


def _binds(rule: Rule, scenario: Scenario, total: float) -> bool:
    """Whether one unit more, or one less, could break the rule."""
    step = (rule.weights(scenario) / scenario.parts).max() * (1 - math.sqrt(ROUNDING))
    return bool(total + step > rule.most or (rule.least and total - step < rule.least))


def _finite(figure: float) -> float | None:
    return figure if math.isfinite(figure) else None
