"""The `--columns` and `--only` that are kept with a scenario, in a JSON file beside its tables."""

import json
import os
from pathlib import Path

from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import protecting_inputs, record_read, replacing
from aidfront.instances.layout.context import Choices


def choices_file(scenario: Path) -> Path:
    """In a folder `choices.json`, and beside `flood.xlsx` the file `flood.choices.json`."""
    return scenario / "choices.json" if scenario.is_dir() else scenario.with_suffix(".choices.json")


def with_saved(choices: Choices, path: Path) -> Choices:
    """These choices over those of a file, if there is one."""
    if not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return choices
    record_read(path)
    try:
        saved = Choices(**json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError, RecursionError) as error:
        form = 'it must be JSON with "columns" and "only".'
        cause = error if isinstance(error, InputError) else form
        raise InputError(f"Cannot read the saved choices {path}: {cause}") from error
    return Choices(saved.columns | choices.columns, saved.only | choices.only)


def save_choices(choices: Choices, path: Path) -> None:
    """Write the file, which is the one input that is meant to be written again."""
    saved = {"columns": choices.columns, "only": choices.only}
    text = json.dumps(saved, indent=2, ensure_ascii=False)
    with protecting_inputs(), replacing(path) as draft:
        draft.write_text(f"{text}\n", "utf-8", "backslashreplace")
