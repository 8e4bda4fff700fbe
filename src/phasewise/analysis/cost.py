"""What failures cost, and what improving a component does to that (thesis 8.7)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from phasewise.analysis import periods, resolving
from phasewise.analysis.naming import whole_component, whole_components
from phasewise.analysis.outcomes import NEVER
from phasewise.analysis.periods import Period
from phasewise.analysis.study import Study
from phasewise.errors import NON_NEGATIVE, PROBABILITY, ModelError, Problem
from phasewise.lifetimes.base import Floats
from phasewise.model.components import Component
from phasewise.model.logic import check_name
from phasewise.model.mission import Mission
from phasewise.solvers.budget import Budget
from phasewise.tabular import Column, Sheet, Tabular, figure
from phasewise.tabular.sheet import columns_of


@dataclass(frozen=True)
class Improvement(Tabular):
    """An offer: for `cost` per mission, cut a component's probability of failing by `reduction`.

    `reduction` is a fraction, so 0.02 is 2%. It applies in the `cause` period, to all modes, and
    the failures that it removes do not come back later. `direct_cost` is what a failure of the
    improved component itself costs, if that changes.

    >>> Improvement("pump", 0.25, 300, cause="phase:launch").reduction
    0.25
    """

    component: str
    reduction: float
    cost: float
    _: KW_ONLY
    cause: str = periods.MISSION
    direct_cost: float | None = None

    def __post_init__(self) -> None:
        given: object = self.component
        name = given.name if isinstance(given, Component) else check_name("component", given)
        what = f"of an improvement to {name!r}"
        vars(self).update(
            component=name,
            reduction=PROBABILITY.check(f"the reduction {what}", self.reduction),
            cost=NON_NEGATIVE.check(f"the cost {what}", self.cost),
        )
        if self.direct_cost is not None:
            direct = NON_NEGATIVE.check(f"the direct cost {what}", self.direct_cost)
            vars(self)["direct_cost"] = direct

    def _sheets(self) -> list[Sheet]:
        columns = [*improvement_columns([self]), *columns_of(["direct_cost"], [[self.direct_cost]])]
        return [Sheet(columns)]


def improvement_columns(improvements: Iterable[Improvement]) -> list[Column]:
    rows = ([one.component, one.cause, one.reduction, one.cost] for one in improvements)
    return columns_of(["component", "cause", "reduction", "cost"], rows)


@dataclass(frozen=True, kw_only=True)
class CostChange(Tabular):
    """What one improvement, made alone, adds to the expected cost of a mission.

    `total` is the improvement's own cost, plus the changes in the expected `direct` cost of the
    component's failure and in that of the `system` failing. It pays if `total` is negative.
    """

    improvement: Improvement
    direct: float
    system: float
    total: float

    def _sheets(self) -> list[Sheet]:
        return [Sheet(_change_columns([self]))]


def _change_columns(changes: Sequence[CostChange]) -> list[Column]:
    rows = ([change.direct, change.system, change.total] for change in changes)
    offered = improvement_columns(change.improvement for change in changes)
    return [*offered, *columns_of(["direct", "system", "total"], rows)]


@dataclass(frozen=True, kw_only=True)
class Costs(Tabular):
    """The `expected` cost of a mission, and what each improvement would do to it.

    `expected` is the sum of `periods`, for the system failing in each, and of `direct`, by
    component. `curve` has the improvements in the order given, and `best` is the one that lowers
    the expected cost most, or None if none does.

    Its tables are "improvements", which is the curve, and "expected cost", which has the parts.
    """

    expected: float
    periods: Mapping[str, float]
    direct: Mapping[str, float]
    curve: tuple[CostChange, ...]
    best: CostChange | None
    notices: Sequence[Problem] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as ``phasewise cost --json`` prints it."""
        return {
            "expected": self.expected,
            "periods": dict(self.periods),
            "direct": dict(self.direct),
            "curve": [_flat(change) for change in self.curve],
            "best": self.best and _flat(self.best),
            "notices": [str(notice) for notice in self.notices],
        }

    def _sheets(self) -> list[Sheet]:
        totals, attrs = [("expected cost", figure(self.expected))], {"expected": self.expected}
        kinds = {"period": self.periods, "component": self.direct}
        rows = ([kind, *item] for kind, part in kinds.items() for item in part.items())
        columns = columns_of(["kind", "name", "expected_cost"], rows)
        parts = Sheet(columns, totals, self.notices, "expected cost", attrs=attrs)
        if not self.curve:
            return [parts]
        best = "none pays"
        if self.best:
            one, saving = self.best.improvement, -self.best.total
            best = f"{one.component} by {100 * one.reduction:g}%, which saves {saving:.6g}"
        totals = [*totals, ("best improvement", best)]
        curve = Sheet(_change_columns(self.curve), totals, name="improvements", attrs=attrs)
        return [curve, parts._replace(totals=())]


def _flat(change: CostChange) -> dict[str, Any]:
    parts = {name: value for name, value in vars(change).items() if name != "improvement"}
    return vars(change.improvement) | parts


def priced_periods(mission: Mission, costs: object) -> dict[Period, float]:
    if not isinstance(costs, Mapping) or not costs:
        raise ModelError(
            f"give the cost of failing in each period, as in {{'mission': 1e6}}, not {costs!r:.60}"
        )
    return {
        periods.period(mission, text, "a period with a cost"): NON_NEGATIVE.check(
            f"the cost of failing in {text!r}", cost
        )
        for text, cost in costs.items()
    }


def priced_components(mission: Mission, costs: object) -> dict[str, float]:
    if not isinstance(costs, Mapping):
        raise ModelError(f"give direct costs in a dict by component, not {costs!r:.60}")
    found: dict[str, float] = {}
    for key, cost in costs.items():
        for name in whole_components(mission, key, "a direct cost"):
            if name in found:
                raise ModelError(f"the direct cost of {name!r} is given twice")
            found[name] = NON_NEGATIVE.check(f"the direct cost of {key!r}", cost)
    return found


def offers(mission: Mission, improvements: object) -> list[tuple[Improvement, Period]]:
    """Each improvement, with its cause period."""
    given = list(improvements) if isinstance(improvements, Iterable) else [improvements]
    found = []
    for one in given:
        if not isinstance(one, Improvement):
            raise ModelError(f"expected a list of Improvement, and {one!r:.60} is not one")
        whole_component(mission, one.component, "an improvement")
        found.append((one, periods.cause_period(mission, one.cause)))
    return found


def removed(study: Study, improvement: Improvement, cause: Period) -> tuple[int, Floats]:
    """The component, and the share that is removed of each of its outcomes. The past stays."""
    outcomes = study.outcomes
    component = outcomes.names.index(improvement.component)
    own, ahead = outcomes.of(component), study.ahead(outcomes.slot)
    if component in outcomes.staged:
        begun = (outcomes.slot != NEVER) & ~ahead & study.ahead(outcomes.final)
        if study.chances[own][begun[own]].any():
            raise ModelError(
                f"an improvement to {improvement.component!r} is not offered once it may have "
                "entered a state that the trees name; if it has not, give those states as working"
            )
    chosen = (study.cause(cause) & ahead)[own]
    return component, improvement.reduction * chosen.astype(np.float64)


def by_solving(mission: Mission, prices: Mapping[Period, float], budget: Budget) -> Costs:
    """The expected cost alone, which needs no diagram."""
    result = resolving.solver(mission, budget).solve()
    parts = {p.text: price * resolving.figure(result, p) for p, price in prices.items()}
    total, notices = math.fsum(parts.values()), result.notices
    return Costs(expected=total, periods=parts, direct={}, curve=(), best=None, notices=notices)


def costs_of(
    study: Study,
    prices: Mapping[Period, float],
    direct: Mapping[str, float],
    offered: Sequence[tuple[Improvement, Period]],
) -> Costs:
    spans, outcomes = [study.checks(period) for period in prices], study.outcomes
    *chances, _ = study.probabilities(spans)
    by_period = {p.text: prices[p] * chance for p, chance in zip(prices, chances, strict=True)}
    slopes, failing = np.zeros(len(study.masses)), study.chances * study.ahead(outcomes.final)
    for span, price in zip(spans, prices.values(), strict=True) if offered else ():
        found = study.conditionals(span)
        slopes += price * study.masses * found.fails.change / found.survives.value
    totals = dict(zip(outcomes.names, outcomes.by_component(failing).tolist(), strict=True))
    by_component = {name: cost * totals[name] for name, cost in direct.items()}
    curve = []
    for improvement, cause in offered:
        component, shares = removed(study, improvement, cause)
        own, before = outcomes.of(component), direct.get(improvement.component, 0.0)
        after = before if improvement.direct_cost is None else improvement.direct_cost
        extra = (after - before) * totals[improvement.component] - after * float(
            shares @ failing[own]
        )
        system = 0.0 - float(shares @ slopes[own])
        total = math.fsum([improvement.cost, extra, system])
        curve.append(CostChange(improvement=improvement, direct=extra, system=system, total=total))
    return Costs(
        expected=math.fsum([*by_period.values(), *by_component.values()]),
        periods=by_period,
        direct=by_component,
        curve=tuple(curve),
        best=min((c for c in curve if c.total < 0), key=lambda c: c.total, default=None),
        notices=study.timeline.mission.notices,
    )
