"""The numbers behind a mission's distribution. Every array here has one dimension."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from phasewise.adapters.panels import VALUE, Indices, Panel, Panels, Search, Span
from phasewise.adapters.windows import Windows
from phasewise.errors import BudgetError, ModelError
from phasewise.lifetimes.base import Floats, gauss_legendre
from phasewise.model.mission import Mission
from phasewise.solvers import scenarios
from phasewise.solvers.choice import INEXACT_METHODS
from phasewise.solvers.solver import Solver

_DENSITY = 1e-8  # the relative error allowed to a polynomial's slope
_MASS = 1e-10  # the same, where it is integrated over a window
_SAFE_DIFFERENCE = 1e-3  # of its terms
_FLAT = 1e-4  # a panel that rises by less of its values has no digits left for a slope
_TIMES_AT_ONCE = 2**20  # times phases
_MOST_PANELS = 5000
_MANY, _FINEST = 64, 2.0**-20  # times that are worth panels; and the least share of a phase in one


class Curve:
    """Boundary k is the start of phase k, or the mission's end. The CDF jumps there by `jumps[k]`.

    `inside` is what it gains within each phase.
    """

    def __init__(self, mission: Mission, options: Mapping[str, Any]) -> None:
        self.solver = Solver(mission, **options)
        self.mission, self.result = mission, self.solver.solve()
        if not self.result.exact and options.get("method") not in INEXACT_METHODS:
            raise BudgetError(f"a distribution needs more than bounds: {self.result.notices[-1]}")
        self.durations = np.array([phase.duration for phase in mission.phases])
        self.boundaries = np.append(0.0, np.cumsum(self.durations))
        self.end = float(self.boundaries[-1])
        phases = self.result.phases
        if mission.check == "continuous":
            jumps, inside = [*(p.transition for p in phases), 0.0], [p.in_phase for p in phases]
        else:
            jumps, inside = [0.0, *(p.failure for p in phases)], [0.0] * len(phases)
        self.jumps, self.inside = np.array(jumps, float), np.array(inside, float)  # None is NaN
        self._steps = np.column_stack([self.jumps, np.append(self.inside, 0)]).ravel()[:-1]
        self._failed_after = np.cumsum(self._steps)
        later = np.append(self._steps[1:], self.result.reliability)
        self._working_after = np.cumsum(later[::-1])[::-1]
        self._panels, self._windows = Panels(self._before_jumps), Windows(mission, options)

    def within(self, times: Floats) -> Floats:
        """The times, or a `ModelError` for one at which nothing is known."""
        if np.isnan(times).any():
            raise ModelError("a time must be a number, not nan")
        latest = float(times.max(initial=0))
        if latest > self.end * (1 + 1e-13) and (self.result.reliability or not self.result.exact):
            name = f" {self.mission.name!r}" if self.mission.name else ""
            raise ModelError(
                f"the distribution of the mission{name} ends with it, at {self.end!r}, and says "
                f"nothing about {latest!r}; lengthen the mission, or repeat its phases with "
                "with_phases()"
            )
        return np.minimum(times, self.end)

    def _lots(self, times: Floats) -> list[Floats]:
        size = max(1, _TIMES_AT_ONCE // len(self.durations))
        return [times[start : start + size] for start in range(0, len(times), size)]

    def totals(self, times: Floats) -> tuple[Floats, Floats]:
        """The CDF and the SF."""
        distinct, place = np.unique(np.maximum(self.within(times), 0), return_inverse=True)
        found = [self.solver.at(lot) for lot in self._lots(distinct)]
        failed = np.concatenate([[], *(each.unreliability for each in found)])[place]
        working = np.concatenate([[], *(each.reliability for each in found)])[place]
        return np.where(times < 0, 0.0, failed), np.where(times < 0, 1.0, working)

    def quick_totals(self, times: Floats) -> tuple[Floats, Floats]:
        """Like `totals`. Where the solver steps from time to time, many are read off panels."""
        if len(times) < _MANY or self.result.method == "diagram":
            return self.totals(times)
        times = self.within(times)
        phases, (failed, working) = self._locate(np.maximum(times, 0))[0], np.empty((2, len(times)))
        left = np.ones(len(times), bool)

        def serves(panel: Panel, _: Panel | None) -> bool:
            return panel.is_faithful or panel.width < _FINEST * self.durations[panel.phase]

        search = Search(serves, lambda panel, which: times[which] < panel.middle)
        asked = np.flatnonzero((times > 0) & (phases < len(self.durations)))
        for panel, which in self._panels.find(self._questions(phases, asked), search):
            if panel.is_faithful:
                (failed[which], working[which]), left[which] = panel.totals(times[which]), False
        failed[left], working[left] = self.totals(times[left])
        return failed, working

    def _before_jumps(self, phases: Indices, times: Floats) -> tuple[Floats, Floats]:
        failed, working = self.totals(times)
        over, step = self._locate(times)[0] > phases, 2 * phases + 1
        return (
            np.where(over, self._failed_after[step], failed),
            np.where(over, self._working_after[step], working),
        )

    def _locate(self, times: Floats) -> tuple[Indices, Floats]:
        """How many phases are over at each time, as `Solver.at` counts them; and the time since."""
        lots = (scenarios.until(self.mission, lot)[1] for lot in self._lots(times))
        ended = np.concatenate([np.zeros(0, np.intp), *lots])
        return ended, np.maximum(times - self.boundaries[ended], 0)

    def _questions(self, phases: Indices, asked: Indices) -> list[tuple[Span, Indices]]:
        edges = self.boundaries.tolist()
        return [
            ((phase, edges[phase], edges[phase + 1]), asked[phases[asked] == phase])
            for phase in np.unique(phases[asked]).tolist()
        ]

    def _smooth(
        self, phases: Indices, times: Floats, asked: Indices, tolerance: float
    ) -> Iterator[tuple[Panel, Indices]]:
        """For each time, the panel whose slope is good enough, or at which that is given up."""

        def serves(panel: Panel, whole: Panel | None) -> bool:
            stalled = whole is not None and whole.doubt <= 4 * panel.doubt < 1e-2
            hopeless = panel.rise < _FLAT * panel.size or panel.is_narrower(1e-6)
            return panel.doubt <= tolerance or stalled or hopeless

        search = Search(serves, lambda panel, which: times[which] < panel.middle)
        return self._panels.find(self._questions(phases, asked), search)

    def density(self, times: Floats) -> Floats:
        """Of the continuous part: just after each time, and at the mission's end, just before."""
        density, inner = np.zeros(len(times)), np.maximum(self.within(times), 0)
        lasting = np.flatnonzero(np.diff(self.boundaries))
        if not len(lasting):
            return density
        phases = np.minimum(self._locate(inner)[0], lasting[-1])
        offsets = np.clip(inner - self.boundaries[phases], 0, self.durations[phases])
        asked = (times >= 0) & (times <= self.end * (1 + 1e-13)) & (self.inside[phases] > 0)
        # Halving toward time zero would never end where the density is a power of the time.
        direct = [np.flatnonzero(asked & (inner == 0))]
        later = np.flatnonzero(asked & (inner > 0))
        for panel, which in self._smooth(phases, inner, later, _DENSITY):
            if panel.doubt <= _DENSITY:
                density[which] = panel.density(inner[which])
            else:
                direct.append(which)
        rest = np.concatenate(direct)
        _, first, place = np.unique(inner[rest], return_index=True, return_inverse=True)
        found = [self._windows.density(int(phases[i]), offsets[i], inner[i]) for i in rest[first]]
        density[rest] = np.array(found)[place]
        return density

    def between(self, starts: Floats, widths: Floats) -> Floats:
        count, ends = len(starts), starts + widths
        failed, working = self.totals(np.concatenate([starts, ends]))
        scale = np.minimum(failed[count:], working[:count])
        gained, lost = failed[count:] - failed[:count], working[:count] - working[count:]
        mass = np.where(failed[count:] <= working[:count], gained, lost)
        narrow = np.flatnonzero((mass < _SAFE_DIFFERENCE * scale) & (widths > 0) & (starts >= 0))
        if len(narrow):
            mass[narrow] = self._summed(self.within(starts[narrow]), widths[narrow])
        return mass

    def _summed(self, starts: Floats, widths: Floats) -> Floats:
        """The rest of one phase, whole steps, and the beginning of another."""
        first, offsets = self._locate(starts)
        last, reached = self._locate(self.within(starts + widths))
        left = np.append(self.durations, 0)[first] - offsets
        heads = np.where(first == last, np.minimum(widths, left), left)
        tails = np.where(first == last, 0, reached)
        mass = self._pieces(first, offsets, heads) + self._pieces(last, 0 * tails, tails)
        for index in np.flatnonzero(first < last):
            mass[index] += self._steps[2 * first[index] + 2 : 2 * last[index] + 1].sum()
        return mass

    def _pieces(self, phases: Indices, offsets: Floats, widths: Floats) -> Floats:
        inside = np.append(self.inside, 0)[phases]
        whole = widths >= np.append(self.durations, 0)[phases]
        mass, times = np.where(whole, inside, 0.0), self.boundaries[phases] + offsets
        asked = np.flatnonzero(~whole & (widths > 0) & (inside > 0))
        points, weights = gauss_legendre(8)
        direct = []
        for panel, which in self._smooth(phases, times + widths / 2, asked, _MASS):
            fits = (panel.left <= times[which]) & (times[which] + widths[which] <= panel.right)
            fits &= panel.doubt <= _MASS
            direct += which[~fits].tolist()
            good = which[fits]
            slopes = panel.density(times[good, None] + widths[good, None] * points)
            mass[good] = widths[good] * (slopes @ weights)
        for index in sorted(direct, key=phases.__getitem__):
            mass[index] = self._windows.mass(
                int(phases[index]), offsets[index], widths[index], times[index]
            )
        return mass

    def time_of(self, failed: Floats, working: Floats) -> Floats:
        """The first times at which the CDF and the SF reach these values; inf if not by the end."""
        steps = np.where(
            failed <= 0.5,
            np.searchsorted(self._failed_after, failed),
            np.searchsorted(-self._working_after, -working),
        )
        times = np.append(np.repeat(self.boundaries, 2)[:-1], np.inf)[steps]
        asked = np.flatnonzero((steps % 2 == 1) & (steps < len(self._steps)))

        def serves(panel: Panel, _: Panel | None) -> bool:
            return panel.is_faithful or panel.is_narrower(VALUE)

        search = Search(serves, lambda panel, at: panel.reaches_early(failed[at], working[at]))
        for panel, which in self._panels.find(self._questions(steps // 2, asked), search):
            times[which] = panel.time_of(failed[which], working[which])
        return times

    def area(self, start: float) -> float:
        """Under the SF, from `start` to the end."""
        edges = np.maximum(self.boundaries, start).tolist()
        spans = [(p, edges[p], edges[p + 1]) for p in np.flatnonzero(np.diff(edges)).tolist()]
        total, count = 0.0, 0
        while spans:
            if (count := count + len(spans)) > _MOST_PANELS + len(edges):
                raise BudgetError("the mission's curve is too rough to be integrated to tolerance")
            panels = self._panels.over(spans)
            floor = total + math.fsum(panel.working[-1] * panel.width for panel in panels)
            spans = []
            for panel in panels:
                area, error = panel.area()
                if error <= VALUE * floor or panel.is_narrower(VALUE):
                    total += area
                else:
                    spans += panel.halves()
        return total
