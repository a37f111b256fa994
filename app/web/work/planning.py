"""A run: the public function, on files in the run's folder, and what its page shows."""

import re
from typing import Any

import aidfront
from aidfront.instances.errors import AidfrontError
from aidfront.instances.notices import collected_notices
from aidfront.models.run_control import RunControl
from aidfront.web.jobs import Record
from aidfront.web.work.preparing import prepared
from aidfront.web.work.telling import told


def work(request: Record, control: RunControl) -> Record:
    task, commands = request["task"], []

    def call(function: str, source: str, **given: Any) -> Any:
        """The command is made from the very arguments that the function gets."""
        watched = {} if function == "report" else {"control": control}
        result = getattr(aidfront, function)(source, **given, **watched)
        commands.append(" ".join(["aidfront", function, source, *_flags(given)]))
        return result

    if task == "explain":
        data = call(task, "../result.nc", output=["reasons.html", "reasons.xlsx"])
        return {"commands": commands, "stop_reason": data["stop_reason"]}
    with collected_notices(quietly=True) as notices:
        control.report(None, "reading the files")
        source, files = prepared(request)
        control.report(None, "getting ready")
        output = "result.nc" if task == "solve" else ["result.nc", "plan.xlsx", "report.html"]
        result = call(task, source, **request["options"], **files, output=output)
        if task == "solve":
            try:
                result = call("validate", "result.nc", output="result.nc")
            except AidfrontError:
                if not control.cancelled:
                    raise
            call("report", "result.nc", output="report.html")
    # A repeat may end with other trips, so it must not write over those that are carried on from.
    commands = [re.sub(r"\b(result|plan|report)\.", "again.", it) for it in commands]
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
