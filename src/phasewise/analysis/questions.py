"""The importance measures by name: which options each takes, and who computes it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from phasewise.analysis import groups, measures, periods
from phasewise.analysis.outcomes import Subjects
from phasewise.analysis.periods import IN_PHASE, MISSION, PHASE, TRANSITION, Period
from phasewise.analysis.resolving import Resolver
from phasewise.analysis.results import Importance
from phasewise.analysis.study import Study
from phasewise.errors import ModelError, Problem, Range, listing, suggest
from phasewise.lifetimes.base import Floats, FrozenMap
from phasewise.model.mission import Mission
from phasewise.solvers.budget import Budget


class Measure(NamedTuple):
    options: tuple[str, ...]
    relative: bool = True
    """Whether it is divided by Q."""
    pairs: bool = False


MEASURES = {
    "birnbaum": Measure(("cause", "by"), relative=False),
    "criticality": Measure(("cause", "by", "groups")),
    "dim": Measure(("cause", "by", "groups", "variation"), relative=False),
    "raw": Measure(("cause", "by", "groups")),
    "rrw": Measure(("cause", "by", "groups")),
    "fussell-vesely": Measure(("by",)),
    "andrews-birnbaum": Measure(("cause", "by"), relative=False),
    "andrews-criticality": Measure(("cause", "by")),
    "joint-birnbaum": Measure(("cause", "groups"), relative=False, pairs=True),
    "dim-ii": Measure(("cause", "groups", "variation", "delta"), relative=False, pairs=True),
    "rate-sensitivity": Measure(()),
}
BY = ("component", "mode", "phase")
VARIATIONS = ("uniform", "proportional")
DEFAULT_DELTA = 0.01
_DELTA = Range(np.finfo(float).tiny, 1.0, "above 0 and at most 1")


@dataclass(frozen=True)
class Question:
    measure: str
    effect: Period
    cause: Period
    by: str
    groups: Mapping[str, Sequence[str]] | None
    variation: str
    delta: float
    phases: tuple[str, ...]

    @classmethod
    def of(cls, mission: Mission, measure: str, effect: str, **options: Any) -> "Question":
        """Refuses what the measure has no use for."""
        _choice("measure", measure, list(MEASURES))
        for name, value in options.items():
            usual = {"cause": MISSION, "by": BY[0]}.get(name)
            is_usual = value is usual or (isinstance(value, str) and value == usual)
            if not is_usual and name not in MEASURES[measure].options:
                takers = [other for other, kind in MEASURES.items() if name in kind.options]
                raise ModelError(
                    f"the option {name!r} has no meaning for {measure}; it serves {listing(takers)}"
                )
        by, variation, delta = options["by"], options["variation"], options["delta"]
        named = None if options["groups"] is None else groups.named(mission, options["groups"])
        if named and by != BY[0]:
            raise ModelError(f"a group has one value, so groups cannot go with by={by!r}")
        for name, members in named.items() if named and MEASURES[measure].pairs else ():
            if len(members) != 2:
                raise ModelError(f"{measure} takes pairs, and group {name!r} has {len(members)}")
        if by == "phase" and measure == "fussell-vesely":
            raise ModelError("fussell-vesely has no cause period, so it has no values by phase")
        return cls(
            measure,
            periods.period(mission, effect, "the effect period"),
            periods.cause_period(mission, options["cause"]),
            _choice("breakdown", by, BY),
            named,
            VARIATIONS[0] if variation is None else _choice("variation", variation, VARIATIONS),
            DEFAULT_DELTA if delta is None else _DELTA.check("delta", delta),
            tuple(phase.name for phase in mission.phases),
        )

    def need_failure(self, probability: float, period: Period) -> None:
        if not probability and MEASURES[self.measure].relative:
            raise ModelError(
                f"{self.measure} is undefined: it is relative to the probability of failing in "
                f"{period.text!r}, which is 0; birnbaum is defined there"
            )

    def answer(
        self, probability: float, values: Mapping[Any, float], notices: Sequence[Problem]
    ) -> Importance:
        columns = ("component",) if self.by == BY[0] else ("component", self.by)
        if self.groups:
            columns = ("group",)
        elif MEASURES[self.measure].pairs or self.measure == "rate-sensitivity":
            columns = "component", "partner" if MEASURES[self.measure].pairs else "rate"
        return Importance(
            measure=self.measure,
            effect=self.effect.text,
            cause=self.cause.text,
            probability=probability,
            columns=columns,
            values=FrozenMap(dict(sorted(values.items(), key=itemgetter(1), reverse=True))),
            phases=self.phases,
            notices=tuple(notices),
        )


def _choice(what: str, value: object, known: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise ModelError(f"unknown {what} {value!r:.60}{suggest(str(value), known)}")
    return value


def by_solving_again(
    question: Question, mission: Mission, budget: Budget, obstacle: str | None
) -> Importance:
    """`obstacle` is why the diagram cannot serve, if it cannot."""
    if question.measure not in ("rrw", "rate-sensitivity"):
        raise ModelError(
            f"{question.measure} is not offered for this mission, which takes rrw and "
            f"rate-sensitivity only: {obstacle}"
        )
    if question.cause.kind != MISSION or question.by == "phase":
        raise ModelError(f"rrw takes no cause period or phases for this mission: {obstacle}")
    resolver = Resolver(mission, question.effect, budget)
    question.need_failure(resolver.probability, question.effect)
    if question.measure == "rrw":
        values = resolver.rrw(question.by, question.groups)
    else:
        values = resolver.sensitivities()
    return question.answer(resolver.probability, values, resolver.notices)


def on_diagram(question: Question, study: Study) -> Importance:
    span, whole = study.checks(question.effect), question.effect
    if question.measure == "andrews-criticality" and whole.kind in (IN_PHASE, TRANSITION):
        whole = Period(f"{PHASE}:{whole.text.partition(':')[2]}", PHASE, whole.phase)
    if not span:
        raise ModelError(_no_check(question.effect, study))
    question.need_failure(study.conditionals(study.checks(whole)).probability, whole)
    slots = study.timeline.slots(question.cause)
    lists = [subjects.during(slots) for subjects in study.outcomes.subjects(question.by)]
    values: dict[Any, float]
    if question.groups or MEASURES[question.measure].pairs:
        values = _for_groups(question, study, span, lists[0])
    else:
        if question.measure == "dim":
            column = measures.dim(study.conditionals(span), lists, question.variation)
        else:
            each = [_for_each(question, study, span, study.checks(whole), own) for own in lists]
            column = np.concatenate(each)
        keys = [key for own in lists for key in own.keys]
        listed = np.concatenate([own.total(np.ones(len(own.subject))) > 0 for own in lists])
        rows = zip(keys, (column + 0.0).tolist(), listed.tolist(), strict=True)
        values = {key: value for key, value, wanted in rows if wanted}
    notices = study.timeline.mission.notices
    return question.answer(study.conditionals(span).probability, values, notices)


def _no_check(effect: Period, study: Study) -> str:
    return (
        f"the effect period {effect.text!r} is over: the system is known to have worked until time "
        f"{study.observed.time:g}"
    )


def _for_each(
    question: Question, study: Study, span: range, whole: range, subjects: Subjects
) -> Floats:
    found, measure = study.conditionals(span), question.measure
    if measure in ("birnbaum", "criticality", "raw", "rrw"):
        column: Floats = getattr(measures, measure)(found, subjects)
        return column
    from phasewise.analysis import coincidence  # the others start up without it

    if measure == "andrews-criticality":
        return coincidence.andrews_criticality(study, span, whole, subjects)
    if measure == "andrews-birnbaum":
        return coincidence.andrews_birnbaum(study, span, subjects)
    return coincidence.fussell_vesely(study, span, subjects)


def _for_groups(
    question: Question, study: Study, span: range, causes: Subjects
) -> dict[Any, float]:
    names, measure = study.outcomes.names, question.measure
    place = {name: index for index, name in enumerate(names)}
    members: dict[Any, Any] = (
        {
            key: tuple(sorted(place[name] for name in group))
            for key, group in question.groups.items()
        }
        if question.groups
        else {tuple(sorted((names[i], names[j]))): (i, j) for i, j in groups.all_pairs(study)}
    )
    if measure == "joint-birnbaum":
        joint = groups.joint_birnbaum(study, span, causes, members.values())
        return dict(zip(members, joint.tolist(), strict=True))
    if measure == "dim-ii":
        by_pair = groups.dim_ii(study, span, causes, question.variation, question.delta)
        return {key: by_pair[pair] for key, pair in members.items()}
    if measure == "dim":
        each = measures.dim(study.conditionals(span), [causes], question.variation)
        return {key: float(each[list(group)].sum()) for key, group in members.items()}
    function: Callable[..., float] = getattr(groups, measure)
    return {key: function(study, span, causes, group) for key, group in members.items()}
