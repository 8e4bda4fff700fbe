"""A number that is known only by its distribution.

An `Uncertain` is a function of other ones and of `Variate`s, which are uniform on (0, 1). The model
keeps it beside its nominal value, so that every solver sees plain numbers.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from phasewise.errors import FINITE, ModelError, Range

DERIVED = "derived"


class Variate(NamedTuple):
    """One independent source of chance. Those with one `key` belong to one input, such as a fit."""

    key: Hashable
    axis: int = 0
    name: str | None = None
    is_fit: bool = False


class Uncertain:
    """A number that is not known exactly. `uncertainty` draws it; all else takes its `value`.

    It serves as a parameter of a lifetime, a repair rate, a common-cause factor or a duration.
    `distribution` is a frozen `scipy.stats` distribution, one of `reliability`, a list of equally
    likely values, or a name:

    - "lognormal": the mean `value`, and `error_factor` (the 95th percentile over the median)
    - "normal", "gamma", "beta": the mean `value`, and `sd`
    - "uniform", "log-uniform": `low` and `high`
    - "triangular": the likeliest `value`, `low` and `high`

    Where `value` is left out, it is the mean. One object is drawn once for each sample, wherever
    it is used, and all with one `name` are drawn at the same percentile. A `key` does that in the
    name's place. Arithmetic gives further uncertain numbers.

    >>> mtbf = Uncertain("uniform", low=4000, high=6000, name="MTBF")
    >>> (1 / mtbf).value
    0.0002
    """

    value: float
    name: str | None
    distribution: str | None
    """The name of the distribution, if it was given by one."""
    spread: dict[str, float]
    """The parameters that went with that name."""

    __array_ufunc__ = None  # numpy's scalars then leave their arithmetic to this class

    def __init__(
        self,
        distribution: object,
        value: float | None = None,
        *,
        name: str | None = None,
        key: Hashable = None,
        **spread: float,
    ) -> None:
        from uuid import uuid4

        from phasewise.lifetimes.deviates import deviate

        if name is not None and not (isinstance(name, str) and name.strip()):
            raise ModelError(f"the name of an uncertain number must be text, not {name!r:.60}")
        found = deviate(distribution, value, spread)
        source = Variate((name or uuid4()) if key is None else key, name=name)
        self._set(found.quantile, (source,), found.value, found.text)
        self.name, self.distribution, self.spread = name, found.kind, found.spread

    def _set(
        self, function: Callable[..., Any], arguments: tuple[Any, ...], value: float, text: str
    ) -> None:
        self._function, self._arguments, self._text = function, arguments, text
        self._limits: Range | None = None
        self.value, self.name, self.distribution, self.spread = value, None, None, {}
        self._definition = _digest(text, getattr(function, "__name__", ""), value, arguments)

    @classmethod
    def of(
        cls, function: Callable[..., Any], *arguments: "Number", value: float | None = None
    ) -> "Uncertain":
        """A function of uncertain and plain numbers. It is called with arrays, and must treat each
        sample apart, as `np.maximum` does and `np.max` does not.

        Its `value` is that of the function at the arguments' values, unless one is given.

        >>> Uncertain.of(np.exp, Uncertain("normal", 0, sd=1)).value
        1.0
        """
        if value is None:
            with np.errstate(all="ignore"):
                value = float(function(*(np.float64(nominal(each)) for each in arguments)))
        return cls._derived(function, arguments, float(value), DERIVED)

    @classmethod
    def _derived(
        cls, function: Callable[..., Any], arguments: Iterable[Any], value: float, text: str
    ) -> "Uncertain":
        made = object.__new__(cls)
        made._set(function, tuple(arguments), value, text)
        return made

    def _within(self, allowed: Range) -> "Uncertain":
        """The same number, whose draws must keep to this range."""
        limited = self._derived(np.positive, [self], self.value, self._text)
        limited._limits, limited._definition = allowed, self._definition
        limited.name, limited.distribution = self.name, self.distribution
        limited.spread = self.spread
        return limited

    def _parts(self, seen: set[int]) -> Iterator["Uncertain"]:
        """This one after all that it depends on, but for those whose ids are `seen`."""
        pending = [(self, False)]
        while pending:
            node, ready = pending.pop()
            if ready:
                yield node
            elif id(node) not in seen:
                seen.add(id(node))
                pending.append((node, True))
                pending += [(a, False) for a in node._arguments[::-1] if isinstance(a, Uncertain)]

    def _variates(self) -> list[Variate]:
        arguments = (argument for part in self._parts(set()) for argument in part._arguments)
        return list(dict.fromkeys(a for a in arguments if isinstance(a, Variate)))

    def _with(self, operation: Callable[..., Any], first: object, second: object) -> "Uncertain":
        if not all(isinstance(each, (Real, Uncertain)) for each in (first, second)):
            return NotImplemented  # type: ignore[no-any-return]
        return Uncertain.of(operation, first, second)  # type: ignore[arg-type]

    def __add__(self, other: "Number") -> "Uncertain":
        return self._with(np.add, self, other)

    def __sub__(self, other: "Number") -> "Uncertain":
        return self._with(np.subtract, self, other)

    def __rsub__(self, other: "Number") -> "Uncertain":
        return self._with(np.subtract, other, self)

    def __mul__(self, other: "Number") -> "Uncertain":
        return self._with(np.multiply, self, other)

    def __truediv__(self, other: "Number") -> "Uncertain":
        return self._with(np.divide, self, other)

    def __rtruediv__(self, other: "Number") -> "Uncertain":
        return self._with(np.divide, other, self)

    def __pow__(self, other: "Number") -> "Uncertain":
        return self._with(np.float_power, self, other)

    def __rpow__(self, other: "Number") -> "Uncertain":
        return self._with(np.float_power, other, self)

    def __neg__(self) -> "Uncertain":
        return Uncertain.of(np.negative, self)

    __radd__, __rmul__ = __add__, __mul__

    def __repr__(self) -> str:
        return f"<Uncertain {f'{self.name!r} ' if self.name else ''}{self.value:g}: {self._text}>"


Number = float | Uncertain


def nominal(number: Number) -> float:
    return number.value if isinstance(number, Uncertain) else FINITE.check("an argument", number)


def split(allowed: Range, what: str, given: object) -> tuple[float, Uncertain | None]:
    """A checked number, and its uncertainty if it has any."""
    if isinstance(given, Uncertain):
        return allowed.check(what, given.value), given._within(allowed)
    return allowed.check(what, given), None


def _digest(text: str, function: str, value: float, arguments: tuple[Any, ...]) -> bytes:
    """The same for two that always have the same draws, as when one file is read twice."""
    from hashlib import blake2b

    parts = [
        a._definition if isinstance(a, Uncertain) else a[:2] if isinstance(a, Variate) else a
        for a in arguments
    ]
    return blake2b(ascii((text, function, value, parts)).encode(), digest_size=16).digest()
