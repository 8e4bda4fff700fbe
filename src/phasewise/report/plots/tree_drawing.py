"""Draws a page of a fault tree, in inches of its natural size, with y running down."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.text import Text

from phasewise.lifetimes.base import Floats
from phasewise.report.plots.style import VERMILION
from phasewise.report.plots.text import PLAIN, width
from phasewise.report.plots.tree_graph import Vertex
from phasewise.report.plots.tree_layout import Node
from phasewise.report.plots.tree_symbols import outline

_COLUMN, _ROW = 1.3, 1.14
_BOX_HALF, _BOX_HEIGHT = 0.56, 0.44
_SYMBOL, _BUS = 0.55, 1.03  # below the top of a row
_SPINE, _ASIDE = _COLUMN / 2, 0.42  # left and right of a column's middle
_MARGIN = 0.06
_NAME, _MARK, _PEN = 7.5, 6.0, 0.8  # points
NAME_ROOM, NAME_LINES = 0.9 * 2 * _BOX_HALF * 72 / _NAME, 3
_INK = "#333333"
_FILLS = {"box": "white", "basic": "#BFE3D6", "house": "white", "house true": "#F5D48A"}
_FILLS |= {"transfer": "#E8E8E8", "transfer out": "#E8E8E8"}
_GATE = "#C4E0F3"


class Link(NamedTuple):
    """The number in a gate's transfer triangles, and its page; None if it is on none."""

    number: int
    page: int | None


def size_of(tops: Sequence[Node]) -> tuple[float, float]:
    nodes = [node for top in tops for node in top.walk()]
    columns, rows = max(node.column for node in nodes) + 1, max(node.row for node in nodes)
    return columns * _COLUMN + 2 * _MARGIN, rows * _ROW + _SYMBOL + 0.36 + 2 * _MARGIN


def _position(node: Node) -> tuple[float, float]:
    return _MARGIN + (node.column + 0.5) * _COLUMN, _MARGIN + node.row * _ROW


class Drawing:
    """Gathers the shapes of a page, so that each kind is one collection."""

    def __init__(self, page: int, labels: Mapping[str, str], links: Mapping[Vertex, Link]) -> None:
        self._page, self._labels, self._links = page, labels, links
        self._shapes: dict[str, list[Floats]] = defaultdict(list)
        self._lines: list[list[tuple[float, float]]] = []
        self._words: list[tuple[float, float, str, float, dict[str, Any]]] = []

    def add(self, node: Node) -> None:
        (x, y), vertex = _position(node), node.vertex
        start = y + _BOX_HEIGHT / 2 * node.stacked
        if vertex.name is not None:
            left, right, start = x - _BOX_HALF, x + _BOX_HALF, y + _BOX_HEIGHT
            self._shapes["box"].append(
                np.array([(left, y), (right, y), (right, start), (left, start)])
            )
            self._words.append(
                (x, y + _BOX_HEIGHT / 2, self._labels[vertex.name], _NAME, {"gid": "name"})
            )
        self._lines.append([(x, start), (x, y + _SYMBOL)])
        if node.is_transfer:
            self._transfer(x, y + _SYMBOL, self._links[vertex])
            return
        foot = y + _SYMBOL
        if vertex.symbol != "more":
            kind = (
                "house true" if (vertex.symbol, vertex.mark) == ("house", "true") else vertex.symbol
            )
            foot = self._symbol(kind, vertex.symbol, x, y + _SYMBOL, vertex.mark)
        if link := self._links.get(vertex):
            self._symbol("transfer out", "transfer", x + _ASIDE, y + _SYMBOL, str(link.number))
            branch = y + (_BOX_HEIGHT + _SYMBOL) / 2
            corner = x + _ASIDE, branch
            self._lines += [[(x, branch), corner], [corner, (x + _ASIDE, y + _SYMBOL)]]
        if node.children:
            self._join(x, foot, y + _BUS, node.children)

    def _symbol(self, kind: str, symbol: str, x: float, y: float, mark: str) -> float:
        shapes, middle, foot = outline(symbol)
        self._shapes[kind] += [np.add(shape, (x, y)) for shape in shapes]
        if mark:
            room = {"transfer": 13, "not": 15}.get(symbol, 19)  # points
            self._words.append((x, y + middle, mark, min(_MARK, room / width(mark)), {"gid": kind}))
        return y + foot

    def _transfer(self, x: float, y: float, link: Link) -> None:
        self._symbol("transfer", "transfer", x, y, str(link.number))
        words = "this page" if link.page == self._page else f"page {link.page}"
        look: dict[str, Any] = {"ha": "left", "gid": "reference"}
        if link.page is None:
            words, look["color"] = "not drawn", VERMILION
        self._words.append((x + 0.14, y + 0.1, words, min(_MARK, 33 / width(words)), look))

    def _join(self, x: float, foot: float, bus: float, children: Sequence[Node]) -> None:
        taps, spines = [x], dict[float, float]()
        for child in children:
            at, top = _position(child)
            if child.stacked:
                side, spine = top + _BOX_HEIGHT / 2, at - _SPINE
                end = at if child.vertex.name is None else at - _BOX_HALF
                self._lines.append([(spine, side), (end, side)])
                spines[spine] = max(side, spines.get(spine, side))
            else:
                spines[at] = top
        self._lines += [[(at, bus), (at, end)] for at, end in spines.items()]
        taps += spines
        self._lines += [[(x, foot), (x, bus)], [(min(taps), bus), (max(taps), bus)]]

    def put_on(self, ax: Axes, size: tuple[float, float]) -> None:
        ax.set(xlim=(0, size[0]), ylim=(size[1], 0), aspect="equal", xticks=[], yticks=[])
        ax.set_axis_off()
        lines = _Lines(self._lines, colors=_INK, zorder=1, capstyle="projecting", gid="lines")
        ax.add_collection(lines, autolim=False)
        for kind, shapes in self._shapes.items():
            fill = _FILLS.get(kind, _GATE)
            drawn = PolyCollection(shapes, facecolors=fill, edgecolors=_INK, zorder=2, gid=kind)
            lines.shapes.append(drawn)
            ax.add_collection(drawn, autolim=False)
        usual = {"ha": "center", "va": "center", "color": "black", "linespacing": 1.1, **PLAIN}
        usual |= {"in_layout": False, "clip_on": True, "weight": "normal"}
        for x, y, words, points, look in self._words:
            lines.texts.append((ax.text(x, y, words, size=points, **usual | look), points))


class _Lines(LineCollection):
    """Drawn first. Scales the type and the pens with the shapes, so names stay in their boxes."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.shapes: list[PolyCollection] = []
        self.texts: list[tuple[Text, float]] = []

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (1, 0)])
        scale = abs(right - left) / renderer.points_to_pixels(72)
        for collection in (self, *self.shapes):
            collection.set_linewidth(_PEN * scale)
        for text, points in self.texts:
            text.set_fontsize(max(points * scale, 1))
        super().draw(renderer)
