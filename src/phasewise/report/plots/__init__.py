"""Plots on matplotlib axes. `plot` picks one by what it is given."""

import inspect
from collections.abc import Callable
from numbers import Integral
from typing import Any

from matplotlib.axes import Axes

from phasewise.analysis.cost import CostChange, Costs, Improvement
from phasewise.analysis.flights import Flights
from phasewise.analysis.results import CutSets, Importance
from phasewise.analysis.selection import Selection
from phasewise.analysis.uncertainty.results import Uncertainty
from phasewise.errors import ModelError, listing, suggest
from phasewise.model.logic import Event, check_truth
from phasewise.model.mission import Mission
from phasewise.model.phase import Phase
from phasewise.report.plots import by_phase, costs, curves, flights, importance, tree, uncertainty
from phasewise.report.plots.canvas import Canvas
from phasewise.solvers.result import Availability, Result, Sweep
from phasewise.solvers.solver import Solver

__all__ = ["plot"]

Kinds = dict[str, Callable[..., Axes]]
"""The plots of one type, the default first. Each takes the thing, a `Canvas` and the kind; its
keyword-only arguments are its options."""

_CURVES = ("unreliability", "reliability")
_PLOTS: dict[type, Kinds] = {
    Mission: dict.fromkeys(_CURVES, curves.mission_curve),
    Solver: dict.fromkeys(_CURVES, curves.mission_curve),
    Result: {"phases": by_phase.failure_by_phase},
    Sweep: dict.fromkeys(_CURVES, curves.swept),
    Availability: dict.fromkeys(("unavailability", "availability"), curves.swept),
    Flights: {**dict.fromkeys(_CURVES, flights.over_flights), "risk": flights.risk_by_flight},
    Uncertainty: {
        **dict.fromkeys(("band", "reliability"), uncertainty.band),
        "histogram": uncertainty.histogram,
        "drivers": uncertainty.drivers,
    },
    Importance: {"bars": importance.importance_bars, "map": importance.importance_map},
    CutSets: {"bars": importance.cut_set_bars},
    Costs: {"curve": costs.cost_curve, "parts": costs.cost_parts},
    CostChange: {"parts": costs.cost_change},
    Improvement: {"offers": costs.offers},
    Selection: {"bars": costs.selection},
    Phase: {"tree": tree.fault_tree},
    Event: {"tree": tree.fault_tree},
}


def plot(thing: object, *, ax: Axes | None = None, **options: Any) -> Axes:
    """Draws a mission, a result or a fault tree, and returns the axes. It never calls `show`.

    Without `ax` it draws on pyplot's current axes, or in a new figure if those hold a plot that it
    cannot join. With `ax` it does not use pyplot.

    - `Mission`, `Solver`: the curve over the phases. `kind="reliability"`, `log`, `equal_phases`,
      `points`, `label`
    - `Result`: the failure in each phase. `log`
    - `Sweep`, `Availability`: against what was varied. `kind`, `log`, `against`, `label`
    - `Flights`: over the first `count` flights; or with `kind="risk"`, the risk of each
    - `Uncertainty`: the band on the curve; or of `kind` "reliability", "histogram" or "drivers"
    - `Importance`: bars, or a map if it is by phase. `kind="bars"`, `top`, `log`
    - `CutSets`: the likeliest. `top`, `log`
    - `Costs`: the cost curve, or with `kind="parts"` what is expected to cost most. `top`
    - `CostChange`, `Selection`, and an `Improvement` or a list of them: their costs
    - `Phase`, `Event`: the fault tree. `page`

    Raises `ModelError` for anything else, and for an option that does not apply.

    >>> from matplotlib.figure import Figure
    >>> from phasewise import Component, Exponential
    >>> a, b = Component("a", Exponential(1e-3)), Component("b", Exponential(1e-3))
    >>> mission = Mission([Phase("out", 10, a & b), Phase("back", 1, a | b)])
    >>> plot(mission, ax=Figure().add_subplot(), log=True).get_ylabel()
    'unreliability (log scale)'
    """
    canvas, (what, kinds) = Canvas(ax), _plots_of(thing)
    kind = options.pop("kind", None)
    kind = _usual_kind(thing, kinds) if kind is None else kind
    if not isinstance(kind, str) or kind not in kinds:
        raise ModelError(f"{what} has no plot of kind {kind!r:.60}; it has {listing(kinds)}")
    parameters = inspect.signature(kinds[kind]).parameters.values()
    known = [one.name for one in parameters if one.kind is one.KEYWORD_ONLY]
    for name in options:
        if name not in known:
            advice = suggest(name, known) or "; it takes none"
            raise ModelError(f"the {kind!r} plot of {what} has no option {name!r}{advice}")
    given = {name: _checked(name, value) for name, value in options.items() if value is not None}
    return kinds[kind](thing, canvas, kind, **given)


def _plots_of(thing: object) -> tuple[str, Kinds]:
    if isinstance(thing, (list, tuple)) and {type(one) for one in thing} == {Improvement}:
        thing = thing[0]
    for type_, kinds in _PLOTS.items():
        if isinstance(thing, type_):
            return f"{'an' if type_.__name__[0] in 'AEIOU' else 'a'} {type_.__name__}", kinds
    names = ", ".join(type_.__name__ for type_ in _PLOTS)
    raise ModelError(f"there is no plot of {thing!r:.60}; give one of: {names}")


def _usual_kind(thing: object, kinds: Kinds) -> str:
    if isinstance(thing, Importance) and importance.is_by_phase(thing):
        return "map"
    return "parts" if isinstance(thing, Costs) and not thing.curve else next(iter(kinds))


def _checked(name: str, value: object) -> object:
    if name in ("log", "equal_phases"):
        return check_truth(name, value)
    if name in ("label", "against"):
        if not isinstance(value, str):
            raise ModelError(f"{name} must be text, not {value!r:.60}")
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise ModelError(f"{name} must be a whole number, 1 or more, not {value!r:.60}")
    return int(value)
