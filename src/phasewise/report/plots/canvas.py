"""Which axes a plot goes on. They are asked for last, so a refusal leaves no empty figure."""

import math

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phasewise.errors import ModelError

_FLIPPED = "1 - "


class _Mark(Artist):
    """Records what the axes show. As an artist, it goes when they are cleared."""

    def __init__(self, shows: str | None) -> None:
        super().__init__()
        self.shows = shows
        self.set_in_layout(False)


class Canvas:
    """The caller's axes, or pyplot's current ones."""

    def __init__(self, ax: Axes | None) -> None:
        if ax is not None and not isinstance(ax, Axes):
            raise ModelError(f"ax must be one matplotlib Axes, not {ax!r:.60}")
        self._ax = ax

    @property
    def height(self) -> float:
        """The inches that a plot of its own will have: any, if a figure is to be made for it."""
        ax, figure = (self._ax, None) if self._ax else _usable(None)
        if ax:
            return ax.bbox.height / ax.figure.dpi
        return 0.75 * figure.get_figheight() if figure else math.inf

    def axes(
        self,
        shows: str | None = None,
        size: tuple[float, float] | None = None,
        *,
        flipped: bool = False,
    ) -> Axes:
        """Axes for a plot, which shares them only with others that have the same `shows`.

        `size` is for a figure that has to be made. A `flipped` scale would misplace lines that are
        not ours, so it does not join them.
        """
        shows = f"{_FLIPPED}{shows}" if flipped else shows
        ax = _current(shows, size) if self._ax is None else self._ax
        if not _is_free(ax, shows):
            raise ModelError(
                "these axes already hold a plot with other quantities or scales; give new axes"
            )
        ax.add_artist(_Mark(shows))
        return ax


def is_flipped(ax: Axes) -> bool:
    marks = (mark.shows or "" for mark in ax.artists if isinstance(mark, _Mark))
    return any(shows.startswith(_FLIPPED) for shows in marks)


def _is_free(ax: Axes, shows: str | None) -> bool:
    marks = [mark for mark in ax.artists if isinstance(mark, _Mark)]
    if not marks and shows and shows.startswith(_FLIPPED):
        return not ax.has_data()
    return all(shows and mark.shows == shows for mark in marks)


def _usable(shows: str | None) -> tuple[Axes | None, Figure | None]:
    """Pyplot's current axes if the plot can go on them, or its current figure if that is empty."""
    from matplotlib import pyplot

    figure = pyplot.gcf() if pyplot.get_fignums() else None
    if not figure or not figure.axes:
        return None, figure
    ax = figure.gca()
    return ax if _is_free(ax, shows) and (shows or not ax.has_data()) else None, None


def _current(shows: str | None, size: tuple[float, float] | None) -> Axes:
    from matplotlib import pyplot

    ax, figure = _usable(shows)
    ax = ax or (figure or pyplot.figure(figsize=size)).gca()
    make_room(pyplot.gcf())
    return ax


def make_room(figure: Figure) -> None:
    """For the labels of a lone plot: the usual margin would cut the 1 off "1 - 2.5e-5"."""
    if len(figure.axes) == 1 and figure.get_layout_engine() is None:
        # Unlike "constrained", this lets a script go on to `tight_layout` or `subplots_adjust`.
        figure.set_layout_engine("tight")
