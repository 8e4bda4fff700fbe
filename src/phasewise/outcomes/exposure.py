"""A lifetime laid over the phases of a mission."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phasewise.errors import ModelError, listing, suggest
from phasewise.lifetimes.base import Floats
from phasewise.lifetimes.per_phase import PerPhase
from phasewise.model.components import Life
from phasewise.outcomes.scenario import Drawn


class Exposure(NamedTuple):
    """How a component ages. The arrays end in (lanes, phases)."""

    start: Floats
    """Its age on entering each phase."""
    width: Floats
    """How much older it gets there."""
    shares: Floats
    phases: Sequence[str]
    snapshot: bool
    """Whether only one moment is judged, and the component's age then is the time."""

    @classmethod
    def of(cls, width: Floats, shares: Floats, phases: Sequence[str], snapshot: bool) -> "Exposure":
        start = np.zeros_like(width)
        with np.errstate(over="ignore"):
            np.cumsum(width[..., :-1], axis=-1, out=start[..., 1:])
            if not np.isfinite(start[..., -1] + width[..., -1]).all():
                raise ModelError("durations times accelerations overflow; use a larger time unit")
        return cls(start, width, shares, phases, snapshot)

    def lane(self, index: int) -> "Exposure":
        start, width, shares = (a[index % len(a), None] for a in self[:3])
        return self._replace(start=start, width=width, shares=shares)


def phase_probabilities(life: PerPhase, phases: Sequence[str]) -> Floats:
    for name in phases:
        if name in life.parameters:
            continue
        if (first := name.rpartition("#")[0]) in life.parameters:
            raise ModelError(
                f"PerPhase cannot serve phase {first!r}, which recurs; give a lifetime instead"
            )
        spare = [other for other in life.parameters if other not in phases]
        hint = suggest(name, spare) if spare else f"; it has {listing(life.parameters)}"
        raise ModelError(f"PerPhase has no probability for phase {name!r}{hint}")
    return np.array([life.parameters[name] for name in phases])


def spread(life: Life | Sequence[Life], exposure: Exposure) -> Floats:
    """(..., lanes, phases + 2): failing at time zero, in each phase, and not at all."""
    if isinstance(life, Drawn):
        life = life._stacked()
    if isinstance(life, Sequence):
        return np.concatenate([spread(one, exposure.lane(i)) for i, one in enumerate(life)])
    if isinstance(life, PerPhase):
        inside = phase_probabilities(life, exposure.phases) * exposure.shares
        at_zero, never = np.zeros(1), np.maximum(1 - inside.sum(axis=-1, keepdims=True), 0)
    elif life.is_unavailability:
        if not exposure.snapshot:
            raise ModelError(
                f"{life.family} gives the probability of being down at one moment; it serves a "
                "bare model, but a mission needs a lifetime or a fixed probability"
            )
        at_zero, inside, never = np.zeros(1), life.cdf(exposure.width), life.sf(exposure.width)
    else:
        start, width = exposure.start, exposure.width
        inside = life.between(start, width)
        at_zero, never = life.cdf(start[..., :1]), life.sf(start[..., -1:] + width[..., -1:])
    masses = np.empty((*inside.shape[:-1], inside.shape[-1] + 2))
    masses[..., :1], masses[..., 1:-1], masses[..., -1:] = at_zero, inside, never
    return masses


def are_probabilities(masses: Floats) -> bool:
    """Whether the last axis is a distribution. False for NaN."""
    return bool(masses.min() >= 0 and np.abs(masses.sum(axis=-1) - 1).max() < 1e-9)
