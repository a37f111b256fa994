"""Adjust: the planner's changes, which are kept apart from the files and can be undone."""

import json
from typing import Any

from starlette.responses import Response

from aidfront.instances.errors import InputError
from aidfront.instances.rules import Rule
from aidfront.summary.formats import quantity
from aidfront.web.jobs import Record
from aidfront.web.visit import Visit, get, post

_MOST_ROADS_LISTED = 200


@get("/adjust")
def show(visit: Visit) -> Response:
    words = visit.text("find").casefold().split()

    def matching(roads: list[list[str]]) -> list[list[str]]:
        return [it for it in roads if all(word in " ".join(it).casefold() for word in words)]

    return visit.page("adjust", matching=matching, most=_MOST_ROADS_LISTED)


@post("/adjust")
def add(visit: Visit) -> Response:
    """A change names a function of `instances.changes` and its arguments, or is a row of rules."""
    kind, changes = visit.choice("change", _FORMS), visit.operation.state["changes"]
    given, words = _FORMS[kind](visit, visit.scenario())
    change = {"kind": kind, "given": given, "words": words}
    if kind != "add_stock" and change in changes:
        raise InputError("That change is in the list already.")
    visit.operation.update(changes=[*changes, change])
    return visit.go("adjust")


@post("/adjust/undo")
def undo(visit: Visit) -> Response:
    changes, undone = visit.operation.state["changes"], visit.number("undo", "The change")
    visit.operation.update(changes=[it for at, it in enumerate(changes) if at != undone])
    return visit.go("adjust")


def _listed(visit: Visit, name: str, options: list[Any]) -> Any:
    """The form sends the option itself, since a place in the list would shift with the files."""
    return json.loads(visit.choice(name, set(map(json.dumps, options))))


def _road(visit: Visit, options: list[Any], verb: str) -> tuple[Record, str]:
    start, end, mode = _listed(visit, "road", options)
    way = "road" if mode in ("", "road") else f"{mode} route"
    return {"start": start, "end": end, "mode": mode}, f"{verb} the {way} from {start} to {end}"


def _reopening(visit: Visit, scenario: Record) -> tuple[Record, str]:
    given, words = _road(visit, scenario["closed_roads"], "Open")
    time = visit.number("time", "The time", 0.01)
    if not time and [*given.values()] in scenario["untimed_roads"]:
        raise InputError("The files give no time for this road. Say how long it takes.")
    return given | {"time": time}, words + f", taking {time}" * bool(time)


def _vehicle(visit: Visit, scenario: Record) -> tuple[Record, str]:
    (depot, vehicle), day = _listed(visit, "vehicle", scenario["fleet"]), _day(visit) or 1
    words = f"Take {vehicle} of {depot} out" + f" from day {day}" * (day > 1)
    return {"depot": depot, "vehicle": vehicle, "day": day}, words


def _stock(visit: Visit, scenario: Record) -> tuple[Record, str]:
    depot, item = (_listed(visit, it, scenario[f"{it}s"]) for it in ("depot", "item"))
    if not (units := visit.number("quantity", "The quantity")):
        raise InputError("Say how much arrives.")
    day = _day(visit) or 1
    words = f"Add {quantity(units)} {item} at {depot}" + f" on day {day}" * (day > 1)
    return {"depot": depot, "item": item, "quantity": units, "day": day}, words


def _rule(visit: Visit, scenario: Record) -> tuple[Record, str]:
    given = {it: _listed(visit, it, ["", *scenario[f"{it}s"]]) for it in ("depot", "site", "item")}
    least, most = visit.number("at_least", "The least"), visit.number("at_most", "The most")
    if not least and most is None:
        raise InputError("Give the least or the most that may go. A most of 0 is a ban.")
    if least and most is not None and least > most:
        raise InputError("The least is above the most.")
    given |= {"at_least": least, "at_most": most, "by_day": _day(visit), "note": visit.text("note")}
    return given, f"Send {Rule(**{name: it for name, it in given.items() if it is not None})}"


def _day(visit: Visit) -> int | None:
    return visit.number("day", "The day", 1, whole=True)


_FORMS = {
    "close_road": lambda visit, scenario: _road(visit, scenario["open_roads"], "Close"),
    "reopen_road": _reopening,
    "remove_vehicle": _vehicle,
    "add_stock": _stock,
    "rule": _rule,
}
