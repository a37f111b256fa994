"""Numbers as people read them."""

import math


def number(value: float) -> str:
    """A score for people: whole with separators where large, else five significant digits."""
    return f"{value:,.0f}" if 10_000 <= abs(value) < 1e15 else f"{value:,.5g}"


def quantity(units: float) -> str:
    """An amount of an item, with its decimals if it has any."""
    return f"{round(units, 3):,}".removesuffix(".0")


def percent(share: float, decimals: int = 1) -> str:
    """Rounded down, so that a need which is not met in full never shows 100%."""
    steps = 10 ** (2 + decimals)
    # The allowance is for rounding error: 0.29 is a little less as a float.
    shown = math.floor(share * steps * (1 + 1e-14)) / steps
    return f"<{1 / steps:.{decimals}%}" if share and not shown else f"{shown:.{decimals}%}"


def counted(count: int, noun: str) -> str:
    """`1 plan`, `2,000 plans`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
