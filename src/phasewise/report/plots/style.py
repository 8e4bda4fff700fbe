"""The look that all plots share. It is set on each artist, never in matplotlib's settings."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text

from phasewise.report.plots.text import PLAIN

# Okabe and Ito's palette, which the common kinds of colour blindness tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#767676"
SERIES = (BLUE, VERMILION, GREEN, PURPLE, SKY, ORANGE)
SMALL = 8.5  # points


def finish(ax: Axes, x: str, y: str, *, grid: str = "y", notes: Sequence[str] = ()) -> None:
    """Labels the axes, with a line below for each note. The words must be `literal` already."""
    ax.set_xlabel("\n".join([x, *notes]), **PLAIN)
    ax.set_ylabel(y, **PLAIN)
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        axis.grid(False)
        if name in grid:
            axis.grid(True, color=GREY, alpha=0.25, linewidth=0.6)
        for text in axis.findobj(Text):  # ticks that are made later copy the first
            text.set(**PLAIN)


def legend(ax: Axes, handles: Sequence[Artist] | None = None, **options: Any) -> None:
    """A legend of these artists, or of all that have a label; none if there are none."""
    handles = ax.get_legend_handles_labels()[0] if handles is None else handles
    if handles:
        options = {"loc": "best", "fontsize": SMALL, "framealpha": 0.9, **options}
        for text in ax.legend(handles=handles, edgecolor="none", **options).findobj(Text):
            text.set(**PLAIN)


def remark(ax: Axes, words: str) -> None:
    """Says why there is nothing to see."""
    ax.text(0.5, 0.5, words, transform=ax.transAxes, ha="center", va="center", **PLAIN)
