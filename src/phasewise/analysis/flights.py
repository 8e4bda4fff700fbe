"""A mission that is flown again and again, with no renewal in between."""

import math
import warnings
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from phasewise.analysis.flight_routes import Counts, routes_for
from phasewise.errors import PROBABILITY, BudgetError, ModelError, PhasewiseWarning, Problem
from phasewise.lifetimes.base import Floats, numeric
from phasewise.lifetimes.per_phase import PerPhase
from phasewise.model.mission import Mission
from phasewise.solvers import assemble
from phasewise.solvers.budget import Budget
from phasewise.solvers.choice import INEXACT_METHODS, choose
from phasewise.solvers.result import Sweep
from phasewise.solvers.sampling import CONFIDENCE, Sampling

MOST_FLIGHTS = 10**15


class Flights:
    """The mission, repeated by the same components: they keep their age, and their failures.

    N flights are ``mission.with_phases(names * N)``, so the only repair is the mission's own, and
    a fixed probability applies once. Most models take no longer for a million flights than for
    two. The others are solved phase by phase, and raise `BudgetError` where that does not fit.

    The options are those of `solve`. Raises `ModelError` for `PerPhase` data, which cannot recur.

    >>> from phasewise import Component, Exponential, Phase
    >>> a, b = Component("a", Exponential(1e-7)), Component("b", Exponential(1e-7))
    >>> flights = Flights(Mission([Phase("cruise", 10, a & b)]))
    >>> print(flights.after(1_000_000).reliability.round(4), flights.meeting(unreliability=1e-9))
    0.6004 31
    """

    def __init__(self, mission: Mission, **options: Any) -> None:
        given = dict(options)
        method = given.pop("method", "auto")
        budget = Budget.of(
            *(given.pop(name, None) for name in ("memory", "time_limit", "progress"))
        )
        sampling = Sampling(**given)
        choose(mission, method, budget, sampling)  # only for its refusals, in the mission's names
        _refuse_what_cannot_recur(mission)
        self.mission = mission
        self.exact = method not in INEXACT_METHODS
        """False with the methods simulate and upper-bound."""
        self._confidence = CONFIDENCE if method == "simulate" else None
        self._routes = routes_for(mission, options, budget)

    @property
    def method(self) -> str:
        """How the flights are followed: ageing, matrix-power, both of those, or repetition."""
        return "+".join(route.name for route in self._routes)

    def __repr__(self) -> str:
        return f"<Flights of {self.mission!r}, by {self.method}>"

    def after(self, count: ArrayLike) -> Sweep:
        """The unreliability and reliability over so many flights: a number, or an array of them."""
        counts = checked_counts(count, least=0)
        distinct, place = np.unique(counts, return_inverse=True)
        found = np.zeros((4, len(distinct)))
        found[1] = 1
        if (flown := distinct > 0).any():
            found[:, flown] = self._totals(distinct[flown])
        failed, working, lower, upper = found[:, place.ravel()]
        limits = None if self.exact else (lower, upper)
        sweep = assemble.sweep(failed, working, counts.shape, limits, self._confidence)
        return replace(sweep, inputs={"flights": counts.astype(np.float64)})

    def _totals(self, counts: Counts) -> list[Floats]:
        first, *others = (route.totals(counts) for route in self._routes)
        failed, working, lower, upper = first
        for other in others:  # there are several only where all are exact
            failed, working = failed + working * other[0], working * other[1]
            lower = upper = failed
        return [failed, working, lower, upper]

    def risk(self, flight: ArrayLike) -> Floats:
        """The probability that this flight fails, given that all before it succeeded.

        The first is number 1. It may be NaN where the chance of reaching it is below 1e-290.
        """
        counts = checked_counts(flight, least=1)
        if not self.exact:
            raise ModelError("the risk of one flight needs an exact method; use after()")
        distinct, place = np.unique(counts, return_inverse=True)
        risk = np.zeros(len(distinct))
        for route in self._routes if len(distinct) else ():
            with np.errstate(all="ignore"):
                risk += (1 - risk) * route.risks(distinct)
        return np.minimum(risk[place.ravel()], 1).reshape(counts.shape)[()]

    def meeting(
        self, *, reliability: float | None = None, unreliability: float | None = None
    ) -> int | float:
        """The most flights over which the reliability is no less, or the unreliability no more.

        It is 0 if one flight misses the target, and `math.inf` if 10**15 flights still meet it.
        A method that is not exact is judged by its `upper` limit, with a warning.
        """
        most_failed, least_working = _target(reliability, unreliability)
        if not self.exact:
            message = "the count is not exact: it is that whose upper limit meets the target"
            warnings.warn(message, PhasewiseWarning, stacklevel=2)

        def meets(count: int) -> bool:
            _, working, _, upper = self._totals(np.array([count]))
            if most_failed <= 0.5 or not self.exact:
                return bool(upper[0] <= most_failed)
            return bool(working[0] >= least_working)

        if not least_working:
            return math.inf
        good, bad, refusal = 0, MOST_FLIGHTS + 1, None
        reach = min(MOST_FLIGHTS, *(route.most for route in self._routes))
        while bad - good > 1:
            doubled = max(min(2 * good, reach), good + 1)
            count = doubled if bad > MOST_FLIGHTS else (good + bad) // 2
            try:
                good, bad, refusal = (count, bad, refusal) if meets(count) else (good, count, None)
            except ModelError as error:  # the data may end beyond the answer, and before this count
                bad, refusal = count, error
            except BudgetError as error:
                raise BudgetError(f"{_met_by(good)}{error}") from None
        if refusal:
            problems = refusal.problems
            raise ModelError.of(Problem(_met_by(good) + text, at) for text, at in problems)
        return math.inf if good == MOST_FLIGHTS else good


def _met_by(count: int) -> str:
    return f"the target is still met after flight {count:,}, but " if count else ""


def _target(reliability: float | None, unreliability: float | None) -> tuple[float, float]:
    """The target and its complement, which is that of the decimal as it was written."""
    if (reliability is None) == (unreliability is None):
        raise ModelError("give the target as reliability= or as unreliability=, and not as both")
    if reliability is None:
        failed = PROBABILITY.check("the target unreliability", unreliability)
        return failed, float(1 - Decimal(repr(failed)))
    working = PROBABILITY.check("the target reliability", reliability)
    return float(1 - Decimal(repr(working))), working


def checked_counts(given: ArrayLike, least: int) -> Counts:
    wrong: object = given
    if (values := numeric(given)) is not None:
        fine = (values >= least) & (values <= MOST_FLIGHTS) & (values == np.round(values))
        if fine.all():
            return values.astype(np.int64)
        wrong = values[~fine][0].item()
    raise ModelError(
        f"a number of flights must be a whole number from {least} to 1e15, not {wrong!r:.60}"
    )


def _refuse_what_cannot_recur(mission: Mission) -> None:
    problems = [
        Problem(
            f"component {name!r}: {life.family} does not say how it fails in a later flight; give "
            "it a lifetime, or if this is a bare model, use it in a mission file",
            component.origin,
        )
        for name, component in mission.components.items()
        for life in component.modes.values()
        if life is not None and (isinstance(life, PerPhase) or life.is_unavailability)
    ]
    if problems:
        raise ModelError.of(problems)
