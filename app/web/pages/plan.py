"""Plan: a few plain settings, and the start of a run."""

from datetime import datetime

from starlette.responses import Response

from aidfront.instances.errors import InputError
from aidfront.models.objective_names import LINEARIZABLE
from aidfront.web.jobs import Job, Record
from aidfront.web.visit import Screen, Visit

# The settings that each task takes.
_TAKES = {
    "schedule": ("days", "hours", "start", "least_share", "at_most", "time_limit"),
    "dispatch": ("hours", "start", "least_share", "min_share", "haste", "time_limit"),
    "solve": ("min_share", "time_limit"),
}
_USUAL: dict[str, Record] = {
    "schedule": {"days": 7},
    "dispatch": {"min_share": 0.5},
    # As `dispatch` solves a scenario, so that a chosen plan is of the same kind as its own.
    "solve": {"min_share": 0.5, "fairness": "share", "objectives": ",".join(LINEARIZABLE)},
}

screen = Screen()


@screen.get("/plan")
def show(visit: Visit) -> Response:
    operation = visit.operation
    current = operation.current
    return visit.page(
        "plan",
        reading=operation.reading(),
        current=current,
        carried=operation.carried(current) if current else {},
        settings=_USUAL["schedule"] | (current.request["settings"] if current else {}),
    )


@screen.post("/plan")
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


@screen.get("/runs/{run:int}/dispatch")
def show_chosen(visit: Visit) -> Response:
    front, number = _chosen(visit)
    return visit.page("chosen", run=front, number=number, settings={})


@screen.post("/runs/{run:int}/dispatch")
def dispatch_chosen(visit: Visit) -> Response:
    (front, number), settings = _chosen(visit), _settings(visit)
    settings["min_share"] = front.request["options"]["min_share"]
    options = _options("dispatch", settings) | {"plan": number, "keep_receipts": True}
    request = {"task": "dispatch", "settings": settings, "options": options}
    request |= {it: front.request[it] for it in ("changes", "carried")} | {
        "chosen_from": front.name
    }
    return _shown(visit, request, {"plans.nc": front.folder / "result.nc"})


def _chosen(visit: Visit) -> tuple[Job, int]:
    front, number = visit.run(done=True), visit.number("plan", "The choice", whole=True)
    if front.request["task"] != "solve" or number is None:
        raise InputError("Choose a plan on the page of trade-offs first.")
    return front, number


def _start(visit: Visit, task: str, settings: Record, carried: Record) -> Response:
    visit.scenario()
    given, current = {"inputs": visit.operation.inputs.folder}, visit.operation.current
    if current and "from_day" in carried:
        given["earlier.nc"] = current.folder / "result.nc"
    else:
        # Each round numbers its trips from 1, so the marks on the last one's mean nothing here.
        carried = {name: it for name, it in carried.items() if name != "marks"}
    request = {"task": task, "settings": settings, "carried": carried}
    return _shown(visit, request | {"options": _options(task, settings)}, given)


def _shown(visit: Visit, request: Record, given: Record) -> Response:
    return visit.go(visit.operation.start_run(request, given).place)


def _options(task: str, settings: Record) -> Record:
    options = {name: settings[name] for name in _TAKES[task] if name in settings}
    return _USUAL.get(task, {}) | options


def _settings(visit: Visit) -> Record:
    budget, start = visit.number("budget", "The budget"), visit.text("start")
    try:
        start = start and datetime.fromisoformat(start).replace(tzinfo=None).isoformat(
            "T", "minutes"
        )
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
