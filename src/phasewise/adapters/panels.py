"""Polynomials that follow a mission's curve over pieces of a phase, with an estimate of the error.

A *panel* is a phase, or a half of a panel. Halving goes on only where something is asked, until the
polynomial serves there. A panel holds the CDF, or minus the SF where that is smaller, so that its
values always rise and have as many digits as they can.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from phasewise.lifetimes.base import Floats

Indices = NDArray[np.intp]
Span = tuple[int, float, float]
"""A phase, and two times within it."""

VALUE = 1e-12
"""The relative error allowed to the values of a polynomial."""

_DEGREE = 16
_NODES = np.sin(np.pi * np.arange(-_DEGREE // 2, _DEGREE // 2 + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_ROUNDING = float(np.finfo(float).eps)
_PANELS_KEPT = 20_000


class Panel:
    """`failed` and `working` are the curve at the times that `nodes` gives."""

    def __init__(self, span: Span, failed: Floats, working: Floats) -> None:
        self.phase, self.left, self.right = self.span = span
        self.width, self.middle = self.right - self.left, float(nodes(span)[_DEGREE // 2])
        self.failed, self.working = failed, working
        self.holds_cdf = bool(failed[-1] <= working[0])
        values = failed if self.holds_cdf else -working
        self.first, self.rise = float(values[0]), float(values[-1] - values[0])
        self.size = float(np.abs(values).max())
        self.series = _TO_SERIES @ (values - self.first)
        self.error = float(np.abs(self.series[-3:]).max())
        """Of the values, absolute."""
        self.is_faithful = bool(self.error < VALUE * min(failed[0], working[-1]))
        with np.errstate(all="ignore"):
            self._slope = chebyshev.chebder(self.series)
            slopes = chebyshev.chebval(_NODES, self._slope)
            # The times are rounded as well as the values.
            noise = _ROUNDING * (self.size + slopes.max() * self.right / self.width)
            doubt = 2 * _DEGREE**2 * max(self.error, noise) / slopes.min()
        self.doubt = float(doubt) if slopes.min() > 0 else np.inf if self.size else 0.0
        """Of the density, relative."""

    def totals(self, times: Floats) -> tuple[Floats, Floats]:
        gained = chebyshev.chebval(2 * (times - self.left) / self.width - 1, self.series)
        return self.failed[0] + gained, self.working[0] - gained

    def density(self, times: Floats) -> Floats:
        along = 2 * (times - self.left) / self.width - 1
        return np.asarray(chebyshev.chebval(along, self._slope) * 2 / self.width)

    def time_of(self, failed: Floats, working: Floats) -> Floats:
        """Where the polynomial reaches these values."""
        wanted = (failed if self.holds_cdf else -working) - self.first
        along, step = np.zeros(len(wanted)), 1.0
        for _ in range(52):
            step /= 2
            along += np.where(chebyshev.chebval(along, self.series) < wanted, step, -step)
        return self.left + (along + 1) / 2 * self.width

    def area(self) -> tuple[float, float]:
        """Under the SF, and its error."""
        series = _TO_SERIES @ self.working
        mean = series[::2] @ (1 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2))
        return float(mean) * self.width, float(np.abs(series[-3:]).max()) * self.width

    def halves(self) -> list[Span]:
        return [(self.phase, self.left, self.middle), (self.phase, self.middle, self.right)]

    def is_narrower(self, share: float) -> bool:
        return self.width <= share * self.right + 1e-300

    def reaches_early(self, failed: Floats, working: Floats) -> NDArray[np.bool_]:
        """Whether the curve has come to these values by the middle."""
        centre = _DEGREE // 2
        by_cdf, by_sf = self.failed[centre] >= failed, self.working[centre] <= working
        return np.asarray(np.where(failed <= 0.5, by_cdf, by_sf))


def nodes(span: Span) -> Floats:
    _, left, right = span
    return np.append(left + (right - left) * (_NODES[:-1] + 1) / 2, right)


class Search(NamedTuple):
    """What steers the halving, for a number of questions."""

    serves: Callable[[Panel, Panel | None], bool]
    """Whether to stop at a panel, given the one that it is half of."""
    goes_left: Callable[[Panel, Indices], NDArray[np.bool_]]


class Panels:
    """`evaluate` takes phases and times. At a phase's end it gives what comes before the jump."""

    def __init__(self, evaluate: Callable[[Indices, Floats], tuple[Floats, Floats]]) -> None:
        self._evaluate = evaluate
        self._known: dict[Span, Panel] = {}

    def over(self, spans: Sequence[Span]) -> list[Panel]:
        if len(self._known) > _PANELS_KEPT:
            self._known.clear()
        if new := [span for span in spans if span not in self._known]:
            times = np.array([nodes(span) for span in new])
            phases = np.repeat([span[0] for span in new], times.shape[1])
            failed, working = (
                v.reshape(times.shape) for v in self._evaluate(phases, times.ravel())
            )
            self._known.update(zip(new, map(Panel, new, failed, working), strict=True))
        return [self._known[span] for span in spans]

    def find(
        self, questions: Sequence[tuple[Span, Indices]], search: Search
    ) -> Iterator[tuple[Panel, Indices]]:
        """The panels at which the questions stop. All of one depth are evaluated together."""
        pending: list[tuple[Span, Indices, Panel | None]] = [(*q, None) for q in questions]
        while level := [entry for entry in pending if len(entry[1])]:
            pending = []
            panels = self.over([span for span, _, _ in level])
            for panel, (_, asked, whole) in zip(panels, level, strict=True):
                if search.serves(panel, whole):
                    yield panel, asked
                else:
                    left, (first, second) = search.goes_left(panel, asked), panel.halves()
                    pending += [(first, asked[left], panel), (second, asked[~left], panel)]
