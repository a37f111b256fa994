"""Plan: a few plain settings, and the start of a run."""

from datetime import datetime

from starlette.responses import Response

from aidfront.instances.errors import InputError
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.web.jobs import Job, Record
from aidfront.web.visit import Visit, get, post

# The settings that each task takes.
_TAKES = {
    "schedule": ("days", "hours", "start", "least_share", "at_most", "time_limit"),
    "dispatch": ("hours", "start", "least_share", "min_share", "haste", "time_limit"),
    "solve": ("min_share", "time_limit"),
}
_USUAL: dict[str, Record] = {
    # A resumed schedule would otherwise keep the share of the one before.
    "schedule": {"days": 7, "least_share": 0.5},
    "dispatch": {"min_share": 0.5},
    # As `dispatch` solves a scenario, so that a chosen plan is of the same kind as its own.
    "solve": {"min_share": 0.5, "fairness": "share", "objectives": ",".join(LINEARIZABLE)},
}


@get("/plan")
def show(visit: Visit) -> Response:
    current = visit.operation.current
    settings = {"days": 7} | (current.request["settings"] if current else {})
    return visit.page("plan", current=current, settings=settings)


@post("/plan")
def plan(visit: Visit) -> Response:
    """With `keep`, what has left stands. Without a task, the current plan is made again."""
    current = visit.operation.current
    if current and "task" not in visit.fields:
        return plan_again(visit, current)
    carried = visit.operation.carried(current) if current and visit.text("keep") else {}
    task = visit.choice("task", _TAKES)
    if "from_day" in carried and task != "schedule":
        raise InputError("Only a plan day by day can keep the trips that have left.")
    return _start(visit, task, _settings(visit), carried)


def plan_again(visit: Visit, current: Job, **changed: object) -> Response:
    settings, carried = current.request["settings"] | changed, visit.operation.carried(current)
    return _start(visit, current.request["task"], settings, carried)


@get("/runs/{run:int}/dispatch")
def show_chosen(visit: Visit) -> Response:
    return visit.page("chosen", run=visit.run(done=True), number=visit.text("plan"))


@post("/runs/{run:int}/dispatch")
def dispatch_chosen(visit: Visit) -> Response:
    front, number = visit.run(done=True), visit.number("plan", "The choice", whole=True)
    if front.request["task"] != "solve" or number is None:
        raise InputError("Choose a plan on the page of trade-offs first.")
    settings = _settings(visit) | {"min_share": front.request["options"]["min_share"]}
    request = {it: front.request[it] for it in ("changes", "carried")} | {"chosen_from": front.name}
    request |= _asked("dispatch", settings, plan=number, keep_receipts=True)
    run = visit.operation.start_run(request, {"plans.nc": front.folder / "result.nc"})
    return visit.go(run.place)


def _start(visit: Visit, task: str, settings: Record, carried: Record) -> Response:
    visit.scenario()
    inputs, current = visit.operation.inputs, visit.operation.current
    given = {f"inputs/{name}": inputs.folder / name for name, *_ in inputs.stamps}
    if current and "from_day" in carried:
        given["earlier.nc"] = current.folder / "result.nc"
    else:
        # Each round numbers its trips from 1, so the marks on the last one's mean nothing here.
        carried = {name: it for name, it in carried.items() if name != "marks"}
    run = visit.operation.start_run(_asked(task, settings) | {"carried": carried}, given)
    return visit.go(run.place)


def _asked(task: str, settings: Record, **more: object) -> Record:
    """`settings` fill the next form, and `options` are the arguments of the task's function."""
    options = _USUAL[task] | {it: settings[it] for it in _TAKES[task] if it in settings} | more
    return {"task": task, "settings": settings, "options": options}


def _settings(visit: Visit) -> Record:
    budget, start = visit.number("budget", "The budget"), visit.text("start")
    try:
        start = start and f"{datetime.fromisoformat(start):%Y-%m-%dT%H:%M}"
    except ValueError:
        raise InputError("Give the opening of day 1 as 2027-03-02 07:00.") from None
    settings = {
        "days": visit.number("days", "The number of days", 1, whole=True),
        "hours": visit.number("hours", "The working hours", 0.5),
        "start": start or None,
        "least_share": visit.number("least_share", "The least share"),
        "min_share": visit.number("min_share", "The part of each item"),
        "haste": visit.number("haste", "The haste"),
        "at_most": None if budget is None else {"cost": budget},
        "time_limit": visit.number("time_limit", "The time limit", 1),
    }
    return {name: value for name, value in settings.items() if value is not None}
