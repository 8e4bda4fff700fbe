"""Cuts a tree into pieces that fit a page, and places their symbols on a grid.

A piece grows from its top, gate by gate, for as long as it fits. Each gate is opened once in the
whole drawing, and is a transfer wherever else it is an input. Only a piece is walked recursively.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from phasewise.report.plots.tree_graph import Vertex

COLUMNS, ROWS = 8, 7
_STACKS = (1, 2, 3, ROWS - 1)  # how many ends may hang in a column: the least that serves is used
_MOST_INPUTS = COLUMNS * _STACKS[-1]
_OPEN = 40  # of the latest pages, on which a piece may fill a gap

Outline = list[tuple[float, float]]
"""Row by row, the leftmost and the rightmost column."""


@dataclass(eq=False)
class Node:
    """One appearance of a vertex. A gate with no `children` here is a transfer.

    A `stacked` node hangs at the side of a line that it shares with those above and below it.
    """

    vertex: Vertex
    row: int
    column: float = 0.0
    stacked: bool = False
    children: list["Node"] = field(default_factory=list)

    @property
    def is_transfer(self) -> bool:
        return bool(self.vertex.inputs) and not self.children

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def move(self, columns: float, rows: int = 0) -> None:
        for node in self.walk():
            node.column += columns
            node.row += rows


class Piece(NamedTuple):
    top: Node
    columns: float
    rows: int


def _place(node: Node, row: int, stack: int) -> Outline:
    """Puts the node in column 0, and its inputs below it as close together as they go."""
    node.row, node.column, node.stacked = row, 0.0, False
    ends = [child for child in node.children if not child.children]
    height = min(stack, ROWS - row - 1)
    groups = [[child] for child in node.children]
    if height > 1 and len(ends) > 1:
        count = -(-len(ends) // height)
        cuts = [-(-len(ends) * i // count) for i in range(count + 1)]
        groups = [[child] for child in node.children if child.children]
        groups += [ends[cuts[i] : cuts[i + 1]] for i in range(count)]
    below: Outline = []
    for group in groups:
        own = [side for i, child in enumerate(group) for side in _place(child, row + 1 + i, stack)]
        shift = max((a[1] + 1 - b[0] for a, b in zip(below, own, strict=False)), default=0.0)
        for child in group:
            child.stacked = len(group) > 1
            child.move(shift)
        own = [(left + shift, right + shift) for left, right in own]
        both = [(a[0], b[1]) for a, b in zip(below, own, strict=False)]
        below = both + below[len(both) :] + own[len(both) :]
    middle = sum(below[0]) / 2 if below else 0.0
    for child in node.children:
        child.move(-middle)
    return [(0.0, 0.0), *((left - middle, right - middle) for left, right in below)]


def _placed(top: Node, stack: int) -> Piece:
    outline = _place(top, 0, stack)
    left = min(side[0] for side in outline)
    top.move(-left)
    return Piece(top, max(side[1] for side in outline) - left + 1, len(outline))


def _grown(vertex: Vertex, opened: set[Vertex], stack: int) -> tuple[Piece, int, bool] | None:
    """The piece, how many gates it opens, and whether it is whole. None if the top is too wide."""
    top, here, waiting = Node(vertex, 0), set[Vertex](), set[Vertex]()
    queue = deque([(top, 0)])
    while queue:
        node, row = queue.popleft()
        gate = node.vertex
        if not gate.inputs or gate in here or (gate in opened and node is not top):
            continue
        if row < ROWS - 1 and len(gate.inputs) <= COLUMNS * stack:
            node.children = [Node(one, row + 1) for one in gate.inputs]
            if _placed(top, stack).columns <= COLUMNS:
                here.add(gate)
                queue.extend((child, row + 1) for child in node.children)
                continue
            node.children = []
        if node is top:
            return None
        waiting.add(gate)
    return _placed(top, stack), len(here), waiting <= here


def _split(vertex: Vertex) -> None:
    """Leaves a gate the inputs that fit a page, with a last one that leads to the rest."""
    if len(vertex.inputs) > _MOST_INPUTS:
        rest = vertex.inputs[_MOST_INPUTS - 1 :]
        owner = vertex.mark if vertex.symbol == "more" else vertex.name or f"the {vertex.mark}"
        more = Vertex("more", f"{len(rest):,} more inputs of {owner}", owner, rest, vertex.gates)
        # Only the last part counts, so that a gate is left out until all of it is drawn.
        vertex.inputs, vertex.gates = [*vertex.inputs[: _MOST_INPUTS - 1], more], 0


def pieces(top: Vertex) -> Iterator[Piece]:
    """From the top down. They are made as they are asked for."""
    opened, queue = set[Vertex](), deque([top])
    while queue:
        if (vertex := queue.popleft()) in opened:
            continue
        _split(vertex)
        tried = []
        for stack in _STACKS:
            if grown := _grown(vertex, opened, stack):
                tried.append(grown)
                if grown[2]:
                    break
        piece = max(tried, key=lambda one: one[1])[0]
        opened.update(node.vertex for node in piece.top.walk() if node.children)
        queue.extend(node.vertex for node in piece.top.walk() if node.is_transfer)
        yield piece


class _Sheet:
    def __init__(self) -> None:
        self.tops: list[Node] = []
        self.filled = [0.0] * ROWS  # columns, in each row

    def take(self, piece: Piece) -> bool:
        """Puts the piece as high as it goes, to the right of the others, if there is room."""
        for row in range(ROWS - piece.rows + 1):
            rows = slice(row, row + piece.rows)
            if (column := max(self.filled[rows])) + piece.columns <= COLUMNS:
                piece.top.move(column, row)
                self.tops.append(piece.top)
                self.filled[rows] = [column + piece.columns] * piece.rows
                return True
        return False


def sheets(top: Vertex, most: int | None) -> list[list[Node]]:
    """For each page, the tops of its pieces. The first page has the top of the tree alone."""
    found: list[_Sheet] = []
    for piece in pieces(top):
        if not any(sheet.take(piece) for sheet in found[max(1, len(found) - _OPEN) :]):
            if most is not None and len(found) >= most:
                break
            found.append(_Sheet())
            found[-1].take(piece)
    return [sheet.tops for sheet in found]
