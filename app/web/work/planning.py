"""A run: the public function, on files in the run's folder, and what its page shows."""

from typing import Any

import xarray as xr

import aidfront
from aidfront.instances.errors import AidfrontError
from aidfront.instances.notices import collected_notices
from aidfront.models.run_control import RunControl
from aidfront.web.jobs import Record
from aidfront.web.work.preparing import prepared
from aidfront.web.work.telling import told

_OUTPUTS = ["result.nc", "plan.xlsx", "report.html"]


def work(request: Record, control: RunControl) -> Record:
    task, commands = request["task"], []

    def call(function: str, source: str, control: RunControl | None = None, **given: Any) -> Any:
        """The command is made from the very arguments that the function gets."""
        steering = {"control": control} if control else {}
        result = getattr(aidfront, function)(source, **given, **steering)
        commands.append(" ".join(["aidfront", function, source, *_flags(given)]))
        return result

    if task == "explain":
        data = call(task, "../result.nc", control, output=["reasons.html", "reasons.xlsx"])
        return {"commands": commands, "stop_reason": data["stop_reason"]}
    with collected_notices(quietly=True) as notices:
        control.report(None, "reading the files")
        source, files = prepared(request)
        options = request["options"] | files
        control.report(None, "getting ready")
        if task == "solve":
            result: xr.Dataset = call(task, source, control, **options, output="result.nc")
            try:
                result = call("validate", "result.nc", control, output="result.nc")
            except AidfrontError:
                if not control.cancelled:
                    raise
            call("report", "result.nc", output="report.html")
        else:
            result = call(task, source, control, **options, output=_OUTPUTS)
    return told(result) | {"commands": commands, "notices": [*dict.fromkeys(map(str, notices))]}


def _flags(keywords: Record) -> list[str]:
    """No value is free text, so none needs quoting in any shell."""
    words = []
    for name, value in keywords.items():
        flag = "-o" if name == "output" else f"--{name.replace('_', '-')}"
        values = [f"{key}={it}" for key, it in value.items()] if isinstance(value, dict) else value
        for it in values if isinstance(values, list) else [values]:
            words += [flag] if it is True else [flag, str(it)]
    return words
