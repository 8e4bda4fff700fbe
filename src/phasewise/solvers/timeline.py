"""The times at which to draw a mission's curve."""

import numpy as np

from phasewise.lifetimes.base import Floats
from phasewise.model.mission import Mission

BARE = (
    "a bare model is judged at its end alone, so nothing counts as failed before then; to follow "
    "it over time, write a mission with `phasewise draft` (in Python, Mission(model.phases))"
)


def rounding(mission: Mission) -> float:
    """By what share a time meant as a phase's end may differ from the sum of the durations."""
    return 2 * len(mission.phases) * float(np.finfo(float).eps)


def curve_times(mission: Mission, points: int) -> Floats:
    """Rising times: both sides of every change of phase, and others that make up about `points`.

    Half of those are shared out by duration and half equally, so that a short phase has its own.
    """
    durations = np.array([phase.duration for phase in mission.phases])
    ends = np.cumsum(durations)
    times, inner = [np.zeros(1), ends], max(points - 2 * len(ends), points / 10)
    for end, duration in zip(ends[durations > 0], durations[durations > 0], strict=True):
        times.append(np.array([end - min(2 * rounding(mission) * end, duration / 2)]))
        if mission.check == "continuous":
            steps = int(inner * (duration / ends[-1] + 1 / len(ends)) / 2) + 1
            times.append(end - duration * np.arange(1, steps) / steps)
    return np.unique(np.concatenate(times))
