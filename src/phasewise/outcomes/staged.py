"""The outcomes of a multi-state component: its histories, as far as the trees ask about them."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from phasewise.lifetimes.base import Floats, Lifetime
from phasewise.model.components import Component
from phasewise.model.coverage import UNCOVERED
from phasewise.model.states import final_states
from phasewise.outcomes.exposure import Exposure
from phasewise.outcomes.semi_markov import NEVER, Histories

Asked = tuple[tuple[str, tuple[int, ...]], ...]
"""Each state that is asked about, with the time slots at which it is."""


class StagedOutcomes:
    """`entered` is (outcomes, states asked): the first slot asked by which each is entered.

    The outcomes are in lexical order, so the last is that none is. If `UNCOVERED` is asked, it
    comes last, and is entered with a final state.
    """

    def __init__(
        self,
        edges: Sequence[tuple[str | None, str]],
        finals: Sequence[str],
        asked: Asked,
        slots: int,
    ) -> None:
        real: dict[str, Sequence[int]] = {s: times for s, times in asked if s != UNCOVERED}
        self._covers = len(real) < len(asked)
        fine = real | dict.fromkeys(finals if self._covers else (), range(slots))
        self._histories = Histories(edges, fine, slots)
        found = self._histories.columns[None]
        self.entered = np.array(found, int).reshape(len(found), len(fine))
        if self._covers:
            self._failed_in = self.entered[:, [list(fine).index(s) for s in finals]].min(axis=1)
            seen = [
                np.append(times, NEVER).astype(int)[np.searchsorted(times, column)]
                for times, column in zip(real.values(), self.entered.T, strict=False)
            ]
            lost = [np.full(len(found), NEVER), self._failed_in]
            both = np.vstack([np.column_stack([*seen, column]) for column in lost])
            self.entered, place = np.unique(both, axis=0, return_inverse=True)
            self._place = place.ravel()
        self._runs: dict[tuple[int, int], list[tuple[int, int]]] = {}

    def runs(self, state: int, slot: int) -> list[tuple[int, int]]:
        """The first and last of each run of outcomes that have entered a state by a slot."""
        if (state, slot) not in self._runs:
            holds = np.concatenate([[False], self.entered[:, state] <= slot, [False]])
            edges = np.flatnonzero(holds[1:] != holds[:-1]).tolist()
            pairs = zip(edges[::2], edges[1::2], strict=True)
            self._runs[state, slot] = [(first, stop - 1) for first, stop in pairs]
        return self._runs[state, slot]

    def masses(self, lives: Sequence[Lifetime], exposure: Exposure, coverage: Floats) -> Floats:
        """For one lane. `coverage` is by slot."""
        ends = np.append(0.0, exposure.start[0] + exposure.width[0])
        masses = self._histories.probabilities(lives, ends)
        if not self._covers:
            return masses
        covered = np.append(coverage, 1.0)[np.minimum(self._failed_in, len(coverage))]
        split = np.concatenate([masses * covered, masses * (1 - covered)])
        return np.bincount(self._place, split, len(self.entered)).astype(np.float64)


def outcomes_of(
    component: Component, asked: Mapping[str, Sequence[int]], slots: int
) -> StagedOutcomes:
    edges = tuple((step.source, step.target) for step in component.transitions)
    times = tuple((state, tuple(when)) for state, when in asked.items())
    return _shared(edges, tuple(final_states(component.transitions)), times, slots)


_shared = lru_cache(maxsize=256)(StagedOutcomes)  # components of one shape have the same outcomes
