"""Phases along a time axis: shaded bands, their names, and a scale that makes them equally wide."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullLocator
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform, blended_transform_factory

from phasewise.lifetimes.base import Floats
from phasewise.report.plots.style import GREY, SMALL
from phasewise.report.plots.text import PLAIN, fitted, visible, width

_LEADER = 8  # points
_LINE = 1.3  # ems that an upright name takes along the axis
_TALLEST = 8.0  # ems for an upright name
_GAP = 1.0  # ems between names
_ROOMS = (16.0, 11.0, 8.0)  # ems for a name: the first at which all fit is used
_BANDS = "phase-bands"


def draw_phase_bands(
    ax: Axes,
    names: Sequence[str],
    starts: Sequence[float] | Floats,
    ends: Sequence[float] | Floats,
) -> None:
    """Shades every other phase, and names the phases above the axes, each with a leader.

    The names are arranged whenever the figure is drawn, so they never overlap. They stand upright
    if only then they all fit, and where even that fails, some are passed over. The limits of the
    axes stay as they are. Drawing the same phases again does nothing, and drawing others removes
    the bands, which would be wrong for one of the curves.

    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot(xlim=(0, 9))
    >>> draw_phase_bands(ax, ["out", "back"], [0, 1], [1, 9])
    >>> [text.get_text() for text in ax.child_axes[0].texts]
    ['out', 'back']
    """
    phases = [(n, float(a), float(b)) for n, a, b in zip(names, starts, ends, strict=True)]
    for child in ax.child_axes:
        for earlier in child.findobj(_Names):
            if earlier.phases != phases:
                for artist in (child, earlier.bands):
                    artist.set_visible(False)
            return
    lasting = [(a, b) for _, a, b in phases if b > a]
    bands = PolyCollection(
        [[(a, 0), (b, 0), (b, 1), (a, 1)] for a, b in lasting[1::2]],
        transform=ax.get_xaxis_transform(),
        facecolor=GREY,
        alpha=0.13,
        linewidth=0,
        zorder=0,
        gid=_BANDS,
    )
    ax.add_collection(bands, autolim=False)
    # Axes of their own make a title, and the figure's layout, leave room for the names.
    upright = _upright_room(ax, names)
    above = _above(ax, _LEADER + 2 + 1.05 * SMALL * (upright or 1.25))
    strip = ax.inset_axes((0, 0, 1, 1), transform=above, xticks=[], yticks=[], navigate=False)
    strip.set_axis_off()
    strip.add_collection(_Names(ax, strip, phases, bands, upright), autolim=False)


def _above(ax: Axes, points: float) -> Transform:
    """Across, the share of the axes; and up from their top, in units of so many points."""
    top = ScaledTranslation(0, 1, ax.transAxes)  # type: ignore[arg-type]
    up = Affine2D().scale(points / 72) + ax.figure.dpi_scale_trans + top
    return blended_transform_factory(ax.transAxes, up)


def _upright_room(ax: Axes, names: Sequence[str]) -> float:
    """The ems that names need if they all fit upright and not level; otherwise 0."""
    room = 0.85 * ax.bbox.width / ax.figure.dpi * 72 / SMALL  # a layout may yet narrow the axes
    widths = [min(width(visible(name)), _TALLEST) for name in names]
    level = sum(widths) + _GAP * len(names)
    return max(*widths, _LINE) if len(names) * _LINE * 0.85 <= room < level else 0.0


def number_phases(ax: Axes, names: Sequence[str]) -> None:
    """Makes the horizontal axis one of phases, at 1, 2, 3 and so on."""
    middles = np.arange(1.0, len(names) + 1)
    ax.set_xlim(0.5, len(names) + 0.5)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5], min_n_ticks=1))
    ax.xaxis.set_major_formatter(FuncFormatter(_time))
    draw_phase_bands(ax, names, middles - 0.5, middles + 0.5)


class _Names(LineCollection):
    """The leaders. They are drawn before the names, and put those in place."""

    def __init__(
        self,
        ax: Axes,
        strip: Axes,
        phases: list[tuple[str, float, float]],
        bands: PolyCollection,
        upright: float,
    ) -> None:
        place = _above(ax, 1)
        super().__init__([], colors=GREY, linewidths=0.7, transform=place, zorder=1)
        self.phases, self.bands, self._ax = phases, bands, ax
        names = [name for name, _, _ in phases]
        self._choices = [
            (labels, np.array([_LINE if upright else width(label) + _GAP for label in labels]))
            for room in ([_TALLEST] if upright else _ROOMS)
            for by_name in [fitted(names, room)]
            for labels in [[by_name[name] for name in names]]
        ]
        options = {"ha": "center", "va": "bottom", "size": SMALL, "in_layout": False, **PLAIN}
        self._texts = [
            strip.text(
                0.5, _LEADER + 1.5, label, transform=place, rotation=90 * bool(upright), **options
            )
            for label in self._choices[0][0]
        ]

    def draw(self, renderer: RendererBase) -> None:
        ax = self._ax
        times = np.array([phase[1:] for phase in self.phases]).reshape(-1)
        along = (ax.get_xaxis_transform() - ax.transAxes).transform(np.c_[times, 0 * times])
        sides = np.sort(along[:, 0].reshape(-1, 2))
        seen = np.flatnonzero((sides[:, 1] >= -1e-9) & (sides[:, 0] <= 1 + 1e-9))
        middles = sides.clip(0, 1).mean(axis=1)
        seen = seen[np.argsort(middles[seen], kind="stable")]
        em = 1.05 * SMALL * ax.figure.dpi / 72 / ax.bbox.width
        roomy = (choice for choice in self._choices if choice[1][seen].sum() * em <= 1)
        labels, widths = next(roomy, self._choices[-1])
        if widths[seen].sum() * em > 1:
            seen = seen[_apart(middles[seen], widths[seen] * em)]
        places = dict(zip(seen.tolist(), _spread(middles[seen], widths[seen] * em), strict=True))
        for index, text in enumerate(self._texts):
            text.set_visible(index in places)
            if index in places:
                text.set(x=places[index], text=labels[index])
        self.set_segments(
            [
                [(middles[i], 0), (middles[i], 0.3 * _LEADER), (x, _LEADER)]
                for i, x in places.items()
            ]
        )
        super().draw(renderer)


def _apart(middles: Floats, widths: Floats) -> list[int]:
    """From the left, those that have room where they are."""
    kept, edge = [], 0.0
    for index, (middle, size) in enumerate(zip(middles, widths, strict=True)):
        left = min(max(middle - size / 2, 0), 1 - size)
        if left >= edge:
            kept.append(index)
            edge = left + size
    return kept


def _spread(middles: Floats, widths: Floats) -> list[float]:
    """The centres nearest to `middles` at which these widths lie side by side, between 0 and 1."""
    packed = np.cumsum(widths) - widths / 2
    groups: list[list[float]] = []  # neighbours that touch, and the shift that each would like
    for shift in middles - packed:
        groups.append([shift])
        while len(groups) > 1 and np.mean(groups[-2]) > np.mean(groups[-1]):
            groups[-2:] = [groups[-2] + groups[-1]]
    shifts = np.array([np.mean(group) for group in groups for _ in group])
    return list(packed + shifts.clip(0, max(1 - widths.sum(), 0)))


def equalise_phases(ax: Axes, ends: Sequence[float] | Floats) -> None:
    """Gives every phase that lasts the same width. The data stay in units of time."""
    edges = np.unique([0.0, *ends])
    if len(edges) > 1:
        steps = np.arange(len(edges), dtype=float)
        there, back = partial(_mapped, edges, steps), partial(_mapped, steps, edges)
        ax.set_xscale("function", functions=(there, back))
        ax.xaxis.set_major_locator(_Edges(edges))
        ax.xaxis.set_minor_locator(NullLocator())
        ax.xaxis.set_major_formatter(FuncFormatter(_time))


def _time(value: float, _: object = None) -> str:
    return f"{value:.10g}"


def _mapped(old: Floats, new: Floats, values: Any) -> Floats:
    """Piecewise linear, and straight on beyond the ends."""
    values = np.asarray(values, dtype=float)
    piece = np.searchsorted(old, values).clip(1, len(old) - 1) - 1
    share = (values - old[piece]) / np.diff(old)[piece]
    return np.asarray(new[piece] + share * np.diff(new)[piece])


class _Edges(Locator):
    """Ticks at the changes of phase: at every so many, where they would crowd."""

    def __init__(self, edges: Floats) -> None:
        self._edges = edges

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        edges = self._edges[(self._edges >= low) & (self._edges <= high)].tolist()
        room = 3 * max(axis.get_tick_space(), 1)  # ems
        each = max((width(_time(edge)) for edge in edges), default=0) + _GAP
        return list(edges[:: int(max(len(edges) - 1, 0) * each / room) + 1])
