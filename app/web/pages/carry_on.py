"""Carry on: marking what became of the current plan's trips, and planning from there."""

from starlette.responses import Response

from aidfront.instances.errors import InputError
from aidfront.web.jobs import Record, read_json
from aidfront.web.pages.plan import plan_again
from aidfront.web.visit import Visit, get, post

MARKS = ("left", "delivered", "cancelled", "lost")


@get("/carry-on")
def show(visit: Visit) -> Response:
    if not (run := visit.operation.current):
        return visit.page("carry_on", run=None)
    carried, trips = visit.operation.carried(run), read_json(run.folder / "trips.json")
    # A schedule is carried on from the day after the one that it was last planned from.
    from_day = carried.get("from_day", 1) + (run.name not in visit.operation.state["carried"])
    shown: Record = {"marks": {}, "loads": {}} | carried | {"trips": trips, "from_day": from_day}
    return visit.page("carry_on", run=run, words=MARKS, **shown)


@post("/runs/{run:int}/adopt")
def adopt(visit: Visit) -> Response:
    """Go back to an earlier plan, as when its waybills are the ones that went out."""
    visit.operation.adopt(int(visit.run(done=True).name))
    return visit.go("carry-on")


@post("/carry-on")
def mark(visit: Visit) -> Response:
    operation, run = visit.operation, visit.operation.current
    if not run or visit.text("run") != run.name:
        raise InputError("A newer plan has been made. Reload the page to mark its trips.")
    if going := operation.running:
        raise InputError(f"Run {going.name} is still going. Wait for it, or cancel it.")
    trips = {str(it["number"]): it for it in read_json(run.folder / "trips.json")}
    marks = {it: visit.text(f"trip-{it}") for it in trips if visit.text(f"trip-{it}") in MARKS}
    carried: Record = {it: [*run.request["carried"].get(it, ())] for it in ("sent", "lost")}
    loads = {number: load for number, it in trips.items() if (load := _corrected(visit, it))}
    if unmarked := [it for it in loads if it not in marks]:
        raise InputError(f"You changed the load of trip {unmarked[0]}. Mark what became of it.")
    carried |= {"marks": marks, "loads": loads}
    days = {}
    if run.request["task"] == "schedule":
        carried["from_day"], days["days"] = _days(visit, trips, marks)
    else:
        for number, fate in marks.items():
            lines = trips[number]["lines"]
            for line, units in zip(lines, loads.get(number, ()), strict=False):
                line[-1] = units
            if fate != "cancelled":
                carried["lost" if fate == "lost" else "sent"] += lines
    operation.update(carried=operation.state["carried"] | {run.name: carried})
    return plan_again(visit, run, **days) if visit.text("plan") else visit.go("carry-on?saved=1")


def _corrected(visit: Visit, trip: Record) -> list[float]:
    """The quantity of each of the trip's lines, or nothing if all are as planned."""
    number, planned = trip["number"], [it[-1] for it in trip["lines"]]
    words = f"Each quantity of trip {number}"
    said = (visit.number(f"load-{number}-{at}", words) for at in range(len(planned)))
    load = [old if new is None else new for old, new in zip(planned, said, strict=True)]
    return [] if load == planned else load


def _days(visit: Visit, trips: dict[str, Record], marks: dict[str, str]) -> tuple[int, int]:
    """The first and the last day to plan."""
    first, last = (visit.number(it, "A day", 1, whole=True) or 1 for it in ("from_day", "days"))
    if first > last and visit.text("plan"):
        raise InputError(f"Day {first} is after the last day. Plan up to a later day.")
    for number, fate in marks.items():
        if fate != "cancelled" and (day := trips[number]["day"]) >= first:
            raise InputError(
                f"Trip {number} is marked {fate}, but begins on day {day}. "
                f"Plan from day {day + 1}, or take the mark off."
            )
    return first, last
