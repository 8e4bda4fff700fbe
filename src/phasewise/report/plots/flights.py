"""A mission that is flown again and again."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from phasewise.analysis.flights import Flights, checked_counts
from phasewise.report.plots.canvas import Canvas
from phasewise.report.plots.curves import draw_series, next_colour, swept
from phasewise.report.plots.scales import is_wide, label_ticks, scale_across
from phasewise.report.plots.style import finish, legend

_EVERY = 100  # flights, up to which each is evaluated; of more, so many at even ratios


def _counts(count: int) -> NDArray[np.int64]:
    checked_counts(count, least=1)
    if count <= _EVERY:
        return np.arange(1, count + 1)
    return np.unique(np.geomspace(1, count, _EVERY).round().astype(np.int64))


def over_flights(
    flights: Flights,
    canvas: Canvas,
    kind: str,
    *,
    count: int = _EVERY,
    log: bool | None = None,
    label: str | None = None,
) -> Axes:
    return swept(flights.after(_counts(count)), canvas, kind, log=log, label=label)


def risk_by_flight(
    flights: Flights,
    canvas: Canvas,
    kind: str,
    *,
    count: int = _EVERY,
    log: bool | None = None,
    label: str | None = None,
) -> Axes:
    counts = _counts(count)
    x, risks = counts.astype(float), flights.risk(counts)
    ax = canvas.axes("risk by flight")
    draw_series(ax, x, risks, None, next_colour(ax), label, ("", ""), marker="o" * (count <= 40))
    if (is_wide(risks) if log is None else log) and np.any(risks > 0):
        ax.set_yscale("log")
    log = ax.get_yscale() == "log"
    if not log:  # or a constant risk would be magnified until its rounding looked like a trend
        ax.update_datalim([(1, 0)])
    label_ticks(ax.yaxis, probability=True)
    notes = ["later flights are all but never reached"] * bool(np.isnan(risks).any())
    y = "risk of that flight" + " (log scale)" * log
    finish(ax, "flight" + scale_across(ax, x), y, grid="xy", notes=notes)
    legend(ax)
    return ax
