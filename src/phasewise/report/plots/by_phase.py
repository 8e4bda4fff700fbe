"""Where in a mission its first failure falls."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from phasewise.lifetimes.base import Floats
from phasewise.report.plots.canvas import Canvas
from phasewise.report.plots.phases import number_phases
from phasewise.report.plots.scales import Probabilities, is_wide, label_ticks
from phasewise.report.plots.style import BLUE, ORANGE, finish, legend, remark
from phasewise.solvers.result import Result
from phasewise.tabular.numbers import probability

_LOOKS = {
    "transition": ("on entering the phase", ORANGE, "^"),
    "in_phase": ("within the phase", BLUE, "o"),
    "failure": ("at the phase's end", BLUE, "o"),
}
_MANY = 30  # phases
_HEADROOM = 1.25  # for the legend


def failure_by_phase(result: Result, canvas: Canvas, kind: str, *, log: bool | None = None) -> Axes:
    phases = result.phases
    if phases[0].failure is None:
        return draw_bounds(result, canvas, "unreliability", log, "there are no figures by phase")
    parts = ["failure"] if phases[0].transition is None else ["transition", "in_phase"]
    values = {part: np.array([getattr(p, part) for p in phases]) for part in {*parts, "failure"}}
    limits = {
        part: np.array([p.intervals[part] for p in phases if p.intervals]).reshape(-1, 2).T
        for part in values
    }
    every = np.concatenate([values[part] for part in parts])
    log = (is_wide(every) if log is None else log) and bool(every.any() or result.samples)
    ax, x = canvas.axes(), np.arange(1.0, len(phases) + 1)
    sure = f"{result.confidence or 0:.0%} confidence"
    if log:
        ax.set_yscale("log")
        _points(ax, x, {part: values[part] for part in parts}, limits, sure)
    else:
        below = np.zeros(len(x))
        for part in parts:
            words, colour, _ = _LOOKS[part]
            wide = 0.62 if len(x) <= _MANY else 1
            ax.bar(x, values[part], wide, below, color=colour, linewidth=0, label=words, gid=part)
            below = below + values[part]
        if result.samples:
            look: dict[str, Any] = {"color": "black", "linewidth": 1.2 if len(x) <= _MANY else 0.4}
            ax.vlines(x, *limits["failure"], label=sure, gid="failure interval", **look)
        ax.set_ylim(0, _HEADROOM * max(below.max(), limits["failure"].max(initial=0)) or 1)
    if not every.any() and result.exact:
        remark(ax, "0 in every phase")
    label_ticks(ax.yaxis, probability=True)
    number_phases(ax, [phase.name for phase in phases])
    notes = [f"not exact: simulated from {result.samples:,} missions"] if result.samples else []
    finish(ax, "phase", "probability of the first failure" + " (log scale)" * log, notes=notes)
    legend(ax, loc="upper left", ncols=2)
    return ax


def _points(
    ax: Axes, x: Floats, values: dict[str, Floats], limits: dict[str, Floats], sure: str
) -> None:
    """Side by side: on a log scale the length of a bar means nothing, and parts do not add."""
    few = len(x) <= _MANY
    shifts = [0.0] if len(values) == 1 else [-0.14, 0.14]
    zeros = []
    for (part, y), shift in zip(values.items(), shifts, strict=True):
        words, colour, marker = _LOOKS[part]
        look: dict[str, Any] = {"marker": marker, "ms": 7 if few else 3, "color": colour, "ls": ""}
        ax.plot(x[y > 0] + shift, y[y > 0], label=words, gid=part, **look)
        if limits[part].size:
            label = sure if shift >= 0 else ""
            ax.vlines(x + shift, *limits[part], color=colour, label=label, gid=f"{part} interval")
        if not y.all():
            zeros.append((part, x[y == 0] + shift, look))
    low, high = np.log10([ax.dataLim.minposy, ax.dataLim.y1])
    decades = max(high - low, 0.5)
    ax.set_ylim(
        10 ** max(low - 0.1 * decades, -323), 10 ** (high + 1.1 * (_HEADROOM - 1) * decades)
    )
    for index, (part, at, look) in enumerate(zeros):
        look |= {"mfc": "white", "clip_on": False, "in_layout": False, "zorder": 3}
        label = "" if index else "hollow: none seen" if limits[part].size else "hollow: zero"
        ax.plot(
            at, 0 * at, transform=ax.get_xaxis_transform(), label=label, gid=f"no {part}", **look
        )


def draw_bounds(result: Result, canvas: Canvas, kind: str, log: bool | None, lack: str) -> Axes:
    """All that a pair of bounds says: the range of the total."""
    bad = np.array([result.lower, result.upper])
    scale = Probabilities.choose(kind, kind == "reliability", log, 1 - bad, bad)
    ax, y = canvas.axes(), scale.of(bad)
    ax.plot([0, 0], y, color=BLUE, marker="_", markersize=26, mew=2, linewidth=3, gid="bounds")
    if scale.holds_failure and not scale.log:
        ax.update_datalim([(0, 0)])
    ax.set_xticks([])
    low, high = probability(result.lower, toward=-1), probability(result.upper, toward=1)
    notes = [f"not exact, and {lack}", f"the unreliability is between {low} and {high}"]
    finish(ax, "the whole mission", scale.apply(ax), notes=notes)
    return ax
