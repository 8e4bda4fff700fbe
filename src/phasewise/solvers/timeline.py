"""The times at which to draw a mission's curve."""

import numpy as np

from phasewise.lifetimes.base import Floats
from phasewise.model.mission import Mission

JUST_BEFORE = 1e-11  # of the time; `Solver.at` takes anything much closer for the change itself


def curve_times(mission: Mission, points: int) -> Floats:
    """About `points` rising times, which include both sides of every change of phase.

    Half of them are shared out by duration and half equally, so that a short phase has its own.
    """
    durations = np.array([phase.duration for phase in mission.phases])
    ends = np.cumsum(durations)
    times = [np.zeros(1), ends]
    for end, duration in zip(ends[durations > 0], durations[durations > 0], strict=True):
        times.append(np.array([end - min(JUST_BEFORE * end, duration / 2)]))
        if mission.check == "continuous":
            steps = int(points * (duration / ends[-1] + 1 / len(ends)) / 2) + 1
            times.append(end - duration * np.arange(1, steps) / steps)
    return np.unique(np.concatenate(times))
