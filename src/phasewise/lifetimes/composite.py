"""Lifetimes made of other lifetimes."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from phasewise.lifetimes.base import Floats, Lifetime, floats
from phasewise.lifetimes.uncertain import Uncertain


@dataclass(frozen=True)
class _Composite(Lifetime):
    parts: tuple[Lifetime, ...]

    def __post_init__(self) -> None:
        remarks = {part.unquantified: None for part in self.parts}
        vars(self)["unquantified"] = "; ".join(filter(None, remarks)) or None

    @property
    def _may_jump(self) -> bool:
        return any(part._may_jump for part in self.parts)

    @property
    def uncertain(self) -> Mapping[str, Uncertain]:
        parts = enumerate(self.parts, 1)
        return {f"{name} {i}": x for i, part in parts for name, x in part.uncertain.items()}

    def drawn(self, values: Mapping[str, Floats]) -> Lifetime:
        parts = (
            part.drawn({n: values[f"{n} {i}"] for n in part.uncertain}) if part.uncertain else part
            for i, part in enumerate(self.parts, 1)
        )
        return replace(self, parts=tuple(parts))


@dataclass(frozen=True)
class Mixture(_Composite):
    """A population in which the share `weights[i]` has the lifetime `parts[i]`."""

    weights: tuple[float, ...]

    family = "Mixture"

    def _mix(self, values: Iterable[Floats]) -> Floats:
        return floats(sum(w * value for w, value in zip(self.weights, values, strict=True)))

    def cdf(self, age: ArrayLike) -> Floats:
        return self._mix(part.cdf(age) for part in self.parts)

    def sf(self, age: ArrayLike) -> Floats:
        return self._mix(part.sf(age) for part in self.parts)

    def pdf(self, age: ArrayLike) -> Floats:
        return self._mix(part.pdf(age) for part in self.parts)

    def between(self, start: ArrayLike, width: ArrayLike) -> Floats:
        return self._mix(part.between(start, width) for part in self.parts)


@dataclass(frozen=True)
class Earliest(_Composite):
    """The first of several independent lifetimes to end."""

    family = "CompetingRisks"

    def cdf(self, age: ArrayLike) -> Floats:
        failed = np.zeros_like(floats(age))
        for part in self.parts:
            failed = part.cdf(age) + part.sf(age) * failed
        return failed

    def sf(self, age: ArrayLike) -> Floats:
        return floats(math.prod(part.sf(age) for part in self.parts))

    def pdf(self, age: ArrayLike) -> Floats:
        density, working = floats(0), floats(1)
        for part in self.parts:
            density = density * part.sf(age) + working * part.pdf(age)
            working = working * part.sf(age)
        return density

    def between(self, start: ArrayLike, width: ArrayLike) -> Floats:
        mass, working = floats(0), floats(1)
        for part in self.parts:
            mass = mass * part.sf(start) + working * part.between(start, width)
            working = working * part.sf(floats(start) + floats(width))
        return mass
