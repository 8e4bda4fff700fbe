"""A fault tree as pages of standard symbols."""

from dataclasses import dataclass
from typing import NamedTuple

from matplotlib.axes import Axes

from phasewise.model.logic import Event, gates_below
from phasewise.model.phase import Phase


@dataclass(frozen=True)
class TreePage:
    """One page. `title` is plain text, and `size` the inches that its axes should have."""

    title: str
    size: tuple[float, float]

    def draw(self, ax: Axes) -> None:
        """Draws the page, without its title, scaled to the axes."""


class TreePages(NamedTuple):
    """The pages, and the number of gates that are on none of them."""

    pages: tuple[TreePage, ...]
    left_out: int


def tree_pages(phase: Phase | Event, most_pages: int | None = None) -> TreePages:
    """The tree of a phase, cut into pages. A phase with no tree has none."""
    return TreePages((), len(gates_below([phase.tree if isinstance(phase, Phase) else phase])))
