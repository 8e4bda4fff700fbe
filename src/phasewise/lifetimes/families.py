"""The parametric lifetimes: a fixed probability, and the eight families of `reliability`.

Every formula broadcasts over its parameters as well as over ages, so that one instance made by
`Family._stacked` can stand for many components or many parameter sets.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from phasewise.errors import FINITE, NON_NEGATIVE, POSITIVE, PROBABILITY, Range
from phasewise.lifetimes.base import Floats, Lifetime, floats
from phasewise.lifetimes.uncertain import Number, Uncertain, split


def special() -> Any:
    import scipy.special  # a fifth of a second, which most missions need not pay

    return scipy.special


class Family(Lifetime):
    """A lifetime that a few numbers define. Each may be given as an `Uncertain`."""

    _ranges: ClassVar[Mapping[str, Range]]

    def __post_init__(self) -> None:
        values = vars(self)
        for name, allowed in self._ranges.items():
            values[name], doubt = split(allowed, f"the {self.family} {name}", values[name])
            if doubt is not None:
                values.setdefault("_uncertain", {})[name] = doubt

    @property
    def uncertain(self) -> Mapping[str, Uncertain]:
        return dict(vars(self).get("_uncertain", ()))

    @property
    def _given(self) -> Mapping[str, Number]:
        return {**self.parameters, **self.uncertain}

    @property
    def _plain(self) -> type["Family"]:
        """Its family, without what a subclass adds."""
        return next(family for family in FAMILIES if isinstance(self, family))

    def drawn(self, values: Mapping[str, Floats]) -> "Family":
        return self._plain._stacked({**self.parameters, **values})

    @property
    def parameters(self) -> Mapping[str, float]:
        return {name: getattr(self, name) for name in self._ranges}

    @classmethod
    def _stacked(cls, parameters: Mapping[str, ArrayLike]) -> Self:
        """An instance whose parameters are arrays of values that have been checked already."""
        many = object.__new__(cls)
        vars(many).update(parameters)
        return many


@dataclass(frozen=True)
class Fixed(Family):
    """Failed from the start with this probability, and otherwise never.

    >>> float(Fixed(0.02).cdf(1000))
    0.02
    """

    probability: float

    family = "Fixed"
    _ranges: ClassVar = {"probability": PROBABILITY}

    if TYPE_CHECKING:

        def __init__(self, probability: Number) -> None: ...

    def cdf(self, age: ArrayLike) -> Floats:
        return floats((floats(age) >= 0) * self.probability)

    def sf(self, age: ArrayLike) -> Floats:
        return 1 - self.cdf(age)

    def pdf(self, age: ArrayLike) -> Floats:
        return 0 * self.cdf(age)

    def between(self, start: ArrayLike, width: ArrayLike) -> Floats:
        return self.cdf(floats(start) + floats(width)) - self.cdf(start)


class _ByHazard(Family):
    """A family with a closed form for the hazard accumulated over any interval."""

    def _hazard(self, age: Floats) -> Floats:
        raise NotImplementedError

    def _increase(self, start: Floats, width: Floats) -> Floats:
        raise NotImplementedError

    def cdf(self, age: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return -np.expm1(-self._hazard(floats(age)))

    def sf(self, age: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return np.exp(-self._hazard(floats(age)))

    def between(self, start: ArrayLike, width: ArrayLike) -> Floats:
        working = self.sf(start)
        with np.errstate(all="ignore"):
            share = -np.expm1(-self._increase(floats(start), floats(width)))
            return np.where(working > 0, working * share, 0.0)


@dataclass(frozen=True)
class Exponential(_ByHazard):
    """A constant failure rate, from age `location` on.

    >>> float(Exponential(1e-20).cdf(2))
    2e-20
    """

    rate: float
    location: float = 0.0

    family = "Exponential"
    _ranges: ClassVar = {"rate": NON_NEGATIVE, "location": FINITE}

    if TYPE_CHECKING:

        def __init__(self, rate: Number, location: Number = 0.0) -> None: ...

    def _hazard(self, age: Floats) -> Floats:
        return self.rate * np.maximum(age - self.location, 0)

    def _increase(self, start: Floats, width: Floats) -> Floats:
        return self.rate * np.maximum(width + np.minimum(start - self.location, 0), 0)

    def pdf(self, age: ArrayLike) -> Floats:
        return (floats(age) >= self.location) * self.rate * self.sf(age)


@dataclass(frozen=True, kw_only=True)
class Weibull(_ByHazard):
    """Survival is exp(-((age - location) / scale) ** shape).

    `scale` is the ``alpha`` of `reliability`, `shape` its ``beta`` and `location` its ``gamma``.
    They must be given by name, because tools disagree on their order.
    """

    scale: float
    shape: float
    location: float = 0.0

    family = "Weibull"
    _ranges: ClassVar = {"scale": POSITIVE, "shape": POSITIVE, "location": FINITE}

    if TYPE_CHECKING:

        def __init__(self, *, scale: Number, shape: Number, location: Number = 0.0) -> None: ...

    def _hazard(self, age: Floats) -> Floats:
        return floats((np.maximum(age - self.location, 0) / self.scale) ** self.shape)

    def _increase(self, start: Floats, width: Floats) -> Floats:
        worn = start - self.location
        kept = np.where(worn > 0, -np.expm1(-self.shape * np.log1p(width / worn)), 1.0)
        return floats((np.maximum(worn + width, 0) / self.scale) ** self.shape * kept)

    def pdf(self, age: ArrayLike) -> Floats:
        worn, working = floats(age) - self.location, self.sf(age)
        with np.errstate(all="ignore"):
            density = self.shape / worn * self._hazard(floats(age)) * working
        return np.where((worn > 0) & (working > 0), density, 0.0)


@dataclass(frozen=True, kw_only=True)
class Gumbel(_ByHazard):
    """The distribution of the smallest extreme value, as in `reliability`."""

    mu: float
    sigma: float

    family = "Gumbel"
    _ranges: ClassVar = {"mu": FINITE, "sigma": POSITIVE}

    def _hazard(self, age: Floats) -> Floats:
        return floats(np.exp((age - self.mu) / self.sigma))

    def _increase(self, start: Floats, width: Floats) -> Floats:
        return self._hazard(start + width) * -np.expm1(-width / self.sigma)

    def pdf(self, age: ArrayLike) -> Floats:
        z = (floats(age) - self.mu) / self.sigma
        with np.errstate(over="ignore", under="ignore"):
            return floats(np.exp(z - np.exp(z)) / self.sigma)


def _log_age(age: ArrayLike, location: float) -> Floats:
    with np.errstate(divide="ignore"):
        return floats(np.log(np.maximum(floats(age) - location, 0)))


def _per_age(density_of_log: Floats, age: ArrayLike, location: float) -> Floats:
    """The density of an age, from the density of its logarithm."""
    worn = floats(age) - location
    with np.errstate(all="ignore"):
        return np.where(worn > 0, density_of_log / worn, 0.0)


def _bell(z: Floats) -> Floats:
    with np.errstate(over="ignore", under="ignore"):
        return floats(np.exp(-z * z / 2) / np.sqrt(2 * np.pi))


@dataclass(frozen=True, kw_only=True)
class Normal(Family):
    """Mean `mu`, standard deviation `sigma`. What lies below zero is failed from the start."""

    mu: float
    sigma: float

    family = "Normal"
    _ranges: ClassVar = {"mu": FINITE, "sigma": POSITIVE}

    def cdf(self, age: ArrayLike) -> Floats:
        return floats(special().ndtr((floats(age) - self.mu) / self.sigma))

    def sf(self, age: ArrayLike) -> Floats:
        return floats(special().ndtr((self.mu - floats(age)) / self.sigma))

    def pdf(self, age: ArrayLike) -> Floats:
        return _bell((floats(age) - self.mu) / self.sigma) / self.sigma


@dataclass(frozen=True, kw_only=True)
class Lognormal(Family):
    """ln(age - location) is normal, with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float
    location: float = 0.0

    family = "Lognormal"
    _ranges: ClassVar = {"mu": FINITE, "sigma": POSITIVE, "location": FINITE}

    def _z(self, age: ArrayLike) -> Floats:
        return (_log_age(age, self.location) - self.mu) / self.sigma

    def cdf(self, age: ArrayLike) -> Floats:
        return floats(special().ndtr(self._z(age)))

    def sf(self, age: ArrayLike) -> Floats:
        return floats(special().ndtr(-self._z(age)))

    def pdf(self, age: ArrayLike) -> Floats:
        return _per_age(_bell(self._z(age)) / self.sigma, age, self.location)


@dataclass(frozen=True, kw_only=True)
class Loglogistic(Family):
    """The odds of having failed are ((age - location) / scale) ** shape."""

    scale: float
    shape: float
    location: float = 0.0

    family = "Loglogistic"
    _ranges: ClassVar = {"scale": POSITIVE, "shape": POSITIVE, "location": FINITE}

    def _log_odds(self, age: ArrayLike) -> Floats:
        return floats(self.shape * (_log_age(age, self.location) - np.log(self.scale)))

    def cdf(self, age: ArrayLike) -> Floats:
        return floats(special().expit(self._log_odds(age)))

    def sf(self, age: ArrayLike) -> Floats:
        return floats(special().expit(-self._log_odds(age)))

    def pdf(self, age: ArrayLike) -> Floats:
        return _per_age(self.shape * self.cdf(age) * self.sf(age), age, self.location)


@dataclass(frozen=True, kw_only=True)
class Gamma(Family):
    """With a whole `shape`, the sum of that many exponential stages, each of mean `scale`."""

    scale: float
    shape: float
    location: float = 0.0

    family = "Gamma"
    _ranges: ClassVar = {"scale": POSITIVE, "shape": POSITIVE, "location": FINITE}

    def _x(self, age: ArrayLike) -> Floats:
        return np.maximum(floats(age) - self.location, 0) / self.scale

    def cdf(self, age: ArrayLike) -> Floats:
        return floats(special().gammainc(self.shape, self._x(age)))

    def sf(self, age: ArrayLike) -> Floats:
        return floats(special().gammaincc(self.shape, self._x(age)))

    def pdf(self, age: ArrayLike) -> Floats:
        x = self._x(age)
        with np.errstate(under="ignore"):
            density = np.exp(special().xlogy(self.shape, x) - x - special().gammaln(self.shape))
        return _per_age(density, age, self.location)


@dataclass(frozen=True, kw_only=True)
class Beta(Family):
    """A lifetime between ages 0 and 1, with the two shapes `alpha` and `beta`."""

    alpha: float
    beta: float

    family = "Beta"
    _ranges: ClassVar = {"alpha": POSITIVE, "beta": POSITIVE}

    def cdf(self, age: ArrayLike) -> Floats:
        return floats(special().betainc(self.alpha, self.beta, np.clip(floats(age), 0, 1)))

    def sf(self, age: ArrayLike) -> Floats:
        return floats(special().betaincc(self.alpha, self.beta, np.clip(floats(age), 0, 1)))

    def pdf(self, age: ArrayLike) -> Floats:
        x = floats(age)
        with np.errstate(all="ignore"):
            powers = special().xlogy(self.alpha - 1, x) + special().xlog1py(self.beta - 1, -x)
            density = np.exp(powers - special().betaln(self.alpha, self.beta))
        return np.where((x > 0) & (x < 1), density, 0.0)


FAMILIES: tuple[type[Family], ...] = (
    Fixed,
    Exponential,
    Weibull,
    Lognormal,
    Normal,
    Gamma,
    Loglogistic,
    Gumbel,
    Beta,
)
