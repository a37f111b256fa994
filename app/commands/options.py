"""Arguments and options that several commands share.

Each gives its command the keyword of the same name, ready for the public function.
"""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from aidfront.commands.parsing import joined, named_headings, named_numbers, named_values
from aidfront.models.objective_names import OBJECTIVES

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_METAVARS = {int: "N", Path: "FILE"}


def option(names: str, kind: type, help: str, metavar: str | None = None, **more: Any) -> Decorator:
    """An option that shows its default, or the words of `show_default`."""
    more = {"show_default": True, "metavar": metavar or _METAVARS.get(kind)} | more
    return click.option(*names.split(), type=kind, help=help, **more)


def repeated(
    names: str,
    kind: type,
    help: str,
    metavar: str | None = None,
    parse: Callable[[Sequence[Any]], Any] = lambda uses: list(uses) or None,
    **more: Any,
) -> Decorator:
    """An option that may be given several times. All its uses are parsed together."""
    more |= {"multiple": True, "callback": lambda _context, _option, uses: parse(uses)}
    return option(names, kind, help, metavar, **more)


def flag(names: str, help: str) -> Decorator:
    return click.option(*names.split(), is_flag=True, help=help)


def names(name: str, help: str, **more: Any) -> Decorator:
    return repeated(name, str, help, "A,B", joined, **more)


def numbers(name: str, help: str, metavar: str = "NAME=X,...") -> Decorator:
    return repeated(name, str, help, metavar, partial(named_numbers, name))


output = partial(option, "--output -o", Path)
outputs = partial(repeated, "--output -o", Path)

scenario = click.argument(
    "scenario", help="A folder of CSV files, an .xlsx workbook, a NetCDF file, or example:NAME."
)
result = click.argument("result", type=Path, help="A .nc file that aidfront wrote.")
result_output = output("The result file to write.", required=True)
objectives = names(
    "--objectives",
    f"What to optimise: any of {', '.join(OBJECTIVES)}, and your own columns of routes.",
)
time_limit = option(
    "--time-limit", float, "Stop searching after this long, and save what is found.", "SECONDS"
)
hours = option("--hours", float, "The hours of work in a day, for vehicles without their own.", "H")
start = option("--start", str, 'When day 1 opens, such as "2027-03-02 07:00".', "WHEN")
days = option("--days", int, "The number of days, from day 1.")
min_share = partial(
    option,
    "--min-share",
    float,
    "Give each site at least this share (0 to 1) of its proportional part of each item.",
    "SHARE",
)
least_share = partial(
    option,
    "--least-share",
    float,
    "Give every site within reach this times the overall share of need met.",
    "RATIO",
)
fairness = partial(
    option,
    "--fairness",
    str,
    "Compare sites by the amounts that they lack, or by the shares of their need.",
    "amount|share",
)
weights = numbers("--weights", "Priorities, such as time=2,cost=1. Objectives not named weigh 0.")
at_most = numbers("--at-most", "Limits on scores, such as cost=4e6.")
settings = numbers("--settings", "Set alpha, beta, gamma, theta or delta_star.")
vehicles = option("--vehicles", Path, "A table of vehicles, in place of any others.")
rules = option("--rules", Path, "A table of promises, bans and reserves to add.")
sent = repeated("--sent", Path, "A dispatch list that has gone out. Repeat it for more.", "LIST")
columns = repeated(
    "--columns",
    str,
    'Say which column is which, as in quantity="Counted QOH".',
    "NAME=HEADING",
    named_headings,
)
only = repeated(
    "--only",
    str,
    "Keep the rows that match, as in stock.Status=Good. Repeat it for more values.",
    "TABLE.HEADING=VALUE",
    named_values,
)
encoding = option(
    "--encoding", str, "The text encoding of CSV files, such as cp1252 or gb18030.", "NAME"
)
seed = option("--seed", int, "The same seed gives the same outcome.", default=0)
workers = option("--workers", int, "Threads to use.", show_default="every core")
as_json = flag("--json as_json", "Print the summary as one JSON object.")


def reading(command: Callable[..., Any]) -> Callable[..., Any]:
    """The options for how a scenario is read."""
    return sent(rules(columns(only(encoding(command)))))
