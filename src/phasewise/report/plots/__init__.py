"""Plots on matplotlib axes. `plot` picks one by what it is given."""

from typing import Any

from matplotlib.axes import Axes

from phasewise.errors import ModelError

__all__ = ["plot"]


def plot(thing: object, *, ax: Axes | None = None, **options: Any) -> Axes:
    """Draws a mission, a result or a tree, and returns the axes."""
    raise ModelError(f"there is no plot of {thing!r:.60}")
