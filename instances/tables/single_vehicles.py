"""Fleet lists: a row with a plate, a fleet number or a driver is one vehicle, not any number."""

import re

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.labels import quoted
from aidfront.instances.layout.leftovers import lexicon
from aidfront.instances.layout.leftovers.lexicon import says, says_only
from aidfront.instances.layout.records import NO_LABEL, Records, axis_of, read_labels

# Four digits, a leading zero or three parts tell `KX 4471` from a model such as `MAN 630`.
_PLATE = re.compile(r"(?=.*[A-Z])(?=(.*\d){4}|.*\D0\d|(.*[ -]){2})[A-Z\d -]{5,12}")
_NUMBERED = re.compile(r"(?!type|tipo|kind|class)\D{3,}0*([12])", re.IGNORECASE)


def count_single_vehicles(records: Records, depots: int) -> None:
    """Count such rows as 1 where they have no count, and give each a name of its own."""
    sheet, layout, rows = records.sheet, records.layout, records.rows
    own = layout.columns["vehicle"]
    texts = {at: sheet.texts(rows, at) for at in (own, *layout.spare)}
    column = next((at for at in texts if _identifies(layout.headings[at], texts[at])), None)
    bases = records.labels["depot"].index if "depot" in records.labels else rows * 0 + NO_LABEL
    is_adrift = (bases == NO_LABEL) & (depots > 1)
    is_uncounted = column is None and records.given("count") is None
    looks_single = is_uncounted and _look_single(records, texts[own], bases)
    column = own if looks_single and not is_adrift.any() else column
    # A column that differs in every row may hold plates under a strange heading.
    unused = layout.spare.keys() - layout.uses.keys()
    is_list = len(rows) > 1 and any(len(set(texts[at])) == len(rows) for at in unused)
    is_suspect = looks_single or (is_uncounted and is_list)
    if column is None and is_suspect and "count" not in layout.waived:
        text = "there is no count, so each row stands for any number of vehicles."
        sheet.warn(f'{text} Add a column "count", or for no limit say --columns vehicles.count=')
    if column is None or "count" in layout.waived:
        return
    if column != own and len(records.repeats()[0]):
        codes = sheet.codes_for(list(texts[own] + " " + texts[column]))
        records.labels["vehicle"] = read_labels(sheet, "vehicle", rows, codes)
    layout.uses[column] = "tells vehicles apart"
    if (is_one := np.isnan(counts := records.figures("count")) & (texts[column] != "")).any():
        records.values["count"], heading = np.where(is_one, 1, counts), layout.headings[column]
        text = f"{quoted(heading)} tells single vehicles apart, so a row with no count is one."
        sheet.warn(f"{text} For no limit, say --columns vehicles.count=", column=heading)
        text = "one vehicle cannot stand at every depot. Give its depot, or a count for each depot."
        sheet.faults(rows[is_one & is_adrift], text)


def _identifies(heading: str, texts: np.ndarray) -> bool:
    names = [text for text in texts if text]
    if not names or 2 * len(axis_of(names)) <= len(names):
        return False
    if says_only(heading, lexicon.DRIVER, "name nom nombre du del"):
        return len(axis_of(names)) == len(names) and min(map(len, names)) > 2
    is_code = says_only(heading, lexicon.CODE, lexicon.FLEET) and says(heading, lexicon.FLEET, "id")
    return bool((is_code or says(heading, lexicon.PLATE)) and re.search(r"\d", names[0]))


def _look_single(records: Records, names: np.ndarray, bases: Ints) -> bool:
    """Whether names are plates or serial numbers, or differ where nothing else about them does."""
    serials = {found[1] for name in names if (found := _NUMBERED.fullmatch(name))}
    has_twins = len({*zip(bases, *records.values.values(), strict=True)}) < len(names)
    if has_twins and all(re.search(r"\d", name) for name in names):
        return True
    return len(serials) > 1 or (len(names) > 0 and all(map(_PLATE.fullmatch, names)))
