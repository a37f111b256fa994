"""Statuses and flags: lots on hold, void requests, unfit vehicles and closed roads."""

from enum import Enum, auto

import numpy as np

from aidfront.instances.labels import fold, quoted, tidy
from aidfront.instances.layout.leftovers import lexicon
from aidfront.instances.layout.leftovers.lexicon import says, stems
from aidfront.instances.layout.leftovers.sieve import EVERY_ROW, Sieve, values_in
from aidfront.instances.layout.records import FLAGS
from aidfront.instances.sheets.guarding import unguard
from aidfront.instances.sheets.numbers import is_words, says_closed
from aidfront.instances.sheets.sheet import EMPTY, shown, text_of


class State(Enum):
    """What a value says of its row. With `LATER` it counts only where another column says when."""

    FIT, OUT, LATER, UNKNOWN = auto(), auto(), auto(), auto()


def state_of(text: str, table: str) -> tuple[State, bool]:
    """What a text says in a table, and whether that is all that it says."""
    fit, out, later = map(stems, lexicon.STATES[table][:3])
    said = stems(text) - stems(lexicon.NEUTRAL) - stems(lexicon.SUBJECTS[table])
    # `unusable` and `impraticable` are negations too.
    opposed = {it[2:] for it in said - fit - out if it[:2] in ("un", "in", "im")} & (fit | out)
    rest = {it for it in said - stems(lexicon.NEGATION) if it[2:] not in opposed} | opposed
    is_negated, is_whole = bool(opposed or said - rest), rest <= fit | out | later
    is_for_some = table in ("routes", "network") and says(text, "truck vehicle camion")
    if is_for_some or says(text, lexicon.HEDGE) or (rest & fit and rest & out and not is_negated):
        return State.UNKNOWN, False
    if rest & fit:
        return State.OUT if is_negated else State.FIT, is_whole
    if rest & (out | later):
        # `Washed out` denies nothing.
        is_denied = is_negated and not said & stems("out off")
        return State.FIT if is_denied else State.OUT if rest & out else State.LATER, is_whole
    if table == "vehicles" and says(text, "off") and says(text, "road"):
        return State.OUT, False
    return State.UNKNOWN if said else State.FIT, False


def apply_statuses(sieve: Sieve) -> None:
    """Leave out the rows that a column plainly marks, and warn of marks that are not plain."""
    table = sieve.layout.spec.table
    for column, heading in sieve.leftovers() if table in lexicon.STATES else ():
        cells = sieve.marks(column)
        own, is_named = state_of(heading, table)
        is_status = is_named or says(heading, lexicon.STATUS)
        flags = {FLAGS.get(fold(text_of(cell)).lstrip("'")) for cell in cells}
        if cells and None not in flags and is_status:
            answers = {text: FLAGS.get(fold(text)) for text in set(sieve.texts(column))}
            meanings = {1: own, 0: State.OUT if own == State.FIT else State.FIT} if is_named else {}
            # An empty cell under `Damaged` is a no. Under `Approved` it may be unanswered.
            empty = State.UNKNOWN if own == State.FIT and 0 not in flags else State.FIT
            states = {
                text: meanings.get(answer or 0, State.UNKNOWN) if text else empty
                for text, answer in answers.items()
            }
        elif says(heading, "name nom nombre description designation") and not is_status:
            # `Rice, broken` is a name, but `rice - EXPIRED` may be more.
            marks = (it for it in map(text_of, cells) if says(it, lexicon.STATES[table][1]))
            states = dict.fromkeys(map(tidy, marks), State.UNKNOWN)
        elif any(is_words(cell) or says_closed(cell) for cell in cells):
            states = _states_of({tidy(unguard(shown(it))) for it in cells}, table, is_status)
        else:
            continue
        # `State` may be a part of the country.
        if states and not (says(heading, lexicon.AREA) and {*states.values()} == {State.UNKNOWN}):
            _apply(sieve, column, sieve.texts(column), states)


def _states_of(texts: set[str], table: str, is_status: bool) -> dict[str, State]:
    """Under another heading, a value must say nothing but a state, beside one that says `fit`."""
    found = {text: state_of(text, table) for text in texts}
    if is_status:
        return {text: state for text, (state, _) in found.items()}
    marks = {text for text in texts if says(text, lexicon.STATES[table][1])}
    marks |= {text for text, (state, _) in found.items() if state in (State.OUT, State.LATER)}
    is_plain = (State.FIT, True) in found.values() or table in ("routes", "network")
    if not marks and set(found.values()) != {(State.FIT, True)}:
        return {}
    return {
        text: state if is_plain and is_whole else State.UNKNOWN if text in marks else State.FIT
        for text, (state, is_whole) in found.items()
    }


def _apply(sieve: Sieve, column: int, texts: np.ndarray, states: dict[str, State]) -> None:
    layout, heading = sieve.layout, quoted(sieve.layout.headings[column])
    state = np.array([states.get(text, State.FIT) for text in texts])
    is_out, is_unknown = (state == State.OUT) | (state == State.LATER), state == State.UNKNOWN
    if (when := layout.columns.get(lexicon.STATES[layout.spec.table][3])) is not None:
        is_out &= (state == State.OUT) | (sieve.sheet.codes(sieve.rows, when) == EMPTY)
    layout.uses[column] = "a status"
    keep_all = f"To take every row as it stands, say {sieve.option(column, EVERY_ROW)}."
    sieve.warn(
        column,
        f"{heading} is {values_in(texts[is_unknown])}, whose meaning is not plain, so the row "
        f"counts like the rest. Name the values to keep, as in {sieve.option(column)}. {keep_all}",
        is_unknown,
    )
    why = f"{heading} is {values_in(texts[is_out])}"
    outcome = "the route is closed" if layout.spec.is_of_routes else "the row is left out"
    sieve.warn(column, f"{why}, so {outcome}. {keep_all}", is_out)
    if layout.spec.is_of_routes:
        sieve.closed = np.append(sieve.closed, sieve.rows[is_out])
    else:
        sieve.leave_out(column, is_out, why)
