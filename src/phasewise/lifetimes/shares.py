"""The part of a lifetime's failures that has one cause."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from phasewise.errors import PROBABILITY, ModelError
from phasewise.lifetimes.base import Floats, Lifetime, floats
from phasewise.lifetimes.families import Exponential, Family, Fixed, Weibull
from phasewise.lifetimes.per_phase import PerPhase
from phasewise.lifetimes.uncertain import Number, Uncertain, split

_SHARE = "common-cause share"


def share_of(life: Lifetime | PerPhase, share: Number) -> Lifetime | PerPhase:
    """The share of a probability at age zero or per phase, and otherwise of the failure rate."""
    if isinstance(life, PerPhase):
        if isinstance(share, Uncertain):
            raise ModelError("members with PerPhase data cannot have uncertain factors")
        return PerPhase({phase: share * value for phase, value in life.parameters.items()})
    if life.is_unavailability:
        raise ModelError(f"{life.family} is no lifetime, so a common cause cannot have a share")
    if share == 0:
        return Fixed(0.0)
    given: Mapping[str, Any] = life._given if isinstance(life, Family) else {}
    if isinstance(life, Fixed):
        return Fixed(share * given["probability"])
    if isinstance(location := given.get("location"), float) and location >= 0:
        if isinstance(life, Exponential):
            return Exponential(share * given["rate"], location)
        steady = isinstance(share, float) and "shape" not in life.uncertain
        if isinstance(life, Weibull) and steady and share > 1e-30**life.shape:
            scale = given["scale"] / share ** (1 / life.shape)
            return Weibull(scale=scale, shape=life.shape, location=location)
    return _Share(life, *split(PROBABILITY, "a common-cause share", share))


@dataclass(frozen=True)
class _Share(Lifetime):
    whole: Lifetime
    share: float | Floats
    doubt: Uncertain | None = field(default=None, compare=False)

    family = "common-cause share"

    @property
    def _may_jump(self) -> bool:
        return self.whole._may_jump

    @property
    def uncertain(self) -> Mapping[str, Uncertain]:
        return {**self.whole.uncertain, **({_SHARE: self.doubt} if self.doubt else {})}

    def drawn(self, values: Mapping[str, Floats]) -> Lifetime:
        own = {name: values[name] for name in self.whole.uncertain}
        return _Share(self.whole.drawn(own) if own else self.whole, values.get(_SHARE, self.share))

    def _hazard(self, start: ArrayLike, width: ArrayLike) -> Floats:
        working, mass = self.whole.sf(start), self.whole.between(start, width)
        with np.errstate(all="ignore"):
            kept = np.log(self.whole.sf(floats(start) + floats(width)) / working)
            whole = -np.where(mass < working / 2, np.log1p(-mass / working), kept)
        return self.share * np.where(working > 0, whole, 0.0)

    def _at_zero(self) -> Floats:
        return self.share * self.whole.cdf(0)

    def cdf(self, age: ArrayLike) -> Floats:
        return self._at_zero() + self.between(0, age)

    def sf(self, age: ArrayLike) -> Floats:
        return (1 - self._at_zero()) * np.exp(-self._hazard(0, age))

    def pdf(self, age: ArrayLike) -> Floats:
        working = self.whole.sf(age)
        with np.errstate(all="ignore"):
            rate = np.where(working > 0, self.whole.pdf(age) / working, 0.0)
        return self.share * rate * self.sf(age)

    def between(self, start: ArrayLike, width: ArrayLike) -> Floats:
        return self.sf(start) * -np.expm1(-self._hazard(start, width))
