"""Applying sent dispatch lists to a scenario: off the stock, and onto what was received."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.instances.labels import fold, quoted
from aidfront.instances.layout.context import Choices
from aidfront.instances.layout.records import axis_of
from aidfront.instances.quantities import parts_of, rounded, to_parts, to_units
from aidfront.instances.scenario import Scenario
from aidfront.instances.sheets.findings import Findings
from aidfront.instances.sheets.sheet import Sheet
from aidfront.instances.tables.dispatch import MAIN_SHEET, read_shipments
from aidfront.instances.tables.trips import Status, read_trips, recorded_settings


class _Sent(NamedTuple):
    """(depot, place, item), where the depots follow the sites. `rows` are by depot and item."""

    left: Floats
    arrived: Floats
    rows: dict[tuple[int, int], tuple[Sheet, int]]


def after_sending(
    scenario: Scenario, lists: Iterable[Any], encoding: str | None, choices: Choices
) -> Scenario:
    """The scenario with these dispatch lists off the stock, and added to what was received.

    A list may have used a route that has closed since. It counts towards the rules.
    """
    findings = Findings()
    stock: np.ndarray = scenario.stock
    received: np.ndarray = scenario.received
    sites, earlier = len(scenario.sites), list[_Sent]()
    for source in lists:
        read = _of_trips if "days" in recorded_settings(source) else _of_list
        sent = read(source, scenario, encoding, choices, findings)
        brought = sent.arrived.sum(axis=0)
        taken = rounded(sent.left.sum(axis=1) - brought[sites:])
        if sent.rows and any(np.array_equal(sent.left, other.left) for other in earlier):
            sheet, _ = next(iter(sent.rows.values()))
            sheet.warn("an earlier sent list is the same. Both are counted.")
        for depot, item in np.argwhere(taken > stock).tolist():
            sheet, row = sent.rows[depot, item]
            sheet.fault(
                f"{quoted(scenario.depots[depot])} sent {taken[depot, item]:.15g} of "
                f"{quoted(scenario.items[item])}, but its stock is {stock[depot, item]:.15g}"
                f"{' after the earlier lists' * bool(earlier)}. A sent list comes off the "
                "stock, so give the stock from before it went, plus what has come since.",
                row,
            )
        stock, received = rounded(np.maximum(stock - taken, 0)), rounded(received + brought[:sites])
        earlier.append(sent)
    findings.conclude("what was sent")
    quantities = scenario.quantities | {"stock": stock, "received": received}
    parts = parts_of(*quantities.values())
    in_one_type: dict[str, Any] = {
        name: to_units(to_parts(values, parts), parts) for name, values in quantities.items()
    }
    left, arrived = np.sum([it[:2] for it in earlier], axis=0)
    rules = (
        it._replace(sent=it.sent + it.total(scenario, left if it.is_on_leaving else arrived))
        for it in scenario.rules
    )
    return replace(scenario, **in_one_type).under(rules)


def _of_list(
    source: Any, scenario: Scenario, encoding: str | None, choices: Choices, findings: Findings
) -> _Sent:
    listed = read_shipments(source, scenario, encoding, choices, findings, any_fractions=True)
    rows: dict[tuple[int, int], tuple[Sheet, int]] = {}
    for sheet, numbers, cells, _ in listed.parts:
        depots, _, items = np.unravel_index(cells, scenario.shape)
        for row, depot, item in zip(numbers, depots, items, strict=True):
            rows.setdefault((depot, item), (sheet, row))
    plan = np.pad(listed.plan.reshape(scenario.shape), ((0, 0), (0, len(scenario.depots)), (0, 0)))
    return _Sent(plan, plan, rows)


def _of_trips(
    source: Any, scenario: Scenario, encoding: str | None, choices: Choices, findings: Findings
) -> _Sent:
    """A schedule's trips, which alone tell what went to hubs, was lost, or was cancelled."""
    sheet, rows = read_trips(source, scenario, encoding, choices.columns)
    sheet.findings = findings
    sheet.warn(f'what was sent is read here, and not from "{MAIN_SHEET}" or the depots\' sheets.')
    depots, sites, items = map(axis_of, (scenario.depots, scenario.sites, scenario.items))
    hubs = {name: len(sites) + at for name, at in depots.items()}
    left, arrived = np.zeros((2, len(depots), len(sites) + len(depots), len(items)))
    sent = _Sent(left, arrived, {})
    # One row may mark the whole trip.
    fates = {it.trip: it.status for status in Status for it in rows if it.status == status}
    places = hubs | sites
    for it in (it for it in rows if it.quantity and fates[it.trip] != Status.CANCELLED):
        labels = (it.depot, depots), (it.site, hubs if it.to_hub == 1 else places), (it.item, items)
        if unknown := [name for name, axis in labels if fold(name) not in axis]:
            sheet.fault(f"{quoted(unknown[0])} is not in the scenario.", it.row)
            continue
        cell = depot, _, item = tuple(axis[fold(name)] for name, axis in labels)
        sent.left[cell] += it.quantity
        sent.arrived[cell] += it.quantity * (fates[it.trip] != Status.LOST)
        sent.rows.setdefault((depot, item), (sheet, it.row))
    return sent
