"""Read: a run while it goes and once it has ended, beside the one before, with its papers."""

import re
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response

from aidfront.summary.document import Section
from aidfront.web.jobs import Job, Record, State, read_json
from aidfront.web.visit import Screen, Visit

_DOWNLOADS = "plan.xlsx", "report.html", "result.nc", "explain/reasons.xlsx"
# A site's share must move by this much to be listed as changed.
_NOTICEABLE = 0.005
_OWN_POLICY = re.compile(rb'http-equiv="Content-Security-Policy" content="([^"]*)"')

screen = Screen()


@screen.get("/runs")
def latest(visit: Visit) -> Response:
    runs = visit.operation.runs
    return visit.go(f"runs/{max(runs)}") if runs else visit.page("run", run=None)


@screen.get("/runs/{run:int}")
def show(visit: Visit) -> Response:
    run = visit.run()
    if (state := run.state) != State.DONE:
        return visit.page("run", run=run, state=state)
    before = visit.operation.runs.get(run.request["before"] or 0)
    changed = _compared(run, before) if before and "shares" in run.outcome else None
    return visit.page("run", run=run, state=state, sections=_sections(run), changed=changed)


def _sections(run: Job) -> dict[str, Section]:
    return {name: Section(*it) for name, it in run.outcome["sections"].items()}


def _compared(run: Job, before: Job) -> Record:
    """The changes made or undone between two runs, their figures, and the sites that moved."""
    then, now = ([it["words"] for it in job.request["changes"]] for job in (before, run))
    old, new = (
        {name: it for name, it, _ in _sections(job)["figures"].figures} for job in (before, run)
    )
    had, has = before.outcome["shares"], run.outcome["shares"]
    moved = [it for it in has if it in had and abs(has[it] - had[it]) >= _NOTICEABLE]
    return {
        "before": before.name,
        "made": [it for it in now if it not in then],
        "undone": [it for it in then if it not in now],
        "figures": [(name, old[name], it) for name, it in new.items() if it and old.get(name)],
        "sites": [(it, had[it], has[it]) for it in sorted(moved, key=lambda it: has[it] - had[it])],
    }


@screen.get("/progress")
def progress(visit: Visit) -> Response:
    job = visit.operation.jobs.get(visit.text("job"))
    return JSONResponse(job.progress if job else {})


@screen.post("/stop", edits=False)
def stop(visit: Visit) -> Response:
    job = visit.operation.jobs[visit.choice("job", visit.operation.jobs)]
    (job.cancel if visit.text("cancel") else job.stop)()
    return visit.go(job.place)


@screen.get("/runs/{run:int}/files/{name:path}")
def download(visit: Visit) -> Response:
    run, name = visit.run(done=True), visit.path["name"]
    if name not in _DOWNLOADS or not (path := run.folder / name).is_file():
        raise HTTPException(404)
    return FileResponse(path, filename=f"{path.stem}-{run.name}{path.suffix}")


@screen.get("/runs/{run:int}/waybills")
def waybills(visit: Visit) -> Response:
    run, day = visit.run(done=True), visit.number("day", "The day", whole=True)
    days = run.outcome.get("waybill_days", [])
    day = day if day in days else min(days, default=0)
    pages = read_json(run.folder / f"waybills-{day}.json")
    return visit.page("waybills", run=run, days=days, day=day, pages=pages)


@screen.get("/runs/{run:int}/report")
def report(visit: Visit) -> Response:
    run = visit.run(done=True)
    return _stored_page(visit, run, run.folder / "report.html")


@screen.get("/runs/{run:int}/explain")
def explanation(visit: Visit) -> Response:
    run = visit.run(done=True)
    job = visit.operation.job(f"{run.place}/explain")
    if (state := job.state) == State.DONE:
        return _stored_page(visit, run, job.folder / "reasons.html", has_workbook=True)
    return visit.page("explain", run=run, job=job, state=state)


@screen.post("/runs/{run:int}/explain", edits=False)
def explain(visit: Visit) -> Response:
    """It is worked out once, or again if it was cut short."""
    job = visit.operation.job(f"{visit.run(done=True).place}/explain")
    if job.state not in (State.RUNNING, State.DONE) or job.outcome.get("stop_reason"):
        job.start({"task": "explain"})
    return visit.go(job.place)


def _stored_page(visit: Visit, run: Job, path: Path, has_workbook: bool = False) -> Response:
    """A page as the command wrote it, under its own policy, with a way back at the top."""
    page, bar = path.read_bytes(), visit.render("bar", run=run, has_workbook=has_workbook)
    policy = found[1].decode() if (found := _OWN_POLICY.search(page)) else "default-src 'none'"
    headers = {"content-security-policy": f"{policy}; frame-ancestors 'none'"}
    return HTMLResponse(page.replace(b"<body>", b"<body>" + bar.encode(), 1), headers=headers)
