"""Read a scenario without solving it, and say what was read."""

from collections.abc import Iterable, Mapping
from typing import Any

from aidfront.instances.errors import InputError
from aidfront.instances.files.saved_choices import save_choices
from aidfront.instances.layout.context import Log, Only
from aidfront.instances.notices import Notice, collected_notices
from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import ScenarioSource, load_scenario
from aidfront.summary.reading import reading_data
from aidfront.summary.rules import rule_figures


def check(
    scenario: ScenarioSource,
    *,
    columns: Mapping[str, str] | None = None,
    only: Only = None,
    encoding: str | None = None,
    objectives: str | Iterable[str] | None = None,
    sent: Any = None,
    rules: Any = None,
    save: bool = False,
) -> dict[str, Any]:
    """Show how a scenario is read. Its faults and notices are returned, and not raised.

    Args:
        scenario: A folder of CSV files, a workbook, a NetCDF file, `example:NAME` or a dataset.
        columns, only, encoding, objectives, sent, rules: As for `solve`.
        save: Keep `columns` and `only` with the scenario, unless they name a column that it lacks.

    Returns:
        What `--json` prints: `ok`, `tables`, `totals`, `units`, `rules`, `choices`, `notices` and
        `faults`.

    Raises:
        InputError: The choices cannot be saved.
    """
    options = {"columns": columns, "only": only, "sent": sent, "rules": rules}
    data, _ = read_checked(
        scenario, log := Log(), encoding=encoding, objectives=objectives, **options
    )
    if save and log.choices_file is None and data["ok"]:
        raise InputError(
            "Choices are saved only with a folder of tables or a workbook of your own."
        )
    faulty_option = any(str(it["table"]).startswith("--") for it in data["faults"])
    if save and log.choices_file and not faulty_option:
        save_choices(log.choices, log.choices_file)
        data["choices"]["saved"] = str(log.choices_file)
    return data


def read_checked(
    source: ScenarioSource, log: Log, **options: Any
) -> tuple[dict[str, Any], Scenario | None]:
    """What `check` returns, and the scenario unless it has faults."""
    scenario, faults, stated = None, [], []
    with collected_notices(quietly=True) as notices:
        try:
            scenario = load_scenario(source, log=log, **options)
            log.arrays, stated = vars(scenario), rule_figures(scenario, [0.0] * len(scenario.rules))
        except InputError as error:
            faults = log.findings.faults or [*map(Notice, (error.message, *error.faults))]
    rules = [{key: it[key] for key in ("source", "text", "matches")} for it in stated]
    return reading_data(log, notices, faults) | {"rules": rules}, scenario
