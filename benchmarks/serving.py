"""How soon the pages of `serve` answer, with nothing going on and while a run takes every core."""

import itertools
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from benchmarks.bench import Bench, Row

PAGES = "files", "plan", "runs/1", "runs/1/report", "runs/1/waybills", "adjust", "carry-on"
IDLE_ROUNDS, PAUSE_SECONDS = 10, 0.05


def while_planning(bench: Bench) -> Iterator[Row]:
    command = [sys.executable, "-m", "aidfront", "serve", str(bench.scratch), "--no-browser"]
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def fetch(path: str, form: str = "") -> bytes:
        revision = re.findall(rb'"revision" value="(\d+)', fetch("files"))[0] if form else b""
        body = b"revision=%s&%s" % (revision, form.encode()) if form else None
        return browser.open(urljoin(home, path), body).read()

    def is_busy(path: str) -> bool:
        time.sleep(PAUSE_SECONDS)
        return b"data-poll" in fetch(path)

    def timed(rounds: Iterator[object], state: str) -> Row:
        seconds = []
        for page in (page for _ in rounds for page in PAGES):
            start = time.perf_counter()
            fetch(page)
            seconds.append(time.perf_counter() - start)
        figures = {
            "median s": statistics.median(seconds),
            "99 in 100, s": statistics.quantiles(seconds, n=100, method="inclusive")[-1],
            "slowest s": max(seconds),
        }
        row = {"server": state, "pages": str(len(seconds))}
        return row | {name: f"{it:.3f}" for name, it in figures.items()}

    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            home = browser.open(
                next(it for it in server.stdout or () if "http://" in it).strip()
            ).url
            for path, form, busy in (
                ("files/add", "example=cyclone", "files"),
                ("plan", "task=schedule", "runs/1"),
            ):
                fetch(path, form)
                while is_busy(busy):
                    pass
            yield timed(itertools.repeat(None, IDLE_ROUNDS), "idle")
            fetch("plan", "task=schedule")
            yield timed(iter(lambda: is_busy("runs/2"), False), "during a run")
        finally:
            server.kill()
