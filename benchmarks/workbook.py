"""Writing a large dispatch: the whole workbook, against openpyxl on its `trips` sheet alone."""

import time
import warnings
from collections.abc import Iterator

import numpy as np
import openpyxl

from aidfront.instances.scenario import Scenario
from aidfront.models.problem import Problem
from aidfront.models.transport.trips import Stop, Timetable, Trip, Vehicle, plan_carried
from aidfront.outputs.dispatch_files import write_outputs, writing_seconds
from aidfront.validation.results.result import build_result
from aidfront.validation.results.trips import stored_deliveries, with_trips
from benchmarks.bench import Bench, Row

SITES, TRUCKS = 10, 20


def against_openpyxl(bench: Bench) -> Iterator[Row]:
    for count in (1000, 10_000, 100_000):
        result, problem, timetable = _dispatch(count)
        row = {"trips": f"{count:,}"}
        for suffix in (".xlsx", ".html", ".nc"):
            paths, start = [bench.scratch / f"orders{suffix}"], time.process_time()
            with warnings.catch_warnings(action="ignore"):
                write_outputs(paths, result, problem, timetable)
            row[f"{suffix}, CPU s"] = f"{time.process_time() - start:.2f}"
            row[f"{suffix}, estimate"] = f"{writing_seconds(paths, count, SITES):.2f}"
        start, book = time.process_time(), openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for line in zip(*list(stored_deliveries(result).values())[:9], strict=True):
            sheet.append(line)
        book.save(bench.scratch / "peer.xlsx")
        yield row | {"openpyxl, trips alone": f"{time.process_time() - start:.2f}"}


def _dispatch(count: int) -> tuple:
    scenario = Scenario.from_arrays(
        stock=[[10 * count]],
        demand=np.full((SITES, 1), count),
        unit_time=1,
        transport_cost=1,
        vehicles=["truck"],
        vehicle_capacity=[[10]],
    )
    trips = []
    for at in range(count):
        start, vehicle = 0.13 * at, Vehicle(0, 0, at % TRUCKS + 1)
        drops = [Stop(at % SITES, np.array([10]), start + 1.01, start + 1.01)]
        trips.append(Trip.delivering(scenario, vehicle, drops, (start, start), start + 2.02))
    problem, timetable = Problem.build(scenario), Timetable(tuple(trips), np.zeros((1, 1)))
    plans = plan_carried(scenario, trips)[None]
    result = build_result(problem, plans, method="dispatch", stop_reason="optimal")
    return with_trips(result, problem, timetable), problem, timetable
