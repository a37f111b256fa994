"""Read: a run while it goes and once it has ended, beside the one before, with its papers."""

from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response

from aidfront.web.jobs import Job, Record, State, read_json
from aidfront.web.visit import Visit, get, post

_DOWNLOADS = "plan.xlsx", "report.html", "result.nc", "explain/reasons.xlsx"
# A site's share must move by this much to be listed as changed.
_NOTICEABLE = 0.005


@get("/")
@get("/runs")
def latest(visit: Visit) -> Response:
    if runs := visit.operation.runs:
        return visit.go(f"runs/{max(runs)}")
    return visit.page("run", run=None) if visit.step else visit.go("files")


@get("/runs/{run:int}")
def show(visit: Visit) -> Response:
    state, changed = (run := visit.run()).state, None
    if state == State.DONE and "shares" in run.outcome and run.request["before"]:
        before = visit.operation.runs.get(run.request["before"])
        changed = before and before.state == State.DONE and _compared(run, before)
    return visit.page("run", title=f"Run {run.name}", run=run, state=state, changed=changed)


def _compared(run: Job, before: Job) -> Record:
    """The changes made or undone between two runs, their figures, and the sites that moved."""
    then, now = ([it["words"] for it in job.request["changes"]] for job in (before, run))
    tiles = (job.outcome["sections"]["figures"]["figures"] for job in (before, run))
    old, new = ({name: value for name, value, _ in it} for it in tiles)
    had, has = before.outcome["shares"], run.outcome["shares"]
    moved = [it for it in has if it in had and abs(has[it] - had[it]) >= _NOTICEABLE]
    return {
        "before": before.name,
        "changes": [it for it in now if it not in then]
        + [f"Undone: {it}" for it in then if it not in now],
        "figures": [(name, old[name], it) for name, it in new.items() if it and old.get(name)],
        "sites": [(it, had[it], has[it]) for it in sorted(moved, key=lambda it: has[it] - had[it])],
    }


@get("/progress")
def progress(visit: Visit) -> Response:
    job = visit.operation.jobs.get(visit.text("job"))
    return JSONResponse(job.progress if job else {})


@post("/stop", edits=False)
def stop(visit: Visit) -> Response:
    job = visit.operation.jobs[visit.choice("job", visit.operation.jobs)]
    (job.cancel if visit.text("cancel") else job.stop)()
    return visit.go(job.place)


@get("/runs/{run:int}/files/{name:path}")
def download(visit: Visit) -> Response:
    run, name = visit.run(done=True), visit.path["name"]
    if name not in _DOWNLOADS or not (path := run.folder / name).is_file():
        raise HTTPException(404)
    return FileResponse(path, filename=f"{path.stem}-{run.name}{path.suffix}")


@get("/runs/{run:int}/waybills")
def waybills(visit: Visit) -> Response:
    run, day = visit.run(done=True), visit.number("day", "The day", whole=True)
    days = run.outcome.get("waybill_days", [])
    day = day if day in days else min(days, default=0)
    pages = read_json(run.folder / f"waybills-{day}.json")
    return visit.page("waybills", title="Waybills", run=run, days=days, day=day, pages=pages)


@get("/runs/{run:int}/report")
def report(visit: Visit) -> Response:
    return _stored_page(visit, "report.html", download="report.html")


@get("/runs/{run:int}/explain")
def explanation(visit: Visit) -> Response:
    run = visit.run(done=True)
    job = visit.operation.job(f"{run.place}/explain")
    if (state := job.state) == State.DONE:
        return _stored_page(visit, "explain/reasons.html", download="explain/reasons.xlsx")
    return visit.page("explain", run=run, job=job, state=state)


@post("/runs/{run:int}/explain", edits=False)
def explain(visit: Visit) -> Response:
    """It is worked out once, or again if it was cut short."""
    job = visit.operation.job(f"{visit.run(done=True).place}/explain")
    if job.state not in (State.RUNNING, State.DONE) or job.outcome.get("stop_reason"):
        job.start({"task": "explain"})
    return visit.go(job.place)


def _stored_page(visit: Visit, name: str, download: str) -> Response:
    """A page as the command wrote it, with a way back. It states the rest of its policy itself."""
    run = visit.run(done=True)
    body = b"<body>" + visit.render("bar", run=run, download=download)
    page = (run.folder / name).read_bytes().replace(b"<body>", body, 1)
    return HTMLResponse(page, headers={"content-security-policy": "frame-ancestors 'none'"})
