"""Rows that share their labels and must not be added up: other days, groups and places."""

import numpy as np
import pandas as pd

from aidfront.instances.arrays import Bools
from aidfront.instances.labels import fold, quoted
from aidfront.instances.layout import vocabulary
from aidfront.instances.layout.leftovers import lexicon
from aidfront.instances.layout.leftovers.lexicon import says, says_only
from aidfront.instances.layout.leftovers.sieve import EVERY_ROW, LATEST, Sieve, values_in, varies
from aidfront.instances.layout.rows import totalled
from aidfront.instances.sheets.dates import HOW_TO_ORDER, is_date, orderings
from aidfront.instances.sheets.findings import listed
from aidfront.instances.sheets.numbers import Numbers
from aidfront.instances.sheets.sheet import Cell, text_of
from aidfront.instances.specs import Column, Kind

# Where this share of all pairs of labels and dates has a row, each date lists everything anew.
_FULL_LISTING = 0.75
_OF_LEDGERS = f"{lexicon.OUTWARD} {lexicon.MOVEMENT}"


def refuse_namesakes(sieve: Sieve) -> None:
    """Refuse one name for two places, which a code or the area around them tells apart."""
    spec = sieve.layout.spec
    if (codes := sieve.labels.get(role := spec.keys[0])) is None:
        return
    for column, heading in sieve.leftovers():
        is_area, key = says(heading, lexicon.AREA), vocabulary.key_of(heading)
        rank = vocabulary.column_roles(heading, spec.columns).get(role, vocabulary.LAST_RESORT)
        is_own = is_area or rank < (vocabulary.GUESS if role == "site" else vocabulary.LOOSE)
        is_code = "pcode" in key or (is_own and says(heading, lexicon.CODE))
        is_bare = role == "site" and key in ("code", "codigo")
        if not (is_code or is_area or is_bare):
            continue
        texts, places = sieve.texts(column), sieve.sheet.folded(codes)
        marks = pd.Series(texts).map(fold).replace("", None).to_numpy()
        is_split = varies(marks, places)
        # Where most names have several, these are parts of one place.
        is_rare = 2 * len(set(places[is_split])) <= len(set(places))
        is_around = varies(places, pd.factorize(texts)[0]).any()
        # A bare `Code` that several places share is an item's, and one that never recurs a row's.
        is_telling = not is_around and len(set(texts)) < len(texts) if is_bare else is_around
        if is_split.any() and ((is_code and not is_area) or (is_rare and (is_code or is_telling))):
            first, name = places == places[is_split][0], sieve.sheet.texts_of(codes[is_split])[0]
            text = (
                f"{role} {quoted(name)} has {values_in(texts[first])} under {quoted(heading)}. If "
                "these are different places, give each its own name in every table. If they are "
                f"one, say {sieve.option(column, EVERY_ROW)}."
            )
            sieve.refuse(column, text, first)


def settle_dates(sieve: Sieve) -> None:
    """Of several stock counts the latest stands. Needs for several periods are a question."""
    layout, table = sieve.layout, sieve.layout.spec.table
    for column, heading in sieve.leftovers():
        cells = sieve.marks(column)
        is_period = says_only(heading, lexicon.PERIOD, f"{lexicon.COUNT_DATE} {lexicon.CODE} of de")
        is_count = says(heading, lexicon.COUNT_DATE, lexicon.PERIOD)
        is_dated = 2 * sum(map(is_date, cells)) > len(cells) or says(heading, lexicon.DATE)
        if not (is_dated or is_period) or (says(heading, lexicon.EVENT_DATE) and not is_count):
            continue
        texts, groups = sieve.texts(column), sieve.groups()
        if not (recurs := varies(texts, sieve.groups(*_lots(sieve, column)))).any():
            continue
        filled = len({*zip(groups, texts, strict=True)}) / len(set(groups)) / len(set(texts))
        is_count |= len(set(groups[recurs])) > 1 and filled >= _FULL_LISTING
        is_balance = says(layout.heading("quantity"), lexicon.BALANCE)
        latest, every = sieve.option(column, LATEST), sieve.option(column, EVERY_ROW)
        ask = f"If each replaces the one before, say {latest}, or name a value; if not, {every}."
        text = f"rows with the same {listed(sieve.labels)} have {values_in(texts[recurs])} under"
        text += f" {quoted(heading)}"
        if table == "demand" and is_count:
            sieve.refuse(column, f"{text}. {ask}", recurs)
        elif table == "stock" and (is_count or is_balance):
            sieve.warn(column, f"{text}, so only the latest stands. If they add up, say {every}.")
            keep_latest(sieve, column)
            is_tied = pd.Series(sieve.groups(*_lots(sieve, column))).duplicated().to_numpy()
            if is_balance and is_tied.any() and says(" ".join(layout.spare.values()), _OF_LEDGERS):
                sieve.refuse(column, "the item has two balances on this date. Keep one.", is_tied)
        elif table != "demand":
            layout.uses[column] = "a date"
            sieve.warn(column, f"{text}, and all count. {ask}", recurs)


def _lots(sieve: Sieve, but: int) -> list[int]:
    """The columns that tell lots apart."""
    lots = [at for at, heading in sieve.layout.spare.items() if says(heading, lexicon.LOT)]
    lots += [sieve.layout.columns.get(role, but) for role in ("expiry", "arrives", "mode")]
    return [at for at in lots if at != but]


def keep_latest(sieve: Sieve, column: int) -> None:
    """Of rows with the same labels, keep those of the latest date, or of the highest number."""
    layout, heading = sieve.layout, quoted(sieve.layout.headings[column])
    layout.uses[column] = "a date"
    for year in (at for at, text in sieve.leftovers() if says_only(text, lexicon.YEAR, "")):
        keep_latest(sieve, year)
    texts, groups = sieve.texts(column), sieve.groups()
    days = [pd.Series(texts).map(it).astype(float) for it in orderings(texts, layout.date_order)]
    is_old, otherwise = (_is_earlier(it.round(), groups) for it in days)
    if (is_odd := days[0].isna().to_numpy() & varies(texts, groups)).any():
        text = f"{heading} {quoted(texts[is_odd][0])} is no date. Write it as 2027-03-02."
        sieve.refuse(column, text, is_odd)
    elif (in_doubt := is_old != otherwise).any():
        text = f"the latest row depends on how {heading} {quoted(texts[in_doubt][0])} is read."
        sieve.refuse(column, f"{text} {HOW_TO_ORDER}", in_doubt)
    # Within a day, a later time replaces only the count of the same lot.
    is_old = is_old | _is_earlier(days[0], sieve.groups(*_lots(sieve, column)))
    if (role := layout.spec.keys[0]) in sieve.labels and is_old.any():
        is_stale = _is_earlier(days[0].round(), sieve.sheet.folded(sieve.labels[role])) & ~is_old
        text = f"the {role}'s latest {heading} lacks this item, so this older row stands."
        sieve.warn(column, text, is_stale)
    sieve.leave_out(column, is_old, f"an earlier {heading}")


def _is_earlier(days: pd.Series, groups: np.ndarray) -> Bools:
    return np.asarray(days < days.groupby(groups).transform("max"))


def _means_everyone(cell: Cell) -> bool:
    return totalled(cell) == [] or says_only(text_of(cell), lexicon.EVERYONE, lexicon.PEOPLE)


def settle_groups(sieve: Sieve) -> None:
    """A row for everyone stands alone, since the rows for its parts would count them again."""
    for column, heading in sieve.leftovers():
        if not (everyone := {*filter(_means_everyone, sieve.marks(column))}):
            continue
        is_whole = sieve.sheet.where(sieve.sheet.codes(sieve.rows, column), everyone.__contains__)
        groups, texts = sieve.groups(), sieve.texts(column)
        is_part = np.isin(groups, groups[is_whole]) & ~is_whole
        # `All` may also be one more kind, such as a size, and is then no sum.
        for at in [*sieve.layout.values.values(), *sieve.layout.grid_columns][:1]:
            cells = {Column("", Kind.COUNTED): sieve.sheet.codes(sieve.rows, at)}
            sizes = pd.Series(Numbers(sieve.sheet.on_trial(), sieve.rows, cells, str).values[""])
            whole = sizes.where(is_whole, 0).groupby(groups).transform("sum")
            is_part &= not (sizes > whole)[is_part].any()
        if is_part.any():
            why = f"{quoted(heading)} is {values_in(texts[is_part])}"
            text = f"{why}, which is part of the row for {values_in(texts[is_whole])}, and left out"
            every = sieve.option(column, EVERY_ROW)
            sieve.warn(column, f"{text}. To add all up, say {every}.", is_part)
            sieve.layout.uses[column] = "a group"
            sieve.leave_out(column, is_part, why)
