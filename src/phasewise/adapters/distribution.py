"""A mission as a distribution of `reliability`, and as a lifetime in another mission."""

import math
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from phasewise.adapters import arguments
from phasewise.adapters.conversion import to_reliability
from phasewise.adapters.curve import Curve
from phasewise.errors import NON_NEGATIVE, ModelError, PhasewiseWarning, listing
from phasewise.lifetimes.base import Floats, Lifetime, floats
from phasewise.model.mission import Mission
from phasewise.model.uncertain import is_uncertain, unquantified
from phasewise.solvers.result import Result
from phasewise.solvers.timeline import BARE

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@overload
def distribution(source: Mission, /, **options: Any) -> "MissionDistribution": ...
@overload
def distribution(source: object, /) -> Any: ...
def distribution(source: object, /, **options: Any) -> Any:
    """A mission, a component or a lifetime, as a distribution of the `reliability` package.

    A mission gives a `MissionDistribution`; the options are those of `Solver`. A lifetime gives
    that package's own object, and so does a component, for the age of its first failure.

    Raises `ModelError` for what `reliability` has no distribution for, such as `Fixed`.

    >>> from phasewise import Component, Phase, Weibull
    >>> pump = Component("pump", Weibull(scale=100, shape=2))
    >>> distribution(pump).name2
    'Weibull_2P'
    >>> round(distribution(Mission([Phase("run", 50, pump)])).SF(10), 5)
    0.99005
    """
    if isinstance(source, Mission):
        return MissionDistribution(source, **options)
    if options:
        raise ModelError(f"the options {listing(options)} go with a mission, not {source!r:.60}")
    return to_reliability(source, MissionDistribution)


class MissionDistribution(Lifetime):
    """The time of a mission's first failure, with the methods of a `reliability` distribution.

    **It jumps** where the tree changes: `jumps` has those probabilities, which `PDF` and `HF` leave
    out. **It ends with the mission**: a later time raises `ModelError`, a quantile that is not
    reached is NaN, and a sample that survives is inf. So the `mean` is NaN, unless the mission is
    certain to fail; see `restricted_mean`.

    `SF`, `CDF`, `PDF`, `HF` and `CHF` take `xvals`, or `xmin` and `xmax`, and plot with any further
    keywords unless `show_plot` is false or `xvals` is one number.

    It is also a `Lifetime`, whose age is the mission's time. Where it is not `exact`, it warns, and
    gives only `SF`, `CDF`, `CHF` and their `interval`.

    >>> from phasewise import Component, Exponential, Phase
    >>> a, b = Component("a", Exponential(1e-3)), Component("b", Exponential(1e-3))
    >>> life = distribution(Mission([Phase("out", 10, a & b), Phase("back", 90, a | b)]))
    >>> round(life.jumps[10], 6), round(life.HF(50), 6), round(life.b5, 3), life.median
    (0.019702, 0.002, 25.647, nan)
    """

    family = "MissionDistribution"
    name = name2 = "Mission"

    def __init__(self, mission: Mission, **options: Any) -> None:
        if isinstance(mission, Mission) and mission._is_bare:
            raise ModelError(BARE)
        self.__setstate__({"mission": mission, "_options": options})
        if not self.exact:
            warnings.warn(
                f"this distribution is not exact, since its method is {self.result.method}; "
                "interval() gives the limits of its CDF",
                PhasewiseWarning,
                stacklevel=3,
            )

    def __getstate__(self) -> dict[str, Any]:
        local = ("progress", "executor")
        options = {name: value for name, value in self._options.items() if name not in local}
        return {"mission": self.mission, "_options": options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.mission: Mission = state["mission"]
        self._options: dict[str, Any] = state["_options"]
        self._curve, self._lock = Curve(self.mission, self._options), threading.RLock()
        if is_uncertain(self.mission) or unquantified(self.mission):
            self.unquantified = "it is a mission whose uncertain inputs are held at their estimates"

    def __repr__(self) -> str:
        return f"<MissionDistribution: {self.param_title}>"

    def __str__(self) -> str:
        return f"the first failure of a mission of its own: {self.param_title_long}"

    @property
    def result(self) -> Result:
        """What `solve` gives for the whole mission."""
        return self._curve.result

    @property
    def exact(self) -> bool:
        """False with the methods simulate and upper-bound."""
        return self.result.exact

    @property
    def param_title(self) -> str:
        count = len(self.mission.phases)
        method = "" if self.exact else f", NOT exact ({self.result.method})"
        return f"{count} phase{'s' * (count > 1)}, ending at {self._curve.end:g}{method}"

    @property
    def param_title_long(self) -> str:
        return f"{self.mission.name or 'Mission'} ({self.param_title})"

    @contextmanager
    def _exactly(self, what: str) -> Iterator[Curve]:
        if not self.exact:
            raise ModelError(
                f"{what} needs an exact distribution, and this one's method is "
                f"{self.result.method}; it gives SF, CDF, CHF and their interval"
            )
        with self._lock:  # the simulator's threads share a lifetime
            yield self._curve

    def _of_ages(self, function: Callable[..., Floats], *ages: ArrayLike) -> Floats:
        arrays = np.broadcast_arrays(*map(floats, ages))
        with self._exactly("serving as a lifetime"):
            return function(*map(np.ravel, arrays)).reshape(arrays[0].shape)

    def cdf(self, age: ArrayLike) -> Floats:
        return self._of_ages(lambda ages: self._curve.quick_totals(ages)[0], age)

    def sf(self, age: ArrayLike) -> Floats:
        return self._of_ages(lambda ages: self._curve.quick_totals(ages)[1], age)

    def pdf(self, age: ArrayLike) -> Floats:
        return self._of_ages(self._curve.density, age)

    def between(self, start: ArrayLike, width: ArrayLike) -> Floats:
        return self._of_ages(self._curve.between, start, width)

    @property
    def jumps(self) -> Mapping[float, float]:
        """By time, the probability of failing at that very moment: zero, or a change of phase."""
        self._warn_of_inner_jumps()
        return self._jumps

    @property
    def _jumps(self) -> Mapping[float, float]:
        found: dict[float, float] = {}
        with self._exactly("listing the jumps") as curve:
            for time, jump in zip(curve.boundaries.tolist(), curve.jumps.tolist(), strict=True):
                if jump:
                    found[time] = found.get(time, 0.0) + jump
        return found

    @property
    def _may_jump(self) -> bool:
        return any(time > 0 for time in self._jumps) or bool(self._jumping())

    def _jumping(self) -> list[str]:
        return [
            name
            for name, component in self.mission.components.items()
            if any(getattr(life, "_may_jump", False) for life in component._lives())
        ]

    def _warn_of_inner_jumps(self) -> None:
        if self.mission.check == "continuous" and (names := self._jumping()):
            warnings.warn(
                f"the lifetimes of {listing(names)} may jump after age zero; SF and CDF include "
                "such jumps, but they are in neither `jumps` nor the PDF and HF",
                PhasewiseWarning,
                stacklevel=3,
            )

    def xvals(self, xmin: float | None = None, xmax: float | None = None) -> Floats:
        """The times that the functions take when they are given no `xvals`."""
        return arguments.default_times(self._curve, xmin, xmax)

    def interval(self, xvals: ArrayLike) -> tuple[Floats, Floats]:
        """The lower and upper limits of the CDF: bounds, or a simulation's confidence interval."""
        with self._lock:
            found = self._curve.solver.at(self._curve.within(arguments.times(xvals)))
        return found.lower, found.upper

    def _values(self, function: str, times: Floats) -> Floats:
        with self._lock:
            failed, working = self._curve.totals(times)
        if function in ("PDF", "HF"):
            self._warn_of_inner_jumps()
            with self._exactly(function) as curve, np.errstate(all="ignore"):
                density = curve.density(times)
                if function == "PDF":
                    return density
                return np.where(working >= np.finfo(float).tiny, density / working, np.nan)
        return arguments.from_totals(function, failed, working)

    def _answer(
        self, function: str, xvals: Any, xmin: Any, xmax: Any, show: Any, style: dict[str, Any]
    ) -> Any:
        call = arguments.Call.of(self._curve, xvals, xmin, xmax, show, style)
        values = self._values(function, call.times.ravel()).reshape(call.times.shape)
        if call.plots:
            from phasewise.adapters.drawing import draw

            draw(self, function, call)
        return arguments.unpacked(values)

    def SF(
        self,
        xvals: ArrayLike | None = None,
        xmin: float | None = None,
        xmax: float | None = None,
        show_plot: bool = True,
        **kwargs: Any,
    ) -> Any:
        """The reliability. At a change of phase, it counts the failures on entering."""
        return self._answer("SF", xvals, xmin, xmax, show_plot, kwargs)

    def CDF(
        self,
        xvals: ArrayLike | None = None,
        xmin: float | None = None,
        xmax: float | None = None,
        show_plot: bool = True,
        **kwargs: Any,
    ) -> Any:
        """The unreliability. At a change of phase, it counts the failures on entering."""
        return self._answer("CDF", xvals, xmin, xmax, show_plot, kwargs)

    def PDF(
        self,
        xvals: ArrayLike | None = None,
        xmin: float | None = None,
        xmax: float | None = None,
        show_plot: bool = True,
        **kwargs: Any,
    ) -> Any:
        """The density without the `jumps`; at a change of phase, that of the new phase.

        It has a relative tolerance of 1e-7, and is NaN where that is out of reach.
        """
        return self._answer("PDF", xvals, xmin, xmax, show_plot, kwargs)

    def HF(
        self,
        xvals: ArrayLike | None = None,
        xmin: float | None = None,
        xmax: float | None = None,
        show_plot: bool = True,
        **kwargs: Any,
    ) -> Any:
        """The failure rate without the `jumps`: PDF / SF, and NaN where nothing survives."""
        return self._answer("HF", xvals, xmin, xmax, show_plot, kwargs)

    def CHF(
        self,
        xvals: ArrayLike | None = None,
        xmin: float | None = None,
        xmax: float | None = None,
        show_plot: bool = True,
        **kwargs: Any,
    ) -> Any:
        """-ln SF. It includes the jumps, so it is more than the integral of `HF`."""
        return self._answer("CHF", xvals, xmin, xmax, show_plot, kwargs)

    def plot(
        self, xvals: ArrayLike | None = None, xmin: float | None = None, xmax: float | None = None
    ) -> "Figure":
        """Shows a new figure with the five functions and the statistics."""
        from phasewise.adapters.drawing import overview

        return overview(self, arguments.Call.of(self._curve, xvals, xmin, xmax, True, {}))

    def _time_of(self, failed: Floats, working: Floats) -> Any:
        with self._exactly("a quantile") as curve:
            times = curve.time_of(failed.ravel(), working.ravel())
            last = np.flatnonzero((working.ravel() == 0) & (times > 0) & np.isfinite(times))
            # An SF that only underflows has not reached zero.
            times[last[curve.totals(times[last] * (1 - 1e-9))[1] < 1e-300]] = np.nan
        return arguments.unpacked(np.where(np.isinf(times), np.nan, times).reshape(failed.shape))

    def quantile(self, q: ArrayLike) -> Any:
        """The first time at which the CDF is `q` or more; NaN if that is not within the mission."""
        chances = arguments.chances(q)
        return self._time_of(chances, 1 - chances)

    def inverse_SF(self, q: ArrayLike) -> Any:
        """The first time at which the SF is `q` or less; NaN if that is not within the mission."""
        chances = arguments.chances(q)
        return self._time_of(1 - chances, chances)

    @property
    def b5(self) -> float:
        return float(self.quantile(0.05))

    @property
    def median(self) -> float:
        return float(self.quantile(0.5))

    @property
    def b95(self) -> float:
        return float(self.inverse_SF(0.05))

    @property
    def restricted_mean(self) -> float:
        """The mean time until the mission fails or ends."""
        with self._exactly("a mean") as curve:
            return curve.area(0.0)

    @property
    def mean(self) -> float:
        """NaN, unless the mission is certain to fail: the survivors' lives are not known."""
        with self._exactly("a mean") as curve:
            return math.nan if self.result.reliability else curve.area(0.0)

    def mean_residual_life(self, t: float) -> float:
        """The mean time left to what works at `t`. Like the `mean`, it is NaN if any survive."""
        time = NON_NEGATIVE.check("the time", t)
        with self._exactly("a mean") as curve:
            working = float(self.sf(time))
            unknown = self.result.reliability or working < 1e-290
            return math.nan if unknown else curve.area(time) / working

    def random_samples(self, number_of_samples: int, seed: int | None = None) -> Floats:
        """Times of failure; inf for a mission that succeeds. numpy's own seed is left alone."""
        chances = arguments.uniform(number_of_samples, seed)
        with self._exactly("sampling") as curve:
            return curve.time_of(1 - chances, chances)

    def stats(self) -> None:
        """Prints the statistics, as `reliability` does."""
        print(f"Descriptive statistics for {self.param_title_long}")
        print(*arguments.statistics(self), sep="\n")
