"""How a plan or a schedule stands to the user's rules."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.rules import ROUNDING, Rule
from aidfront.instances.scenario import Scenario
from aidfront.models.definition.rules import rule_totals
from aidfront.models.problem import Problem
from aidfront.summary.document import Section
from aidfront.summary.formats import quantity

_MOST_LISTED = 20


def rule_figures(scenario: Scenario, totals: Sequence[float]) -> list[dict[str, Any]]:
    """The JSON key `rules`, from what the plan brings to each total, in the user's units."""
    if not scenario.rules:
        return []
    return [
        {
            **{name: getattr(rule, name) or None for name in ("depot", "site", "item", "at_least")},
            **{name: _finite(getattr(rule, name)) for name in ("at_most", "by_day")},
            "note": rule.note,
            "source": rule.source,
            "text": str(rule),
            "total": round(rule.sent + float(total), 9),
            "holds": not rule.breach(total),
            "matches": bool(step),
            "binds": bool(step) and _binds(rule, float(total), step),
        }
        for rule, total, step in zip(scenario.rules, totals, _steps(scenario), strict=True)
    ]


def plan_rules(problem: Problem, plan: Ints) -> list[dict[str, Any]]:
    """`rule_figures` for the rules that one round keeps."""
    given = problem.given
    figures = rule_figures(given, rule_totals(given, plan))
    return [it for rule, it in zip(given.rules, figures, strict=True) if not rule.is_on_hub(given)]


def rules_section(rules: Sequence[dict[str, Any]]) -> Section:
    """Those that are broken, bind or can limit nothing, in the user's words."""
    if not rules:
        return Section()
    broken = [it for it in rules if not it["holds"]]
    binding = [it for it in rules if it["holds"] and it["binds"]]
    lead = f"Rules: {len(rules) - len(broken):,} of {len(rules):,} kept"
    lead += f", {len(binding):,} at the limit." if binding else ", with room to spare."
    notes = [f"Broken, with {quantity(it['total'])}: {it['text']}." for it in broken]
    notes += [f"Binds: {'send ' * (it['at_most'] == 0)}{it['text']}." for it in binding]
    notes += [f"Matches no route and need: {it['text']}." for it in rules if not it["matches"]]
    if len(notes) > _MOST_LISTED:
        notes[_MOST_LISTED:] = [f"With --json, all {len(rules):,} are listed."]
    return Section(lead, notes=notes)


def _steps(scenario: Scenario) -> Iterator[float]:
    """For each rule, the most that one part adds to its total, of the goods that could go."""
    needs = scenario.demand + (0 if scenario.per_day is None else scenario.per_day)
    to_hubs = ((0, 0), (0, len(scenario.depots)), (0, 0))
    could_go = np.pad(scenario.route_open & (needs > 0), to_hubs)
    could_go[:, len(needs) :] = False if scenario.hub is None else scenario.hub[:, None]
    for rule in scenario.rules:
        items = could_go[rule.arcs(scenario)[:2]].any(axis=(0, 1))
        yield float((items * rule.weights(scenario) / scenario.parts).max())


def _binds(rule: Rule, total: float, step: float) -> bool:
    """Whether one unit more, or one less, could break the rule."""
    step *= 1 - math.sqrt(ROUNDING)
    return bool(total + step > rule.most or (rule.least and total - step < rule.least))


def _finite(figure: float) -> float | None:
    return figure if math.isfinite(figure) else None
