"""Draws a mission's uncertain numbers, and evaluates it for every sample."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from phasewise.analysis.uncertainty import designs, drivers
from phasewise.analysis.uncertainty.designs import DEFAULT_SAMPLES, DEFAULT_SOLVES, SAMPLINGS
from phasewise.analysis.uncertainty.results import CONFIDENCE, Uncertainty
from phasewise.errors import ModelError, PhasewiseWarning, Problem, Range, listing, suggest
from phasewise.lifetimes.base import FrozenMap
from phasewise.lifetimes.draws import Draws
from phasewise.lifetimes.uncertain import Variate
from phasewise.model.mission import Mission
from phasewise.model.uncertain import Quantity, as_written, quantities, unquantified
from phasewise.solvers import scenarios
from phasewise.solvers.on_diagram import DiagramMethod
from phasewise.solvers.sampling import whole_number
from phasewise.solvers.solver import Solver

if TYPE_CHECKING:
    from concurrent.futures import Executor

LEAST_SAMPLES, _MOST_SAMPLES = 16, 2**24
_BEYOND_A_LIMIT = 5  # samples, below which an end of the interval is little better than a guess


def uncertainty(
    mission: Mission | Solver,
    *,
    samples: int | None = None,
    confidence: float = 0.95,
    sampling: str = "sobol",
    seed: int = 0,
    executor: "Executor | None" = None,
    **options: Any,
) -> Uncertainty:
    """The distribution of the unreliability, given that of the mission's uncertain numbers.

    Those come from a fit's covariance, from a file's deviates, or from `Uncertain`. There are 4096
    `samples`, or 512 where each needs a solve of its own, as with repair. `sampling` is "sobol" or
    "latin-hypercube". A `seed` gives the same answer with or without an `executor`. The other
    options are those of `Solver`; or give a solver in the mission's place.

    Warns of each fit that has no covariance. Raises `ModelError` if there is nothing to draw.

    >>> from phasewise import Component, Fixed, Phase, Uncertain
    >>> valve = Component("valve", Fixed(Uncertain("uniform", low=0.1, high=0.3)))
    >>> found = uncertainty(Mission([Phase("open", 1, valve)]), confidence=0.9)
    >>> round(found.mean, 3), round(found.lower, 3), round(found.upper, 3)
    (0.2, 0.11, 0.29)
    """
    check_options(samples, confidence, sampling, seed)
    if not isinstance(mission, Solver):
        if isinstance(mission, Mission):
            need_uncertainty(mission)
        mission = Solver(mission, executor=executor, **options)
    elif options or executor is not None:
        raise ModelError(f"give {listing(options or ['executor'])} to the Solver when you make it")
    found, doubts = propagated(mission, samples, confidence, sampling, seed)
    for doubt in doubts:
        warnings.warn(str(doubt), PhasewiseWarning, stacklevel=2)
    return found


def check_options(samples: int | None, confidence: float, sampling: str, seed: int) -> None:
    if samples is not None:
        whole_number("samples", samples, LEAST_SAMPLES)
        Range(0, _MOST_SAMPLES, f"at most {_MOST_SAMPLES:,}").check("samples", samples)
    whole_number("seed", seed, 0)
    CONFIDENCE.check("the confidence", confidence)
    if sampling not in SAMPLINGS:
        raise ModelError(f"unknown sampling {sampling!r:.60}{suggest(str(sampling), SAMPLINGS)}")


def need_uncertainty(mission: Mission) -> list[Quantity]:
    if not (found := list(quantities(mission))):
        message = (
            "the mission has no uncertain numbers; give a fit with a covariance, an Uncertain, "
            "an <uncertainty> element or an Open-PSA deviate"
        )
        raise ModelError.of([Problem(message), *unquantified(mission)])
    return found


def propagated(
    solver: Solver, samples: int | None, confidence: float, sampling: str, seed: int
) -> tuple[Uncertainty, list[Problem]]:
    """The result, and those of its notices that deserve a warning."""
    mission, samples = solver.mission, int(samples or _usual_samples(solver))
    uncertain = need_uncertainty(mission)
    sources = _sources(uncertain)
    variates = [variate for group in sources.values() for variate in group]
    columns = dict(
        zip(variates, designs.points(sampling, samples, len(variates), int(seed)), strict=True)
    )
    draws = Draws(columns, samples)
    inputs = {}
    for quantity in uncertain:
        if (values := draws.of(quantity.number, quantity.label)) is not None:
            inputs[quantity.label] = values
    doubts = [*unquantified(mission), *_moved(draws.moved, samples)]
    if samples * (1 - confidence) / 2 < _BEYOND_A_LIMIT:
        message = f"{samples:,} samples are too few to place an interval of {confidence:.4g} well"
        doubts.append(Problem(message))
    scenario = scenarios.drawn(mission, draws)
    try:
        found = solver._in_lanes(scenario)
    except ModelError as error:
        problems = (Problem(f"in some samples, {text}", at) for text, at in error.problems)
        raise ModelError.of(problems) from None
    nominal = solver.solve()
    uniforms = {name: [columns[variate] for variate in group] for name, group in sources.items()}
    result = Uncertainty(
        mission=mission,
        unreliability=found.unreliability,
        reliability=found.reliability,
        nominal=nominal,
        confidence=float(confidence),
        sampling=sampling,
        seed=int(seed),
        inputs=FrozenMap(inputs),
        drivers=FrozenMap(drivers.shares(uniforms, found.unreliability, found.reliability)),
        notices=(*nominal.notices, *doubts, *_held(mission, uncertain)),
        _solver=solver,
        _curves=partial(solver._in_lanes, scenario),
    )
    return result, doubts


def _usual_samples(solver: Solver) -> int:
    mission = solver.mission
    lasting = any(phase._uncertain_duration for phase in mission.phases)
    staged = any(c.transitions and (lasting or c.uncertain) for c in mission.components.values())
    batched = isinstance(solver._method, DiagramMethod) and not staged
    return DEFAULT_SAMPLES if batched else DEFAULT_SOLVES


def _sources(uncertain: Iterable[Quantity]) -> dict[str, list[Variate]]:
    """The independent inputs, under names that a user can trace."""
    variates: dict[Hashable, dict[int, Variate]] = {}
    users: dict[Hashable, dict[str, Quantity]] = {}
    for quantity in uncertain:
        for variate in quantity.number._variates():
            variates.setdefault(variate.key, {}).setdefault(variate.axis, variate)
            users.setdefault(variate.key, {}).setdefault(quantity.owner, quantity)
    named: dict[str, list[Variate]] = {}
    for key, axes in variates.items():
        (first, *others), group = users[key].values(), list(axes.values())
        name = f"fit of {first.owner}" if group[0].is_fit else first.label
        name = group[0].name or name + (f" and {len(others)} more" if others else "")
        distinct, count = name, 1
        while distinct in named:
            distinct = f"{name} ({(count := count + 1)})"
        named[distinct] = group
    return named


def _moved(counts: Mapping[str, int], samples: int) -> list[Problem]:
    if not counts:
        return []
    worst = sorted(counts, key=lambda label: -counts[label])
    return [
        Problem(
            f"up to {counts[worst[0]]:,} of {samples:,} draws were below 0, or were probabilities "
            f"above 1, and were moved to that limit: {listing(worst, 6)}"
        )
    ]


def _held(mission: Mission, uncertain: Sequence[Quantity]) -> list[Problem]:
    drawn = {quantity.owner for quantity in uncertain if quantity.what != "duration"}
    held = [component.name for component in as_written(mission) if component.name not in drawn]
    if not held:
        return []
    return [Problem(f"the interval leaves out any error in the data of {listing(held, 6)}")]
