"""Repeated flights of small systems with constant rates, as powers of one flight's matrix.

A system's states are those of its components together, and last of all the one in which it has
failed. Nothing is subtracted, and rows are scaled to sum to 1 after each squaring, so that small
probabilities keep their digits over any number of flights.
"""

import math
import sys
import time
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from phasewise.diagram.circuit import LEAF
from phasewise.errors import BudgetError
from phasewise.lifetimes.base import Floats
from phasewise.solvers.budget import Budget
from phasewise.solvers.repair.dense import exponential
from phasewise.solvers.repair.processes import Numbers
from phasewise.solvers.repair.systems import System, evaluate, gates_of

_MOST_STATES = 1024
_MATRICES_KEPT = 56  # a power for each binary digit of a count, and room to work
_ENTRIES_AT_ONCE = 2**22


class _Chain:
    def __init__(self, system: System, numbers: Numbers, budget: Budget) -> None:
        self._system, self._budget = system, budget
        self._processes = [numbers[variable] for variable in system.variables]
        self._shape = [len(process.outcomes) for process in self._processes]
        self._size = math.prod(self._shape)
        self._own = np.indices(self._shape).reshape(len(self._shape), -1)
        """(components, states): the outcome of each."""
        circuit, leaves = system.circuit, {}
        for node in (node for node in system.nodes if circuit.kinds[node] == LEAF):
            variable, group = circuit.details[node]
            process, own = numbers[variable], self._own[system.variables.index(variable)]
            leaves[node] = np.array([group in process.shows[s] for s, _ in process.outcomes])[own]
        values = evaluate(gates_of(circuit, system.nodes), leaves)
        self.holds = {
            root: np.broadcast_to(values[root], self._size)
            for root in (*system.during, *system.closing)
        }
        self._squares: list[Floats] = []

    def _start(self) -> Floats:
        chances = np.ones(self._size)
        for process, own in zip(self._processes, self._own, strict=True):
            chances *= np.pad(process.before[0], (0, len(process.outcomes) - process.size))[own]
        return np.append(chances, 0)

    def _unless(self, root: int, states: NDArray[np.intp]) -> NDArray[np.intp]:
        """For each state, the one given; or the failed one, where the tree holds."""
        return np.append(np.where(self.holds[root], self._size, states), self._size)

    def _within(self, phase: int, lands: NDArray[np.intp]) -> Floats:
        """Over the states that the phase's tree leaves working, and the failed one."""
        kept = np.unique(lands)
        place = np.searchsorted(kept, lands)
        amounts, working = np.zeros((len(kept), len(kept))), lands[:-1] < self._size
        for index, process in enumerate(self._processes):
            stride, rates = math.prod(self._shape[index + 1 :]), process.rates.amounts
            assert rates is not None
            for source, target, clock in process.moves:
                here = np.flatnonzero(working & (self._own[index] == source))
                amounts[place[here], place[here + (target - source) * stride]] += rates[
                    phase, clock
                ]
        return exponential(amounts)

    @cached_property
    def flight(self) -> Floats:
        system, matrix = self._system, np.eye(self._size + 1)
        pairs = zip(self._processes, self._own, strict=True)
        true = np.ravel_multi_index([p.true.argmax(axis=1)[own] for p, own in pairs], self._shape)
        deadline = time.monotonic() + self._budget.seconds
        for phase, (during, closing) in enumerate(zip(system.during, system.closing, strict=True)):
            if time.monotonic() > deadline:
                what = f"a flight of a system with {self._size:,} states"
                raise BudgetError(self._budget.shortage(what, "time", "and every count needs it"))
            lands = self._unless(during, np.arange(self._size))
            kept, place = np.unique(lands, return_inverse=True)
            inside = _merged(matrix, place, len(kept)) @ self._within(phase, lands)
            matrix = _merged(inside, self._unless(closing, np.asarray(true))[kept], self._size + 1)
        return matrix

    def _square(self, digit: int) -> Floats:
        while len(self._squares) <= digit:
            square = self._squares[-1] @ self._squares[-1] if self._squares else self.flight.copy()
            square[square < 1e-305] = 0
            self._squares.append(square / square.sum(axis=1, keepdims=True))
        return self._squares[digit]

    def after(self, counts: NDArray[np.int64]) -> Floats:
        """For each count: having failed, working, and failing in the flight that follows."""
        found = []
        for lot in np.array_split(counts, len(counts) * self._size // _ENTRIES_AT_ONCE + 1):
            chances = np.tile(self._start(), (len(lot), 1))
            for digit in range(int(lot.max()).bit_length()):
                chosen = lot >> digit & 1 == 1
                chances[chosen] = chances[chosen] @ self._square(digit)
            working = chances[:, :-1]
            found.append([chances[:, -1], working.sum(axis=1), working @ self.flight[:-1, -1]])
        return np.hstack(found)


def _merged(matrix: Floats, columns: NDArray[np.intp], width: int) -> Floats:
    """Each column added into the one that `columns` names."""
    merged = np.zeros((width, len(matrix)))
    np.add.at(merged, columns, matrix.T)
    return merged.T


def states_of(system: System, numbers: Numbers) -> float:
    """How many it has; inf if they are too many, or if a rate changes with age."""
    states = 1
    for process in (numbers[variable] for variable in system.variables):
        states *= len(process.outcomes)
        if states > _MOST_STATES or not process.markovian or process.rates.amounts is None:
            return math.inf
    return states


class Powers:
    """For independent systems, any of which fails the mission."""

    name = "matrix-power"
    most = sys.maxsize

    def __init__(self, chains: Sequence[_Chain]) -> None:
        self._chains = chains

    @classmethod
    def of(cls, systems: Sequence[System], numbers: Numbers, budget: Budget) -> Self | None:
        """None if a rate changes with age, or the states are too many."""
        states = [states_of(system, numbers) for system in systems]
        if 8 * _MATRICES_KEPT * sum(count**2 for count in states) > budget.memory:
            return None
        return cls([_Chain(system, numbers, budget) for system in systems])

    @property
    def fails_unprovoked(self) -> bool:
        """Whether a tree holds while nothing has failed."""
        return any(holds[0] for chain in self._chains for holds in chain.holds.values())

    def totals(self, counts: NDArray[np.int64]) -> Sequence[Floats]:
        failed, working = np.zeros(len(counts)), np.ones(len(counts))
        for chain in self._chains:
            fails, works, _ = chain.after(counts)
            failed, working = failed + working * fails, working * works
        return failed, working, failed, failed

    def risks(self, counts: NDArray[np.int64]) -> Floats:
        risk = np.zeros(len(counts))
        for chain in self._chains:
            _, works, next_fails = chain.after(counts - 1)
            risk += (1 - risk) * np.where(works > 1e-290, next_fails / works, np.nan)
        return risk
