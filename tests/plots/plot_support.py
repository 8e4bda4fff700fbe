"""Small missions with closed forms, and ways to read what was drawn."""

from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import phasewise as pw

HOSTILE = ["<b>", "$A_{$", "$x$", "_under", "a\\b\\$", "bell\x07\n", "冷却", "100% #1 & ^{"]
SHOWN = [name.replace("\x07\n", "\\x07\\n") for name in HOSTILE]


def new_axes(size=(6.4, 4.8)):
    figure = Figure(figsize=size)
    FigureCanvasAgg(figure)
    return figure.add_subplot()


def drawn(thing, **options):
    return pw.plot(thing, ax=new_axes(), **options)


def laid_out(ax):
    ax.figure.draw_without_rendering()
    return ax


def two_phases(rate=1e-2, **options):
    """Both must fail in the first 8 hours; either in the last 0.1."""
    a, b = (pw.Component(name, pw.Exponential(rate)) for name in "ab")
    return pw.Mission([pw.Phase("cruise", 8, a & b), pw.Phase("landing", 0.1, a | b)], **options)


def two_phases_at(times, rate=1e-2):
    return np.where(times < 8, np.expm1(-rate * times) ** 2, -np.expm1(-2 * rate * times))


def marked(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def data(ax, gid):
    (line,) = marked(ax, gid)
    return line.get_xydata().T


def reads(text):
    """What matplotlib typesets for a Text, which must not be markup."""
    lines = [text._preprocess_math(line) for line in text.get_text().split("\n")]
    assert not any(markup for _, markup in lines)
    return "\n".join(line for line, _ in lines).replace("\u200b", "")


def legend_of(ax):
    return [reads(text) for text in ax.get_legend().get_texts()]


def rows_of(ax):
    return [reads(text) for text in ax.get_yticklabels()]


def ticks_of(axis):
    """The labelled ticks in view, by position."""
    low, high = sorted(axis.get_view_interval())
    return {
        place: reads(text)
        for minor in (False, True)
        for place, text in zip(
            axis.get_ticklocs(minor=minor), axis.get_ticklabels(minor=minor), strict=True
        )
        if low <= place <= high and text.get_text()
    }


def phase_names(ax):
    return [text for text in ax.child_axes[0].texts if text.get_visible()]


def overlapping(texts):
    boxes = [text.get_window_extent() for text in texts]
    return [pair for pair in combinations(boxes, 2) if pair[0].overlaps(pair[1])]
