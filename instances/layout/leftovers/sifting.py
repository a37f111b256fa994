"""Deciding which rows count: by the user's `--only`, then by each kind of leftover column."""

import numpy as np

from aidfront.instances.labels import fold, quoted
from aidfront.instances.layout.leftovers import movements, repeats, statuses
from aidfront.instances.layout.leftovers.sieve import EVERY_ROW, LATEST, Sieve, values_in


def sift(sieve: Sieve, only: dict[int, list[str]]) -> None:
    """Apply what is plain, and say so. Refuse or warn of what is not."""
    layout, table = sieve.layout, sieve.layout.spec.table
    chosen = _keep_chosen(sieve, only)
    if table == "stock":
        movements.find_movements(sieve, chosen)
    # A lot that its latest count calls damaged must not stand by an earlier one.
    is_ledger = {movements.DIRECTION, movements.ISSUES} & {*layout.uses.values()}
    if table in ("stock", "network") and not is_ledger:
        repeats.settle_dates(sieve)
    statuses.apply_statuses(sieve)
    if table == "demand":
        repeats.settle_dates(sieve)
    if table in ("stock", "demand") and len(sieve.rows):
        repeats.refuse_namesakes(sieve)
        repeats.settle_groups(sieve)


def _keep_chosen(sieve: Sieve, wanted: dict[int, list[str]]) -> set[int]:
    """Keep the rows that `--only` names, and return the columns in which it names values."""
    layout, chosen = sieve.layout, set()
    for column in sorted(wanted, key=lambda at: wanted[at] == [LATEST]):
        values, texts = wanted[column], sieve.texts(column)
        heading = quoted(layout.headings[column])
        present = {text: fold(text) for text in set(texts)}
        layout.uses[column] = "chosen by --only"
        if EVERY_ROW in values:
            layout.uses[column] = "set aside by --only"
        elif values == [LATEST] and LATEST not in present.values():
            repeats.keep_latest(sieve, column)
        else:
            chosen.add(column)
            values = [
                fold(part)
                for value in values
                for part in ([value] if fold(value) in present.values() else value.split(","))
            ]
            is_out = np.array([present[text] not in values for text in texts], bool)
            if (absent := [it for it in values if it not in present.values()]) and not is_out.all():
                text = f"--only names {values_in(absent)}, which {heading} does not have."
                sieve.warn(column, text)
            sieve.leave_out(column, is_out, f"--only: {heading} is {values_in(texts[is_out])}")
    return chosen
