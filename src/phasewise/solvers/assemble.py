"""Puts the figures of any method into the objects that users get."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from phasewise.errors import Problem
from phasewise.lifetimes.base import Floats
from phasewise.model.mission import Mission
from phasewise.outcomes.scenario import Scenario
from phasewise.solvers.result import Availability, PhaseResult, Phases, Result, Sweep

_UNKNOWN = dict.fromkeys(("transition", "in_phase", "failure"))


def phases(mission: Mission, scenario: Scenario, figures: Iterable[Mapping[str, Any]]) -> Phases:
    spans = pairwise(accumulate(scenario.durations[0].tolist(), initial=0.0))
    return Phases(
        PhaseResult(name=phase.name, start=start, end=end, **{**_UNKNOWN, **known})
        for phase, (start, end), known in zip(mission.phases, spans, figures, strict=True)
    )


def exact(
    mission: Mission,
    scenario: Scenario,
    method: str,
    totals: tuple[float, float],
    steps: Sequence[float],
    notices: Sequence[Problem] = (),
) -> Result:
    """`totals` are failure and survival. `steps` are the failures at each check, in order."""
    figures = [{"failure": min(step, 1.0)} for step in steps]
    if mission.check == "continuous":
        figures = [
            {"transition": min(a, 1.0), "in_phase": min(b, 1.0), "failure": min(a + b, 1.0)}
            for a, b in zip(steps[::2], steps[1::2], strict=True)
        ]
    failed, survived = totals
    return Result(
        unreliability=failed,
        reliability=survived,
        method=method,
        exact=True,
        lower=failed,
        upper=failed,
        phases=phases(mission, scenario, figures),
        notices=(*mission.notices, *notices),
    )


def bounded(
    mission: Mission,
    scenario: Scenario,
    method: str,
    limits: tuple[float, float],
    notices: Sequence[Problem],
) -> Result:
    lower, upper = map(float, limits)
    return Result(
        unreliability=upper,
        reliability=1 - upper,
        method=method,
        exact=False,
        lower=lower,
        upper=upper,
        phases=phases(mission, scenario, [{}] * len(mission.phases)),
        notices=(*mission.notices, *notices),
    )


Limits = tuple[Floats, Floats] | None


def _shaped(failed: Floats, working: Floats, shape: tuple[int, ...], limits: Limits) -> list[Any]:
    columns = failed, working, *(limits or (failed, failed))
    return [np.minimum(column, 1.0).reshape(shape)[()] for column in columns]


def sweep(
    failed: Floats,
    working: Floats,
    shape: tuple[int, ...],
    limits: Limits = None,
    confidence: float | None = None,
) -> Sweep:
    failed, working, lower, upper = _shaped(failed, working, shape, limits)
    return Sweep(
        unreliability=failed,
        reliability=working,
        exact=not limits,
        lower=lower,
        upper=upper,
        confidence=confidence,
    )


def availability(
    down: Floats, up: Floats, shape: tuple[int, ...], limits: Limits = None
) -> Availability:
    down, up, lower, upper = _shaped(down, up, shape, limits)
    return Availability(
        unavailability=down, availability=up, exact=not limits, lower=lower, upper=upper
    )
