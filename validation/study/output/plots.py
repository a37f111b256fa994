"""A study's pictures: box plots, and regret against time."""

import contextlib
import textwrap
import warnings
from collections.abc import Iterator
from pathlib import Path

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from aidfront.heuristics.names import ALGORITHMS
from aidfront.instances.arrays import Floats
from aidfront.instances.files.safe_write import replacing
from aidfront.validation.study.analysis.outcome import FEASIBLE, NO_PLAN, counted_environments
from aidfront.validation.study.design import EQUAL_TIME_ONLY
from aidfront.validation.study.output.notes import algorithm_labels, budget_of

# Okabe and Ito's colours, and two greys. Markers tell the algorithms apart without colour too.
COLOURS = "#000000 #0072B2 #56B4E9 #BBBBBB #D55E00 #009E73 #E69F00 #CC79A7 #777777".split()  # noqa: SIM905
MARKERS = "osDXv^P*h"
# Tried in turn for letters that the default font lacks, where they are installed.
FALLBACK_FONTS = ("Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")
PANEL_INCHES = 5.0
LONGEST_TITLE = 40
DOTS_AN_INCH = 130
# Positive values that span more than this factor get a logarithmic axis.
WIDE_SPAN = 20
QUARTILES = (0.25, 0.5, 0.75)


def draw_boxes(outcome: xr.Dataset, path: Path) -> None:
    """Hypervolume and regret of every counted run that found plans: a row for each environment."""
    parts = _parts(outcome)
    height = len(parts) * (1.1 + 0.32 * outcome.sizes["algorithm"]) + 0.5
    with _figure(outcome, path, "Every run", (2 * PANEL_INCHES + 1, height)) as figure:
        grid = figure.subplots(len(parts), 2, sharey="row", squeeze=False)
        for (left, right), (title, part) in zip(grid, parts, strict=True):
            _boxes(left, part, "hypervolume")
            _boxes(right, part, "regret_mean")
            left.set(title=title, xlabel="hypervolume (higher is better)")
            right.set(title=title, xlabel="mean regret (lower is better)")
            left.set_yticks(range(outcome.sizes["algorithm"]), algorithm_labels(outcome))
            left.set_ylim(outcome.sizes["algorithm"] - 0.5, -0.5)


def draw_regret(outcome: xr.Dataset, path: Path) -> None:
    """Each algorithm's median regret as its runs go on, with the quartiles as a band."""
    parts, views = _parts(outcome), {"": outcome.algorithm.values.tolist()}
    others = [name for name in views[""] if name != EQUAL_TIME_ONLY]
    if 1 < len(others) < len(views[""]):
        # On an axis that reaches down to it, the others lie on top of each other.
        views[f", without {EQUAL_TIME_ONLY}"] = others
    size = len(views) * PANEL_INCHES + 2.5, len(parts) * 3.8 + 0.4
    with _figure(outcome, path, "Median and quartiles of the runs", size) as figure:
        grid = figure.subplots(len(parts), len(views), squeeze=False)
        for row, (title, part) in zip(grid, parts, strict=True):
            for axes, (view, names) in zip(row, views.items(), strict=True):
                _curves(axes, part.sel(algorithm=names))
                axes.set(title=title + view, xlabel="seconds on one thread", ylabel="mean regret")
        labels = [
            label if FEASIBLE in _counted(outcome, "status", column) else f"{label} (no plan)"
            for column, label in enumerate(algorithm_labels(outcome))
        ]
        figure.legend(grid[0, 0].get_lines(), labels, loc="outside right center", frameon=False)


def _boxes(axes: Axes, part: xr.Dataset, name: str) -> None:
    with_plans = part.assign({name: part[name].where(part.status == FEASIBLE)})
    samples = [_counted(with_plans, name, column) for column in range(part.sizes["algorithm"])]
    for column, values in enumerate(samples):
        colour, _ = _style(part, column)
        if len(values):
            axes.boxplot(
                values,
                positions=[column],
                orientation="horizontal",
                widths=0.6,
                patch_artist=True,
                manage_ticks=False,
                boxprops={"facecolor": (colour, 0.35), "edgecolor": colour},
                medianprops={"color": colour, "linewidth": 2},
                flierprops={"markersize": 3},
            )
        if failed := int((_counted(part, "status", column) == NO_PLAN).sum()):
            words = f"no plan in {failed:,} of {int(part.counted.sum()):,} runs"
            place = axes.get_yaxis_transform()
            axes.text(0.5, column, words, transform=place, ha="center", va="center", size="small")
    _fit_scale(axes, "x", np.concatenate(samples))
    axes.grid(axis="x", alpha=0.3)


def _curves(axes: Axes, part: xr.Dataset) -> None:
    drawn = [np.empty(0)]
    for column in range(part.sizes["algorithm"]):
        colour, marker = _style(part, column)
        counted = part.counted.values
        # A run with no plan yet is worse than any other, and still counts towards the median.
        traces = part.regret_trace.fillna(np.inf).values[:, column][counted]
        longest = part.seconds.values[:, column][counted].max()
        last = int(np.searchsorted(part.moment.values, longest)) + 1
        seconds = np.minimum(part.moment.values[:last], longest)
        # NumPy's own interpolation would subtract one infinity from another.
        sides = [
            np.quantile(traces, QUARTILES, axis=0, method=side) for side in ("lower", "higher")
        ]
        quartiles = np.mean(sides, axis=0)[:, :last]
        low, median, high = np.where(np.isfinite(quartiles), quartiles, np.nan)
        marks = np.arange(len(seconds))[::-3].tolist()
        axes.plot(seconds, median, color=colour, marker=marker, markersize=5, markevery=marks)
        axes.fill_between(seconds, low, high, color=colour, alpha=0.15, linewidth=0)
        drawn += [low, median, high]
    values = np.concatenate(drawn)
    values = values[~np.isnan(values)]
    if not len(values):
        axes.set_xlim(part.moment.values[0], 10 * part.moment.values[-1])
    axes.set_xscale("log")
    _plain_numbers(axes.xaxis)
    _fit_scale(axes, "y", values)
    axes.grid(alpha=0.3)


def _fit_scale(axes: Axes, direction: str, values: Floats) -> None:
    if len(values) and values.min() > 0 and values.max() > WIDE_SPAN * values.min():
        axes.set(**{f"{direction}scale": "log"})
        _plain_numbers(getattr(axes, f"{direction}axis"))


def _plain_numbers(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    if high < WIDE_SPAN**2 * low:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def _parts(outcome: xr.Dataset) -> list[tuple[str, xr.Dataset]]:
    parts = counted_environments(outcome)
    return [(textwrap.fill(name, LONGEST_TITLE), part) for name, part in parts]


def _counted(part: xr.Dataset, name: str, column: int) -> Floats:
    values = part[name].isel(algorithm=column).values[part.counted.values]
    return np.asarray(values[~np.isnan(values)])


def _style(part: xr.Dataset, column: int) -> tuple[str, str]:
    """An algorithm looks the same in every study."""
    number = ALGORITHMS.index(part.algorithm.values[column])
    return COLOURS[number % len(COLOURS)], MARKERS[number % len(MARKERS)]


@contextlib.contextmanager
def _figure(
    outcome: xr.Dataset, path: Path, title: str, inches: tuple[float, float]
) -> Iterator[Figure]:
    installed = font_manager.get_font_names()
    fonts = ["DejaVu Sans", *(name for name in FALLBACK_FONTS if name in installed)]
    # An environment's name is the user's text, in which a dollar sign starts no formula.
    style = mpl.rc_context({"text.parse_math": False, "text.usetex": False, "font.family": fonts})
    with style, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(inches, layout="constrained")
        figure.suptitle(f"{title}, at {budget_of(outcome)}")
        if starred := [label for label in algorithm_labels(outcome) if label.endswith("*")]:
            figure.supxlabel(f"* {starred[0][:-1]} does more work in an evaluation", size="small")
        yield figure
        with replacing(path) as draft:
            figure.savefig(draft, format="png", dpi=DOTS_AN_INCH)
