"""Whether two sets of plans answer the same question, so that their scores can be compared."""

import math
from dataclasses import asdict

import numpy as np

from aidfront.instances.errors import InputError
from aidfront.instances.labels import fold, quoted
from aidfront.instances.rules import Rule
from aidfront.instances.scenario import Scenario
from aidfront.instances.schema import ALL_DATA, ARC_DIMS, DATA
from aidfront.instances.sheets.findings import listed
from aidfront.models.dominance import SCORE_TOLERANCE
from aidfront.models.problem import Problem
from aidfront.models.settings import Settings


def check_comparable(given: Scenario, settings: Settings, against: Problem) -> None:
    """Refuse `against` if it differs in what bears on scores and constraints.

    Rows that were sorted anew are no difference.
    """
    other = against.given
    if faults := _label_differences(given, other) or _data_differences(given, other):
        raise InputError("The result to compare against is for another scenario:", faults)
    if faults := [
        f"{name} is {_shown(ours)} here and {_shown(theirs)} there."
        for name, ours in asdict(settings).items()
        if ours != (theirs := getattr(against.settings, name))
    ]:
        raise InputError("The result to compare against has other settings:", faults)


def _shown(setting: float | str) -> str:
    return setting if isinstance(setting, str) else f"{setting:g}"


def _rules(scenario: Scenario) -> dict[str, Rule]:
    """By what they ask of one round."""
    asked = (it._replace(by_day=math.nan, note="") for it in scenario.rules)
    return {f"{fold(str(rule))} {rule.sent}": rule for rule in asked}


def _label_differences(ours: Scenario, theirs: Scenario) -> list[str]:
    faults = []
    for first, second, verb in ((ours, theirs, "lacks"), (theirs, ours, "also has")):
        for axis in ARC_DIMS:
            known = set(map(fold, second.labels[axis]))
            if odd := [quoted(it) for it in first.labels[axis] if fold(it) not in known]:
                faults.append(f"it {verb} the {axis}{'s' * (len(odd) > 1)} {listed(odd)}.")
        rules, others = _rules(first), _rules(second)
        faults += [f"it {verb} the rule: {rules[key]}." for key in rules if key not in others]
    return faults


def _compared_arrays(scenario: Scenario) -> dict[str, tuple[tuple[str, ...], np.ndarray]]:
    arrays = {name: (ALL_DATA[name].dims, getattr(scenario, name)) for name in (*DATA, "received")}
    capacity = np.inf if scenario.route_capacity is None else scenario.route_capacity
    arrays["route_capacity"] = ARC_DIMS, np.where(scenario.route_open, capacity, np.inf)
    if scenario.route_rate is not None:
        for name, rate in zip(scenario.rate_names, scenario.route_rate, strict=True):
            arrays[f"the rate {quoted(name)}"] = ARC_DIMS, rate
    return arrays


def _data_differences(ours: Scenario, theirs: Scenario) -> list[str]:
    labels, order = ours.labels, {}
    for axis in ARC_DIMS:
        place = {fold(name): at for at, name in enumerate(theirs.labels[axis])}
        order[axis] = [place[fold(name)] for name in labels[axis]]
    faults = []
    our_arrays, their_arrays = _compared_arrays(ours), _compared_arrays(theirs)
    for name in filter(their_arrays.__contains__, our_arrays):
        dims, here = our_arrays[name]
        there = their_arrays[name][1][np.ix_(*(order[axis] for axis in dims))]
        is_rate = name not in ("stock", "demand", "received", "route_open")
        same = np.isclose(here, there, rtol=SCORE_TOLERANCE, atol=0) if is_rate else here == there
        if not same.all():
            cell = np.unravel_index(same.argmin(), same.shape)
            where = ", ".join(quoted(labels[axis][at]) for axis, at in zip(dims, cell, strict=True))
            more = np.count_nonzero(~same) - 1
            faults.append(
                f"{name} of {where} is {here[cell]:.12g} here and {there[cell]:.12g} there"
                + (f", and {more:,} more differ." if more else ".")
            )
    return faults
