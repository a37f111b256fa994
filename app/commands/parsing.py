"""Reading the values of options that hold several: names, pairs and numbers."""

import math
import re
from collections.abc import Sequence

from aidfront.instances.errors import InputError


def joined(uses: Sequence[str]) -> str | None:
    """An option that is given several times, as if it were given once."""
    return ",".join(uses) if uses else None


def named_numbers(option: str, uses: Sequence[str]) -> dict[str, float]:
    """Read `time=2,cost=1`."""
    values: dict[str, float] = {}
    for pair in filter(str.strip, (joined(uses) or "").split(",")):
        if values and pair.strip()[0].isdigit() and "=" not in pair:
            raise InputError(f"{option} takes numbers without commas, such as 540000 or 0.5.")
        name, _, value = (part.strip().lower() for part in pair.partition("="))
        try:
            amount = float(value)
        except ValueError:
            amount = math.nan
        if not math.isfinite(amount):
            raise InputError(f"{option} takes name=number pairs between commas, not {pair!r}.")
        if name in values:
            raise InputError(f"{option} names {name} twice.")
        values[name] = amount
    return values


def named_headings(uses: Sequence[str]) -> dict[str, str]:
    """Read `--columns quantity=Counted QOH,item=SKU`. A heading may hold commas, or be empty."""
    headings: dict[str, str] = {}
    for pair in (part for use in uses for part in re.split(r",(?=\s*[\w.]+\s*=)", use)):
        name, sign, heading = (part.strip() for part in pair.partition("="))
        if not name or not sign:
            raise InputError(f'--columns takes pairs such as quantity="Counted QOH", not {pair!r}.')
        if name.lower() in headings:
            raise InputError(f"--columns names {name} twice.")
        headings[name.lower()] = heading
    return headings


def named_values(uses: Sequence[str]) -> dict[str, list[str]]:
    """Read each `--only stock.Status=Good`."""
    values: dict[str, list[str]] = {}
    for use in uses:
        column, sign, value = (part.strip() for part in use.partition("="))
        if not column or not sign:
            raise InputError(f"--only takes pairs such as stock.Status=Good, not {use!r}.")
        values.setdefault(column, []).append(value)
    return values
