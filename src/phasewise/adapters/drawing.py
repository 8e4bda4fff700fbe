"""Plots a mission's distribution as `reliability` plots its own: on pyplot's current axes."""

from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.typing import ColorType

from phasewise.adapters.arguments import Call, from_totals, statistics
from phasewise.lifetimes.base import Floats
from phasewise.report.plots.canvas import is_flipped, make_room
from phasewise.report.plots.curves import next_colour
from phasewise.report.plots.phases import draw_phase_bands
from phasewise.report.plots.scales import label_ticks
from phasewise.report.plots.style import SMALL
from phasewise.report.plots.text import PLAIN, literal, shortened
from phasewise.solvers.timeline import curve_times

if TYPE_CHECKING:
    from phasewise.adapters.distribution import MissionDistribution

_WORDS = {
    "PDF": ("Probability Density Function", "Probability density"),
    "CDF": ("Cumulative Distribution Function", "Fraction failing"),
    "SF": ("Survival Function", "Fraction surviving"),
    "HF": ("Hazard Function", "Hazard"),
    "CHF": ("Cumulative Hazard Function", "Cumulative hazard"),
}
_MOST_LABELS = 4
_HEADROOM = 1.5  # for the labels of jumps


def draw(life: "MissionDistribution", function: str, call: Call) -> None:
    ax = plt.gca()
    if is_flipped(ax):
        ax = plt.figure().gca()
    _draw_on(ax, life, function, call)
    ax.set_title(f"{_name(life)}: {_WORDS[function][0]}\n{life.param_title}", **PLAIN)
    make_room(plt.gcf())


def overview(life: "MissionDistribution", call: Call) -> Figure:
    functions = list(_WORDS) if life.exact else ["CDF", "SF", "CHF"]
    rows, columns = (2, 3) if life.exact else (2, 2)
    figure = plt.figure(figsize=(4.2 * columns, 8.5), layout="constrained")
    figure.suptitle(f"{_name(life)}\n{life.param_title}", **PLAIN)
    for place, function in enumerate(functions, 1):
        ax = figure.add_subplot(rows, columns, place)
        _draw_on(ax, life, function, call)
        ax.set_title(_WORDS[function][0])
    ax = figure.add_subplot(rows, columns, len(functions) + 1)
    ax.set_axis_off()
    ax.text(0, 1, "\n".join(statistics(life)), va="top", linespacing=2, wrap=True)
    plt.show()
    return figure


def _name(life: "MissionDistribution") -> str:
    return literal(shortened(life.mission.name or "Mission", 16))


def _draw_on(ax: Axes, life: "MissionDistribution", function: str, call: Call) -> None:
    low, high = call.times.min(), call.times.max()
    sides = curve_times(life.mission, 0)
    times = np.union1d(call.times, sides[(sides > low) & (sides < high)])
    values = life._values(function, times)
    (line,) = ax.plot(times, values, **call.style)
    if call.style.keys().isdisjoint(("c", "color")) and any(
        x.get_gid() == "curve" for x in ax.lines
    ):
        line.set(color=next_colour(ax), gid="curve")  # `plot` has colours of its own
    if ax.get_yscale() == "linear":  # probability paper has its own ticks
        label_ticks(ax.yaxis, probability=function in ("CDF", "SF"))
    colour = line.get_color()
    if not life.exact and call.band:
        lower, upper = (from_totals(function, side, 1 - side) for side in life.interval(times))
        ax.fill_between(times, lower, upper, color=colour, alpha=0.25, linewidth=0)
    ax.set(xlabel="Time", ylabel=_WORDS[function][1])
    if function in ("PDF", "HF"):
        _mark_jumps(ax, life, times, values, colour)
    if call.limits != (None, None):
        ax.set_xlim(*call.limits)
    phases = life.result.phases
    draw_phase_bands(
        ax, [p.name for p in phases], [p.start for p in phases], [p.end for p in phases]
    )


def _mark_jumps(
    ax: Axes, life: "MissionDistribution", times: Floats, values: Floats, colour: ColorType
) -> None:
    """A jump has no density, so it is an arrow, with its probability."""
    jumps = {time: jump for time, jump in life._jumps.items() if times[0] <= time <= times[-1]}
    if not jumps:
        return
    ax.set_xlabel("Time\narrows: jumps of the CDF, which the curve leaves out")
    ax.update_datalim([(times[0], _HEADROOM * values[np.isfinite(values)].max(initial=0))])
    ax.autoscale_view()
    for time in jumps:
        arrow = {"linestyle": ":", "linewidth": 1, "marker": "^", "markevery": [1]}
        ax.axvline(time, 0, 0.97, color=colour, **arrow)
    labelled: list[float] = []
    for time in sorted(jumps, key=jumps.__getitem__, reverse=True):
        if all(abs(time - other) > np.ptp(times) / 15 for other in labelled):
            labelled.append(time)
    for time in labelled[:_MOST_LABELS]:
        side = 1 if time < times.mean() else -1
        ax.annotate(
            f"{jumps[time]:.3g}",
            (time, 0.95),
            (4 * side, 0),
            xycoords=ax.get_xaxis_transform(),
            textcoords="offset points",
            rotation=90,
            ha="left" if side > 0 else "right",
            va="top",
            size=SMALL,
            color=colour,
            bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
        )
