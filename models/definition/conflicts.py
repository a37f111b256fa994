"""Naming the rules that cannot all hold, by a deletion filter (Chinneck and Dravnieks, 1991)."""

from collections.abc import Callable, Sequence

from aidfront.instances.errors import InputError
from aidfront.instances.rules import Rule

CanHold = Callable[[Sequence[Rule]], bool]


def irreducible_conflict(rules: Sequence[Rule], can_hold: CanHold) -> list[Rule]:
    """Of rules that cannot all hold, some that cannot either, but can without any one of them.

    Rules are dropped in ever smaller blocks, so a few among hundreds take dozens of trials.
    """
    kept, block = list(rules), len(rules)
    while block > 1:
        block, start = (block + 1) // 2, 0
        while start < len(kept):
            rest = kept[:start] + kept[start + block :]
            if can_hold(rest):
                start += block
            else:
                kept = rest
    return kept


def conflict_error(conflict: Sequence[Rule], why: str) -> InputError:
    """`why` says under what they fail, as in `with this stock and these routes`."""
    opening = f"These rules cannot all hold {why}. Change or drop one of them:"
    if len(conflict) == 1:
        opening = f"This rule cannot hold {why}:"
    return InputError(opening, (rule.cited for rule in conflict))
