"""Bounds with a state space for the repairable components only (thesis 6.4.2).

If the others failed at the start of the phase in which they fail, the mission could only be worse
off; if at its end, only better. Either way they would do nothing within a phase. So they go on
top of the diagram of each phase's tree, and are summed out. Each distinct remainder, one tree per
phase over repairable components, is a small Markov model.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from phasewise.diagram.circuit import AND, FALSE, OR, TRUE, Circuit
from phasewise.diagram.engine import Engine, OutOfMemory, OverBudget
from phasewise.diagram.kernels.nodes import HIGH, KEY, LOW
from phasewise.diagram.modules import Output, Unit, subsystems
from phasewise.diagram.ordering import orders
from phasewise.diagram.program import Layout, Program
from phasewise.diagram.store import Store
from phasewise.lifetimes.base import Floats
from phasewise.solvers.repair import markov
from phasewise.solvers.repair.course import TOLERANCE, Bracket, Course, in_series
from phasewise.solvers.repair.processes import Numbers
from phasewise.solvers.repair.states import Space
from phasewise.solvers.repair.systems import System

Nodes = NDArray[np.int32]
_MOST_ENTRIES = 2**22  # of the rows that one component's outcomes make; the unlikely ones are cut
_BYTES_PER_ENTRY = 32  # with the copies that sorting makes
_NEGLIGIBLE = 1e-12


def bracket(system: System, numbers: Numbers, engine: Engine) -> Bracket:
    """For monotone trees, judged at every moment. Raises `OverBudget` if they do not fit."""
    trees = _Trees(system, numbers, engine)
    count = len(system.during)
    slots = np.arange(count)
    late = trees.remainders(np.tile(trees.roots, 2), np.append(slots, slots + 1))
    early = trees.remainders(trees.roots, slots + 1)
    shortage = "memory" if late.cut or early.cut else None
    sums = [_Sum(late, trees), _Sum(early, trees)]
    try:
        while unfinished := [one for one in sums if not one.finished]:
            for one in unfinished:
                engine.check_time()
                one.add_next()
            engine.report(f"bounding: {sums[1].done:,} of {len(early.rows):,} remainders")
    except OverBudget:
        shortage = "time"
    return Bracket(
        methods=frozenset({"upper-bound"}),
        lower=sums[0].lower * (1 - TOLERANCE),
        upper=min(sums[1].upper * (1 + TOLERANCE), 1.0),
        shortage=shortage or sums[1].shortage,
    )


class _Remainders:
    """Rows of diagram nodes, one for each check, with their probabilities, the likeliest first."""

    def __init__(self, roots: Nodes) -> None:
        self.rows, self.chances = roots[None], np.ones(1)
        self.certain = 0.0
        """The probability of the rows that fail whatever is repaired."""
        self.cut = 0.0
        self.tidy()

    def tidy(self) -> None:
        fails = (self.rows == TRUE).any(axis=1)
        self.certain += float(self.chances[fails].sum())
        kept = ~fails & self.rows.any(axis=1) & (self.chances > 0)
        rows = np.ascontiguousarray(self.rows[kept])
        whole = rows.view(np.dtype((np.void, rows.itemsize * rows.shape[1]))).ravel()
        _, first, same = np.unique(whole, return_index=True, return_inverse=True)
        chances = np.bincount(same, self.chances[kept], len(first)).astype(float)
        order = np.argsort(-chances, kind="stable")
        self.rows, self.chances = rows[first[order]], chances[order]

    def keep(self, most: int) -> None:
        self.cut += float(self.chances[most:].sum())
        self.rows, self.chances = self.rows[:most], self.chances[:most]


class _Trees:
    """The diagram of each phase's tree, with the components that are never repaired on top."""

    def __init__(self, system: System, numbers: Numbers, engine: Engine) -> None:
        self.numbers, self.engine = numbers, engine
        roots = list(dict.fromkeys(system.during))
        usual = next(orders(system.circuit, roots, system.nodes, phased=False))
        self._order = sorted(usual, key=numbers.is_repaired)
        groups = max(len(numbers.variables[variable].groups) for variable in usual)
        self._layout = Layout.of(2, groups)
        program = Program(system.circuit, self._layout)
        program.add(Unit(-1, [Output(root, 0) for root in roots]), system.nodes, self._order)
        store = Store(program, engine, engine.memory / 2)
        store.advance()
        self._nodes = store.nodes
        self.roots: Nodes = store.results[program.outputs][[roots.index(r) for r in system.during]]
        self._circuit = Circuit()
        self._gates = {FALSE: FALSE, TRUE: TRUE}
        self._solved: dict[tuple[int, ...], Course | Bracket] = {}

    def _given(self, nodes: Nodes, level: int, group: int | None) -> Nodes:
        """What remains of nodes if the variable at a level has failed in a group, or works."""
        first, stop = level << self._layout.bits, (level + 1) << self._layout.bits
        outcome = stop if group is None else first | group << self._layout.slot_bits
        table = self._nodes
        while (passed := table[nodes, KEY] < outcome).any():
            nodes = np.where(passed, table[nodes, HIGH], nodes)
        return np.where(table[nodes, KEY] < stop, table[nodes, LOW], nodes)

    def remainders(self, roots: Nodes, slots: NDArray[np.int64]) -> _Remainders:
        """Check i sees the failures up to `slots[i]`: 0 is time zero, and j + 1 is phase j."""
        found = _Remainders(roots)
        for level, variable in enumerate(self._order):
            if self.numbers.is_repaired(variable):
                break
            self.engine.check_time()
            masses, rest = self._masses(variable)
            entries = len(slots) * (1 + int(np.count_nonzero(masses)))
            if entries > _MOST_ENTRIES and entries * _BYTES_PER_ENTRY > self.engine.memory / 2:
                raise OutOfMemory
            found.keep(max(1, _MOST_ENTRIES // entries))
            working = self._given(found.rows, level, None)
            rows, chances = [working], [found.chances * rest]
            for group, by_slot in enumerate(masses):
                failed = self._given(found.rows, level, group)
                for slot in np.flatnonzero(by_slot):
                    rows.append(np.where(slot <= slots, failed, working))
                    chances.append(found.chances * by_slot[slot])
            found.rows, found.chances = np.concatenate(rows), np.concatenate(chances)
            found.tidy()
        return found

    def _masses(self, variable: int) -> tuple[Floats, float]:
        """By group and slot; and of all other outcomes."""
        process, count = self.numbers[variable], len(self.numbers.variables[variable].groups)
        by_state, survival = process.failing
        member = np.arange(count)[:, None] == process.groups[1:]
        return member @ by_state, survival + float(by_state[~member.any(axis=0)].sum())

    def _gate(self, top: int) -> int:
        """A diagram node as a gate. Since it is monotone, no NOT is needed."""
        gate: Callable[[int, Sequence[int]], int] = self._circuit.gate
        pending = [top]
        while pending:
            if (node := pending[-1]) in self._gates:
                pending.pop()
                continue
            level = int(self._nodes[node, KEY]) >> self._layout.bits
            variable = self._order[level]
            cases = [None, *range(len(self.numbers.variables[variable].groups))]
            below = [int(self._given(np.array([node], np.int32), level, g)[0]) for g in cases]
            if missing := [child for child in below if child not in self._gates]:
                pending += missing
                continue
            working, *failed = (self._gates[child] for child in below)
            terms = [
                gate(AND, [self._circuit.leaf(variable, group), rest])
                for group, rest in enumerate(failed)
                if rest != working
            ]
            self._gates[node] = gate(OR, [working, *terms])
        return self._gates[top]

    def solve(self, row: Nodes) -> Bracket:
        count, found = len(self.roots), []
        gates = [self._gate(node) for node in row.tolist()]
        for roots in map(tuple, subsystems(self._circuit, gates)):
            if roots not in self._solved:
                system = System(self._circuit, roots[:count], roots[count:] or (FALSE,) * count)
                space = Space(system, self.numbers)
                self._solved[roots] = markov.follow(space, None, self.engine, monotone=True)
            found.append(self._solved[roots])
        return Bracket.of(in_series(found))


class _Sum:
    """The failure probability over remainders: at any time, between `lower` and `upper`."""

    def __init__(self, remainders: _Remainders, trees: _Trees) -> None:
        self._remainders, self._trees = remainders, trees
        self._left = np.cumsum(np.append(remainders.chances, 0.0)[::-1])[::-1]
        self.lower, self._upper = remainders.certain, remainders.certain + remainders.cut
        self.done = 0
        self.shortage: str | None = None

    @property
    def upper(self) -> float:
        return self._upper + float(self._left[self.done])

    @property
    def finished(self) -> bool:
        return bool(self._left[self.done] <= _NEGLIGIBLE * self._upper)

    def add_next(self) -> None:
        found = self._trees.solve(self._remainders.rows[self.done])
        chance = float(self._remainders.chances[self.done])
        self.lower += chance * found.lower
        self._upper += chance * found.upper
        self.shortage = self.shortage or found.shortage
        self.done += 1
