"""The built diagrams as sums of products, ready to evaluate; see `kernels.sums`."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, islice, pairwise

import numpy as np
from numpy.typing import NDArray

from phasewise.diagram.engine import Engine, ForKernels, OutOfMemory
from phasewise.diagram.kernels import sums
from phasewise.diagram.modules import Unit
from phasewise.diagram.program import Ints
from phasewise.diagram.store import Store
from phasewise.outcomes.table import OutcomeTable

_BYTES_PER_TERM, _BYTES_PER_SUM = 12, 16


@dataclass
class Graph(ForKernels):
    """Sum i is the cell `base + i`, and has the terms `first[i]` to `first[i + 1]`."""

    rows: NDArray[np.int64]
    """Where each component's outcomes begin in the table of masses."""
    first: NDArray[np.int64]
    terms: Ints

    @property
    def base(self) -> int:
        return 2 + int(self.rows[-1])

    @property
    def sums(self) -> int:
        return len(self.first) - 1

    @property
    def cells(self) -> int:
        return self.base + self.sums

    @property
    def size(self) -> int:
        """In bytes."""
        return self.first.nbytes + self.terms.nbytes

    @property
    def cost(self) -> float:
        """Steps per sum."""
        return 1 + len(self.terms) / max(1, self.sums)

    def only(self, cell: int, engine: Engine) -> tuple["Graph", int]:
        """The part that one cell depends on, and the number of that cell there."""
        needed = np.zeros(self.cells, np.uint8)
        needed[cell] = 1
        arguments = self.first, self.terms, needed, self.base
        engine.over(sums.mark_needed, 0, self.sums, *arguments, backward=True, cost=self.cost / 4)
        needed[: self.base] = 1
        number = np.cumsum(needed, dtype=np.int32) - np.int32(1)
        kept, sizes = needed[self.base :] > 0, np.diff(self.first)
        first = np.concatenate([[0], np.cumsum(sizes[kept])])
        return Graph(self.rows, first, number[self.terms[np.repeat(kept, sizes)]]), int(
            number[cell]
        )


class GraphWriter:
    """Adds finished builds to a graph, and knows the cell of every variable's thresholds."""

    def __init__(self, table: OutcomeTable, times: int) -> None:
        self.graph = Graph(table.first, np.zeros(1, np.int64), np.zeros((0, 3), np.int32))
        self._times = times
        # When only the ends of phases are judged, time zero is no threshold of its own.
        skipped = table.slots - times
        self.thresholds: dict[int, Sequence[int]] = {
            index: range(start + 2 + skipped, stop + 1)
            if stop - start == table.slots + 1
            else [
                row
                for group in range(start + 2, stop + 1, table.slots)
                for row in range(group + skipped, group + table.slots)
            ]
            for index, (start, stop) in enumerate(pairwise(table.first.tolist()))
        }
        for index in table.staged:
            self.thresholds[index] = range(table.first[index] + 2, table.first[index + 1] + 2)

    def add(self, store: Store, units: Sequence[Unit]) -> None:
        """Append the outputs of the units that `store` has built. It cannot build on afterwards."""
        graph, engine, program = self.graph, store.engine, store.program
        store.stop_building()
        outputs = store.results[program.outputs]
        sizes = np.zeros(store.count, np.int32)
        sizes[outputs] = -1
        bits = program.layout.bits
        engine.over(sums.count_terms, 2, store.count, store.nodes, sizes, bits, backward=True)
        sizes[:2] = 0
        heads = np.flatnonzero(sizes).astype(np.int32)
        first = np.zeros(len(heads) + 1, np.int64)
        np.cumsum(sizes[heads], out=first[1:])
        first += len(graph.terms)
        size = first[-1] * _BYTES_PER_TERM + (graph.sums + len(heads)) * _BYTES_PER_SUM
        if size + 20 * store.count > max(engine.memory, 2**20):
            raise OutOfMemory
        cell_of = sizes
        cell_of[heads], cell_of[1] = (
            np.arange(graph.cells, graph.cells + len(heads), dtype=np.int32),
            1,
        )
        cells = iter(cell_of[outputs].tolist())
        for unit in units:
            self.thresholds[unit.variable] = list(islice(cells, len(unit.outputs)))
        by_level = [self.thresholds[variable] for variable in program.variables]
        graph.terms.resize((first[-1], 3), refcheck=False)
        engine.over(
            sums.write_terms, 0, len(heads), store.nodes, heads, cell_of, first, graph.terms,
            np.fromiter(chain.from_iterable(by_level), np.int32),
            np.fromiter(accumulate(map(len, by_level), initial=0), np.int64),
            bits, program.layout.slot_bits, self._times,
        )  # fmt: skip
        known = graph.sums
        graph.first.resize(known + len(first), refcheck=False)
        graph.first[known:] = first
