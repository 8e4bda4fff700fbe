"""What a lifetime is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from copy import copy
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from phasewise.lifetimes.uncertain import Uncertain

Floats = NDArray[np.float64]
Key = TypeVar("Key")
Value = TypeVar("Value")


class FrozenMap(Mapping[Key, Value]):
    """A mapping that cannot change; unlike `MappingProxyType`, it hashes and pickles."""

    def __init__(self, items: Mapping[Key, Value]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: Key) -> Value:
        return self._items[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def numeric(given: ArrayLike) -> NDArray[Any] | None:
    """As an array; or None if it is ragged, or holds text, booleans or other objects."""
    try:
        values = np.asarray(given)
    except ValueError:
        return None
    return values if values.dtype.kind in "iuf" else None


@cache
def gauss_legendre(points: int) -> tuple[Floats, Floats]:
    """Nodes and weights for integrating over [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


class Lifetime(ABC):
    """The distribution of the age at which something fails.

    The methods take an age, or an array of ages of any shape. Whatever lies at or below age
    zero is the probability of being failed from the start, and `cdf` need not reach 1.

    For a distribution of your own, subclass this and write `cdf` and `sf`, each to full
    relative precision. Add `pdf` if it is to compete with other failure modes.
    """

    family: ClassVar[str] = "Custom"
    """The name of the distribution, as in a component file."""

    is_unavailability: ClassVar[bool] = False
    """Whether `cdf` is the probability of being down at a time, which may fall, as it does for a
    part that is tested and mended. That only serves one phase that is checked at its end."""

    unquantified: str | None = None
    """A doubt about it that `uncertain` does not cover. An uncertainty analysis reports it."""

    @property
    def uncertain(self) -> Mapping[str, "Uncertain"]:
        """Its numbers that are not known exactly, by name."""
        return {}

    def drawn(self, values: Mapping[str, Floats]) -> "Lifetime":
        """The lifetime with these values for its `uncertain` numbers.

        They are numbers, or columns with a row for each sample that broadcast against the ages.
        """
        raise NotImplementedError(f"{type(self).__name__} has uncertain numbers, but no drawn()")

    @property
    def _may_jump(self) -> bool:
        """Whether its cdf may jump after age zero, as any may that has no density."""
        return type(self).pdf is Lifetime.pdf

    def _remarking(self, doubt: str) -> Self:
        remarked = copy(self)
        vars(remarked)["unquantified"] = doubt
        return remarked

    @property
    def parameters(self) -> Mapping[str, float]:
        """The values that `lifetime(self.family, **parameters)` takes; empty if it cannot."""
        return {}

    @abstractmethod
    def cdf(self, age: ArrayLike) -> Floats:
        """The probability of having failed by `age`."""

    @abstractmethod
    def sf(self, age: ArrayLike) -> Floats:
        """The probability of still working at `age`."""

    def pdf(self, age: ArrayLike) -> Floats:
        """The density of failure at `age`; NaN where it is not known."""
        return np.full_like(floats(age), np.nan)

    def between(self, start: ArrayLike, width: ArrayLike) -> Floats:
        """The probability of failing after age `start` and by age `start + width`."""
        start, width = floats(start), floats(width)
        failed, working = self.cdf(start + width), self.sf(start)
        mass = np.where(
            failed <= working, failed - self.cdf(start), working - self.sf(start + width)
        )
        scale = np.minimum(failed, working)
        narrow = (mass < 1e-4 * scale) & (width > 0)
        if narrow.any():
            # The difference has lost digits, which the density restores. Where the two
            # disagree by more than that loss, the density is not smooth and is not used.
            with np.errstate(invalid="ignore"):
                rule = zip(*gauss_legendre(6), strict=True)
                integral = width * sum(weight * self.pdf(start + width * x) for x, weight in rule)
                loss = 1e-14 * scale + 1e-15 * (start + width) * integral / width
                mass = np.where(narrow & (np.abs(integral - mass) <= loss), integral, mass)
        return np.where((mass < 0) & (mass > -1e-13 * scale), 0.0, mass)
