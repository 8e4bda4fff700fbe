"""A fault tree as pages of standard symbols, joined by transfer triangles."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from matplotlib.axes import Axes

from phasewise.errors import ModelError
from phasewise.model.logic import Event, gates_below
from phasewise.model.phase import Phase
from phasewise.report.plots.canvas import Canvas
from phasewise.report.plots.style import remark
from phasewise.report.plots.text import PLAIN, fitted, literal, shortened, visible
from phasewise.report.plots.tree_drawing import NAME_LINES, NAME_ROOM, Drawing, Link, size_of
from phasewise.report.plots.tree_graph import Vertex, graph_of
from phasewise.report.plots.tree_layout import Node, sheets


@dataclass(frozen=True, eq=False)
class TreePage:
    """One page. `title` is plain text, and `size` the inches that its axes should have."""

    title: str
    size: tuple[float, float]
    number: int
    _tops: Sequence[Node] = field(repr=False)
    _labels: Mapping[str, str] = field(repr=False)
    _links: Mapping[Vertex, Link] = field(repr=False)

    def draw(self, ax: Axes) -> None:
        """Draws the page, without its title. The type is scaled with it, to fit the axes."""
        drawing = Drawing(self.number, self._labels, self._links)
        for top in self._tops:
            for node in top.walk():
                drawing.add(node)
        drawing.put_on(ax, self.size)


class TreePages(NamedTuple):
    """The pages, and the number of gates that are not on them with all of their inputs."""

    pages: tuple[TreePage, ...]
    left_out: int


def tree_pages(phase: Phase | Event, most_pages: int | None = None) -> TreePages:
    """The tree of a phase, or a bare one, cut into pages. A phase with no tree has none.

    A transfer to a gate beyond `most_pages` is marked "not drawn".

    >>> from phasewise import Component, any_of
    >>> phase = Phase("run", 1, any_of(Component("cell").copies(100)))
    >>> [page.title for page in tree_pages(phase).pages]
    ['run, page 1 of 3', 'run, page 2 of 3', 'run, page 3 of 3']
    >>> tree_pages(phase, most_pages=2).left_out
    1
    """
    tree, houses = (phase.tree, phase.houses) if isinstance(phase, Phase) else (phase, {})
    if tree is None:
        return TreePages((), 0)
    top = graph_of(tree, houses)
    name = phase.name if isinstance(phase, Phase) else top.name or "fault tree"
    if top.name is None:
        top.name = f"{name} fails" if isinstance(phase, Phase) else "top event"
    kept = sheets(top, most_pages)
    nodes = [(n, node) for n, tops in enumerate(kept, 1) for one in tops for node in one.walk()]
    homes = {node.vertex: number for number, node in nodes if node.children}
    targets = dict.fromkeys(node.vertex for _, node in nodes if node.is_transfer)
    links = {vertex: Link(i, homes.get(vertex)) for i, vertex in enumerate(targets, 1)}
    for vertex, link in links.items():
        vertex.name = vertex.name or f"unnamed gate {link.number}"
    names = dict.fromkeys(node.vertex.name for _, node in nodes if node.vertex.name is not None)
    labels = fitted(names, NAME_ROOM, NAME_LINES)
    left_out = len(gates_below([tree])) - sum(vertex.gates for vertex in homes)
    pages = []
    for number, tops in enumerate(kept, 1):
        place = f", page {number} of {len(kept)}{' drawn' * bool(left_out)}"
        title = name + place * (len(kept) > 1 or left_out > 0)
        pages.append(TreePage(title, size_of(tops), number, tops, labels, links))
    return TreePages(tuple(pages), left_out)


def fault_tree(phase: Phase | Event, canvas: Canvas, kind: str, *, page: int = 1) -> Axes:
    pages = tree_pages(phase).pages
    if page > max(len(pages), 1):
        raise ModelError(f"there is no page {page}: the last of this tree is {max(len(pages), 1)}")
    if pages:
        chosen = pages[page - 1]
        ax = canvas.axes(size=(max(chosen.size[0] + 0.1, 4), chosen.size[1] + 0.45))
        chosen.draw(ax)
        title = chosen.title
    else:
        ax, title = canvas.axes(size=(4, 1.5)), getattr(phase, "name", "")
        ax.set_axis_off()
        remark(ax, "no fault tree: nothing fails this phase")
    ax.set_title(literal(shortened(visible(title), 22)), **PLAIN)
    return ax
