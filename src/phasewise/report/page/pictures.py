"""Plots as SVG images, which are the same from one run and one user to the next."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from phasewise.report.page.blocks import Picture
from phasewise.report.plots import plot

WIDTH, HEIGHT = 9.0, 4.0  # inches
_PIXELS_PER_INCH = 96
_MOST_BARS = 20
# The browser sets the text, so that it can turn to another font for a name in another script.
_SETTINGS: dict[str, Any] = {
    "svg.fonttype": "none",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],  # which are about equally wide
    "svg.hashsalt": "phasewise",
    "savefig.dpi": 200,
}
_MOST_CELLS = 1000  # of a map that is kept as shapes; a larger one is far smaller as pixels
_OUTLINE = re.compile(rb'(?<=<path d=")[^"]*')
_SPARE_DIGITS = re.compile(rb"(?<=\.\d\d)\d+| (?=\n)")
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def bars_height(rows: int) -> float:
    return 1.3 + 0.24 * min(rows, _MOST_BARS)


def plotted(thing: object, caption: str, height: float = HEIGHT, **options: Any) -> Picture:
    return drawn(lambda ax: plot(thing, ax=ax, **options), caption, (WIDTH, height), margins=True)


def drawn(
    draw: Callable[[Axes], object], caption: str, size: tuple[float, float], margins: bool = False
) -> Picture:
    """With `margins`, the axes leave room for their labels; otherwise they fill the picture."""
    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(size, layout="constrained" if margins else None)
        draw(figure.add_subplot() if margins else figure.add_axes((0, 0, 1, 1)))
        for mesh in figure.findobj(QuadMesh):
            if np.asarray(mesh.get_array()).size > _MOST_CELLS:
                mesh.set_rasterized(True)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata=_NO_METADATA)
    width, height = (round(inches * _PIXELS_PER_INCH) for inches in figure.get_size_inches())
    # A hundredth of a point is fine enough for an outline.
    content = _OUTLINE.sub(lambda outline: _SPARE_DIGITS.sub(b"", outline[0]), svg.getvalue())
    return Picture(content, width, height, caption)
