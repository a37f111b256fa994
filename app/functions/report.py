"""Write the page on which a planner compares plans and chooses one."""

import os
from pathlib import Path

from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import PathLike, protecting_inputs
from aidfront.outputs.dispatch_files import checked_outputs
from aidfront.outputs.page.content import page_content, reference_content
from aidfront.outputs.page.document import PAGE_SUFFIXES, write_page
from aidfront.outputs.page.schedule_content import schedule_content
from aidfront.planning.matching import check_comparable
from aidfront.planning.rescoring import load_rescored, rescored
from aidfront.planning.schedule.recheck import checked_schedule
from aidfront.summary.document import run_title
from aidfront.summary.schedule import schedule_summary
from aidfront.validation.results.provenance import provenance
from aidfront.validation.results.schedule import is_schedule
from aidfront.validation.results.storage import ResultSource, load_result


@protecting_inputs()
def report(
    result: ResultSource, output: PathLike | None = None, *, against: ResultSource | None = None
) -> str:
    """Return one self-contained HTML page of a result's figures, trade-offs and shipments.

    It has a map where places have coordinates, and the timetable of a dispatch or a schedule.

    Args:
        result: A result file or dataset, which may have been filtered.
        output: An .html file to write the page to.
        against: A result for the same scenario and settings, such as an exact front, to draw
            the plans over.

    Raises:
        InputError: A result or the output path is at fault, or the two results do not match.
    """
    loaded = load_result(result)
    if output is not None:
        checked_outputs([output], PAGE_SUFFIXES)
    if is_schedule(loaded):
        if against is not None:
            raise InputError("A schedule has no front to be drawn over, so it takes no against.")
        schedule = checked_schedule(loaded)
        content = schedule_content(loaded, schedule, schedule_summary(loaded, schedule))
    else:
        loaded, problem = rescored(loaded)
        content = page_content(loaded, problem)
    content["file"] = Path(result).name if isinstance(result, str | os.PathLike) else None
    content["page"] = None if output is None else Path(output).name
    content["run"] = run_title(provenance(result) | {"run_at": None} | loaded.attrs)
    if against is not None:
        reference, their_problem = load_rescored(against)
        check_comparable(problem.given, problem.settings, their_problem)
        content["reference"] = reference_content(reference, their_problem, problem)
    return write_page(content, output)
