"""Which inputs drive the spread: first-order Sobol indices, from the samples that there are.

They are those of the log-odds of failing. A few extreme samples would rule the variance of the
unreliability itself, which often spans decades.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from phasewise.lifetimes.base import Floats, floats

_SIGNIFICANT = 4.0  # standard deviations above the share that an idle input gets by chance
_ROUNDING = 1e-10


def shares(
    inputs: Mapping[str, Sequence[Floats]], failed: Floats, survived: Floats
) -> dict[str, float]:
    """By input, the largest first. An input has one or two columns of uniform draws."""
    with np.errstate(divide="ignore"):
        left = _without_extremes(np.log(failed) - np.log(survived))
    if not np.isfinite(left).all():  # certainty has no odds
        left = _without_extremes(failed if np.median(failed) < 0.5 else survived)
        left /= left.max() or 1.0
    if np.ptp(left) <= _ROUNDING:
        return dict.fromkeys(inputs, 0.0)
    left -= left.mean()
    total, found = float(left @ left), {}
    cells = {name: _cells(columns) for name, columns in inputs.items()}
    # Each effect is taken out before the next is measured. Otherwise an idle input would share in
    # that of any other with which it happens to be correlated among the samples.
    for name in sorted(cells, key=lambda name: -_effect(cells[name], left)[0]):
        explained, means = _effect(cells[name], left)
        found[name] = explained / total
        left = left - means[cells[name]] if explained else left
    return dict(sorted(found.items(), key=lambda item: -item[1]))


def _without_extremes(values: Floats) -> Floats:
    ranked, cut = np.sort(values), len(values) // 1000
    return floats(np.clip(values, ranked[cut], ranked[-1 - cut]))


def _cells(columns: Sequence[Floats]) -> NDArray[np.int64]:
    """For each sample, which of some equally likely cells the input is in."""
    count = len(columns[0])
    bins = max(2, round(2 * count ** (1 / 3) if len(columns) == 1 else count**0.3))
    cells = np.zeros(count, np.int64)
    for column in columns:
        cells = cells * bins + (column * bins).astype(np.int64)
    return cells


def _effect(cells: NDArray[np.int64], scores: Floats) -> tuple[float, Floats]:
    """The sum of squares between the cells, less what chance gives; and the cells' means."""
    counts = np.bincount(cells)
    means = np.bincount(cells, scores) / np.maximum(counts, 1)
    between, freedom = float(counts @ means**2), int(np.count_nonzero(counts)) - 1
    noise = max(float(scores @ scores) - between, 0.0) / max(len(scores) - freedom - 1, 1)
    if between <= noise * (freedom + _SIGNIFICANT * math.sqrt(2 * freedom)):
        return 0.0, means
    return between - noise * freedom, means
