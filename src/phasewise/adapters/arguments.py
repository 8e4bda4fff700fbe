"""The conventions of `reliability` for what its distributions take and give."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasewise.adapters.curve import Curve
from phasewise.errors import NON_NEGATIVE, PROBABILITY, ModelError, listing
from phasewise.lifetimes.base import Floats, numeric
from phasewise.solvers.sampling import whole_number
from phasewise.solvers.timeline import curve_times
from phasewise.tabular import between, probability

if TYPE_CHECKING:
    from phasewise.adapters.distribution import MissionDistribution

_POINTS = 200
_OF_FITS = ("CI", "CI_type", "CI_x", "CI_y")


class Call(NamedTuple):
    """The checked arguments of SF and its like."""

    times: Floats
    limits: tuple[float | None, float | None]
    plots: bool
    band: bool
    style: dict[str, Any]

    @classmethod
    def of(
        cls, curve: Curve, xvals: Any, xmin: Any, xmax: Any, show: Any, keywords: dict[str, Any]
    ) -> "Call":
        if not (show is None or isinstance(show, (bool, np.bool_))):
            raise ModelError(f"show_plot must be True or False, not {show!r:.60}")
        if asked := [name for name in _OF_FITS if keywords.get(name) is not None]:
            raise ModelError(
                f"a mission's distribution does not take {listing(asked)}; for the confidence "
                "interval that follows from its fits, use uncertainty()"
            )
        style = {name: v for name, v in keywords.items() if name not in (*_OF_FITS, "plot_CI")}
        _check_style(style)
        limits = _limits(xmin, xmax)
        given = default_times(curve, *limits) if xvals is None else times(xvals)
        plots = (show is None or bool(show)) and given.size > 0
        plots = plots and (given.ndim > 0 or limits != (None, None))
        return cls(given, limits, plots, bool(keywords.get("plot_CI", True)), style)


def _check_style(style: dict[str, Any]) -> None:
    """Also where nothing is plotted, since a misspelt ``xvals`` would pass for a style."""
    if style:
        from matplotlib.lines import Line2D

        known = ("scalex", "scaley")
        if odd := [key for key in style if key not in known and not hasattr(Line2D, f"set_{key}")]:
            raise ModelError(f"{listing(odd)} is neither an argument nor a property of a line")


def _limits(xmin: Any, xmax: Any) -> tuple[float | None, float | None]:
    low = None if xmin is None else NON_NEGATIVE.check("xmin", xmin)
    high = None if xmax is None else NON_NEGATIVE.check("xmax", xmax)
    return (high, low) if low is not None and high is not None and low > high else (low, high)


def default_times(curve: Curve, xmin: Any, xmax: Any) -> Floats:
    """Rising times, with both sides of each jump."""
    low, high = _limits(xmin, xmax)
    usual = curve_times(curve.mission, _POINTS)
    if low is None and high is None:
        return usual
    low, high = low or 0.0, max(curve.end, low or 0.0) if high is None else high
    curve.within(np.array([high]))
    return np.union1d(np.linspace(low, high, _POINTS), usual[(usual > low) & (usual < high)])


def _numbers(what: str, given: ArrayLike) -> Floats:
    if (values := numeric(given)) is None:
        raise ModelError(f"{what} must be a number or an array of numbers, not {given!r:.60}")
    return values.astype(np.float64)


def times(xvals: ArrayLike) -> Floats:
    values = _numbers("xvals", xvals)
    if not (values >= 0).all():
        raise ModelError(f"xvals must be zero or more, not {float(values.min())!r}")
    return values


def chances(q: ArrayLike) -> Floats:
    values = _numbers("q", q)
    for extreme in (values.min(initial=0), values.max(initial=0)):
        PROBABILITY.check("q", float(extreme))
    return values


def uniform(count: Any, seed: Any) -> Floats:
    whole_number("number_of_samples", count, 1)
    whole_number("seed", seed or 0, 0)
    return np.asarray(np.random.default_rng(seed).random(count))


def unpacked(values: Floats) -> Any:
    """One value comes back as a number, even if it was asked for in a list."""
    return values.item() if values.size == 1 else values


def from_totals(function: str, failed: Floats, working: Floats) -> Floats:
    """The CDF, the SF or the CHF."""
    if function != "CHF":
        return failed if function == "CDF" else working
    with np.errstate(divide="ignore"):
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(working))


def statistics(life: "MissionDistribution") -> list[str]:
    result, end = life.result, life.mission.duration
    lines = [
        f"CDF at the end = {probability(result.unreliability, result.reliability)}",
        f"SF at the end = {probability(result.reliability, result.unreliability)}",
    ]
    if not life.exact:
        sure = [f"with {result.confidence:.0%} confidence"] if result.confidence else []
        return [*lines, "NOT exact: the CDF is", between(result.lower, result.upper), *sure]
    lines.insert(1, f"Of which in jumps = {probability(math.fsum(life.jumps.values()))}")
    mean = "not known" if result.reliability else f"{life.mean:.6g}"
    lines += [f"Mean = {mean}", f"Mean until failure or the end = {life.restricted_mean:.6g}"]
    for name, time in (
        ("5th quantile", life.b5),
        ("Median", life.median),
        ("95th quantile", life.b95),
    ):
        lines.append(f"{name} > {end:.6g}" if math.isnan(time) else f"{name} = {time:.6g}")
    return lines
