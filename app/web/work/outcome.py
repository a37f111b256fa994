"""A result as the plain data of its pages: the summary, the sites' shares, trips and waybills."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from pathlib import Path

import numpy as np
import xarray as xr

from aidfront.instances.files.xlsx import Row
from aidfront.instances.tables.trips import Status
from aidfront.outputs.manifests import Manifests
from aidfront.outputs.waybills import waybill_pages
from aidfront.summary.dispatch import dispatch_summary
from aidfront.summary.document import Summary, run_title
from aidfront.summary.formats import quantity
from aidfront.summary.front import front_summary
from aidfront.summary.schedule import schedule_summary
from aidfront.validation.results.result import problem_of
from aidfront.validation.results.schedule import is_schedule, schedule_of
from aidfront.validation.results.trips import timetable_of
from aidfront.web.jobs import Record, write_json


def outcome_of(result: xr.Dataset) -> Record:
    """The trips and the waybills, which are long, go in files of their own."""
    if is_schedule(result):
        schedule = schedule_of(result)
        summary, shares = schedule_summary(result, schedule), result["site_share_met"].values
        numbered = dict(it[:2] for it in schedule.entries)
        manifests: Manifests | None = Manifests(schedule.given, schedule.horizon.clock, numbered)
        to_go = {it.number for it in schedule.entries if it.status == Status.PLANNED}
    elif result.attrs["method"] == "dispatch":
        problem = problem_of(result)
        timetable = timetable_of(result, problem)
        summary = dispatch_summary(result, problem, timetable)
        shares = result["share_met"].values[0]
        manifests = timetable and Manifests.of(problem.given, timetable)
        to_go = set(manifests.numbered if manifests else ())
    else:
        return _worded(front_summary(result, ""), verdict=result.attrs.get("verdict"))
    write_json(Path("trips.json"), trips := [*(_trips(manifests) if manifests else _lanes(result))])
    days: dict[int, list[object]] = {}
    if manifests:
        for trip, pages in waybill_pages(manifests, run_title(result.attrs)):
            if trip in to_go:
                days.setdefault(manifests.day(trip), []).extend([*map(_cells, it)] for it in pages)
    for day, pages_of_day in days.items():
        write_json(Path(f"waybills-{day}.json"), pages_of_day)
    by_site = zip(result["site"].values.tolist(), shares.tolist(), strict=True)
    served = {site: share for site, share in by_site if not np.isnan(share)}
    return _worded(summary, shares=served, waybill_days=sorted(days), is_empty=not trips)


def _worded(summary: Summary, **more: object) -> Record:
    sections = {name: it._asdict() for name, it in summary.sections.items()}
    return {"sections": sections, "stop_reason": summary.data["stop_reason"], **more}


def _trips(manifests: Manifests) -> Iterator[Record]:
    for lines in manifests.trips:
        first, stops = lines[0], groupby(lines, attrgetter("place"))
        yield {
            "number": first.trip,
            "day": manifests.day(first.trip),
            "who": f"{first.vehicle}. Departs: {manifests.when(first.depart)}",
            "places": [first.depot, *(place for place, _ in stops)],
            "lines": [(it.depot, it.site, it.item, it.quantity) for it in lines],
        }


def _lanes(result: xr.Dataset) -> Iterator[Record]:
    """With no vehicles, what goes from one depot to one site counts as a trip."""
    plan = result["allocation"].values[0]
    depots, sites, items = (result[it].values.tolist() for it in ("depot", "site", "item"))
    for number, (depot, site) in enumerate(np.argwhere(plan.any(axis=2)), 1):
        ends = depots[depot], sites[site]
        goods = zip(items, plan[depot, site].tolist(), strict=True)
        lines = [(*ends, item, units) for item, units in goods if units]
        yield {"number": number, "day": 0, "who": "", "places": ends, "lines": lines}


def _cells(row: Row) -> list[tuple[str, int, str]]:
    """A row of the workbook's form, with each cell's text, span and classes."""
    spans = {first: last - first + 1 for first, last in row.merged}
    covered = {at for first, last in row.merged for at in range(first + 1, last + 1)}
    cells = []
    for at, (value, style) in enumerate(zip(row.values, row.styles, strict=True)):
        looks = {"box": style.box, "shaded": style.fill, "number": style.align == "right"}
        looks |= {"title": style.bold and not style.fill, "signed": style.is_at_top}
        if isinstance(value, int | float):
            digits = len(style.number.partition(".")[2])
            value = quantity(value) if style.number == "General" else f"{value:,.{digits}f}"
        if at not in covered:
            cells.append((value or "", spans.get(at, 1), " ".join(filter(looks.get, looks))))
    return cells
