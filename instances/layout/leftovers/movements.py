"""What comes off the stock: the issues of a ledger, and what is reserved for others."""

import numpy as np

from aidfront.instances.labels import fold, quoted
from aidfront.instances.layout.leftovers import lexicon
from aidfront.instances.layout.leftovers.lexicon import says, says_only
from aidfront.instances.layout.leftovers.sieve import EVERY_ROW, Sieve, values_in
from aidfront.instances.layout.records import Records
from aidfront.instances.sheets.numbers import Numbers, is_number
from aidfront.instances.sheets.sheet import is_broken, text_of
from aidfront.instances.specs import Column, Kind

DIRECTION, ISSUES, RESERVED = "the direction of a movement", "issues", "reserved stock"
_SIGNS = {"+": 1, "i": 1, "e": 1, "-": -1, "o": -1, "s": -1}
_FILLERS = (
    f"{lexicon.AMOUNT} goods delivery transfer balance marchandise transfert traslado mercancia"
)


def _sign_of(text: str) -> int:
    is_in, is_out = (says_only(text, it, _FILLERS) for it in (lexicon.INWARD, lexicon.OUTWARD))
    return _SIGNS.get(fold(text), is_in - is_out)


def find_movements(sieve: Sieve, chosen: set[int]) -> None:
    """Mark such columns in the layout. One in which the user has `chosen` values may be one too."""
    layout = sieve.layout
    quantity = layout.heading("quantity")
    if (column := layout.columns.pop("reserved", None)) is not None and "reserved" in layout.chosen:
        layout.uses[column] = RESERVED
    for column, heading in layout.spare.items() if quantity else ():
        cells = sieve.marks(column)
        if column in layout.uses.keys() - chosen:
            continue
        has_figures = any(is_number(cell) or is_broken(cell) for cell in cells)
        is_named = says(heading, lexicon.MOVEMENT)
        if has_figures and says_only(heading, lexicon.RESERVED, lexicon.AMOUNT):
            is_net = says(quantity, lexicon.NET) or "reserved" in layout.waived
            layout.uses[column] = "not in the stock" if is_net else RESERVED
        elif says(quantity, lexicon.BALANCE):
            continue
        elif has_figures and says_only(heading, lexicon.OUTWARD, lexicon.AMOUNT):
            if says_only(quantity, lexicon.INWARD, "qty quantity total qte quantite cantidad"):
                layout.uses[column] = ISSUES
        elif not says(heading, lexicon.STATUS) and DIRECTION not in layout.uses.values():
            texts = {text_of(cell) for cell in cells if isinstance(cell, str)}
            signs = {_sign_of(it) for it in texts if len(it) > 1 or is_named or len(texts) == 2}
            is_bare = says_only(heading, lexicon.MOVEMENT, "type kind stock de du tipo")
            is_bare = is_bare and len(set(sieve.groups())) < len(sieve.rows)
            if signs >= {1, -1} or (is_named and signs - {0}) or (is_bare and len(cells) > 1):
                layout.uses[column] = DIRECTION


def apply_movements(records: Records, numbers: Numbers, sieve: Sieve) -> None:
    """Make each issue a negative quantity, and take off what is reserved."""
    for column, use in list(records.layout.uses.items()):
        if use not in (DIRECTION, ISSUES, RESERVED):
            continue
        heading, held = records.layout.headings[column], records.values["quantity"]
        is_sound = np.isfinite(held)
        if use == DIRECTION:
            texts = sieve.texts(column)
            signs = np.array([*map({it: _sign_of(it) for it in set(texts)}.get, texts)])
            # Where some figures have a sign, each says its own direction.
            is_odd = is_sound & (held != 0) & (signs == 0)
            if is_odd.any() and held[is_sound].min() >= 0:
                text = f"{quoted(heading)} is {values_in(texts[is_odd])}, which may add to the "
                text += "stock or take from it. Give what leaves a minus sign, or choose rows by"
                sieve.refuse(column, f"{text} {sieve.option(column)}.", is_odd)
            held[signs < 0] = -abs(held[signs < 0])
            is_off = is_sound & (held < 0)
            what = f"rows whose {quoted(heading)} is {values_in(texts[is_off])} come"
        else:
            codes = records.sheet.codes(records.rows, column)
            taken = numbers.read(Column(heading, Kind.QUANTITY), codes)
            is_off = (taken > 0) & ~np.isneginf(held)
            what = f"the figures under {quoted(heading)} come"
            held[is_off] = np.nan_to_num(held[is_off]) - taken[is_off]
            if use == RESERVED and DIRECTION not in records.layout.uses.values():
                is_short = is_off & (held < 0)
                sieve.warn(column, "more is reserved than held, so none is left.", is_short)
                held[is_off] = held[is_off].clip(0)
            held[np.isnan(held) & (taken == 0)] = 0
        if is_off.any():
            option = sieve.option(column, EVERY_ROW)
            sieve.warn(column, f"{what} off the stock. If they should not, say {option}.")
