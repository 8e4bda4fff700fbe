"""Competing failure modes: each has a latent life, and the first to end wins.

Mode m wins during a phase with probability ∫ (the others' survival) dF_m. The integral is taken
against F_m, cell by cell: a cell's mass under F_m is exact, and quadrature only averages the
others' survival over it. That survival falls monotonically, so its values at the ends of a cell
bracket the average, and halving cells converges even where a density is infinite or unknown.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

from phasewise.errors import ModelError
from phasewise.lifetimes.base import Floats, gauss_legendre
from phasewise.lifetimes.families import Exponential
from phasewise.lifetimes.per_phase import PerPhase
from phasewise.model.components import Life
from phasewise.outcomes.exposure import Exposure, phase_probabilities, spread
from phasewise.outcomes.scenario import Drawn, of_lanes

_AIM = 1e-12  # the error allowed to a cell, relative to its mode's probability in the phase
_TOLERANCE = 1e-9  # the same for a whole phase, beyond which no answer is given
_MOST_CELLS = 200_000
_CELLS_AT_FIRST = 2048

Phases = NDArray[np.intp]


def constant_rates(lives: Sequence[object]) -> list[Floats] | None:
    """The rates, if every life is exponential from age zero."""
    rates = [
        np.asarray(life.rate)
        for life in lives
        if isinstance(life, Exponential) and not np.any(life.location)
    ]
    return rates if len(rates) == len(lives) else None


def compete_exponentially(rates: Sequence[Floats], exposure: Exposure) -> tuple[Floats, Floats]:
    """Like `compete`, in closed form, for all lanes at once."""
    total = np.asarray(sum(rates))
    masses = spread(Exponential._stacked({"rate": total, "location": 0.0}), exposure)
    shares = [rate / np.where(total > 0, total, 1) for rate in rates]
    return np.array([share * masses[:, :-1] for share in shares]), masses[:, -1]


def compete(
    lives: Sequence[Life | Sequence[Life]], exposure: Exposure, lanes: int = 1
) -> tuple[Floats, Floats]:
    """(modes, lanes, phases + 1) for failing at zero and in each phase; and (lanes,) for not."""
    exposure, phases = exposure._replace(snapshot=False), len(exposure.phases)
    alone = np.array([np.broadcast_to(spread(x, exposure), (lanes, phases + 2)) for x in lives])
    masses = np.empty((len(lives), lanes, phases + 1))
    masses[..., 0] = ties(alone[..., 0])
    clocks = [_Clock(life, exposure, lanes) for life in lives]
    size = max(_CELLS_AT_FIRST // phases, 1) if all(clock.stacks for clock in clocks) else 1
    lots = [range(start, min(start + size, lanes)) for start in range(0, lanes, size)]
    while lots:
        lot = lots.pop()
        with np.errstate(all="ignore"):
            found = _integrate(clocks, range(lot.start * phases, lot.stop * phases))
        if found is not None:
            masses[:, lot.start : lot.stop, 1:] = found.reshape(len(lives), -1, phases)
        elif len(lot) > 1:
            lots += [lot[: len(lot) // 2], lot[len(lot) // 2 :]]
        else:
            raise ModelError(
                "its competing modes cannot be told apart in time: two of them can end at the same "
                "instant, or have no density; merge them, or give continuous lifetimes"
            )
    return masses, alone[..., -1].prod(axis=0)


def ties(at_zero: Floats) -> Floats:
    """Modes, along the first axis, that are failed from the start win in a random order."""
    nodes, weights = gauss_legendre(len(at_zero))  # exact: the integrand is a polynomial
    return at_zero * (_others(1 - at_zero[..., None] * nodes) @ weights)


def _others(values: Floats) -> Floats:
    """For each row, the product of all the other rows."""
    return np.array([np.delete(values, m, axis=0).prod(axis=0) for m in range(len(values))])


class _Clock:
    """A life as a function of a phase and of the fraction of that phase that has passed.

    The phases are numbered on through the lanes.
    """

    def __init__(self, life: Life | Sequence[Life], exposure: Exposure, lanes: int) -> None:
        self._life, self._phases = life, len(exposure.phases)
        self.stacks = isinstance(life, Drawn) or not isinstance(life, Sequence)
        """Whether it can serve several lanes in one call."""
        start, width = np.empty((2, lanes, self._phases))
        start[:], width[:] = exposure.start, exposure.width
        shares = np.broadcast_to(exposure.shares, width.shape)
        listed = [(slice(None), life)] if self.stacks else enumerate(cast(Sequence[Life], life))
        for lane, one in listed:
            if isinstance(one, PerPhase):
                width[lane] = phase_probabilities(one, exposure.phases) * shares[lane]
                start[lane] = np.cumsum(width[lane], axis=-1) - width[lane]
        self.start, self.width = start.ravel(), width.ravel()

    def _in(self, phase: Phases) -> Life:
        """The life of each phase's lane."""
        life, lanes = self._life, phase // self._phases
        if isinstance(life, Drawn):
            drawn: Life = life.template.drawn({n: each[lanes] for n, each in life.columns.items()})
            return drawn
        if isinstance(life, Sequence):
            return life[int(lanes.flat[0])]
        return of_lanes(life, lanes)

    def _age(self, phase: Phases, at: Floats) -> Floats:
        return self.start[phase] + self.width[phase] * at

    def sf(self, phase: Phases, at: Floats) -> Floats:
        life, age = self._in(phase), self._age(phase, at)
        return np.maximum(1 - age, 0) if isinstance(life, PerPhase) else life.sf(age)

    def density(self, phase: Phases, at: Floats) -> Floats:
        if isinstance(life := self._in(phase), PerPhase):
            return self.width[phase] * np.ones_like(at)
        return self.width[phase] * life.pdf(self._age(phase, at))

    def mass(self, phase: Phases, left: Floats, right: Floats) -> Floats:
        if isinstance(life := self._in(phase), PerPhase):
            return self.width[phase] * (right - left)
        start = self._age(phase, left)
        width = np.where(right - left == 1, self.width[phase], self._age(phase, right) - start)
        return life.between(start, width)


def _integrate(clocks: Sequence[_Clock], phases: range) -> Floats | None:
    """(modes, phases), or None if it does not converge."""
    count = len(phases)
    total, doubt = np.zeros((2, len(clocks), count))
    phase, left, right = np.arange(count), np.zeros(count), np.ones(count)

    def by_phase(values: Floats) -> Floats:
        return np.array([np.bincount(phase, row, count) for row in values])

    while 0 < len(phase) <= _MOST_CELLS:
        estimate, error, floor = _cells(clocks, phases.start + phase, left, right)
        allowed = _AIM * (total + by_phase(floor))[:, phase] + 1e-300
        middle = (left + right) / 2
        done = (error <= allowed).all(axis=0) | (middle == left) | (middle == right)
        total += by_phase(np.where(done, estimate, 0))
        doubt += by_phase(np.where(done, error, 0))
        left, middle, right = left[~done], middle[~done], right[~done]
        phase = np.tile(phase[~done], 2)
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
    converged = not len(phase) and (doubt <= _TOLERANCE * total + 1e-290).all()
    return np.asarray(total) if converged else None


def _cells(
    clocks: Sequence[_Clock], phase: Phases, left: Floats, right: Floats
) -> tuple[Floats, Floats, Floats]:
    """Per mode and cell: the probability of winning there, its error, and a lower bound."""
    mass = np.array([clock.mass(phase, left, right) for clock in clocks])
    working = np.array([clock.sf(phase, left) for clock in clocks])
    ceiling = mass * _others(working)
    floor = mass * _others(np.array([clock.sf(phase, right) for clock in clocks]))

    def rule(points: int) -> tuple[Floats, Floats]:
        nodes, weights = gauss_legendre(points)
        at = left[:, None] + (right - left)[:, None] * nodes
        density = np.array([clock.density(phase[:, None], at) for clock in clocks])
        others = _others(np.array([clock.sf(phase[:, None], at) for clock in clocks]))
        found = density @ weights
        return mass * ((density * others) @ weights / found), found * (right - left)

    (coarse, _), (fine, found) = rule(7), rule(15)
    # Mass that the nodes did not see, in any mode, marks a peak or a jump inside the cell.
    unseen = np.where(mass > 0, np.abs(found - mass), 0)
    unseen_elsewhere = np.where(unseen > 0, unseen / working, 0).sum(axis=0)
    error = np.abs(fine - coarse) + (ceiling - floor) * unseen / mass + ceiling * unseen_elsewhere
    bracket = np.abs(ceiling - floor)
    smooth = error < bracket
    return np.where(smooth, fine, (floor + ceiling) / 2), np.where(smooth, error, bracket), floor
