"""Which axes a plot goes on. They are asked for last, so a refusal leaves no empty figure."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from phasewise.errors import ModelError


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
    def height(self) -> float | None:
        """That of the caller's axes, in inches."""
        return None if self._ax is None else self._ax.bbox.height / self._ax.figure.dpi

    def axes(self, shows: str | None = None, size: tuple[float, float] | None = None) -> Axes:
        """Axes for a plot, which shares them only with others that have the same `shows`.

        `size` is for a figure that has to be made.
        """
        ax = _current(shows, size) if self._ax is None else self._ax
        if not _is_free(ax, shows):
            raise ModelError(
                "these axes already hold a plot with other quantities or scales; give new axes"
            )
        ax.add_artist(_Mark(shows))
        return ax


def _is_free(ax: Axes, shows: str | None) -> bool:
    return all(shows and mark.shows == shows for mark in ax.artists if isinstance(mark, _Mark))


def _current(shows: str | None, size: tuple[float, float] | None) -> Axes:
    from matplotlib import pyplot

    figure = pyplot.gcf() if pyplot.get_fignums() else None
    if figure and figure.axes:
        ax = figure.gca()
        if _is_free(ax, shows) and (shows or not ax.has_data()):
            return ax
        figure = None
    figure = figure or pyplot.figure(figsize=size)
    if figure.get_layout_engine() is None:
        figure.set_layout_engine("constrained")
    return figure.gca()
