"""The best set of improvements, by branch and bound on exact probabilities.

Each node of the search costs one backward pass. That gives Q with any one more improvement, and a
bound on what several can do together: a failure of the system is only averted if one of the
failures that took part in it is removed.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from phasewise.analysis.cost import Improvement, improvement_columns, removed
from phasewise.analysis.periods import Period
from phasewise.analysis.study import Study
from phasewise.diagram.engine import OutOfMemory, OverBudget
from phasewise.errors import ModelError, Problem
from phasewise.lifetimes.base import Floats
from phasewise.tabular import Column, Sheet, Tabular, figure, probability

_SLACK = 1e-9  # of Q, by which a bound is loosened against rounding
_ROUNDING = 1e-12  # by which a sum of costs may exceed the budget, or Q the target


@dataclass(frozen=True, kw_only=True)
class Selection(Tabular):
    """Improvements to make together, what they `cost`, and the `probability` of failing then.

    `before` is that probability without them. `optimal` is false if the time ran out before the
    search had ruled out every better set; this one meets the target or the budget all the same.
    """

    improvements: tuple[Improvement, ...]
    cost: float
    probability: float
    before: float
    optimal: bool
    notices: Sequence[Problem] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as ``phasewise improve --json`` prints it."""
        return {
            **vars(self),
            "improvements": [dict(vars(one)) for one in self.improvements],
            "notices": [str(notice) for notice in self.notices],
        }

    def _sheets(self) -> list[Sheet]:
        totals = [
            ("cost", figure(self.cost)),
            ("probability of failing", probability(self.probability)),
            ("without improvements", probability(self.before)),
            ("best possible", "yes" if self.optimal else "NOT shown"),
        ]
        columns = improvement_columns(self.improvements)
        data = [*columns, Column("optimal", [self.optimal] * len(self.improvements))]
        attrs = {name: vars(self)[name] for name in ("cost", "probability", "before", "optimal")}
        return [Sheet(columns, totals, self.notices, data=data, attrs=attrs)]


class _Option(NamedTuple):
    improvement: Improvement
    component: int
    shares: Floats


class _Node(NamedTuple):
    chosen: tuple[int, ...]
    open: tuple[int, ...]
    """The options still to be decided, none of them for a component that has one."""


class Search:
    """One of `target` and `budget` is infinite, and the other is the constraint."""

    def __init__(
        self,
        study: Study,
        span: range,
        offered: Sequence[tuple[Improvement, Period]],
        target: float,
        budget: float,
    ) -> None:
        self._study, self._span = study, span
        self._target, self._budget = target * (1 + _ROUNDING), budget * (1 + _ROUNDING)
        self._options = [_Option(one, *removed(study, one, cause)) for one, cause in offered]
        self._for_target = target < math.inf
        self._monotone = study.structure.monotone and span.start <= study.passed
        self._best: tuple[int, ...] | None = None
        self._score = math.inf, math.inf

    def run(self) -> Selection:
        study, notices = self._study, list(self._study.timeline.mission.notices)
        before, optimal = study.conditionals(self._span).probability, True
        self._consider((), before)
        pending, visited = [_Node((), tuple(range(len(self._options))))], 0
        try:
            while pending:
                visited += 1
                study.engine.report(f"choosing improvements: {visited:,} sets tried")
                pending.extend(self._children(pending.pop()))
        except OverBudget as over:
            if self._best is None or isinstance(over, OutOfMemory):
                raise
            optimal, why = False, "so a better set of improvements may exist"
            notices.append(Problem(study.structure.budget.shortage("the search", "time", why)))
        if self._best is None:
            raise ModelError(self._out_of_reach())
        return Selection(
            improvements=tuple(self._options[index].improvement for index in sorted(self._best)),
            cost=self._cost(self._best),
            probability=self._probability(self._best),
            before=before,
            optimal=optimal,
            notices=tuple(notices),
        )

    def _out_of_reach(self) -> str:
        least = self._probability(range(len(self._options)))
        floor = f"; it cannot go below {least:.6g}" if self._monotone else ""
        return (
            f"no set of these improvements brings the probability down to {self._target:.6g}{floor}"
        )

    def _cost(self, chosen: Sequence[int]) -> float:
        return math.fsum(self._options[index].improvement.cost for index in chosen)

    def _masses(self, chosen: Sequence[int]) -> Floats:
        """Of several options for one component, the strongest on each outcome counts."""
        outcomes, shares = self._study.outcomes, np.zeros(len(self._study.masses))
        for index in chosen:
            own = outcomes.of(self._options[index].component)
            shares[own] = np.maximum(shares[own], self._options[index].shares)
        return outcomes.reduced(self._study.masses, shares)

    def _probability(self, chosen: Sequence[int]) -> float:
        return self._study.probabilities([self._span], self._masses(chosen))[0]

    def _consider(self, chosen: tuple[int, ...], probability: float) -> None:
        cost = self._cost(chosen)
        score = (cost, probability) if self._for_target else (probability, cost)
        if probability <= self._target and cost <= self._budget and score < self._score:
            self._best, self._score = chosen, score

    def _limits(self) -> tuple[float, float]:
        """The most that a better set can cost, and the highest probability that it can have."""
        if self._for_target:
            return self._score[0] * (1 - _ROUNDING), self._target
        return self._budget, self._score[0]

    def _children(self, node: _Node) -> Iterator[_Node]:
        """Without the most promising option, and then with it."""
        options, spent = self._options, self._cost(node.chosen)
        if spent > self._limits()[0]:
            return
        masses = self._masses(node.chosen)
        found = self._study.conditionals(self._span, masses)
        self._consider(node.chosen, found.probability)
        most, highest = self._limits()
        left = [i for i in node.open if spent + options[i].improvement.cost <= most]
        if not left or not found.probability or (self._for_target and found.probability <= highest):
            return
        gains, ceilings = {}, {}
        for index in left:
            own = self._study.outcomes.of(options[index].component)
            taken = options[index].shares * masses[own] / found.survives.value
            gains[index] = float(taken @ found.fails.change[own])
            ceilings[index] = float(taken @ found.fails.given[own])
        needed = found.probability * (1 - _SLACK) - highest
        if self._most_gain(ceilings, most - spent) < needed:
            return
        if self._monotone and self._probability([*node.chosen, *left]) > highest * (1 + _SLACK):
            return
        pick = max(left, key=lambda i: gains[i] / (options[i].improvement.cost + math.ulp(1.0)))
        yield _Node(node.chosen, tuple(i for i in left if i != pick))
        others = tuple(i for i in left if options[i].component != options[pick].component)
        yield _Node((*node.chosen, pick), others)

    def _most_gain(self, gains: dict[int, float], money: float) -> float:
        """The most that the money could gain if options could be bought in part."""
        by_component: dict[int, list[tuple[float, float]]] = {}
        for index, gain in gains.items():
            improvement, component, _ = self._options[index]
            by_component.setdefault(component, []).append((improvement.cost, gain))
        steps = [step for points in by_component.values() for step in _hull(points)]
        total = 0.0
        for cost, gain in sorted(steps, key=lambda step: step[0] / step[1]):
            if cost > money:
                return total + gain * max(money, 0) / cost if cost else total + gain
            total, money = total + gain, money - cost
        return total


def _hull(points: list[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    """The steps in cost and gain along the upper hull of one component's options."""
    cost = gain = 0.0
    while better := [point for point in points if point[1] > gain]:
        new_cost, new_gain = min(better, key=lambda p: (p[0] - cost) / (p[1] - gain))
        yield max(new_cost - cost, 0.0), new_gain - gain
        cost, gain = max(new_cost, cost), new_gain
