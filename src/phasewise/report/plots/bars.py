"""Named values as horizontal bars, each with its figure."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from phasewise.errors import ModelError
from phasewise.report.plots.canvas import Canvas
from phasewise.report.plots.scales import label_ticks, number
from phasewise.report.plots.style import BLUE, GREY, SMALL, VERMILION, finish, remark
from phasewise.report.plots.text import PLAIN, fitted

_TOP = 20
_ROW = 0.17  # inches, the least for a row that is easy to read
_ROOM = 20.0  # ems for a name


def leading(sizes: Sequence[float], top: int | None, canvas: Canvas) -> list[int]:
    """The positions of the largest, in their own order. By default, as many as have room."""
    if top is None:
        top = int(min(_TOP, max(5, canvas.height / _ROW)))
    ranked = sorted(
        range(len(sizes)), key=lambda i: -math.inf if math.isnan(sizes[i]) else -sizes[i]
    )
    return sorted(ranked[:top])


def left_out(shown: int, count: int, which: str = "largest") -> list[str]:
    return [f"the {shown:,} {which} of {count:,}; {count - shown:,} not shown"] * (count > shown)


def axes_for_rows(canvas: Canvas, names: Sequence[str], extra: float = 0) -> tuple[Axes, float]:
    """Axes with a named row at 0, 1, 2 and so on down, and the size of type that fits a row."""
    rows = max(len(names), 3)
    size = min(SMALL + 0.5, 0.72 * 72 * canvas.height / rows)
    ax = canvas.axes(size=(7, min(max(1.1 + extra + 0.24 * rows, 2.4), 300)))
    labels = fitted(names, _ROOM)
    ax.set_yticks(range(len(names)), [labels[name] for name in names], size=size, **PLAIN)
    ax.tick_params(axis="y", length=0)
    ax.set_ylim((len(names) - 1 + rows) / 2, (len(names) - 1 - rows) / 2)
    return ax, size


def draw_bars(
    canvas: Canvas,
    items: Sequence[tuple[str, float]],
    x: str,
    y: str,
    *,
    top: int | None = None,
    log: bool | None = None,
    neutral: float = 0.0,
    count: int | None = None,
    notes: Sequence[str] = (),
) -> Axes:
    """Bars from `neutral`, for the `top` values farthest from it on either side.

    `count` is how many there are in all, if `items` is only the largest.
    """
    kept = [items[i] for i in leading([abs(value - neutral) for _, value in items], top, canvas)]
    values = np.array([value for _, value in kept], dtype=float)
    if log and (values < 0).any():
        name, value = kept[int(np.nanargmin(values))]
        raise ModelError(f"a log scale cannot show {value:.6g}, the value of {name!r}; drop log=")
    finite, rows = np.isfinite(values), np.arange(len(kept))
    log = bool(log and (values[finite] > 0).any())
    ax, size = axes_for_rows(canvas, [name for name, _ in kept], 0.17 * len(notes))
    if log:  # points, since a bar's length would mean nothing
        ax.set_xscale("log")
        seen = finite & (values > 0)
        ax.plot(values[seen], rows[seen], "o", color=BLUE, gid="values")
    else:
        colours = [VERMILION if value < neutral else BLUE for value in values[finite]]
        ax.barh(rows[finite], values[finite] - neutral, 0.68, neutral, color=colours, gid="values")
        if not np.any(values[finite] != neutral):
            ax.set_xlim(neutral, neutral + 1)
    if neutral or (values < 0).any():
        ax.axvline(neutral, color=GREY, linewidth=0.8)
    _infinities(ax, values, neutral, log)
    look: dict[str, Any] = {"xycoords": ax.get_yaxis_transform(), "textcoords": "offset points"}
    for row, value in enumerate(values):
        ax.annotate(number(value), (1, row), (7, 0), va="center", size=size, **look, **PLAIN)
    if not kept:
        remark(ax, "none")
    label_ticks(ax.xaxis)
    if not log:
        ax.locator_params(axis="x", nbins=5)
    signed = neutral or any(value < 0 for _, value in items)
    which = f"farthest from {neutral:g}" if signed else "largest"
    notes = [*notes, *left_out(len(kept), count or len(items), which)]
    remarks = [f"{neutral:g} is no effect"] * bool(neutral) + ["log scale"] * log
    finish(
        ax,
        x + f" ({'; '.join(remarks)})" * bool(remarks),
        y,
        grid="xy" if log else "x",
        notes=notes,
    )
    return ax


def _infinities(ax: Axes, values: Any, neutral: float, log: bool) -> None:
    """Hatched bars that run off the axis, beyond every finite one."""
    if not np.isinf(values).any():
        return
    low, high = ax.get_xlim()
    if log:
        high *= (high / low) ** 0.2
    else:
        extra = 0.2 * (high - low)
        low, high = low - extra * np.isneginf(values).any(), high + extra
    start = max(neutral, low) if log else neutral
    for row in np.flatnonzero(np.isinf(values)):
        end, head = (high, ">") if values[row] > 0 else (low, "<")
        look: dict[str, Any] = {"facecolor": "white", "edgecolor": BLUE, "hatch": "////"}
        ax.barh(row, end - start, 0.68, start, linewidth=0.6, gid="infinite", **look)
        ax.plot([end], [row], head, color=BLUE, markersize=8, clip_on=False)
    ax.set_xlim(low, high)
