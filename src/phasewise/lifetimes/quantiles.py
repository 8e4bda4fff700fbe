"""The inverse of a lifetime's cdf."""

import numpy as np

from phasewise.lifetimes.base import Floats, Lifetime, floats
from phasewise.lifetimes.families import Gamma, Loglogistic, Lognormal, Normal, special

_LARGEST = float(np.finfo(float).max)


def quantiles(
    life: Lifetime, chances: Floats, shortest: float = -_LARGEST, longest: float = _LARGEST
) -> Floats:
    """The least ages, from `shortest` to `longest`, at which the cdf exceeds these chances."""
    if isinstance(life, Lognormal):
        ages = life.location + np.exp(life.mu + life.sigma * special().ndtri(chances))
    elif isinstance(life, Normal):
        ages = life.mu + life.sigma * special().ndtri(chances)
    elif isinstance(life, Gamma):
        ages = life.location + life.scale * special().gammaincinv(life.shape, chances)
    elif isinstance(life, Loglogistic):
        ages = life.location + life.scale * np.exp(special().logit(chances) / life.shape)
    else:
        ages = _by_halving(life, chances, shortest, longest)
    return floats(np.clip(ages, shortest, longest))


def _by_halving(life: Lifetime, chances: Floats, shortest: float, longest: float) -> Floats:
    """Halves the range of the ages' bit patterns, which needs neither a density nor a scale."""
    negative = (life.cdf(0.0) > chances) & (shortest < 0)
    sign = np.where(negative, -1.0, 1.0)
    below = np.zeros(len(chances), np.int64)
    above = np.where(negative, -shortest, longest).astype(np.float64).view(np.int64)
    with np.errstate(all="ignore"):
        for _ in range(63):
            middle = below + (above - below) // 2
            beyond = (life.cdf(sign * middle.view(np.float64)) > chances) != negative
            below, above = np.where(beyond, below, middle), np.where(beyond, middle, above)
    return sign * above.view(np.float64)
