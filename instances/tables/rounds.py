"""Applying sent dispatch lists to a scenario: off the stock, and onto what was received."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from aidfront.instances.labels import quoted
from aidfront.instances.layout.context import Choices
from aidfront.instances.quantities import parts_of, rounded, to_parts, to_units
from aidfront.instances.scenario import Scenario
from aidfront.instances.sheets.findings import Findings
from aidfront.instances.tables.dispatch import read_shipments


def after_sending(
    scenario: Scenario, lists: Iterable[Any], encoding: str | None, choices: Choices
) -> Scenario:
    """The scenario with these dispatch lists off the stock, and added to what was received.

    A list may have used a route that has closed since. It counts towards the rules.
    """
    findings = Findings()
    stock: np.ndarray = scenario.stock
    received: np.ndarray = scenario.received
    cells = np.arange(len(scenario.sites)) * len(scenario.items)
    earlier: list[np.ndarray] = []
    for source in lists:
        sent = read_shipments(source, scenario, encoding, choices, findings, any_fractions=True)
        plan = sent.plan.reshape(scenario.shape)
        taken, brought = rounded(plan.sum(axis=1)), rounded(plan.sum(axis=0))
        if plan.any() and any(np.array_equal(plan, other) for other in earlier):
            sent.parts[0][0].warn("an earlier sent list is the same. Both are counted.")
        for depot, item in np.argwhere(taken > stock):
            if found := sent.source_of(np.ravel_multi_index((depot, 0, item), plan.shape) + cells):
                sheet, row = found
                sheet.fault(
                    f"{quoted(scenario.depots[depot])} sent {taken[depot, item]:.15g} of "
                    f"{quoted(scenario.items[item])}, but its stock is {stock[depot, item]:.15g}"
                    f"{' after the earlier lists' * bool(earlier)}. A sent list comes off the "
                    "stock, so give the stock from before it went, plus what has come since.",
                    row,
                )
        stock, received = rounded(np.maximum(stock - taken, 0)), rounded(received + brought)
        earlier.append(plan)
    findings.conclude("what was sent")
    quantities = scenario.quantities | {"stock": stock, "received": received}
    parts = parts_of(*quantities.values())
    in_one_type: dict[str, Any] = {
        name: to_units(to_parts(values, parts), parts) for name, values in quantities.items()
    }
    whole = np.sum(earlier, axis=0)
    rules = (it._replace(sent=it.sent + it.total(scenario, whole)) for it in scenario.rules)
    return replace(scenario, **in_one_type).under(rules)
