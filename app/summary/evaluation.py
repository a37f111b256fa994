"""The summary of `evaluate`: what a list breaks, how it scores, and which plans beat it."""

import math
from dataclasses import asdict
from typing import Any

import xarray as xr

from aidfront.instances.quantities import to_parts
from aidfront.models.definition.constraints import Violation
from aidfront.models.settings import SETTING_NAMES
from aidfront.summary.document import Section, Summary, Table, run_of
from aidfront.summary.figures import attributes_of, by_objective, figures_section, plan_figures
from aidfront.summary.formats import counted, number
from aidfront.summary.rules import rules_section
from aidfront.summary.schedule import schedule_summary
from aidfront.validation.results.result import problem_of
from aidfront.validation.results.schedule import is_schedule, schedule_of

_CAUTION = "A list that breaks a constraint can score better than any that could be carried out."
_PLACES = "item", "depot", "site", "rule"
_VIOLATION = "constraint", "amount", *(f"violation_{it}" for it in _PLACES)


def evaluation_summary(outcome: xr.Dataset) -> Summary:
    if is_schedule(outcome):
        return _trips_summary(outcome)
    problem = problem_of(outcome)
    rows = zip(*(outcome[name].values.tolist() for name in _VIOLATION), strict=True)
    broken = [Violation(*(cell or None for cell in row)) for row in rows]  # type: ignore[arg-type]
    data = {
        **run_of(outcome.attrs),
        "feasible": not broken,
        **plan_figures(problem, to_parts(outcome["allocation"].values, problem.given.parts)),
        "score": by_objective(problem, outcome["score"]),
        "violations": [
            {key: it for key, it in asdict(one).items() if key != "rule" or it} for one in broken
        ],
        "shipments": int((outcome["allocation"] > 0).sum()),
        "settings": {name: outcome.attrs[name] for name in SETTING_NAMES},
        "notices": attributes_of(outcome)["notices"],
    }
    verdict = (
        f"breaks {counted(len(broken), 'constraint')}:" if broken else "meets every constraint."
    )
    scores = [[name, number(score)] for name, score in data["score"].items()]
    sections = {
        "check": Section(
            f"The list of {counted(data['shipments'], 'shipment')} {verdict}",
            notes=[f"  {violation}" for violation in broken],
        ),
        "figures": figures_section("", problem, data, outcome.attrs)._replace(notes=()),
        "rules": rules_section(data["rules"]),
        "scores": Section(
            "Scores, lower is better:",
            table=Table(["objective", "score"], scores),
            notes=[_CAUTION] if broken else [],
        ),
    }
    if "gain" in outcome:
        data["plans_compared"] = outcome.attrs["plans_compared"]
        data["objectives"] = problem.objectives
        data["beaten_by"] = [
            {"plan": plan, "gain": by_objective(problem, gains)}
            for plan, gains in zip(outcome["plan"].values, outcome["gain"].values, strict=True)
        ]
        sections["rivals"] = _better_plans(data)
    return Summary(data, sections)


def _trips_summary(outcome: xr.Dataset) -> Summary:
    data, sections = schedule_summary(outcome, schedule := schedule_of(outcome))
    columns = {f"violation_{name}": name for name in ("row", "trip", "text")}
    broken = outcome[["constraint", *columns]].rename(columns).to_dataframe().to_dict("records")
    where = "row {row}, trip {trip}: "
    notes = [
        f"  {where * bool(it['trip'])}{{constraint}}: {{text}}".format_map(it) for it in broken
    ]
    notes += [_CAUTION] * bool(broken)
    if left := len(schedule.past.entries):
        notes.append(f"Taken as facts: {counted(left, 'trip')} marked as departed or lost.")
    verdict = (
        f"breaks the rules in {counted(len(broken), 'place')}:" if broken else "keeps every rule."
    )
    check = Section(f"The list of {counted(data['trips'], 'trip')} {verdict}", notes=notes)
    sections = {name: it for name, it in sections.items() if name not in ("notices", "saved")}
    return Summary(
        data | {"feasible": not broken, "violations": broken}, {"check": check, **sections}
    )


def _better_plans(data: dict[str, Any]) -> Section:
    better, compared = data["beaten_by"], data["objectives"]
    among = f"Of {counted(data['plans_compared'], 'plan')} in the result"
    scope = "every objective" if compared == tuple(data["score"]) else ", ".join(compared)
    if not better:
        return Section(f"{among}, none beats the list (as good in {scope}, and better in one).")
    verb = "beats" if len(better) == 1 else "beat"
    rows = [[str(rival["plan"]), *map(_change, rival["gain"].values())] for rival in better]
    return Section(
        f"{among}, {len(better):,} {verb} the list: as good in {scope}, and better in one. "
        "How each score would change:",
        table=Table(["plan", *data["score"]], rows),
    )


def _change(gain: float) -> str:
    if math.isnan(gain):
        return "unknown"
    return f"{'-' if gain > 0 else '+'}{number(abs(gain))}" if gain else "same"
