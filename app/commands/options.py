"""Arguments and options that several commands share."""

import math
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from aidfront.instances.errors import InputError
from aidfront.models.objective_names import OBJECTIVES


def output(help: str, **more: Any) -> Any:
    """`--output`, which each command describes in its own words."""
    return typer.Option("--output", "-o", help=help, **more)


ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A folder of CSV files, an .xlsx workbook, a NetCDF file, or example:NAME.",
    ),
]
ResultArgument = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A .nc file that aidfront wrote.")
]
ResultOutput = Annotated[Path, output("The result file to write.")]
Objectives = Annotated[
    list[str] | None,
    typer.Option(
        metavar="A,B",
        help=f"What to optimise: any of {', '.join(OBJECTIVES)}, and your own columns of routes.",
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Stop searching after this long, and save what is found."),
]
Hours = Annotated[
    float | None,
    typer.Option(metavar="H", help="The hours of work in a day, for vehicles without their own."),
]
Start = Annotated[
    str | None, typer.Option(metavar="WHEN", help='When day 1 opens, such as "2027-03-02 07:00".')
]
MinShare = Annotated[
    float,
    typer.Option(
        metavar="SHARE",
        help="Give each site at least this share (0 to 1) of its proportional part of each item.",
    ),
]
Fairness = Annotated[
    str | None,
    typer.Option(
        metavar="amount|share",
        help="Compare sites by the amounts that they lack, or by the shares of their need.",
    ),
]
Sent = Annotated[
    list[Path] | None,
    typer.Option(metavar="LIST", help="A dispatch list that has gone out. Repeat it for more."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=HEADING", help='Say which column is which, as in quantity="Counted QOH".'
    ),
]
Only = Annotated[
    list[str] | None,
    typer.Option(
        metavar="TABLE.HEADING=VALUE",
        help="Keep the rows that match, as in stock.Status=Good. Repeat it for more values.",
    ),
]
Weights = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=X,...",
        help="Priorities, such as time=2,cost=1. Objectives not named weigh 0.",
    ),
]
AtMost = Annotated[
    list[str] | None, typer.Option(metavar="NAME=X,...", help="Limits on scores, such as cost=4e6.")
]
ModelSettings = Annotated[
    list[str] | None,
    typer.Option(
        "--settings", metavar="NAME=X,...", help="Set alpha, beta, gamma, theta or delta_star."
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The text encoding of CSV files, such as cp1252 or gb18030."),
]
Days = Annotated[int | None, typer.Option(metavar="N", help="The number of days, from day 1.")]
Vehicles = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A table of vehicles, in place of any others.")
]
Rules = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A table of promises, bans and reserves to add.")
]
Seed = Annotated[int, typer.Option(help="The same seed gives the same outcome.")]
Workers = Annotated[int | None, typer.Option(help="Threads to use.", show_default="every core")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the summary as one JSON object.")]


def joined(uses: list[str] | None) -> str | None:
    """An option that is given several times, as if it were given once."""
    return ",".join(uses) if uses else None


def named_numbers(option: str, uses: list[str] | None) -> dict[str, float]:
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


def named_headings(uses: list[str] | None) -> dict[str, str]:
    """Read `--columns quantity=Counted QOH,item=SKU`. A heading may hold commas, or be empty."""
    headings: dict[str, str] = {}
    for pair in (part for use in uses or () for part in re.split(r",(?=\s*[\w.]+\s*=)", use)):
        name, sign, heading = (part.strip() for part in pair.partition("="))
        if not name or not sign:
            raise InputError(f'--columns takes pairs such as quantity="Counted QOH", not {pair!r}.')
        if name.lower() in headings:
            raise InputError(f"--columns names {name} twice.")
        headings[name.lower()] = heading
    return headings


def named_values(uses: list[str] | None) -> dict[str, list[str]]:
    """Read each `--only stock.Status=Good`."""
    values: dict[str, list[str]] = {}
    for use in uses or ():
        column, sign, value = (part.strip() for part in use.partition("="))
        if not column or not sign:
            raise InputError(f"--only takes pairs such as stock.Status=Good, not {use!r}.")
        values.setdefault(column, []).append(value)
    return values


_PARSERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("objectives", "algorithms", "experiments"), joined),
    "columns": named_headings,
    "only": named_values,
    "settings": partial(named_numbers, "--settings"),
    "weights": partial(named_numbers, "--weights"),
    "at_most": partial(named_numbers, "--at-most"),
}


def keywords(given: Mapping[str, Any]) -> dict[str, Any]:
    """A command's parameters, as the keywords of the function of the same name."""
    parsed = {name: parse(given[name]) for name, parse in _PARSERS.items() if name in given}
    return {name: value for name, value in given.items() if name != "as_json"} | parsed
