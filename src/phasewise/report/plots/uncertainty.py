"""The spread of the unreliability: along the mission, at its end, and by its causes."""

import numpy as np
from matplotlib.axes import Axes

from phasewise.analysis.uncertainty.results import Uncertainty
from phasewise.report.plots.bars import draw_bars
from phasewise.report.plots.canvas import Canvas
from phasewise.report.plots.curves import (
    along_mission,
    at_changes,
    by_time,
    draw_series,
    next_colour,
)
from phasewise.report.plots.scales import Probabilities, is_wide, label_ticks, number
from phasewise.report.plots.style import BLUE, SKY, VERMILION, finish, legend

_BELOW_LEGEND = 0.8  # of the height


def _caveat(found: Uncertainty) -> list[str]:
    each = "simulated" if found.nominal.samples else "a bound on the safe side"
    return [] if found.nominal.exact else [f"not exact: each sample is {each}"]


def _interval(found: Uncertainty) -> str:
    return f"{100 * found.confidence:.10g}% interval"


def band(
    found: Uncertainty,
    canvas: Canvas,
    kind: str,
    *,
    log: bool | None = None,
    equal_phases: bool = False,
    label: str | None = None,
) -> Axes:
    spread, of_success = found.band(), kind == "reliability"
    times, name = spread.times, "reliability" if of_success else "unreliability"
    changes = at_changes(found.mission, times)
    if log is None and not of_success and is_wide(spread.median[np.r_[changes - 1, changes]]):
        log = True
    scale = Probabilities.choose(name, of_success, log, 1 - spread.lower, spread.upper)
    ax = canvas.axes(by_time(name, found.mission, equal_phases), flipped=scale.flipped)
    colour, limits = (
        next_colour(ax),
        (scale.over(times, spread.lower), scale.over(times, spread.upper)),
    )
    meaning, marker = ("median", _interval(found)), "o" * (len(times) == 1)
    draw_series(
        ax, times, scale.over(times, spread.median), limits, colour, label, meaning, marker=marker
    )
    for part, dashes in (("mean", "--"), ("nominal", ":")):
        y = scale.over(times, getattr(spread, part))
        ax.plot(times, y, linestyle=dashes, color=colour, linewidth=1.2, label=part, gid=part)
    along_mission(ax, found.mission, scale, equal_phases, _caveat(found))
    return ax


def histogram(found: Uncertainty, canvas: Canvas, kind: str, *, log: bool | None = None) -> Axes:
    values = found.unreliability
    if log is None:
        log = bool(values.min() > 0 and found.upper > 10 * found.lower)
    log = log and bool(values.any())
    shown = values[values > 0] if log else values
    low, high = shown.min(), shown.max()
    if high - low <= 1e-12 * high:
        low, high = 0.99 * low, 1.01 * high or 1.0
    count = int(np.clip(np.sqrt(len(values)), 8, 60))
    edges = (np.geomspace if log else np.linspace)(low, high, count + 1)
    ax, shares = canvas.axes(), 100 * np.histogram(shown, edges)[0] / len(values)
    ax.set_xscale("log" if log else "linear")
    ax.stairs(shares, edges, fill=True, facecolor=SKY, gid="histogram")
    words = f"{_interval(found)}: {number(found.lower)} to {number(found.upper)}"
    ax.axvline(found.lower, 0, _BELOW_LEGEND, color=VERMILION, label=words, gid="lower")
    ax.axvline(found.upper, 0, _BELOW_LEGEND, color=VERMILION, gid="upper")
    marks = {"median": found.median, "mean": found.mean, "nominal": found.nominal.unreliability}
    for (part, value), dashes in zip(marks.items(), ("-", "--", ":"), strict=True):
        words = f"{part}: {number(value)}"
        ax.axvline(value, 0, _BELOW_LEGEND, color=BLUE, linestyle=dashes, label=words, gid=part)
    ax.set_ylim(0, 1.3 * shares.max())
    if not log:
        ax.locator_params(axis="x", nbins=5)
    label_ticks(ax.xaxis, probability=True)
    label_ticks(ax.yaxis)
    zeros = len(values) - len(shown)
    notes = [f"{zeros:,} samples of 0 lie off the scale"] * bool(zeros) + _caveat(found)
    x = "unreliability" + " (log scale)" * log
    finish(ax, x, f"% of {found.samples:,} samples", notes=notes)
    legend(ax, loc="upper center", ncols=2)
    return ax


def drivers(found: Uncertainty, canvas: Canvas, kind: str, *, top: int | None = None) -> Axes:
    items, x = list(found.drivers.items()), "share of the spread that it explains alone"
    ax = draw_bars(canvas, items, x, "uncertain input", top=top, notes=_caveat(found))
    ax.set_xlim(0, 1)
    return ax
