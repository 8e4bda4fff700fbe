"""The probability of failure over a mission's time, and against the inputs of a sweep."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from phasewise.errors import BudgetError, ModelError, listing, suggest
from phasewise.lifetimes.base import Floats
from phasewise.model.mission import Mission
from phasewise.report.plots.by_phase import draw_bounds
from phasewise.report.plots.canvas import Canvas
from phasewise.report.plots.phases import draw_phase_bands, equalise_phases
from phasewise.report.plots.scales import Probabilities, is_wide, label_ticks, scale_across
from phasewise.report.plots.style import ORANGE, SERIES, finish, legend
from phasewise.report.plots.text import fitted, literal, shortened
from phasewise.solvers.result import Availability, Sweep
from phasewise.solvers.sampling import CONFIDENCE
from phasewise.solvers.solver import Solver
from phasewise.solvers.timeline import curve_times

_JUMP = 1e-4  # of the probability: less is not marked, and may be a rise within the phase
_FEW = 40  # points, each of which gets a marker


def mission_curve(
    thing: Mission | Solver,
    canvas: Canvas,
    kind: str,
    *,
    log: bool | None = None,
    equal_phases: bool = False,
    points: int = 400,
    label: str | None = None,
) -> Axes:
    solver = thing if isinstance(thing, Solver) else Solver(thing)
    mission = solver.mission
    times = curve_times(mission, points)
    try:
        curve = solver.at(times)
    except BudgetError:
        if (result := solver.solve()).exact:
            raise
        return draw_bounds(result, canvas, kind, log, "there is no curve")
    bad, good = curve.unreliability, curve.reliability
    changes = at_changes(mission, times)
    if log is None and kind == "unreliability" and is_wide(bad[np.r_[changes - 1, changes]]):
        log = True
    scale = Probabilities.choose(kind, kind == "reliability", log, good, curve.upper)
    ax = canvas.axes(by_time(kind, mission, equal_phases), flipped=scale.flipped)
    y, colour = scale.over(times, bad, good), next_colour(ax)
    marker = "o" if len(times) == 1 else ""
    draw_series(ax, times, y, _limits(curve, scale), colour, label, _meaning(curve), marker=marker)
    if mission.check == "continuous" and curve.exact:
        _mark_jumps(ax, times, y, changes, np.minimum(bad, good))
    along_mission(ax, mission, scale, equal_phases)
    return ax


def by_time(what: str, mission: Mission, equal_phases: bool) -> str:
    """What the axes show. A scale of equal phases fits only missions with those phases."""
    return f"{what} by time" + (f" in {phase_ends(mission).tolist()}" if equal_phases else "")


def phase_ends(mission: Mission) -> Floats:
    return np.cumsum([phase.duration for phase in mission.phases])


def at_changes(mission: Mission, times: Floats) -> NDArray[np.intp]:
    """Which of `curve_times` are ends of phases. The one before each is just before the change."""
    return np.flatnonzero(np.isin(times, phase_ends(mission)) & (times > 0))


def next_colour(ax: Axes) -> str:
    return SERIES[sum(line.get_gid() == "curve" for line in ax.lines) % len(SERIES)]


def along_mission(
    ax: Axes, mission: Mission, scale: Probabilities, equal_phases: bool, notes: Sequence[str] = ()
) -> None:
    """The scales, phases, labels and legend of a curve over a mission's time."""
    ends = phase_ends(mission)
    if equal_phases:
        equalise_phases(ax, ends)
    warped = ax.get_xscale() == "function"
    if not warped:
        label_ticks(ax.xaxis)
    name = scale.apply(ax)
    along = ax.xaxis.get_transform()  # a little to spare, so that a step at the end shows
    last = along.inverted().transform(1.006 * along.transform(np.array([ax.dataLim.x1])))[0]
    ax.set_xlim(*((0, last) if last > 0 else (-1, 1)))
    if not last > 0:
        ax.set_xticks([0])
    draw_phase_bands(ax, [phase.name for phase in mission.phases], np.r_[0, ends[:-1]], ends)
    remarks = ["phases drawn equally wide"] * warped
    remarks += ["judged at the ends of phases only"] * (mission.check == "phase-end")
    curves = [line.get_xydata() for line in ax.lines if line.get_gid() == "curve"]
    if ax.get_yscale() == "log" and any(t > 0 and y == 0 for xy in curves for t, y in np.array(xy)):
        remarks.append(f"a value of {int(scale.flipped)} lies off the scale")
    finish(
        ax, "time" + "".join(f" ({one})" for one in remarks[:1]), name, notes=[*remarks[1:], *notes]
    )
    legend(ax)


def _mark_jumps(
    ax: Axes, times: Floats, y: Floats, changes: NDArray[np.intp], smaller: Floats
) -> None:
    jumps = changes[np.abs(y[changes] - y[changes - 1]) > _JUMP * smaller[changes]]
    if len(jumps):
        first, gap = (
            all(line.get_gid() != "jumps" for line in ax.lines),
            np.full(len(jumps), np.nan),
        )
        ax.plot(
            np.c_[times[jumps], times[jumps], gap].ravel(),
            np.c_[y[jumps - 1], y[jumps], gap].ravel(),
            color=ORANGE,
            linewidth=2.6 if len(changes) < _FEW else 1.8,
            solid_capstyle="butt",
            gid="jumps",
            label="jump on entering a phase" if first else None,
            zorder=2.6,
        )


def _limits(found: Sweep | Availability, scale: Probabilities) -> tuple[Floats, Floats] | None:
    return (
        None if found.exact else (scale.of(np.ravel(found.lower)), scale.of(np.ravel(found.upper)))
    )


def _meaning(found: Sweep | Availability) -> tuple[str, str]:
    """What the line is, and what lies around it."""
    if found.exact:
        return "", ""
    if isinstance(found, Sweep) and not found.confidence:
        return "bound on the safe side (not exact)", "between the bounds"
    return "simulated (not exact)", f"{CONFIDENCE:.0%} confidence at each point"


def draw_series(
    ax: Axes,
    x: Floats,
    y: Floats,
    limits: tuple[Floats, Floats] | None,
    colour: str,
    label: str | None,
    meaning: tuple[str, str],
    **look: Any,
) -> Line2D:
    """A line and its band; or, with no `linestyle`, points and their intervals."""
    own = [] if label is None else [literal(shortened(label, 24))]
    words = ": ".join(own + [meaning[0]] * bool(meaning[0]))
    look = {"linestyle": "-", "markersize": 4, "linewidth": 1.8, "zorder": 2.5, **look}
    (line,) = ax.plot(x, y, color=colour, label=words or None, gid="curve", **look)
    if limits:
        around: dict[str, Any] = {"label": meaning[1], "gid": "interval"}
        if look["linestyle"] and len(x) > 1:
            ax.fill_between(x, *limits, facecolor=colour, alpha=0.25, linewidth=0, **around)
        else:
            ax.vlines(x, *limits, color=colour, alpha=0.5, **around)
    return line


def swept(
    found: Sweep | Availability,
    canvas: Canvas,
    kind: str,
    *,
    log: bool | None = None,
    against: str | None = None,
    label: str | None = None,
) -> Axes:
    if isinstance(found, Sweep):
        bad, good = np.ravel(found.unreliability), np.ravel(found.reliability)
    else:
        bad, good = np.ravel(found.unavailability), np.ravel(found.availability)
    if not len(bad):
        raise ModelError(f"this {type(found).__name__} is empty, so there is nothing to plot")
    inputs = {name: np.ravel(values) for name, values in found.inputs.items()}
    if against is not None and against not in inputs:
        raise ModelError(f"nothing named {against!r} was varied{suggest(against, inputs)}")
    varying = [name for name, values in inputs.items() if np.ptp(values) > 0]
    name = against or next(iter(varying or inputs), None)
    x = np.arange(1.0, len(bad) + 1) if name is None else inputs[name]
    others = [n for n in varying if not np.array_equal(inputs[n], x)]
    order, of_success = np.argsort(x, kind="stable"), not kind.startswith("un")
    # Early in a mission every curve is near 0, which alone does not call for a log scale.
    telling = bad[x >= x.max() / 10] if name == "time" else bad
    if log is None and not of_success and is_wide(telling):
        log = True
    scale = Probabilities.choose(kind, of_success, log, good, np.ravel(found.upper))
    ax = canvas.axes(f"{kind} by {name}", flipped=scale.flipped)
    joined = name == "time" or (name is not None and not others and len(set(x)) == len(x))
    limits, y = _limits(found, scale), scale.of(bad, good)[order]
    limits = limits and (limits[0][order], limits[1][order])
    look = {"linestyle": "-" * joined, "marker": "o" * (not joined or len(x) <= _FEW)}
    draw_series(ax, x[order], y, limits, next_colour(ax), label, _meaning(found), **look)
    across = "set number" if name is None else fitted([name], 36)[name]
    if ax.get_xscale() != "function":  # that of equal phases, under a mission's curve
        across += scale_across(ax, x[order])
    heading, notes = scale.apply(ax), []
    if others:
        notes.append(literal(shortened(f"also varied: {listing(others, 3)}", 36)))
    if ax.get_yscale() == "log" and (zeros := int(np.sum(y == 0))):
        notes.append(f"{zeros:,} at exactly {int(scale.flipped)} cannot be shown on this scale")
    finish(ax, across, heading, grid="xy", notes=notes)
    legend(ax)
    return ax
