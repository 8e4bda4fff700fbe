"""Probabilities from a graph, each to full relative precision.

The diagrams are those of "failed by this check", which are far smaller than those of "failed
exactly here". A phase's figure, and the reliability, are thus differences between two cells, and
no such difference is taken on trust. Each cell carries a bound on its rounding error, and a
figure is accepted only if the bound is within `TOLERANCE` of it. Otherwise it is shown to be zero
or computed in wider arithmetic: doubles, then double-doubles, then integers of 1,200 bits.
"""

import math
import random
from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from phasewise.diagram.engine import Engine, cores
from phasewise.diagram.graph import Graph
from phasewise.diagram.kernels import sums
from phasewise.errors import BudgetError
from phasewise.lifetimes.base import Floats

TOLERANCE = 1e-11
SMALLEST = 1e-270  # below this, the tail of a double-double underflows
_BITS = 1200
_BYTES_PER_INTEGER = 200

Pair = tuple[int, int]


def cell_values(graph: Graph, masses: Floats, engine: Engine) -> Floats:
    """(cells, 3): the head, tail and error of every cell, for one lane of masses."""
    cells = np.zeros((graph.cells, 3))
    cells[1, sums.HEAD] = 1
    engine.call(sums.accumulate, len(masses), np.ascontiguousarray(masses), graph.rows, cells)
    arguments = graph.first, graph.terms, cells, graph.base
    engine.over(sums.sum_precisely, 0, graph.sums, *arguments, cost=graph.cost)
    return cells


def differences(graph: Graph, masses: Floats, pairs: Sequence[Pair], engine: Engine) -> list[float]:
    """For each pair of cells, the first minus the second, whose event must imply the first's."""
    cells = cell_values(graph, masses, engine)
    found: dict[Pair, float] = {}
    for upper, lower in pairs:
        (head, tail, error), (less, less_tail, less_error) = cells[[upper, lower]].tolist()
        value = math.fsum([head, tail, -less, -less_tail])
        if upper == lower or (value > SMALLEST and error + less_error <= TOLERANCE * value):
            found[upper, lower] = value
    del cells
    if doubtful := [pair for pair in pairs if pair not in found]:
        found.update(dict.fromkeys(_impossible(graph, masses, doubtful, engine), 0.0))
    if doubtful := [pair for pair in pairs if pair not in found]:
        exact = in_integers(graph, masses, engine)
        for upper, lower in doubtful:
            found[upper, lower] = max(exact[upper] - exact[lower], 0) / exact[1]
    return [min(found[pair], 1.0) for pair in pairs]


def _impossible(graph: Graph, masses: Floats, pairs: list[Pair], engine: Engine) -> list[Pair]:
    """The pairs that differ only by outcomes of probability zero.

    Their difference is the zero polynomial in the other masses, which is tested at random points
    modulo a prime. Three points miss with odds of (components / 2**31) ** 3.
    """
    possible = masses > 0
    sizes = np.diff(graph.rows)
    last_possible = np.maximum.reduceat(np.arange(len(masses)) * possible, graph.rows[:-1])
    complete = np.arange(len(masses)) >= np.repeat(last_possible, sizes)
    generator = random.Random(0)  # numpy's would add a tenth to the time of a small command
    cells = np.zeros(graph.cells, np.int64)
    cells[1] = 1
    for _ in range(3):
        bits = np.frombuffer(generator.randbytes(4 * len(masses)), np.uint32)
        drawn = bits.astype(np.int64) % sums.PRIME * possible
        running = np.cumsum(drawn)
        running -= np.repeat((running - drawn)[graph.rows[:-1]], sizes)
        cells[2 : graph.base] = np.where(complete, 1, running % sums.PRIME)
        arguments = graph.first, graph.terms, cells, graph.base
        engine.over(sums.sum_modulo, 0, graph.sums, *arguments, cost=graph.cost / 4)
        if not (
            pairs := [(upper, lower) for upper, lower in pairs if cells[upper] == cells[lower]]
        ):
            break
    return pairs


def in_integers(graph: Graph, masses: Floats, engine: Engine) -> list[int]:
    """Every cell times 2**1200, which resolves more than any double does."""
    if graph.cells * _BYTES_PER_INTEGER > max(engine.memory, 2**26):
        raise BudgetError(
            "one figure is below 1e-20 of the total, and the long arithmetic that it needs takes "
            f"{graph.cells * _BYTES_PER_INTEGER / 2**30:.1f} GB; raise the memory budget"
        )
    cells = [0, 1 << _BITS]
    for start, stop in pairwise(graph.rows.tolist()):
        ratios = (mass.as_integer_ratio() for mass in masses[start:stop].tolist())
        running = list(accumulate((top << _BITS) // bottom for top, bottom in ratios))
        cells.extend((value << _BITS) // running[-1] for value in running)
    for index, (start, stop) in enumerate(pairwise(graph.first.data)):
        terms = graph.terms[start:stop].tolist()
        cells.append(sum((cells[up] - cells[low]) * cells[by] for up, low, by in terms) >> _BITS)
        if index % 100_000 == 99_999:
            engine.report(f"evaluating in long arithmetic: {index / graph.sums:.0%}")
    return cells


def in_lanes(
    graph: Graph, masses: Floats, targets: NDArray[np.int64], engine: Engine
) -> tuple[Floats, Floats]:
    """For each column of masses, the value of its target cell, and 1 minus that.

    `targets` is (lanes,), or (lanes, cells) for several cells in each lane; so are the values.
    """
    count = masses.shape[1]
    workers = min(cores(), count // 16 + 1)
    affordable = (
        int(engine.memory / (2 * 16 * graph.cells * workers)) if engine.memory < math.inf else count
    )
    width = max(1, min(max(32, 2**15 // graph.cells), count, affordable))
    starts = range(0, count, width)
    shape, targets = targets.shape, targets[:, None] if targets.ndim == 1 else targets
    value, error = np.empty((2, *targets.shape))

    def work(starts: range) -> None:
        values, errors = np.zeros((2, graph.cells, width))
        values[1] = 1
        for start in starts:
            engine.check_time()
            lanes = np.minimum(np.arange(start, start + width), count - 1)
            stop = max(int(targets[lanes].max(initial=0)) + 1 - graph.base, 0)
            steps = len(masses) * width // 4
            engine.call(sums.accumulate_in_lanes, steps, masses, lanes, graph.rows, values, errors)
            arguments = graph.first, graph.terms, values, errors, graph.base
            engine.over(sums.sum_in_lanes, 0, stop, *arguments, cost=graph.cost * width / 8)
            chosen = targets[lanes], np.arange(width)[:, None]
            value[lanes], error[lanes] = values[chosen], errors[chosen]

    jobs = [partial(work, starts[worker::workers]) for worker in range(min(workers, len(starts)))]
    engine.together(jobs, (len(graph.terms) + len(masses)) * count / 64)
    complement = 1 - value
    smaller = np.minimum(value, complement)
    sure = ((error <= TOLERANCE * smaller) & (smaller > SMALLEST)) | ((error == 0) & (value == 0))
    for lane in np.flatnonzero(~sure.all(axis=1)):
        cells = targets[lane, ~sure[lane]].tolist()
        pairs = [*((cell, 0) for cell in cells), *((1, cell) for cell in cells)]
        found = np.reshape(differences(graph, masses[:, lane], pairs, engine), (2, -1))
        value[lane, ~sure[lane]], complement[lane, ~sure[lane]] = found
    return value.reshape(shape), complement.reshape(shape)
