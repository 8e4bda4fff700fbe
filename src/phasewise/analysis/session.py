"""The public way to analyse a mission."""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any

from phasewise.analysis import cost, periods, questions
from phasewise.analysis.cost import Costs, Improvement
from phasewise.analysis.observed import Observed
from phasewise.analysis.periods import MISSION, Period
from phasewise.analysis.plans import Step, replanned, still_known, trees
from phasewise.analysis.results import Comparison, Importance
from phasewise.analysis.selection import Search, Selection
from phasewise.analysis.study import Structure, Study, check_mission, repair_obstacle, within
from phasewise.diagram.engine import Engine, Progress
from phasewise.errors import NON_NEGATIVE, PROBABILITY, ModelError
from phasewise.model.logic import check_name
from phasewise.model.mission import Mission
from phasewise.outcomes.scenario import Scenario
from phasewise.solvers import assemble
from phasewise.solvers.budget import Budget
from phasewise.solvers.result import Result

_PLANS_KEPT = 8


def importance(
    mission: Mission,
    measure: str,
    *,
    effect: str = MISSION,
    cause: str = MISSION,
    by: str = "component",
    groups: Mapping[str, Iterable[Any]] | None = None,
    variation: str | None = None,
    delta: float | None = None,
    memory: float | str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Importance:
    """How much each component's failure in the `cause` period matters to failing in the `effect`.

    `measure` is "birnbaum", "criticality", "dim", "raw", "rrw", "fussell-vesely",
    "andrews-birnbaum", "andrews-criticality" or "rate-sensitivity"; or for pairs, "joint-birnbaum"
    or "dim-ii". A mission with repair takes "rrw" and "rate-sensitivity".

    A period is "mission", "phase:NAME" or "time:T1..T2"; an effect may also be "in-phase:NAME" or
    "transition:NAME". `by` is "component", "mode", or "phase" for each phase of failure.
    `groups` asks for one value for each named list of components instead.

    For the two DIMs, `variation` is "uniform" (the default) or "proportional" to each probability,
    and for "dim-ii", `delta` (0.01) is its size. The other options are those of `Solver`.
    To ask several questions of one mission, use `Analysis`.

    Raises `ModelError` for an option that the measure has no use for, and for a ratio to a
    probability of 0; and `BudgetError` if an exact answer does not fit.

    >>> from phasewise import Component, Fixed, Phase
    >>> a, b = Component("a", Fixed(0.5)), Component("b", Fixed(0.25))
    >>> importance(Mission([Phase("run", 1, a & b)]), "birnbaum").values
    {'b': 0.5, 'a': 0.25}
    """
    analysis = Analysis(mission, memory=memory, time_limit=time_limit, progress=progress)
    return analysis.importance(
        measure, effect=effect, cause=cause, by=by, groups=groups, variation=variation, delta=delta
    )


class Analysis:
    """A mission whose diagram is built once, for importance, live updates and cost.

    The options are those of `Solver`, and each answer has the `time_limit` to itself.

    >>> from phasewise import Component, Exponential, Phase
    >>> a, b = Component("a", Exponential(1e-3)), Component("b", Exponential(1e-3))
    >>> analysis = Analysis(Mission([Phase("out", 10, a & b), Phase("back", 10, a & b)]))
    >>> now = analysis.given(15, failed=["a"])
    >>> round(now.risk().unreliability, 6), round(now.importance("raw").values["b"], 1)
    (0.004988, 200.5)
    """

    def __init__(
        self,
        mission: Mission,
        *,
        memory: float | str | None = None,
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> None:
        check_mission(mission)
        self.mission, self._budget = mission, Budget.of(memory, time_limit, progress)
        self._structure = Structure(mission, self._budget)
        self._planned: dict[Any, Structure] = {}
        self._observed = Observed()
        self._latest: Study | None = None
        self._risk: Result | None = None

    def given(
        self,
        time: float,
        *,
        working: Iterable[Any] = (),
        failed: Iterable[Any] | Mapping[Any, float | str | None] = (),
    ) -> "Analysis":
        """The same analysis, knowing that the system has worked until `time`. Nothing is rebuilt.

        `working` lists components that have not failed in any mode. `failed` lists components or
        modes that have; as a dict, it also says when: a time, a period, or None if not known.
        A state of a multi-state component has been entered if in `failed`, and not if in `working`.
        A change of phase at that very `time` is still to come. Earlier observations are replaced.

        Raises `ModelError` if this cannot have happened.
        """
        self._need_diagram("a live update")
        updated = copy(self)
        updated._observed = Observed.of(self.mission, time, working, failed)
        updated._latest = updated._risk = None
        updated.risk()
        return updated

    def risk(self) -> Result:
        """The probability of failing from now on, in all and by phase. What is past is 0."""
        self._need_diagram("the remaining risk")
        if self._risk is None:
            with within(self._budget, "the remaining risk") as engine:
                self._risk = _remaining(self._study([], engine))
        return self._risk

    def compare(self, plans: Mapping[str, Iterable[Step]]) -> dict[str, Result]:
        """The `risk` under each named plan for the rest of the mission, from the safest on.

        A plan lists the phases that remain: each a name, ``(name, duration)`` or a new `Phase`.
        If it begins with the name of the phase under way, that goes on, to its end or for the
        duration given; otherwise that phase is left now. Another sequence of trees needs its own
        diagram, which is kept for later updates.
        """
        self._need_diagram("the comparison of plans")
        if not isinstance(plans, Mapping) or not plans:
            raise ModelError(
                f"give plans as a dict of names and lists of phases, not {plans!r:.60}"
            )
        found = {}
        for name, plan in plans.items():
            check_name("plan", name)
            try:
                found[name] = self._under(plan)
            except ModelError as error:
                raise ModelError(f"plan {name!r}: {error}") from None
        return Comparison(sorted(found.items(), key=lambda item: item[1].unreliability))

    def _under(self, plan: Iterable[Step]) -> Result:
        mission, key = replanned(self.mission, self._observed, plan)
        check_mission(mission)
        structure = self._structure if key == trees(self.mission) else self._planned.get(key)
        if structure is None:
            if len(self._planned) >= _PLANS_KEPT:
                del self._planned[next(iter(self._planned))]
            structure = self._planned[key] = Structure(mission, self._budget)
        if obstacle := repair_obstacle(mission) or structure.obstacle:
            raise ModelError(f"it cannot be compared: {obstacle}")
        structure.build()
        with within(self._budget, "the remaining risk") as engine:
            observed = still_known(self._observed, mission)
            return _remaining(Study(structure, mission, observed, [], engine))

    def importance(
        self,
        measure: str,
        *,
        effect: str = MISSION,
        cause: str = MISSION,
        by: str = "component",
        groups: Mapping[str, Iterable[Any]] | None = None,
        variation: str | None = None,
        delta: float | None = None,
    ) -> Importance:
        """As the function `importance`, with every probability conditional on what is `given`."""
        options = {"cause": cause, "by": by, "groups": groups, "variation": variation}
        question = questions.Question.of(self.mission, measure, effect, **options, delta=delta)
        if measure == "rate-sensitivity" and self._observed != Observed():
            raise ModelError("rate-sensitivity is not offered after observations; criticality is")
        obstacle = self._structure.obstacle
        if obstacle or measure == "rate-sensitivity":
            return questions.by_solving_again(question, self.mission, self._budget, obstacle)
        self._need_diagram(measure)
        with within(self._budget, f"the work for {measure}") as engine:
            study = self._study([question.effect, question.cause], engine)
            return questions.on_diagram(question, study)

    def cost(
        self,
        costs: Mapping[str, float],
        improvements: Iterable[Improvement] = (),
        *,
        direct_costs: Mapping[Any, float] | None = None,
    ) -> Costs:
        """The expected cost of failures, and how each of the `improvements` alone would change it.

        `costs` has the cost of the system failing in each period; where periods overlap, they add.
        `direct_costs` has, by component, the cost of its own failure. After observations, only
        failures that are still to come are counted, or can be removed. With repair, give only
        `costs`.
        """
        prices = cost.priced_periods(self.mission, costs)
        direct = cost.priced_components(self.mission, {} if direct_costs is None else direct_costs)
        offered = cost.offers(self.mission, improvements)
        if self._structure.obstacle and not offered and not direct:
            return cost.by_solving(self.mission, prices, self._budget)
        self._need_diagram("the cost of components and of improvements")
        with within(self._budget, "the work for cost") as engine:
            study = self._study([*prices, *(cause for _, cause in offered)], engine)
            return cost.costs_of(study, prices, direct, offered)

    def improve(
        self,
        improvements: Iterable[Improvement],
        *,
        target: float | None = None,
        budget: float | None = None,
        effect: str = MISSION,
    ) -> Selection:
        """The best set of `improvements`, with at most one for each component.

        Give a `target`, the highest probability of *failing* in the `effect` period, for the
        cheapest set that meets it. Or give a `budget`, for the set within it that leaves that
        probability lowest. Only each improvement's own `cost` counts.

        Raises `ModelError` if no set meets the target.
        """
        if (target is None) == (budget is None):
            raise ModelError("give either a target probability of failure or a budget")
        highest = math.inf if target is None else PROBABILITY.check("the target", target)
        most = math.inf if budget is None else NON_NEGATIVE.check("the budget", budget)
        period = periods.period(self.mission, effect, "the effect period")
        offered = cost.offers(self.mission, improvements)
        self._need_diagram("the choice of improvements")
        with within(self._budget, "the search for improvements") as engine:
            study = self._study([period, *(cause for _, cause in offered)], engine)
            return Search(study, study.checks(period), offered, highest, most).run()

    def _need_diagram(self, what: str) -> None:
        if obstacle := self._structure.obstacle:
            raise ModelError(f"{what} is not offered for this mission: {obstacle}")
        self._structure.build()

    def _study(self, wanted: Sequence[Period], engine: Engine) -> Study:
        """The latest study serves again, with the passes it has made, if it has the same cuts."""
        edges = {edge for period in wanted for edge in period.edges}
        if self._latest is None or self._latest.edges != edges:
            self._latest = Study(self._structure, self.mission, self._observed, wanted, engine)
        study = copy(self._latest)
        study.engine = engine
        return study


def _remaining(study: Study) -> Result:
    mission, spans = study.timeline.mission, list[range]()
    kinds = (
        (periods.TRANSITION, periods.IN_PHASE)
        if mission.check == "continuous"
        else (periods.PHASE,)
    )
    for index in range(len(mission.phases)):
        spans += [study.checks(Period("", kind, index)) for kind in kinds]
    failed, *steps, survived = study.probabilities([study.checks(periods.WHOLE), *spans])
    return assemble.exact(mission, Scenario.of(mission), "diagram", (failed, survived), steps)
