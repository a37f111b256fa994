"""Rows that share their labels and must not be added up: other days, groups and places."""

import re

import numpy as np
import pandas as pd

from aidfront.instances.arrays import Bools
from aidfront.instances.labels import quoted
from aidfront.instances.layout import vocabulary
from aidfront.instances.layout.leftovers import lexicon
from aidfront.instances.layout.leftovers.lexicon import says, says_only
from aidfront.instances.layout.leftovers.sieve import (
    EVERY_ROW,
    LATEST,
    Sieve,
    folded,
    texts_of,
    values_in,
    varies,
)
from aidfront.instances.sheets.dates import HOW_TO_ORDER, is_date, read_dates

# Where this share of all pairs of labels and dates has a row, each date lists everything anew.
_FULL_LISTING = 0.75


def refuse_namesakes(sieve: Sieve) -> None:
    """Refuse one name for two places, which a code or the area around them tells apart."""
    spec = sieve.layout.spec
    if (codes := sieve.labels.get(role := spec.keys[0])) is None:
        return
    for column, heading in sieve.leftovers():
        is_area = says(heading, lexicon.AREA)
        rank = vocabulary.column_roles(heading, spec.columns).get(role, vocabulary.LAST_RESORT)
        is_own = rank < vocabulary.LOOSE + 2 * (role == "site") * vocabulary.PLAIN
        is_code = "pcode" in vocabulary.key_of(heading) or (is_own and says(heading, lexicon.CODE))
        if not (is_code or is_area):
            continue
        texts, places = sieve.texts(column), folded(sieve.sheet, codes)
        marks = np.where(
            texts == "", np.nan, folded(sieve.sheet, sieve.sheet.codes(sieve.rows, column))
        )
        is_split = varies(marks, places)
        # Where most names have several, these are parts of one place.
        is_rare = 2 * len(set(places[is_split])) <= len(set(places))
        is_around = varies(places, pd.factorize(texts)[0]).any()
        if is_split.any() and ((is_code and not is_area) or (is_rare and (is_code or is_around))):
            first, name = places == places[is_split][0], texts_of(sieve.sheet, codes[is_split])[0]
            text = (
                f"{role} {quoted(name)} has {values_in(texts[first])} under {quoted(heading)}. If "
                "these are different places, give each its own name in every table. If they are "
                f"one, say {sieve.option(column, EVERY_ROW)}."
            )
            sieve.refuse(column, text, first)


def settle_dates(sieve: Sieve) -> None:
    """Of several stock counts the latest stands. Needs for several periods are a question."""
    layout = sieve.layout
    lots = [at for at, heading in layout.spare.items() if says(heading, lexicon.LOT)]
    lots += [layout.columns[role] for role in ("expiry", "arrives") if role in layout.columns]
    for column, heading in sieve.leftovers():
        cells = sieve.sheet.below(layout.header, column)
        is_dated = 2 * sum(map(is_date, cells)) > len(cells) or says(heading, "date fecha asof")
        is_period = says_only(heading, lexicon.PERIOD, f"{lexicon.COUNT_DATE} {lexicon.CODE} of de")
        is_count = is_period or says(heading, lexicon.COUNT_DATE, lexicon.PERIOD, "asof")
        if not (is_dated or is_period) or (says(heading, lexicon.EVENT_DATE) and not is_count):
            continue
        texts, groups = sieve.texts(column), sieve.groups()
        recurs = varies(texts, sieve.groups(*(at for at in lots if at != column)))
        pairs, kinds = len({*zip(groups, texts, strict=True)}), len(set(groups))
        is_listed_anew = len(set(groups[recurs])) > 1 and pairs >= _FULL_LISTING * kinds * len(
            set(texts)
        )
        is_balance = says(layout.heading("quantity"), lexicon.BALANCE)
        if not recurs.any() or not (is_count or is_listed_anew or is_balance):
            continue
        add_all = f"say {sieve.option(column, EVERY_ROW)}"
        if layout.spec.table == "demand":
            text = (
                f"the same need is given for {values_in(texts)} under {quoted(heading)}. If each "
                f"replaces the one before, say {sieve.option(column, LATEST)}, or name a value. If "
                f"they add up, {add_all}."
            )
            sieve.refuse(column, text, recurs)
            continue
        text = (
            f"{quoted(heading)} tells several counts apart, so only the latest of each item stands."
        )
        sieve.warn(column, f"{text} If the rows are lots that add up, {add_all}.")
        keep_latest(sieve, column)
        is_ledger = any(says(it, lexicon.OUTWARD, lexicon.MOVEMENT) for it in layout.spare.values())
        if (
            is_balance
            and is_ledger
            and (is_tied := pd.Series(sieve.groups(*lots)).duplicated()).any()
        ):
            text = "an earlier row has this item's balance on the same date. Keep only the last."
            sieve.refuse(column, text, is_tied.to_numpy())


def keep_latest(sieve: Sieve, column: int) -> None:
    """Of rows with the same labels, keep those of the latest date, or of the highest number."""
    texts, heading = sieve.texts(column), quoted(sieve.layout.headings[column])
    groups = sieve.groups()
    sieve.layout.uses[column] = "a date"
    dates = read_dates(texts, sieve.layout.date_order)
    if any(dates.values()):
        orders = [{it: dates[it][at].toordinal() for it in dates if dates[it]} for at in (0, -1)]
    else:
        # `Week 9` and `2026-W10`, with any year first.
        numbers = {
            it: sorted(re.findall(r"\d{1,9}", it), key=lambda n: len(n) != 4) for it in dates
        }
        keys = {text: tuple(map(int, found)) for text, found in numbers.items() if found}
        orders = [dict(pd.Series(keys, dtype=object).rank(method="dense"))] * 2
    days = [pd.Series(texts).map(order).astype(float) for order in orders]
    is_old, otherwise = (_is_earlier(it, groups) for it in days)
    if (is_odd := days[0].isna().to_numpy() & varies(texts, groups)).any():
        text = f"{heading} {quoted(texts[is_odd][0])} is no date. Write it as 2027-03-02."
        sieve.refuse(column, text, is_odd)
    elif (in_doubt := is_old != otherwise).any():
        text = f"the latest row depends on how {heading} {quoted(texts[in_doubt][0])} is read."
        sieve.refuse(column, f"{text} {HOW_TO_ORDER}", in_doubt)
    if (role := sieve.layout.spec.keys[0]) in sieve.labels:
        is_stale = _is_earlier(days[0], folded(sieve.sheet, sieve.labels[role])) & ~is_old
        text = f"the {role}'s latest {heading} lacks this item, so this older row stands."
        sieve.warn(column, text, is_stale & is_old.any())
    sieve.leave_out(column, is_old, f"an earlier {heading}")


def _is_earlier(days: pd.Series, groups: np.ndarray) -> Bools:
    return np.asarray(days < days.groupby(groups).transform("max"))


def settle_groups(sieve: Sieve) -> None:
    """A row for everyone stands alone, since the rows for its parts would count them again."""
    for column, heading in sieve.leftovers():
        cells = sieve.sheet.below(sieve.layout.header, column)
        whole = {it for it in cells if isinstance(it, str) and says(it, lexicon.EVERYONE)}
        if not (whole := {it for it in whole if says_only(it, lexicon.EVERYONE, lexicon.PEOPLE)}):
            continue
        is_whole = sieve.sheet.where(sieve.sheet.codes(sieve.rows, column), whole.__contains__)
        groups, texts = sieve.groups(), sieve.texts(column)
        if (is_part := np.isin(groups, groups[is_whole]) & ~is_whole).any():
            why = f"{quoted(heading)} is {values_in(texts[is_part])}"
            text = (
                f"{why}, which is part of the row for {values_in(texts[is_whole])}, and left out."
            )
            sieve.warn(
                column, f"{text} To add all up, say {sieve.option(column, EVERY_ROW)}.", is_part
            )
            sieve.layout.uses[column] = "a group"
            sieve.leave_out(column, is_part, why)
