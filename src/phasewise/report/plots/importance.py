"""Importance as bars and as a map of components by phase; and the likeliest cut sets."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.text import Text

from phasewise.analysis.results import CutSets, Importance
from phasewise.errors import ModelError
from phasewise.lifetimes.base import Floats
from phasewise.report.plots.bars import axes_for_rows, draw_bars, leading, left_out
from phasewise.report.plots.canvas import Canvas
from phasewise.report.plots.phases import number_phases
from phasewise.report.plots.scales import is_wide, label_ticks, number
from phasewise.report.plots.style import finish
from phasewise.report.plots.text import PLAIN, literal, shortened

_RATIOS = ("raw", "rrw")  # for which 1 means no effect
_WITH_FIGURES = 6  # phases, up to which each cell shows its value
_DECADES = 12  # that the colours cover
_NO_COLOUR = "#d9d9d9"


def is_by_phase(found: Importance) -> bool:
    return found.columns[1:] == ("phase",)


def _periods(found: Importance) -> list[str]:
    periods = {"effect": found.effect, "cause": found.cause}
    named = [f"{role} {shortened(text, 15)}" for role, text in periods.items() if text != "mission"]
    return [literal(", ".join(named))] * bool(named)


def importance_bars(
    found: Importance, canvas: Canvas, kind: str, *, top: int | None = None, log: bool | None = None
) -> Axes:
    form = "{} & {}" if found.columns[-1] == "partner" else "{} [{}]"
    items = [(k if isinstance(k, str) else form.format(*k), v) for k, v in found.values.items()]
    ratio, values = found.measure in _RATIOS, list(found.values.values())
    if log is None and ratio and is_wide([1, *values]):
        log = True
    rows, measure = (
        form.format(*found.columns, "") if found.columns[1:] else found.columns[0],
        found.measure,
    )
    return draw_bars(
        canvas, items, measure, rows, top=top, log=log, neutral=float(ratio), notes=_periods(found)
    )


def importance_map(
    found: Importance, canvas: Canvas, kind: str, *, top: int | None = None, log: bool | None = None
) -> Axes:
    if not is_by_phase(found):
        raise ModelError('a map needs a value for each phase: ask for importance with by="phase"')
    names = list(dict.fromkeys(name for name, _ in found.values))
    phases = list(dict.fromkeys([*found.phases, *(p for _, p in found.values)]))
    neutral = float(found.measure in _RATIOS)
    table = np.array([[found.values.get((n, p), np.nan) for p in phases] for n in names])
    table = table.reshape(len(names), len(phases))
    sizes = np.nan_to_num(np.abs(table - neutral), posinf=np.inf).max(axis=1, initial=0)
    order = np.argsort(-sizes, kind="stable")
    kept = order[leading(sizes[order].tolist(), top, canvas)]
    if not len(kept):
        return draw_bars(canvas, [], found.measure, "component")
    table = table[kept]
    norm, colours = _colouring(table[np.isfinite(table)], neutral, log)
    log = isinstance(norm, LogNorm)
    ax, size = axes_for_rows(canvas, [names[i] for i in kept], 0.6)
    blank = ~np.isfinite(table) | (log & (table == 0))
    mesh = ax.pcolormesh(
        np.arange(len(phases) + 1) + 0.5,
        np.arange(len(kept) + 1) - 0.5,
        np.ma.masked_array(table, blank),
        norm=norm,
        cmap=colormaps[colours].with_extremes(bad=_NO_COLOUR),
        edgecolors="white" if len(phases) <= 40 else "face",
        linewidth=0.5 if len(phases) <= 40 else 0.1,
    )
    for row, column in np.argwhere(np.isinf(table) | (len(phases) <= _WITH_FIGURES)):
        value = table[row, column]
        red, green, blue, _ = (1, 1, 1, 1) if blank[row, column] else mesh.cmap(norm(value))
        look: dict[str, Any] = {"ha": "center", "va": "center", "size": size - 1.5, **PLAIN}
        ink = "white" if 0.3 * red + 0.6 * green + 0.1 * blue < 0.5 else "black"
        ax.text(column + 1, row, "" if np.isnan(value) else number(value, 2), color=ink, **look)
    below = bool((table[~blank] < norm.vmin).any())
    bar = ax.figure.colorbar(mesh, ax=ax, extend="min" if below else "neither", pad=0.03, aspect=25)
    bar.set_label(found.measure + " (log scale)" * log)
    label_ticks(bar.ax.yaxis)
    for text in bar.ax.findobj(Text):
        text.set(**PLAIN)
    ax.set_ylim(len(kept) - 0.5, -0.5)
    number_phases(ax, phases)
    grey = {"zero": log and (table == 0).any(), "infinite": np.isinf(table).any()}
    meanings = [word for word, any_ in (grey | {"no value": np.isnan(table).any()}).items() if any_]
    notes = _periods(found) + [f"grey: {' or '.join(meanings)}"] * bool(meanings)
    notes += left_out(len(kept), len(names), "leading")
    finish(ax, "phase in which the component fails", "component", grid="", notes=notes)
    return ax


def _colouring(values: Floats, neutral: float, log: bool | None) -> tuple[Normalize, str]:
    """Darker is farther from no effect; and where values lie on both sides, the hue is the side."""
    if log and (values < 0).any():
        raise ModelError(f"a log scale cannot show the value {values.min():.6g}; drop log=")
    positive = values[values > 0]
    if log is None:
        log = is_wide(values) and not (values < 0).any()
    if log and positive.size:
        high = positive.max()
        return LogNorm(min(max(positive.min(), high / 10**_DECADES), high / 2), high), "Blues"
    reach = np.abs(values - neutral).max(initial=0) or 1.0
    if (values < neutral).any():
        return Normalize(neutral - reach, neutral + reach), "RdBu"
    return Normalize(neutral, neutral + reach), "Blues"


def cut_set_bars(
    found: CutSets, canvas: Canvas, kind: str, *, top: int | None = None, log: bool | None = None
) -> Axes:
    several = len(found.counts) > 1
    items = [
        (" & ".join(one.events) + f" ({one.phase})" * several, one.probability)
        for one in found.cut_sets
    ]
    rows = "cut set" + " (by the end of phase)" * several
    return draw_bars(canvas, items, "probability", rows, top=top, log=log, count=found.count)
