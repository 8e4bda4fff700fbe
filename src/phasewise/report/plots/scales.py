"""Axes of numbers and of probabilities. A tick says what its value is, and 1 only at 1."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, LogLocator
from numpy.typing import ArrayLike

from phasewise.lifetimes.base import Floats

MINUS = "\N{MINUS SIGN}"
_WIDE = 1e3  # the ratio beyond which the smaller value would be under a pixel
_LOST = 1e-12  # a distance from 1 that doubles cannot draw


def is_wide(values: ArrayLike) -> bool:
    """Whether a linear scale would hide some of these values."""
    every = np.asarray(values, dtype=float)
    positive = every[np.isfinite(every) & (every > 0)]
    return bool(positive.size and positive.max() > _WIDE * positive.min())


def _written(value: Decimal, scientific: bool) -> str:
    value = value.normalize()
    text = f"{value:e}".replace("e+", "e") if scientific and value else f"{value:f}"
    return text.replace("-", MINUS, text.startswith("-"))


def number(value: float, digits: int = 3) -> str:
    """A few digits, or as many more as tell the value from 1.

    >>> number(0.12345), number(0.99999912), number(2.5e-7), number(float("inf"))
    ('0.123', '0.99999912', '2.5e-7', '∞')
    """
    if not np.isfinite(value):
        return "undefined" if np.isnan(value) else "∞" if value > 0 else f"{MINUS}∞"
    near = 0 < abs(value - 1) < 0.01
    if near and abs(value - 1) < 1e-8:
        return f"1 {'+' if value > 1 else MINUS} {number(abs(value - 1), 2)}"
    rounded = 1 + Decimal(f"{value - 1:.2g}") if near else Decimal(f"{value:.{digits}g}")
    return _written(rounded + 0, not 1e-3 <= abs(value) < 1e6)


class Ticks(Formatter):
    """Each tick in full, with no offset and no markup. `flipped` writes 1 minus the value."""

    def __init__(
        self, *, probability: bool = False, flipped: bool = False, minor: bool = False
    ) -> None:
        self._probability, self._flipped, self._minor = probability, flipped, minor

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._labels([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        labels = self._labels(values)
        if not self._minor:
            return labels
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        digits = "" if high > 100 * low else "25" if high > 4 * low else "123456789"
        return [text * (f"{v:e}"[0] in digits) for v, text in zip(values, labels, strict=True)]

    def _labels(self, values: Sequence[float]) -> list[str]:
        exact = [Decimal(f"{value:.15g}") + 0 for value in values]
        axis: Any = self.axis
        reach = np.abs(axis.get_view_interval())
        least = reach.min() if axis.get_scale() == "log" else reach.max() / 10
        scientific = least < 1e-4 or reach.max() > 1e7
        near_one = self._probability and all(abs(1 - value) < 1e-4 for value in exact)
        labels = []
        for value in exact:
            rest = value if self._flipped else 1 - value
            if self._probability and not 0 <= value <= 1:
                labels.append("")
            elif self._flipped or near_one:
                labels.append(f"1 {MINUS} {_written(rest, rest < 1e-2)}" if rest else "1")
            else:
                labels.append(_written(value, scientific and not 0.1 <= abs(float(value)) <= 10))
        return labels


def label_ticks(axis: Axis, **options: bool) -> None:
    """Gives an axis `Ticks`, after its scale is set."""
    axis.set_major_formatter(Ticks(**options))
    if axis.get_scale() == "log":
        axis.set_minor_locator(LogLocator(subs="auto"))
        axis.set_minor_formatter(Ticks(minor=True, **options))


def scale_across(ax: Axes, x: Floats) -> str:
    """Gives rising inputs a log scale if they are spaced for one. Returns the end of its label."""
    if x[0] > 0 and x[-1] >= 100 * x[0] and np.median(x) < x[-1] / 5:
        ax.set_xscale("log")
    elif ax.get_xscale() == "linear" and np.array_equal(x, np.arange(1, len(x) + 1)):
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    label_ticks(ax.xaxis)
    return " (log scale)" * (ax.get_xscale() == "log")


class Probabilities(NamedTuple):
    """A vertical axis for failure, or with `of_success` for its complement.

    Where the values are too near 1 to draw, it is `flipped`: it holds their distance from 1,
    upside down, and its ticks read "1 - 1e-20".
    """

    name: str
    of_success: bool
    log: bool | None
    flipped: bool

    @classmethod
    def choose(
        cls, name: str, of_success: bool, log: bool | None, good: Floats, upper: Floats
    ) -> "Probabilities":
        """From the probability of success, and the highest one of failure, at each point."""
        rest = np.max(upper if of_success else good, initial=0)
        flipped = bool(0 < rest < (0.5 if log and of_success else _LOST))
        if not np.any((upper if of_success == flipped else good) > 0) or not np.any(upper > 0):
            log = False
        return cls(name, of_success, log, flipped)

    @property
    def holds_failure(self) -> bool:
        return self.of_success == self.flipped

    def of(self, bad: Floats, good: Floats | None = None) -> Floats:
        """Where to draw these probabilities of failure, whose complements may be given too."""
        return bad if self.holds_failure else 1 - bad if good is None else good

    def over(self, times: Floats, bad: Floats, good: Floats | None = None) -> Floats:
        """Like `of`, for a curve. On a log scale, a steady rise from 0 must not seem a jump."""
        y = self.of(bad, good)
        if not self.log:
            return y
        rises = (y[:-1] == 0) & (y[1:] > 0) & (np.diff(times) > 1e-9 * times[1:])
        return np.where(np.append(rises, False), np.nan, y)

    def apply(self, ax: Axes) -> str:
        """Sets the scale, and returns the axis's label. With no `log`, the axes keep their own."""
        if self.log is not None:
            ax.set_yscale("log" if self.log else "linear")
        if self.flipped:
            ax.yaxis.set_inverted(True)
        label_ticks(ax.yaxis, probability=True, flipped=self.flipped)
        return self.name + " (log scale)" * (ax.get_yscale() == "log")
